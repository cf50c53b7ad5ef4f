//! The backend and the views, for the version of nalgebra that the parent module names.

use invcomp_traits::{
    BackendError, Complex32, Complex64, Determinant, Kernel, LinalgBackend, MatRef, Matrix,
    Prepared, Scalar, Svd,
};

use super::library::{self as nalgebra, ComplexField, DMatrix, Dim, RawStorage, convert};
use super::repair;

/// The backend that calls nalgebra: pure Rust. It checks each SVD, and repairs a wrong one.
#[derive(Clone, Copy, Debug, Default)]
pub struct Nalgebra;

/// QR iterations allowed for each singular value. LAPACK's classic limit is 30.
const ITERATIONS: usize = 30;

// One impl for each scalar, so that nalgebra's SVD is compiled here, once, and not in every caller. The scalar that few
// use is `inline`, which leaves it to them.
macro_rules! backend {
    ($($(#[$inline:meta])? $scalar:ty),*) => {$(
        impl LinalgBackend<$scalar> for Nalgebra {
            fn name(&self) -> &'static str {
                "nalgebra"
            }

            $(#[$inline])?
            fn svd(&self, a: Prepared<$scalar>) -> Result<Svd<$scalar>, BackendError> {
                svd(adopt(a))
            }

            $(#[$inline])?
            fn kernel(&self, a: Prepared<$scalar>, dimension: usize) -> Result<Kernel<$scalar>, BackendError> {
                let a = adopt(a);
                let is_long = a.nrows() >= 2 * a.ncols();
                Kernel::of_svd(svd(if is_long { a.qr().unpack_r() } else { a })?, dimension)
            }

            $(#[$inline])?
            fn determinant(&self, a: Prepared<$scalar>) -> Result<Determinant, BackendError> {
                let lu = adopt(a).lu();
                Ok(Determinant::from_lu(lu.u().diagonal().iter().copied(), lu.p().len()))
            }
        }
    )*};
}

backend! { f32, f64, Complex64, #[inline] Complex32 }

fn adopt<T: Scalar>(a: Prepared<T>) -> DMatrix<T> {
    DMatrix::from_vec(a.nrows(), a.ncols(), a.into_matrix().into_vec())
}

/// nalgebra 0.35 returns wrong factors, silently, for matrices as plain as a 3×5 of ones (its
/// issues 1172 and 1612). So they are only a first guess.
fn svd<T: Scalar + ComplexField>(a: DMatrix<T>) -> Result<Svd<T>, BackendError> {
    let n = a.ncols();
    let guess = nalgebra::SVD::try_new_unordered(
        a.clone(),
        true,
        true,
        convert(T::EPSILON),
        ITERATIONS * n,
    )
    .and_then(|svd| Some((svd.u?, svd.singular_values, svd.v_t?.adjoint())));
    let (u, s, v) = match guess {
        Some((u, s, v)) => {
            let s: Vec<f64> = s.iter().map(|s| T::from_real(s.clone()).magnitude()).collect();
            if repair::is_svd(&a, &u, &s, &v) { (u, s, v) } else { repair::jacobi(&a, Some(v))? }
        }
        None => repair::jacobi(&a, None)?,
    };
    let export = |x: &DMatrix<T>| -> Matrix<T> { view(x).to_matrix() };
    Ok(Svd { u: export(&u), s, v: export(&v) })
}

/// Borrows a nalgebra matrix or view, of fixed or dynamic size.
pub fn view<T: Scalar, R: Dim, C: Dim, S: RawStorage<T, R, C>>(
    a: &nalgebra::Matrix<T, R, C, S>,
) -> MatRef<'_, T> {
    let (down, across) = a.strides();
    // SAFETY: `RawStorage` promises an entry at each of these offsets for as long as `a` is borrowed.
    unsafe {
        MatRef::from_raw_parts(a.as_ptr(), [a.nrows(), a.ncols()], [down as isize, across as isize])
    }
}
