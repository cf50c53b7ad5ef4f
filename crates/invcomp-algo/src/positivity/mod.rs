//! k-positivity: `signs` proves or refutes it, and `realize` looks for coordinates in which
//! it holds.

mod realize;
mod signs;

pub use realize::{Realization, realize};
pub use signs::{
    AllSigns, Bands, Sign, SignSet, Signs, Strictness, Witnesses, all_signs, is_totally_positive,
    sign_pattern, signs,
};
