//! The mathematics of invcomp, generic over scalar and backend.
//!
//! Programs depend on `invcomp`. This crate's functions are its plumbing and may change in any
//! release.

pub mod additive;
mod error;
mod forward;
mod index;
mod inverse;
mod nearest;
mod parallel;
mod scan;
mod settings;
mod simd;
mod small;
pub mod wedge;

pub use error::{Error, require};
pub use forward::apply::apply;
pub use forward::{adjugate, compound, compound_in_blocks, side};
pub use index::{IndexSets, binomial, fitting_shapes};
pub use inverse::{
    Preimage, Reason, Rejection, Report, family, invert, invert_fn, roots_of_unity,
    singular_values_from_products,
};
pub use nearest::{Nearest, Stop, nearest};
pub use settings::{Method, Order, Progress, Settings, Verify};

use invcomp_traits::LinalgBackend;

/// The caller's settings and backend.
#[derive(Clone, Copy)]
pub struct Context<'a, T> {
    /// The settings.
    pub settings: &'a Settings,
    /// The backend.
    pub backend: &'a dyn LinalgBackend<T>,
}
