//! What every layer of invcomp shares: the four scalar types, exact numbers, borrowed
//! and owned matrices, and the contract of a linear-algebra backend.
//!
//! Programs depend on `invcomp`. A backend needs this crate alone: see [`LinalgBackend`]. What these pages show is
//! stable, and only grows. Hidden items serve the other invcomp crates, and may change in any release.

mod backend;
pub mod conformance;
mod determinant;
mod exact;
mod lapack;
pub mod linalg;
mod matrix;
mod scalar;
#[doc(hidden)]
pub mod sort;
mod storage;
mod view;

pub use backend::{BackendError, Kernel, LinalgBackend, Prepared, Svd};
pub use determinant::Determinant;
#[doc(hidden)]
pub use determinant::equilibrate;
pub use exact::{Integer, ParseNumberError, Rational};
#[doc(hidden)]
pub use lapack::{lapack_integer, svd_workspace, with_deep_stack};
pub use matrix::Matrix;
pub use num_complex::{Complex32, Complex64};
pub use scalar::Scalar;
#[doc(hidden)]
pub use storage::{MatMut, OutOfMemory, build_vec, probe, try_filled, try_vec};
pub use view::{LayoutError, MatRef};
