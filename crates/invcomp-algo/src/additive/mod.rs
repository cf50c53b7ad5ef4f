//! The additive compound `A^[k]` = d/dt C_k(I + t·A) at t = 0, and its inverse.
//!
//! Entry (J, J) is Σ_{j∈J} `A[j,j]`, entry (J(p→i), J) is ±`A[i, J_p]`, and all others are zero.

mod dense;
mod inverse;
mod sparse;
mod terms;

pub use dense::{compound, over_ring};
pub use inverse::{AdditiveInverse, invert, invert_exactly};
pub use sparse::{Sparse, apply, sparse, sparse_columns};
pub(crate) use terms::for_each_term;
