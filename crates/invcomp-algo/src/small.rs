//! Elimination and rotations on matrices of A's size, where a call to a backend would cost more than the work.

use invcomp_traits::{Determinant, Matrix, Scalar, equilibrate};

use crate::arithmetic::{Arithmetic, Field, floats};
use crate::blocked;
pub(crate) use crate::blocked::Pivot;

/// Gauss–Jordan elimination with complete pivoting, by column operations.
///
/// Each step takes the largest entry among the first `searched` rows and the columns not yet used,
/// scales its column to make it 1, and clears the rest of its row. A zero pivot is reported as such
/// and then taken as 1.
pub(crate) fn gauss_jordan<F: Field>(
    field: F,
    w: &mut Matrix<F::Element>,
    searched: usize,
    steps: usize,
) -> Vec<Pivot<F::Element>> {
    let mut rows: Vec<usize> = (0..searched).collect();
    let mut cols: Vec<usize> = (0..w.ncols()).collect();
    let mut unit = Vec::with_capacity(w.nrows());
    let step = |_| {
        let (p, q) = best_pivot(field, w, &rows, &cols);
        let (row, col) = (rows.remove(p), cols.remove(q));
        let value = w[(row, col)].clone();
        let divide =
            field.divider(if field.size(&value) == 0.0 { field.one() } else { value.clone() });
        unit.clear();
        unit.extend(w.col(col).iter().map(divide));
        unit[row] = field.one();
        for other in (0..w.ncols()).filter(|&other| other != col) {
            let factor = w[(row, other)].clone();
            if field.size(&factor) != 0.0 {
                subtract_in(field, w.col_mut(other), &factor, &unit);
            }
        }
        w.col_mut(col).clone_from_slice(&unit);
        Pivot { row, col, value }
    };
    (0..steps).map(step).collect()
}

/// The same in floating point, by a quicker way if the matrix is large and allows it.
pub(crate) fn eliminate<T: Scalar>(
    w: &mut Matrix<T>,
    searched: usize,
    steps: usize,
) -> Vec<Pivot<T>> {
    blocked::attempt(w, searched, steps)
        .unwrap_or_else(|| gauss_jordan(floats(), w, searched, steps))
}

/// The places within `rows` and `cols` of the largest entry, or in an exact field of any nonzero one.
fn best_pivot<F: Field>(
    field: F,
    w: &Matrix<F::Element>,
    rows: &[usize],
    cols: &[usize],
) -> (usize, usize) {
    let (mut best, mut largest) = ((0, 0), 0.0);
    for (q, column) in cols.iter().map(|&j| w.col(j)).enumerate() {
        for (p, size) in rows.iter().map(|&i| field.size(&column[i])).enumerate() {
            if size > largest {
                (best, largest) = ((p, q), size);
            }
        }
        if F::EXACT && largest > 0.0 {
            break;
        }
    }
    best
}

/// y ← y − factor·x.
#[inline(always)]
pub(crate) fn subtract_in<A: Arithmetic>(
    ring: A,
    y: &mut [A::Element],
    factor: &A::Element,
    x: &[A::Element],
) {
    y.iter_mut().zip(x).for_each(|(y, x)| *y = ring.sub(y, &ring.mul(factor, x)));
}

/// The same in floating point.
#[inline]
pub(crate) fn subtract<T: Scalar>(y: &mut [T], factor: T, x: &[T]) {
    subtract_in(floats(), y, &factor, x);
}

/// X·B⁻¹ for a square B, or `None` if B is singular.
fn quotient<F: Field>(
    field: F,
    x: &Matrix<F::Element>,
    b: &Matrix<F::Element>,
    eliminate: impl FnOnce(&mut Matrix<F::Element>, usize) -> Vec<Pivot<F::Element>>,
) -> Option<Matrix<F::Element>> {
    let k = b.nrows();
    let entry = |i: usize, j| if i < k { &b[(i, j)] } else { &x[(i - k, j)] }.clone();
    let mut stacked = Matrix::from_fn(k + x.nrows(), k, entry);
    let mut pivots = eliminate(&mut stacked, k);
    pivots.sort_by_key(|pivot| pivot.row);
    let invertible = pivots.iter().all(|pivot| field.size(&pivot.value) != 0.0);
    invertible
        .then(|| Matrix::from_fn(x.nrows(), k, |i, j| stacked[(k + i, pivots[j].col)].clone()))
}

/// The same in an exact field.
pub(crate) fn divide_in<F: Field>(
    field: F,
    x: &Matrix<F::Element>,
    b: &Matrix<F::Element>,
) -> Option<Matrix<F::Element>> {
    quotient(field, x, b, |w, k| gauss_jordan(field, w, k, k))
}

/// The same in floating point, and `None` too if the quotient overflows.
pub(crate) fn divide<T: Scalar>(x: &Matrix<T>, b: &Matrix<T>) -> Option<Matrix<T>> {
    quotient(floats(), x, b, |w, k| eliminate(w, k, k)).filter(Matrix::is_finite)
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

/// The rotation with determinant 1 that takes (x, y) to (0, r), unless x is zero already.
pub(crate) fn givens<T: Scalar>(x: T, y: T) -> Option<[[T; 2]; 2]> {
    let e = -x.exponent()?.max(y.exponent().unwrap_or(i32::MIN));
    let (x, y) = (x.widen().ldexp(e), y.widen().ldexp(e));
    let r = (x.norm_sqr() + y.norm_sqr()).sqrt();
    Some([[y, -x], [x.conj(), y.conj()]].map(|row| row.map(|z| T::narrow(z / r))))
}
