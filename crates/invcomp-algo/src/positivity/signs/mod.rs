//! The signs of minors, in exact arithmetic. [`classify`] tries the shortcuts, which have a file each, and
//! comes to the [`enumeration`] of all minors only if none applies. In `continuous` time, the
//! signs of A's own entries decide.

mod classify;
mod contiguous;
mod continuous;
mod elimination;
mod enumeration;
mod fragility;
mod neville;
mod report;

pub use classify::{all_signs, sign_pattern, signs, total_positivity};
pub use continuous::Bands;
pub use report::{AllSigns, Sign, SignSet, Signs, Strictness, TotalPositivity, Witnesses};
