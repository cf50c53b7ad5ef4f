//! Least squares: from a given matrix down to a local minimum of ‖M − C_k(A)‖.

mod descent;
mod outcome;
mod rotated;
mod step;

pub(crate) use descent::Target;
pub use outcome::{Nearest, Stop};
pub(crate) use rotated::rotate;

#[cfg(test)]
mod tests;
