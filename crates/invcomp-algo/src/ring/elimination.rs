//! Elimination in any field.

use invcomp_traits::Matrix;

use super::arithmetic::{Arithmetic, Field};
use crate::index::Indices;

/// One step of an elimination.
pub(crate) struct Pivot<E> {
    pub(crate) row: usize,
    pub(crate) col: usize,
    pub(crate) value: E,
}

/// Gauss–Jordan elimination with complete pivoting, by column operations.
///
/// Each step takes the largest entry among the first `searched` rows and the columns not yet used,
/// scales its column to make it 1, and clears the rest of its row. A zero pivot is reported as such
/// and then taken as 1. `checkpoint` is called before each column operation, and may end the work.
pub(crate) fn gauss_jordan<F: Field, Stop>(
    field: F,
    w: &mut Matrix<F::Element>,
    searched: usize,
    steps: usize,
    checkpoint: impl Fn() -> Result<(), Stop>,
) -> Result<Vec<Pivot<F::Element>>, Stop> {
    let mut rows: Indices = (0..searched).collect();
    let mut cols: Indices = (0..w.ncols()).collect();
    let nrows = w.nrows();
    let mut pivots = Vec::with_capacity(steps);
    for _ in 0..steps {
        let (p, q) = best_pivot(field, w, &rows, &cols);
        let (row, col) = (rows.remove(p), cols.remove(q));
        let value = w[(row, col)].clone();
        let divide =
            field.divider(if field.size(&value) == 0.0 { field.one() } else { value.clone() });
        let (before, rest) = w.as_mut_slice().split_at_mut(col * nrows);
        let (unit, after) = rest.split_at_mut(nrows);
        unit.iter_mut().for_each(|x| *x = divide(x));
        unit[row] = field.one();
        for other in before.chunks_exact_mut(nrows).chain(after.chunks_exact_mut(nrows)) {
            let factor = other[row].clone();
            if field.size(&factor) != 0.0 {
                checkpoint()?;
                subtract_in(field, other, &factor, unit);
            }
        }
        pivots.push(Pivot { row, col, value });
    }
    Ok(pivots)
}

/// The places within `rows` and `cols` of the largest entry, or in an exact field of any nonzero one.
fn best_pivot<F: Field>(
    field: F,
    w: &Matrix<F::Element>,
    rows: &[usize],
    cols: &[usize],
) -> (usize, usize) {
    let mut best = (0, 0);
    let mut largest = 0.0;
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

/// X·B⁻¹ for a square B, or `None` if B is singular.
pub(crate) fn quotient<F: Field, Stop>(
    field: F,
    x: &Matrix<F::Element>,
    b: &Matrix<F::Element>,
    eliminate: impl FnOnce(&mut Matrix<F::Element>, usize) -> Result<Vec<Pivot<F::Element>>, Stop>,
) -> Result<Option<Matrix<F::Element>>, Stop> {
    let k = b.nrows();
    let entry = |i: usize, j| if i < k { &b[(i, j)] } else { &x[(i - k, j)] }.clone();
    let mut stacked = Matrix::from_fn(k + x.nrows(), k, entry);
    let mut col_of_row = Indices::from_elem(0, k);
    for Pivot { row, col, value } in eliminate(&mut stacked, k)? {
        if field.size(&value) == 0.0 {
            return Ok(None);
        }
        col_of_row[row] = col;
    }
    Ok(Some(Matrix::from_fn(x.nrows(), k, |i, j| stacked[(k + i, col_of_row[j])].clone())))
}
