//! Elimination, division, determinants and rotations.

use std::convert::Infallible;

use invcomp_traits::{Determinant, Matrix, Scalar, equilibrate};

use super::blocked;
use crate::ring::{Pivot, floats, gauss_jordan, quotient, subtract_in};

/// [`gauss_jordan`] in floating point, by a quicker way if the matrix is large and allows it.
pub(crate) fn eliminate<T: Scalar>(
    w: &mut Matrix<T>,
    searched: usize,
    steps: usize,
) -> Vec<Pivot<T>> {
    blocked::attempt(w, searched, steps).unwrap_or_else(|| {
        let Ok(pivots) = gauss_jordan(floats(), w, searched, steps, || Ok::<(), Infallible>(()));
        pivots
    })
}

/// The rows and the columns of the k×k block that complete pivoting finds, in increasing order. Its minor is near the largest.
pub(crate) fn dominant_block<T: Scalar>(a: &Matrix<T>, k: usize) -> [Vec<usize>; 2] {
    let pivots = eliminate(&mut a.clone(), a.nrows(), k);
    let rows = (0..a.nrows()).filter(|&i| pivots.iter().any(|pivot| pivot.row == i));
    let cols = (0..a.ncols()).filter(|&j| pivots.iter().any(|pivot| pivot.col == j));
    [rows.collect(), cols.collect()]
}

/// Σ x·y.
pub(crate) fn dot(x: &[f64], y: &[f64]) -> f64 {
    x.iter().zip(y).map(|(x, y)| x * y).sum()
}

/// y ← y + alpha·x.
#[inline]
pub(crate) fn axpy<T: Scalar>(y: &mut [T], alpha: T, x: &[T]) {
    subtract_in(floats(), y, &-alpha, x);
}

/// The Y with Y·B = X for a square B, or `None` if B is singular or Y overflows.
pub(crate) fn solve_right<T: Scalar>(x: &Matrix<T>, b: &Matrix<T>) -> Option<Matrix<T>> {
    let Ok(quotient) = quotient(floats(), x, b, |w, k| Ok::<_, Infallible>(eliminate(w, k, k)));
    quotient.filter(Matrix::is_finite)
}

/// B⁻¹, or `None` if there is none.
pub(crate) fn inverse<T: Scalar>(b: &Matrix<T>) -> Option<Matrix<T>> {
    solve_right(&Matrix::identity(b.nrows()), b)
}

/// The determinant, by LU with partial pivoting, whatever the units of the rows and columns.
pub(crate) fn determinant<T: Scalar>(mut b: Matrix<T>) -> Determinant {
    let k = b.nrows();
    let exponent = equilibrate(&mut b);
    let mut swaps = 0;
    for p in 0..k {
        let largest =
            (p..k).fold(p, |best, j| if b[(p, j)].size() > b[(p, best)].size() { j } else { best });
        let (column, later) = b.as_mut_slice()[p * k..].split_at_mut(k);
        if largest > p {
            column.swap_with_slice(&mut later[(largest - p - 1) * k..][..k]);
            swaps += 1;
        }
        for other in later.chunks_exact_mut(k).filter(|other| !other[p].is_zero()) {
            let factor = other[p].over(column[p]);
            axpy(&mut other[p..], -factor, &column[p..]);
        }
    }
    Determinant::from_lu((0..k).map(|p| b[(p, p)]), swaps).ldexp(exponent)
}

/// The rotation with determinant 1 that takes (x, y) to (0, r), unless x is zero already.
pub(crate) fn givens<T: Scalar>(x: T, y: T) -> Option<[[T; 2]; 2]> {
    let e = -x.exponent()?.max(y.exponent().unwrap_or(i32::MIN));
    let (x, y) = (x.widen().ldexp(e), y.widen().ldexp(e));
    let r = (x.norm_sqr() + y.norm_sqr()).sqrt();
    Some([[y, -x], [x.conj(), y.conj()]].map(|row| row.map(|z| T::narrow(z / r))))
}
