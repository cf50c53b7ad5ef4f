//! Which entries of A make up each entry of `A^[k]`.

use invcomp_traits::Matrix;

use crate::index::{IndexSets, Neighbours, complement};
use crate::ring::Arithmetic;

/// Calls `visit(row, i, j, odd)` for each term ±`A[i,j]` in column `col` of `A^[k]`.
pub(crate) fn for_each_term(
    sets: &IndexSets,
    n: usize,
    col: usize,
    mut visit: impl FnMut(usize, usize, usize, bool),
) {
    let neighbours = Neighbours::new(sets, &sets.set(col));
    let set = &neighbours.set;
    let outside = complement(set, n);
    for (p, &j) in set.iter().enumerate() {
        visit(col, j, j, false);
        for &i in &outside {
            let (row, odd) = neighbours.replaced(p, i);
            visit(row, i, j, odd);
        }
    }
}

/// Overwrites `column` with column `col` of `A^[k]`.
pub(super) fn fill_column<A: Arithmetic>(
    ring: A,
    sets: &IndexSets,
    a: &Matrix<A::Element>,
    col: usize,
    column: &mut [A::Element],
) {
    column.fill(ring.zero());
    for_each_term(sets, a.nrows(), col, |row, i, j, odd| {
        let sum = &column[row];
        let term = &a[(i, j)];
        column[row] = if odd { ring.sub(sum, term) } else { ring.add(sum, term) };
    });
}
