//! The forward compound: stored, streamed, compared with a given M, or differentiated.
//!
//! Column J of C_k(A) is the wedge of A's columns J. [`columns`] and [`plan`] choose the route,
//! [`panel`] prepares one column in each vector lane, and [`sweep`] runs the recurrence and meets
//! memory. [`pattern`] keeps the zeros that A forces, and [`rounded`] gives exact minors.
//! [`walk`] serves maximal minors, and [`stack`] small matrices.

mod accuracy;
mod columns;
mod compound;
mod dual;
mod gradient;
mod matching;
mod panel;
mod path;
mod pattern;
mod plan;
mod residual;
pub(crate) mod retrace;
mod rounded;
pub(crate) mod stack;
mod sums;
mod sweep;
mod vectors;
mod walk;

pub use accuracy::{Accuracy, accuracy};
pub(crate) use columns::Demand;
pub use compound::{Blocks, adjugate, compound, compound_in_blocks};
pub(crate) use compound::{check, owned};
pub(crate) use gradient::Weights;
pub(crate) use plan::nearest_integer;
pub(crate) use residual::{
    Scaled, compare, compare_in_units, has_direct_gradient, residual_gradient, without_units,
};
pub(crate) use sums::Sums;

#[cfg(test)]
mod tests;
