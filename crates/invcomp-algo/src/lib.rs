//! The mathematics of invcomp, generic over scalar and backend.
//!
//! Programs depend on `invcomp`. This crate's functions are its plumbing and may change in any
//! release.

pub mod additive;
mod apply;
mod arithmetic;
pub mod batch;
mod blocked;
mod choices;
mod error;
pub mod exact;
mod fit;
mod forward;
mod index;
mod inverse;
mod labels;
mod nearest;
mod parallel;
pub mod positivity;
mod rejection;
mod scan;
mod settings;
mod simd;
mod small;
mod units;
pub mod wedge;

pub use apply::apply;
pub use arithmetic::Ring;
pub use choices::{Method, Order, Verify};
pub use error::{Error, require};
pub use fit::{Nearest, Stop, compound_gradient};
pub use forward::{Accuracy, Blocks, accuracy, adjugate, compound, compound_in_blocks};
pub use index::{IndexSets, binomial, fitting_shapes, side};
pub use inverse::{
    Preimage, Report, exact as exact_inverse, family, invert, invert_fn, roots_of_unity,
    singular_values_from_products,
};
pub use labels::index_sets;
pub use nearest::nearest;
pub use rejection::{Minor, Reason, Rejection};
pub use settings::{Context, Progress, Settings};
