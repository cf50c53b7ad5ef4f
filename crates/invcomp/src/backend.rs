//! For authors of a backend: the contract, the guarded calls, and the conformance suite.
//!
//! A backend supplies an SVD and a determinant. This one borrows faer's SVD, where yours would call
//! its own library, and does the elimination itself:
//!
//! ```
//! # #[cfg(feature = "faer")] {
//! use invcomp::backend::{BackendError, Determinant, Prepared, Svd, conformance};
//! use invcomp::{LinalgBackend, MatRef, Solver};
//!
//! struct Mine;
//!
//! impl LinalgBackend<f64> for Mine {
//!     fn name(&self) -> &'static str {
//!         "mine"
//!     }
//!
//!     fn svd(&self, a: Prepared<f64>) -> Result<Svd<f64>, BackendError> {
//!         invcomp::Faer.svd(a)
//!     }
//!
//!     fn determinant(&self, a: Prepared<f64>) -> Result<Determinant, BackendError> {
//!         let (n, mut a, mut swaps) = (a.nrows(), a.into_matrix(), 0);
//!         for p in 0..n {
//!             let size = |i: &usize| a[(*i, p)].abs();
//!             let best = (p..n).max_by(|i, j| size(i).total_cmp(&size(j))).unwrap_or(p);
//!             swaps += usize::from(best != p);
//!             (0..n).for_each(|j| a.as_mut_slice().swap(p + j * n, best + j * n));
//!             for i in p + 1..n {
//!                 let factor = a[(i, p)] / a[(p, p)];
//!                 (p..n).for_each(|j| a[(i, j)] -= factor * a[(p, j)]);
//!             }
//!         }
//!         Ok(Determinant::from_lu((0..n).map(|p| a[(p, p)]), swaps))
//!     }
//! }
//!
//! conformance::check(&Mine)?;
//! let m = MatRef::row_major(&[2.0, 0.0, 0.0, 0.0, 3.0, 0.0, 0.0, 0.0, 6.0], 3, 3)?;
//! let found = Solver::new(Mine).invert(&m, 2)?;
//! assert_eq!((found.matrix()[(2, 2)], found.report().backend), (3.0, "mine"));
//! # }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

pub use invcomp_traits::linalg::{Kernel, determinant, kernel, singular_values, svd};
pub use invcomp_traits::{BackendError, Determinant, LinalgBackend, Prepared, Svd, conformance};
