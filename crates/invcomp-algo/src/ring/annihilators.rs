//! For k near n: a wedge of k vectors from the n − k vectors that annihilate them.
//!
//! det A[I, J] = ±det [A_J, I_{Iᶜ}], a maximal minor of [A, I]. Row operations that clear the
//! columns J leave n − k rows Y of the identity's block, and det A[I, J] = ±c·det Y[:, Iᶜ], where c
//! is the product of the pivots. Complements come in reverse order, so column J of the compound is
//! the wedge of Y's rows, read backwards.
//!
//! k columns are cleared once for all J. Each J then clears only those it does not share with them.

use invcomp_traits::Matrix;

use super::arithmetic::Field;
use super::{Pivot, subtract_in};
use crate::index::is_odd;

/// [A, I] after k steps of Gauss–Jordan elimination.
pub(crate) struct Tableau<E> {
    /// Its rows, stored as columns. For k = n, Y has no rows, and the identity is left out.
    pub(crate) rows: Matrix<E>,
    pub(crate) pivots: Vec<Pivot<E>>,
    /// For each column of A that is cleared, the row in which it has its 1.
    owner: Vec<Option<usize>>,
}

/// Workspace for [`Tableau::annihilate`], and its result.
pub(crate) struct Scratch<E> {
    /// The rows in play: first their entries in the uncleared columns, then the identity's block.
    rows: Vec<E>,
    width: usize,
    labels: Vec<usize>,
    uncleared: Vec<usize>,
    permutation: Vec<usize>,
}

impl<E> Scratch<E> {
    pub(crate) fn new() -> Self {
        Self {
            rows: Vec::new(),
            width: 0,
            labels: Vec::new(),
            uncleared: Vec::new(),
            permutation: Vec::new(),
        }
    }

    /// The pivots that this J adds to the tableau's.
    #[inline(always)]
    pub(crate) fn pivots(&self) -> impl Iterator<Item = &E> {
        (0..self.uncleared.len()).map(|step| &self.rows[step * self.width + step])
    }

    /// Row q of Y.
    #[inline(always)]
    pub(crate) fn annihilator(&self, q: usize) -> &[E] {
        let steps = self.uncleared.len();
        &self.rows[(steps + q) * self.width..][steps..self.width]
    }
}

impl<E: Clone> Tableau<E> {
    /// The transpose of [A, I], on whose first m rows k steps are to be taken.
    pub(crate) fn start<F: Field<Element = E>>(field: F, a: &Matrix<E>, k: usize) -> Matrix<E> {
        let [n, m] = a.shape();
        let width = if k < n { m + n } else { m };
        // The alternating signs supply (−1)^ΣIᶜ, the part of the sign that depends on I.
        Matrix::from_fn(width, n, |j, i| match j.checked_sub(m) {
            None => a[(i, j)].clone(),
            Some(j) if j == i => field.signed(field.one(), i % 2 == 1),
            Some(_) => field.zero(),
        })
    }

    /// From what those steps have left, for an A with m columns.
    pub(crate) fn new(rows: Matrix<E>, pivots: Vec<Pivot<E>>, m: usize) -> Self {
        let mut owner = vec![None; m];
        for pivot in &pivots {
            owner[pivot.row] = Some(pivot.col);
        }
        Self { rows, pivots, owner }
    }

    /// Leaves Y for the columns `set` in `scratch`. The factor ±c is the product of the tableau's
    /// pivots and the scratch's, negated if this returns true.
    pub(crate) fn annihilate<F: Field<Element = E>>(
        &self,
        field: F,
        set: &[usize],
        scratch: &mut Scratch<E>,
    ) -> bool {
        self.gather(set, scratch);
        let Scratch { rows, width, labels, uncleared, permutation } = scratch;
        let width = *width;
        for (step, &p) in uncleared.iter().enumerate() {
            let size = |r: usize| field.size(&rows[r * width + step]);
            let largest = (step..labels.len())
                .fold(step, |best, r| if size(r) > size(best) { r } else { best });
            let (row, later) = rows[step * width..].split_at_mut(width);
            if largest > step {
                row.swap_with_slice(&mut later[(largest - step - 1) * width..][..width]);
                labels.swap(step, largest);
            }
            permutation[p] = labels[step];
            if later.is_empty() || field.size(&row[step]) == 0.0 {
                continue;
            }
            let divide = field.divider(row[step].clone());
            for other in later.chunks_exact_mut(width) {
                let factor = divide(&other[step]);
                subtract_in(field, &mut other[step..], &factor, &row[step..]);
            }
        }
        permutation.extend(&labels[uncleared.len()..]);
        let n = self.rows.ncols();
        let k = set.len();
        let shared_swaps = n * (n - 1) / 2 + k * (k - 1) / 2;
        is_odd(permutation) != (shared_swaps % 2 == 1)
    }

    /// Copies the rows still in play, which are those that own no column of the set.
    fn gather(&self, set: &[usize], scratch: &mut Scratch<E>) {
        let Scratch { rows, width, labels, uncleared, permutation } = scratch;
        let (n, m) = (self.rows.ncols(), self.owner.len());
        labels.clear();
        labels.extend(0..n);
        uncleared.clear();
        permutation.clear();
        for (p, &j) in set.iter().enumerate() {
            match self.owner[j] {
                Some(row) => labels[row] = n,
                None => uncleared.push(p),
            }
            permutation.push(self.owner[j].unwrap_or(n));
        }
        labels.retain(|&row| row < n);
        *width = uncleared.len() + self.rows.nrows() - m;
        rows.clear();
        for row in labels.iter().map(|&row| self.rows.col(row)) {
            rows.extend(uncleared.iter().map(|&p| row[set[p]].clone()));
            rows.extend_from_slice(&row[m..]);
        }
    }
}
