//! Factorisations on any backend, with the guards that every library needs.
//!
//! Left to themselves, the libraries variously hang on an infinity, crash on an empty matrix, and
//! return wrong factors near 1e-200. These functions take any shape and layout, and refuse NaN and
//! infinity with [`BackendError::NonFinite`].

pub use crate::backend::Kernel;
use crate::backend::is_spectrum;
use crate::sort::{descending, sort_descending};
use crate::{
    BackendError, Determinant, LinalgBackend, MatRef, Matrix, Prepared, Scalar, Svd, equilibrate,
};

/// The thin SVD: min(m, n) singular values in descending order, with their vectors.
pub fn svd<T: Scalar>(
    backend: &dyn LinalgBackend<T>,
    a: MatRef<'_, T>,
) -> Result<Svd<T>, BackendError> {
    let Some((tall, exponent)) = prepare(a)? else {
        return Ok(Svd {
            u: Matrix::zeros(a.nrows(), 0),
            s: Vec::new(),
            v: Matrix::zeros(a.ncols(), 0),
        });
    };
    let (m, n) = (tall.nrows(), tall.ncols());
    let Svd { u, s, v } = backend.svd(tall)?;
    let fits = |x: &Matrix<T>, nrows| (x.nrows(), x.ncols()) == (nrows, n) && x.is_finite();
    ensure(backend, fits(&u, m) && fits(&v, n) && is_spectrum(&s, n))?;

    let order = descending(&s);
    let sorted = |x: Matrix<T>| match order.is_sorted() {
        true => x,
        false => Matrix::from_fn(x.nrows(), n, |i, j| x[(i, order[j])]),
    };
    let (u, v) = if a.nrows() < a.ncols() { (v, u) } else { (u, v) };
    Ok(Svd { u: sorted(u), s: order.iter().map(|&j| s[j].ldexp(exponent)).collect(), v: sorted(v) })
}

/// The min(m, n) singular values in descending order.
pub fn singular_values<T: Scalar>(
    backend: &dyn LinalgBackend<T>,
    a: MatRef<'_, T>,
) -> Result<Vec<f64>, BackendError> {
    let Some((tall, exponent)) = prepare(a)? else { return Ok(Vec::new()) };
    let n = tall.ncols();
    let mut s = backend.singular_values(tall)?;
    ensure(backend, is_spectrum(&s, n))?;
    s.iter_mut().for_each(|s| *s = s.ldexp(exponent));
    sort_descending(&mut s);
    Ok(s)
}

/// The kernel, when its dimension is known: the right singular vectors of the `dimension` least
/// singular values.
pub fn kernel<T: Scalar>(
    backend: &dyn LinalgBackend<T>,
    a: MatRef<'_, T>,
    dimension: usize,
) -> Result<Kernel<T>, BackendError> {
    let (m, n) = (a.nrows(), a.ncols());
    if dimension > n {
        return Err(BackendError::Shape);
    }
    // Zero rows make a wide matrix square, so that the thin SVD has all of V.
    let padded =
        (m < n).then(|| Matrix::from_fn(n, n, |i, j| if i < m { a.get(i, j) } else { T::zero() }));
    let Some((tall, exponent)) = prepare(padded.as_ref().map_or(a, Matrix::view))? else {
        return Ok(Kernel::new(Matrix::zeros(0, 0), 0.0));
    };
    let Kernel { basis, defect } = backend.kernel(tall, dimension)?;
    ensure(
        backend,
        basis.shape() == [n, dimension] && basis.is_finite() && is_spectrum(&[defect], 1),
    )?;
    Ok(Kernel::new(basis, defect.ldexp(exponent)))
}

/// The determinant of a square matrix; 1 for an empty one.
pub fn determinant<T: Scalar>(
    backend: &dyn LinalgBackend<T>,
    a: MatRef<'_, T>,
) -> Result<Determinant, BackendError> {
    if a.nrows() != a.ncols() {
        return Err(BackendError::Shape);
    }
    determinant_in_place(backend, a.to_matrix())
}

/// The determinant of a square matrix that is no longer needed.
#[doc(hidden)]
pub fn determinant_in_place<T: Scalar>(
    backend: &dyn LinalgBackend<T>,
    mut a: Matrix<T>,
) -> Result<Determinant, BackendError> {
    finite_size(a.view())?;
    if a.nrows() == 0 {
        return Ok(Determinant::from_lu::<T>([], 0));
    }
    let exponent = equilibrate(&mut a);
    let det = backend.determinant(Prepared(a))?;
    ensure(backend, det.parts().0.is_finite())?;
    Ok(det.ldexp(exponent))
}

/// A or Aᴴ, whichever is tall, as 2ᵉ times a matrix with entries near 1. `None` if A is empty.
fn prepare<T: Scalar>(a: MatRef<'_, T>) -> Result<Option<(Prepared<T>, i32)>, BackendError> {
    let (m, n) = (a.nrows(), a.ncols());
    let e = finite_size(a)?.exponent().unwrap_or(0);
    // An entry under ε² of the largest cannot be seen in the factors, but its square can underflow
    // inside the library.
    let negligible = T::EPSILON * T::EPSILON;
    let scaled = |x: T| Some(x.ldexp(-e)).filter(|x| x.size() >= negligible).unwrap_or(T::zero());
    let mut tall = if m < n { a.transposed() } else { a }.to_matrix();
    for x in tall.as_mut_slice() {
        *x = if m < n { scaled(*x).conjugated() } else { scaled(*x) };
    }
    Ok((m.min(n) > 0).then_some((Prepared(tall), e)))
}

fn finite_size<T: Scalar>(a: MatRef<'_, T>) -> Result<f64, BackendError> {
    Some(a.max_size()).filter(|size| size.is_finite()).ok_or(BackendError::NonFinite)
}

fn ensure<T: Scalar>(backend: &dyn LinalgBackend<T>, valid: bool) -> Result<(), BackendError> {
    let complaint = || {
        format!("{} returned a result that is not finite or has the wrong shape", backend.name())
    };
    if valid { Ok(()) } else { Err(BackendError::Failed(complaint())) }
}
