//! Least squares: from a given matrix down to a local minimum of ‖M − C_k(A)‖.

mod descent;
mod gradient;
mod outcome;
mod rotated;
mod step;

pub(crate) use descent::Target;
pub(crate) use gradient::check_weights;
pub use gradient::compound_gradient;
pub use outcome::{Nearest, Stop};
pub(crate) use rotated::rotate;

#[cfg(test)]
mod tests;
