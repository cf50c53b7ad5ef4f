//! k-positivity: `signs` proves or refutes it, and `realize` looks for coordinates in which
//! it holds.

mod realize;
mod signs;

pub use realize::{Realization, realize, realize_system};
pub use signs::{
    AllSigns, Bands, Sign, SignSet, Signs, Strictness, TotalPositivity, Witnesses, all_signs,
    sign_pattern, signs, total_positivity,
};
