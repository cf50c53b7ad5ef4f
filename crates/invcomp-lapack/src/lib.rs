//! The LAPACK backend of invcomp. Use it through `invcomp`'s `lapack`
//! feature. The application links a provider, or enables `openblas-system` for the system's.

#[cfg(feature = "openblas-system")]
use {blas_src as _, lapack_src as _};

use invcomp_traits::{
    BackendError, Complex32, Complex64, Determinant, Kernel, LinalgBackend, Matrix, Prepared,
    Scalar, Svd, lapack_integer, svd_workspace, with_deep_stack,
};

/// The backend that calls LAPACK's `?gesdd`, `?geqrf` and `?getrf`, with 32-bit integers.
#[derive(Clone, Copy, Debug, Default)]
pub struct Lapack;

fn check_arguments(routine: &str, info: i32) -> Result<(), BackendError> {
    if info < 0 {
        Err(BackendError::Failed(format!("{routine} refused its argument {}", -info)))
    } else {
        Ok(())
    }
}

macro_rules! backend {
    ($scalar:ty, $gesdd:ident, $geqrf:ident, $getrf:ident $(, $rwork:ident)?) => {
        impl LinalgBackend<$scalar> for Lapack {
            fn name(&self) -> &'static str {
                "lapack"
            }

            fn svd(&self, a: Prepared<$scalar>) -> Result<Svd<$scalar>, BackendError> {
                $gesdd(a.into_matrix(), true)
            }

            fn singular_values(&self, a: Prepared<$scalar>) -> Result<Vec<f64>, BackendError> {
                Ok($gesdd(a.into_matrix(), false)?.s)
            }

            fn kernel(&self, a: Prepared<$scalar>, dimension: usize) -> Result<Kernel<$scalar>, BackendError> {
                let a = a.into_matrix();
                let is_long = a.nrows() >= 2 * a.ncols();
                Kernel::of_svd($gesdd(if is_long { $geqrf(a)? } else { a }, true)?, dimension)
            }

            fn determinant(&self, a: Prepared<$scalar>) -> Result<Determinant, BackendError> {
                let n = lapack_integer(a.ncols())?;
                let mut a = a.into_matrix();
                let mut pivots = vec![0; a.ncols()];
                let mut info = 0;
                with_deep_stack(a.ncols(), || {
                    // SAFETY: a prepared matrix has n columns and at least n rows, and there are n pivots.
                    unsafe { lapack::$getrf(n, n, a.as_mut_slice(), n, &mut pivots, &mut info) };
                    check_arguments(stringify!($getrf), info)
                })?;
                let swaps = pivots.iter().zip(1..).filter(|&(&pivot, row)| pivot != row).count();
                Ok(Determinant::from_lu((0..a.ncols()).map(|i| a[(i, i)]), swaps))
            }
        }

        /// The square R of a tall matrix.
        fn $geqrf(mut a: Matrix<$scalar>) -> Result<Matrix<$scalar>, BackendError> {
            // Room for LAPACK's usual blocks. With less it would take smaller ones.
            const BLOCK: usize = 64;
            let cols = a.ncols();
            let (m, n) = (lapack_integer(a.nrows())?, lapack_integer(cols)?);
            let mut tau = vec![Default::default(); cols];
            let mut work = vec![Default::default(); BLOCK * cols];
            let len = lapack_integer(work.len())?;
            let mut info = 0;
            // SAFETY: A is m×n with m ≥ n ≥ 1, `tau` holds n entries, and `work` holds `len` ≥ n.
            unsafe { lapack::$geqrf(m, n, a.as_mut_slice(), m, &mut tau, &mut work, len, &mut info) };
            check_arguments(stringify!($geqrf), info)?;
            Ok(Matrix::from_fn(cols, cols, |i, j| if i <= j { a[(i, j)] } else { Default::default() }))
        }

        /// The thin SVD of a tall matrix. Without `vectors`, U and V are placeholders.
        fn $gesdd(mut a: Matrix<$scalar>, vectors: bool) -> Result<Svd<$scalar>, BackendError> {
            let (rows, cols) = (a.nrows(), a.ncols());
            let (m, n) = (lapack_integer(rows)?, lapack_integer(cols)?);
            let (job, width) = if vectors { (b'S', cols) } else { (b'N', 1) };
            let _real_workspace = svd_workspace([rows, cols])?;
            let mut u = Matrix::zeros(rows, width);
            let mut vh = Matrix::zeros(cols, width);
            let mut s = vec![0.0; cols];
            let mut iwork = vec![0; 8 * cols];
            $(let mut $rwork = vec![0.0; _real_workspace];)?
            let mut call = |work: &mut [$scalar], lwork: i32| {
                let mut info = 0;
                // SAFETY: each array has the size that LAPACK documents for this job and m ≥ n ≥ 1,
                // and `work` holds `lwork` entries, or one for the query `lwork` = −1.
                unsafe {
                    lapack::$gesdd(
                        job, m, n, a.as_mut_slice(), m, &mut s, u.as_mut_slice(), m, vh.as_mut_slice(), n,
                        work, lwork, $(&mut $rwork,)? &mut iwork, &mut info,
                    )
                };
                check_arguments(stringify!($gesdd), info)?;
                if info > 0 { Err(BackendError::NoConvergence) } else { Ok(()) }
            };
            let mut query = [Default::default()];
            call(&mut query, -1)?;
            // In single precision the size may have been rounded down.
            let len = (query[0].magnitude() * (1.0 + <$scalar as Scalar>::EPSILON)).ceil() as usize;
            call(&mut vec![Default::default(); len], lapack_integer(len)?)?;
            Ok(Svd { u, s: s.into_iter().map(Scalar::magnitude).collect(), v: vh.adjoint() })
        }
    };
}

backend!(f32, sgesdd, sgeqrf, sgetrf);
backend!(f64, dgesdd, dgeqrf, dgetrf);
backend!(Complex32, cgesdd, cgeqrf, cgetrf, rwork);
backend!(Complex64, zgesdd, zgeqrf, zgetrf, rwork);
