//! Least squares: from a given matrix down to a local minimum of ‖M − C_k(A)‖. It serves `nearest`, and an
//! inversion that narrowly misses its tolerance.

mod damping;
mod descent;
mod outcome;
mod secant;
pub(crate) mod sign;
mod step;
#[cfg(test)]
mod tests;

pub(crate) use damping::Damping;
pub(crate) use descent::Target;
pub use outcome::{Nearest, Stop};
