//! The sums on the diagonal of `A^[k]`, where adding in floating point is not enough.

use invcomp_traits::{Complex64, MatRef, Matrix, Scalar};

use crate::call::Settings;
use crate::dense::is_whole;
use crate::exact::dyadic;

/// Whether the diagonal must be rounded only once, and adding in floating point may not do that.
pub(super) fn needs_exact_sums<T: Scalar>(settings: &Settings, a: MatRef<'_, T>) -> bool {
    let diagonal = || (0..a.nrows()).map(|i| a.get(i, i));
    let too_long = diagonal().map(T::size).sum::<f64>() >= 1.0.ldexp(T::DIGITS);
    settings.exact || (too_long && diagonal().all(is_whole))
}

/// The sum of these entries of the diagonal, rounded once.
pub(super) fn exact_trace<T: Scalar>(a: &Matrix<T>, set: &[usize]) -> T {
    let terms = set.iter().map(|&i| a[(i, i)].widen());
    let (re, im) = (terms.clone().map(|z| z.re), terms.map(|z| z.im));
    T::narrow(Complex64::new(dyadic::sum::<T>(re), dyadic::sum::<T>(im)))
}
