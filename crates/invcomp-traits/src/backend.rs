//! The contract between invcomp and a linear-algebra library.

use std::fmt;
use std::ops::Deref;

use crate::sort::descending;
use crate::{Determinant, Matrix, Scalar};

/// The factorisations that invcomp asks of a library.
///
/// A backend is never called directly. The functions in [`linalg`](crate::linalg) keep from it
/// what libraries mishandle (see [`Prepared`]), and check what it returns.
/// A backend reports failure as an error: it must not panic or iterate without bound.
/// [`conformance::check`](crate::conformance::check) tests all of this.
pub trait LinalgBackend<T: Scalar> {
    /// The name that reports show.
    fn name(&self) -> &'static str;

    /// The thin SVD of an m×n matrix with m ≥ n: U is m×n, V is n×n, and the n singular values
    /// may come in any order.
    fn svd(&self, a: Prepared<T>) -> Result<Svd<T>, BackendError>;

    /// The determinant of a square matrix. A singular matrix is no failure.
    fn determinant(&self, a: Prepared<T>) -> Result<Determinant, BackendError>;

    /// The singular values alone, in any order. Override it where the library can save work.
    fn singular_values(&self, a: Prepared<T>) -> Result<Vec<f64>, BackendError> {
        Ok(self.svd(a)?.s)
    }

    /// The subspace of this dimension that an m×n matrix shrinks most, for `dimension` ≤ n ≤ m.
    ///
    /// Override it where the library can save work: U is not needed, and for m ≫ n the R of a QR
    /// factorisation has the same kernel. A pivoted QR alone is not enough, since it can miss a small
    /// singular value.
    fn kernel(&self, a: Prepared<T>, dimension: usize) -> Result<Kernel<T>, BackendError> {
        Kernel::of_svd(self.svd(a)?, dimension)
    }
}

macro_rules! through {
    ($($pointer:ty),*) => {$(
        impl<T: Scalar, B: LinalgBackend<T> + ?Sized> LinalgBackend<T> for $pointer {
            fn name(&self) -> &'static str {
                (**self).name()
            }

            fn svd(&self, a: Prepared<T>) -> Result<Svd<T>, BackendError> {
                (**self).svd(a)
            }

            fn determinant(&self, a: Prepared<T>) -> Result<Determinant, BackendError> {
                (**self).determinant(a)
            }

            fn singular_values(&self, a: Prepared<T>) -> Result<Vec<f64>, BackendError> {
                (**self).singular_values(a)
            }

            fn kernel(&self, a: Prepared<T>, dimension: usize) -> Result<Kernel<T>, BackendError> {
                (**self).kernel(a, dimension)
            }
        }
    )*};
}

through!(&B, Box<B>);

/// A backend's input: finite, not empty, no wider than tall, and either zero or scaled so that its
/// largest entry is near 1. It is the backend's to overwrite.
#[derive(Clone, Debug)]
pub struct Prepared<T>(pub(crate) Matrix<T>);

impl<T> Prepared<T> {
    /// Takes the matrix.
    pub fn into_matrix(self) -> Matrix<T> {
        self.0
    }
}

impl<T> Deref for Prepared<T> {
    type Target = Matrix<T>;

    fn deref(&self) -> &Matrix<T> {
        &self.0
    }
}

/// A = U·diag(s)·Vᴴ, where U and V have orthonormal columns and s ≥ 0.
#[derive(Clone, Debug)]
pub struct Svd<T> {
    /// The left singular vectors, as columns.
    pub u: Matrix<T>,
    /// The singular values.
    pub s: Vec<f64>,
    /// The right singular vectors, as columns: V, not Vᴴ.
    pub v: Matrix<T>,
}

/// The subspace that a matrix shrinks most.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Kernel<T> {
    /// Orthonormal columns that span it.
    pub basis: Matrix<T>,
    /// The largest ‖A·x‖ of a unit vector in it: zero for a true kernel.
    pub defect: f64,
}

impl<T: Scalar> Kernel<T> {
    /// From its fields.
    pub fn new(basis: Matrix<T>, defect: f64) -> Self {
        Self { basis, defect }
    }

    /// The columns of V for the `dimension` least singular values. U is not read.
    pub fn of_svd(Svd { s, v, .. }: Svd<T>, dimension: usize) -> Result<Self, BackendError> {
        let rank = v.ncols().checked_sub(dimension).ok_or(BackendError::Shape)?;
        if !is_spectrum(&s, v.ncols()) {
            return Err(BackendError::Failed(
                "the singular values are not finite, or do not match V".into(),
            ));
        }
        let least = &descending(&s)[rank..];
        let basis = Matrix::from_fn(v.nrows(), dimension, |i, j| v[(i, least[j])]);
        Ok(Self::new(basis, least.first().map_or(0.0, |&j| s[j])))
    }
}

/// Whether these may be n singular values.
pub(crate) fn is_spectrum(s: &[f64], n: usize) -> bool {
    s.len() == n && s.iter().all(|s| (0.0..f64::INFINITY).contains(s))
}

/// Why a factorisation was not made.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum BackendError {
    /// The input holds a NaN or an infinity.
    NonFinite,
    /// The input's shape does not suit the operation.
    Shape,
    /// The iteration limit was reached.
    NoConvergence,
    /// The library failed in some other way, or broke the contract.
    Failed(String),
}

impl fmt::Display for BackendError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::NonFinite => "the matrix to factor is not finite",
            Self::Shape => "the matrix to factor has the wrong shape",
            Self::NoConvergence => "the SVD did not converge",
            Self::Failed(how) => how,
        })
    }
}

impl std::error::Error for BackendError {}
