//! The faer backend of invcomp, and views of
//! faer's matrices. Use it through `invcomp`'s `faer` feature.

use faer::diag::Diag;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::lu::partial_pivoting::factor::{lu_in_place, lu_in_place_scratch};
use faer::linalg::svd::{ComputeSvdVectors, SvdParams, svd, svd_scratch};
use faer::traits::ComplexField;
use faer::{Auto, Mat, Par};
use invcomp_traits::{
    BackendError, Complex32, Complex64, Determinant, Kernel, LinalgBackend, MatMut, MatRef, Matrix,
    OutOfMemory, Prepared, Scalar, Svd,
};

/// The backend that calls faer: pure Rust, and on the calling thread whatever faer's global
/// parallelism is.
#[derive(Clone, Copy, Debug, Default)]
pub struct Faer;

// One impl for each scalar, so that faer's SVD is compiled here, once, and not in every caller.
macro_rules! backend {
    ($($scalar:ty => $double:ty),*) => {$(
        impl LinalgBackend<$scalar> for Faer {
            fn name(&self) -> &'static str {
                "faer"
            }

            fn svd(&self, a: Prepared<$scalar>) -> Result<Svd<$scalar>, BackendError> {
                decompose_or_widen::<$scalar, $double>(&a, Vectors::Both)
            }

            fn singular_values(&self, a: Prepared<$scalar>) -> Result<Vec<f64>, BackendError> {
                Ok(decompose_or_widen::<$scalar, $double>(&a, Vectors::Neither)?.s)
            }

            fn kernel(&self, a: Prepared<$scalar>, dimension: usize) -> Result<Kernel<$scalar>, BackendError> {
                Kernel::of_svd(decompose_or_widen::<$scalar, $double>(&a, Vectors::Right)?, dimension)
            }

            fn determinant(&self, a: Prepared<$scalar>) -> Result<Determinant, BackendError> {
                Ok(determinant(a.into_matrix()))
            }
        }
    )*};
}

backend!(f32 => f64, f64 => f64, Complex32 => Complex64, Complex64 => Complex64);

/// The singular vectors to compute. The others come back empty.
#[derive(Clone, Copy, PartialEq)]
enum Vectors {
    Neither,
    Right,
    Both,
}

/// In single precision, faer's shift underflows for a pair of equal singular values near ε, and the
/// iteration stalls. Wedge matrices have such pairs. Double precision has the range for them.
fn decompose_or_widen<T: Scalar + ComplexField, D: Scalar + ComplexField>(
    a: &Matrix<T>,
    vectors: Vectors,
) -> Result<Svd<T>, BackendError> {
    match decompose(a, vectors) {
        Err(BackendError::NoConvergence) if T::EPSILON > D::EPSILON => {
            let Svd { u, s, v } = decompose(&a.map(|x| D::narrow(x.widen())), vectors)?;
            let [u, v] = [u, v].map(|factor| factor.map(|x| T::narrow(x.widen())));
            Ok(Svd { u, s, v })
        }
        result => result,
    }
}

fn decompose<T: Scalar + ComplexField>(
    a: &Matrix<T>,
    vectors: Vectors,
) -> Result<Svd<T>, BackendError> {
    // Above this threshold, 128 by default, faer divides and conquers. In 0.24 that leaves values
    // unsorted, repeated ones inaccurate and single-precision factors far from orthogonal.
    let params = SvdParams { recursion_threshold: usize::MAX, ..Auto::<T>::auto() };
    let [m, n] = a.shape();
    let wants_u = vectors == Vectors::Both;
    let wants_v = vectors != Vectors::Neither;
    let job = |wanted| if wanted { ComputeSvdVectors::Thin } else { ComputeSvdVectors::No };
    let scratch = svd_scratch::<T>(m, n, job(wants_u), job(wants_v), Par::Seq, params.into());
    let mut scratch = MemBuffer::try_new(scratch)
        .map_err(|_| BackendError::Failed("out of memory for the SVD".into()))?;
    let mut u = Matrix::zeros(m, if wants_u { n } else { 0 });
    let mut v = Matrix::zeros(n, if wants_v { n } else { 0 });
    let mut s = Diag::<T>::zeros(n);
    let a = faer::MatRef::from_column_major_slice(a.as_slice(), m, n);
    let to_u = wants_u.then(|| lend(&mut u));
    let to_v = wants_v.then(|| lend(&mut v));
    svd(a, s.as_mut(), to_u, to_v, Par::Seq, MemStack::new(&mut scratch), params.into())
        .map_err(|_| BackendError::NoConvergence)?;
    Ok(Svd { u, s: s.column_vector().iter().map(|s| s.widen().re).collect(), v })
}

fn determinant<T: Scalar + ComplexField>(mut a: Matrix<T>) -> Determinant {
    let n = a.nrows();
    let mut permutations = vec![0usize; 2 * n];
    let (forward, inverse) = permutations.split_at_mut(n);
    let mut scratch =
        MemBuffer::new(lu_in_place_scratch::<usize, T>(n, n, Par::Seq, Default::default()));
    let stack = MemStack::new(&mut scratch);
    let (info, _) =
        lu_in_place(lend(&mut a), forward, inverse, Par::Seq, stack, Default::default());
    Determinant::from_lu((0..n).map(|i| a[(i, i)]), info.transposition_count)
}

fn lend<T: Scalar>(a: &mut Matrix<T>) -> faer::MatMut<'_, T> {
    let (m, n) = (a.nrows(), a.ncols());
    faer::MatMut::from_column_major_slice_mut(a.as_mut_slice(), m, n)
}

/// Borrows a faer matrix.
pub fn view<T: Scalar>(a: faer::MatRef<'_, T>) -> MatRef<'_, T> {
    // SAFETY: a faer view makes the same promises about the same entries.
    unsafe {
        MatRef::from_raw_parts(a.as_ptr(), [a.nrows(), a.ncols()], [a.row_stride(), a.col_stride()])
    }
}

/// A faer matrix that `fill` writes.
///
/// # Safety
/// If `fill` returns `Ok`, it must have written every entry.
#[doc(hidden)]
pub unsafe fn build<T: Scalar, E: From<OutOfMemory>>(
    [nrows, ncols]: [usize; 2],
    fill: impl FnOnce(MatMut<'_, T>) -> Result<(), E>,
) -> Result<Mat<T>, E> {
    let mut a = Mat::new();
    a.try_reserve(nrows, ncols).map_err(|_| OutOfMemory::of::<T>(nrows as u128 * ncols as u128))?;
    // SAFETY: `a` has just reserved `ncols` columns of `col_stride` entries.
    fill(unsafe { MatMut::fresh(a.as_ptr_mut(), [nrows, ncols], a.col_stride() as usize) })?;
    // SAFETY: the shape is within the capacity, and the caller promises that it is written.
    unsafe { a.set_dims(nrows, ncols) };
    Ok(a)
}
