//! The signs of minors, and coordinates in which those of one order agree.

mod classify;
mod contiguous;
mod eigenvalues;
mod elimination;
mod enumeration;
mod forms;
mod fragility;
mod neville;
mod obstruction;
mod realize;
mod search;
mod signs;

pub use classify::{all_signs, is_totally_positive, sign_pattern, signs};
pub use enumeration::Present;
pub use realize::{Realization, realize};
pub use signs::{AllSigns, Sign, Signs, Strictness, Witnesses};
