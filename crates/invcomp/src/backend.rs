//! For authors of a backend: the contract, the guarded calls, and the conformance suite.
//!
//! A backend supplies an SVD and a determinant. As a crate of its own it needs only `invcomp-traits`, where these
//! items come from. This one takes the SVD from faer, where yours would call its own library, and does the
//! elimination itself:
//!
//! ```
//! # #[cfg(feature = "faer")] {
//! use invcomp_traits::{BackendError, Determinant, LinalgBackend, Matrix, Prepared, Svd, conformance};
//!
//! struct Mine;
//!
//! impl LinalgBackend<f64> for Mine {
//!     fn name(&self) -> &'static str {
//!         "mine"
//!     }
//!
//!     fn svd(&self, a: Prepared<f64>) -> Result<Svd<f64>, BackendError> {
//!         let a = faer::MatRef::from_column_major_slice(a.as_slice(), a.nrows(), a.ncols());
//!         let svd = a.thin_svd().map_err(|_| BackendError::NoConvergence)?;
//!         let copy = |x: faer::MatRef<'_, f64>| Matrix::from_fn(x.nrows(), x.ncols(), |i, j| x[(i, j)]);
//!         let s = svd.S().column_vector().iter().copied().collect();
//!         Ok(Svd { u: copy(svd.U()), s, v: copy(svd.V()) })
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
//! let m = invcomp::MatRef::row_major(&[2.0, 0.0, 0.0, 0.0, 3.0, 0.0, 0.0, 0.0, 6.0], 3, 3)?;
//! let chosen: Box<dyn LinalgBackend<f64>> = Box::new(Mine);
//! let found = invcomp::Solver::new(chosen).invert(&m, 2)?;
//! assert_eq!((found.matrix()[(2, 2)], found.report().backend), (3.0, "mine"));
//! # }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

pub use invcomp_traits::linalg::{Kernel, determinant, kernel, singular_values, svd};
pub use invcomp_traits::{BackendError, Determinant, LinalgBackend, Prepared, Svd, conformance};
