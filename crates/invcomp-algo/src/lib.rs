//! The mathematics of invcomp, generic over scalar and backend.
//!
//! Programs depend on `invcomp`. This crate's functions are its plumbing and may change in any
//! release.

pub mod additive;
mod apply;
mod choices;
mod error;
mod exact;
mod fit;
mod forward;
mod index;
mod inverse;
mod nearest;
mod parallel;
mod rejection;
mod scan;
mod settings;
mod simd;
mod small;
pub mod wedge;

pub use apply::apply;
pub use choices::{Method, Order, Verify};
pub use error::{Error, require};
pub use fit::{Nearest, Stop};
pub use forward::{adjugate, compound, compound_in_blocks, side};
pub use index::{IndexSets, binomial, fitting_shapes};
pub use inverse::{
    Preimage, Report, family, invert, invert_fn, roots_of_unity, singular_values_from_products,
};
pub use nearest::nearest;
pub use rejection::{Reason, Rejection};
pub use settings::{Context, Progress, Settings};
