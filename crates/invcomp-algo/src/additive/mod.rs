//! The additive compound `A^[k]` = d/dt C_k(I + t·A) at t = 0: dense or sparse, its products, its inverse, and its
//! logarithmic norms.
//!
//! Entry (J, J) is Σ_{j∈J} `A[j,j]`, entry (J(p→i), J) is ±`A[i, J_p]`, and all others are zero.

mod dense;
mod diagonal;
mod heaviest;
mod inverse;
mod log_norm;
mod plan;
mod product;
pub(crate) mod small;
mod sparse;
pub(crate) mod terms;

pub use dense::{compound, over_ring};
pub use inverse::{AdditiveInverse, invert, invert_exactly};
pub use log_norm::log_norm;
pub(crate) use plan::Plan;
pub use sparse::{Sparse, sparse, sparse_columns};
