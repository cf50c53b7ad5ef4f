//! A quick test, in floats, of what continuous time needs for 1 < k < n − 1.
//!
//! The roots of p + s·τ must be real, and have the same sums of powers below the n-th as A's eigenvalues. So
//! tr q(A)² ≥ 0 for each polynomial q of low degree. The polynomials that are orthogonal for that form show soonest
//! if it fails, and each takes one product of matrices.

use invcomp_traits::{Matrix, Scalar};

use crate::call::{Result, Settings};
use crate::dense;

/// A matrix that has nothing to do with a loop fails at about every other degree.
const DEGREE: usize = 24;

/// A trace below this share of the sizes of its terms may be zero, as it is for a loop with few different rates.
const ROUNDING: f64 = 1e-6;

/// For n > 2·[`DEGREE`]. All that it sums are products round cycles, so the units of the states do not matter.
#[inline]
pub(super) fn may_be_real(settings: &Settings, a: &Matrix<f64>) -> Result<bool> {
    let n = a.nrows();
    let e = a.view().max_size().exponent().unwrap_or(0);
    let a = a.map(|x| x.ldexp(-e));
    let trace = |x: &Matrix<f64>, y: &Matrix<f64>, term: fn(f64) -> f64| -> f64 {
        x.as_slice().iter().zip(y.transpose().as_slice()).map(|(x, y)| term(x * y)).sum()
    };
    let mut last_two =
        [Matrix::zeros(n, n), Matrix::identity(n).map(|x: f64| x / (n as f64).sqrt())];
    for _ in 0..DEGREE {
        let mut next = Matrix::zeros(n, n);
        for j in 0..n {
            settings.checkpoint()?;
            let column = &a * &last_two[1].view().columns(j..j + 1).to_matrix();
            next.col_mut(j).copy_from_slice(column.as_slice());
        }
        let rounding = ROUNDING * trace(&next, &next, f64::abs);
        for q in &last_two {
            let along = trace(&next, q, |x| x);
            dense::subtract(next.as_mut_slice(), along, q.as_slice());
        }
        let square = trace(&next, &next, |x| x);
        if !square.is_normal() || square <= rounding {
            return Ok(!square.is_normal() || square >= -rounding);
        }
        let [_, last] = last_two;
        last_two = [last, next.map(|x| x / square.sqrt())];
    }
    Ok(true)
}
