//! The mathematics of invcomp, generic over scalar and backend.
//!
//! Programs depend on `invcomp`. This crate's functions may change in any release.

pub mod additive;
mod advice;
mod apply;
pub mod batch;
mod best_fit;
mod call;
mod comparison;
mod contraction;
mod dense;
pub mod exact;
mod fit;
mod forward;
mod gradient;
mod index;
mod inverse;
#[cfg(test)]
mod kernel_tests;
mod measured;
mod nearest;
mod operator;
mod parallel;
pub mod positivity;
mod ring;
mod simd;
mod wedges;

pub use advice::advise;
pub use best_fit::{BestFit, best_fit};
pub use call::*;
pub use comparison::{Comparison, compare};
pub use contraction::{Contraction, contraction, network_contraction};
pub use fit::{Nearest, Stop};
pub use forward::{
    Blocks, adjugate, cautions as compound_cautions, cautions_given, compound, compound_in_blocks,
};
pub use gradient::{apply_gradient, compound_gradient};
pub use index::{IndexSets, binomial, fitting_shapes, index_sets, side};
pub use inverse::{
    Preimage, Report, cautions, exact as exact_inverse, family, invert, invert_fn, roots_of_unity,
    singular_values_from_products, wedge,
};
pub use measured::{Doubt, Measurement, Outlier, Recovery, recover};
pub use nearest::nearest;
pub use operator::{Operator, apply, apply_additive};
pub use ring::Ring;
pub use wedges::{WedgeFactors, factor_wedges};
