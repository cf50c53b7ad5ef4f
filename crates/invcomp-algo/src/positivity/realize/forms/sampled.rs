//! A feedback loop as a discrete system sees it: N = exp(G), for a loop G with the logarithms of the eigenvalues.
//! Its minors of order k are all positive.

use invcomp_traits::{Complex64, Matrix};

use super::feedback;
use crate::call::{Context, Result};
use crate::dense;

/// Terms of the series beyond the n that it takes to reach every entry.
const TERMS: usize = 20;

#[inline]
pub(super) fn form(
    context: Context<'_, f64>,
    values: &[Complex64],
    k: usize,
) -> Result<Option<Matrix<f64>>> {
    if values.iter().any(|z| z.im == 0.0 && z.re <= 0.0) {
        return Ok(None);
    }
    let logarithms: Vec<Complex64> = values.iter().map(|z| z.ln()).collect();
    Ok(feedback::fit(context, &logarithms, k, None)?.map(|g| exponential(&g)))
}

/// By Taylor's series, after a shift that leaves no negative rate. Unlike Padé's approximation, that keeps the
/// digits of tiny entries, on which the signs of the minors depend.
#[inline]
fn exponential(g: &Matrix<f64>) -> Matrix<f64> {
    let n = g.nrows();
    let least = (0..n).map(|i| g[(i, i)]).fold(f64::INFINITY, f64::min);
    let shifted = dense::shifted(g, least);
    let squarings = shifted.norm().log2().ceil().max(0.0) as i32;
    let step = 0.5f64.powi(squarings);
    let mut sum = Matrix::identity(n);
    for term in (1..n + TERMS).rev() {
        sum = dense::shifted(&(&shifted * &sum).map(|x| x * step / term as f64), -1.0);
    }
    (0..squarings).fold(sum.map(|x| x * (least * step).exp()), |x, _| &x * &x)
}
