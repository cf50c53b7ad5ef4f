//! k-positivity: `signs` proves or refutes it, and `realize` looks for coordinates in which
//! it holds.
//!
//! Functions here are `#[inline]`, not for speed: only a program that calls them then compiles them.

mod realize;
mod signs;

pub use realize::{Realization, realize, realize_system};
pub use signs::{
    AllSigns, Bands, Sign, SignSet, Signs, Strictness, TotalPositivity, Witnesses, all_signs,
    sign_pattern, signs, total_positivity,
};
