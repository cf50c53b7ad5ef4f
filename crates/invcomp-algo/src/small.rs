//! Elimination on matrices of A's size, where a call to a backend would cost more than the work.

use invcomp_traits::{Determinant, Matrix, Scalar, equilibrate};

/// Gauss–Jordan elimination with complete pivoting, by column operations.
///
/// Each step takes the largest entry among the first `searched` rows and the columns not yet used,
/// scales its column to make it 1, and clears the rest of its row. Returns (row, column, value) of
/// each pivot. A zero pivot is reported as such and then taken as 1.
pub(crate) fn gauss_jordan<T: Scalar>(
    w: &mut Matrix<T>,
    searched: usize,
    steps: usize,
) -> Vec<(usize, usize, T)> {
    let (mut rows, mut cols): (Vec<usize>, Vec<usize>) =
        ((0..searched).collect(), (0..w.ncols()).collect());
    let mut unit = vec![T::zero(); w.nrows()];
    let step = |_| {
        let mut best = (0, 0, -1.0);
        for (q, column) in cols.iter().map(|&j| w.col(j)).enumerate() {
            for (p, size) in rows.iter().map(|&i| column[i].size()).enumerate() {
                if size > best.2 {
                    best = (p, q, size);
                }
            }
        }
        let (i, j) = (rows.remove(best.0), cols.remove(best.1));
        let pivot = w[(i, j)];
        let divisor = if pivot.is_zero() { T::one() } else { pivot };
        unit.iter_mut().zip(w.col(j)).for_each(|(unit, x)| *unit = x.over(divisor));
        unit[i] = T::one();
        for other in (0..w.ncols()).filter(|&other| other != j) {
            let factor = w[(i, other)];
            subtract(w.col_mut(other), factor, &unit);
        }
        w.col_mut(j).copy_from_slice(&unit);
        (i, j, pivot)
    };
    (0..steps).map(step).collect()
}

/// y ← y − factor·x.
#[inline]
pub(crate) fn subtract<T: Scalar>(y: &mut [T], factor: T, x: &[T]) {
    y.iter_mut().zip(x).for_each(|(y, &x)| *y -= factor * x);
}

/// X·B⁻¹ for a square B, or `None` if B is singular or the quotient overflows.
pub(crate) fn divide<T: Scalar>(x: &Matrix<T>, b: &Matrix<T>) -> Option<Matrix<T>> {
    let k = b.nrows();
    let mut stacked =
        Matrix::from_fn(k + x.nrows(), k, |i, j| if i < k { b[(i, j)] } else { x[(i - k, j)] });
    let mut pivots = gauss_jordan(&mut stacked, k, k);
    pivots.sort_by_key(|&(row, ..)| row);
    let quotient = Matrix::from_fn(x.nrows(), k, |i, j| stacked[(k + i, pivots[j].1)]);
    (pivots.iter().all(|(.., pivot)| !pivot.is_zero()) && quotient.is_finite()).then_some(quotient)
}

/// B⁻¹, or `None` if there is none.
pub(crate) fn inverse<T: Scalar>(b: &Matrix<T>) -> Option<Matrix<T>> {
    divide(&Matrix::identity(b.nrows()), b)
}

/// The determinant, by LU with partial pivoting, whatever the units of the rows and columns.
pub(crate) fn determinant<T: Scalar>(mut b: Matrix<T>) -> Determinant {
    let (k, exponent, mut swaps) = (b.nrows(), equilibrate(&mut b), 0);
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
            subtract(&mut other[p..], factor, &column[p..]);
        }
    }
    Determinant::from_lu((0..k).map(|p| b[(p, p)]), swaps).ldexp(exponent)
}
