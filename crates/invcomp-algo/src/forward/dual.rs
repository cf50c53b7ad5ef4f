//! For k near n: a wedge of k vectors from the n − k vectors that annihilate them.
//!
//! det A[I, J] = ±det [A_J, I_{Iᶜ}], a maximal minor of [A, I]. Row operations that clear the
//! columns J leave n − k rows Y of the identity's block, and det A[I, J] = ±c·det Y[:, Iᶜ], where c
//! is the product of the pivots. Complements come in reverse order, so column J of the compound is
//! the wedge of Y's rows, read backwards.
//!
//! k columns are cleared once for all J. Each J then clears only those it does not share with them.

use invcomp_traits::{Determinant, Matrix, Scalar};

use crate::index::{is_odd, signed};
use crate::small::{gauss_jordan, subtract};

/// [A, I] after k steps of Gauss–Jordan elimination, scaled so that its entries are O(1).
pub(crate) struct Tableau<T> {
    /// Its rows, stored as columns.
    rows: Matrix<T>,
    /// For each column of A that is cleared, the row in which it has its 1.
    owner: Vec<Option<usize>>,
    /// The product of the pivots, with the sign that all minors share.
    factor: Determinant,
}

/// Workspace for [`Tableau::annihilate`].
pub(super) struct Scratch<T> {
    rows: Vec<T>,
    labels: Vec<usize>,
    uncleared: Vec<usize>,
    permutation: Vec<usize>,
}

impl<T: Scalar> Scratch<T> {
    pub(super) fn new() -> Self {
        Self {
            rows: Vec::new(),
            labels: Vec::new(),
            uncleared: Vec::new(),
            permutation: Vec::new(),
        }
    }
}

impl<T: Scalar> Tableau<T> {
    pub(super) fn new(a: &Matrix<T>, k: usize) -> Self {
        let (n, m) = (a.nrows(), a.ncols());
        let e = a.view().max_size().exponent().unwrap_or(0);
        // The alternating signs supply (−1)^ΣIᶜ, the part of the sign that depends on I.
        let mut rows = Matrix::from_fn(m + n, n, |j, i| match j.checked_sub(m) {
            None => a[(i, j)].ldexp(-e),
            Some(j) if j == i => signed(T::one(), i % 2 == 1),
            Some(_) => T::zero(),
        });
        let pivots = gauss_jordan(&mut rows, m, k);
        let (mut owner, mut is_pivot_row) = (vec![None; m], vec![false; n]);
        for &(j, i, _) in &pivots {
            (owner[j], is_pivot_row[i]) = (Some(i), true);
        }
        // As if A had been divided by its last pivot, which balances B⁻¹ against the Schur complement.
        let last = pivots[k - 1].2.exponent().unwrap_or(0);
        for (i, is_pivot_row) in is_pivot_row.into_iter().enumerate() {
            let (from_a, from_identity) = rows.col_mut(i).split_at_mut(m);
            let (block, e) = if is_pivot_row { (from_identity, last) } else { (from_a, -last) };
            block.iter_mut().for_each(|x| *x = x.ldexp(e));
        }
        let swaps = n * (n - 1) / 2 + k * (k - 1) / 2;
        let factor = Determinant::from_lu(pivots.iter().map(|&(.., pivot)| pivot), swaps)
            .ldexp(e * k as i32);
        Self { rows, owner, factor }
    }

    /// Calls `emit(q, row q of Y)` for the columns `set`, and returns ±c as (mantissa, exponent).
    #[inline(always)]
    pub(super) fn annihilate(
        &self,
        set: &[usize],
        scratch: &mut Scratch<T>,
        mut emit: impl FnMut(usize, &[T]),
    ) -> (T, i32) {
        let Scratch { rows, labels, uncleared, permutation } = scratch;
        let (n, m) = (self.rows.ncols(), self.owner.len());
        // The rows still in play are those that own no column of the set.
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
        let width = uncleared.len() + n;
        rows.clear();
        for row in labels.iter().map(|&row| self.rows.col(row)) {
            rows.extend(uncleared.iter().map(|&p| row[set[p]]));
            rows.extend_from_slice(&row[m..]);
        }

        let (mantissa, mut exponent) = self.factor.parts();
        let mut mantissa = T::narrow(mantissa);
        for (step, &p) in uncleared.iter().enumerate() {
            let size = |r: usize| rows[r * width + step].size();
            let largest = (step..labels.len())
                .fold(step, |best, r| if size(r) > size(best) { r } else { best });
            let (row, later) = rows[step * width..].split_at_mut(width);
            if largest > step {
                row.swap_with_slice(&mut later[(largest - step - 1) * width..][..width]);
                labels.swap(step, largest);
            }
            permutation[p] = labels[step];
            let e = row[step].exponent().unwrap_or(0);
            (mantissa, exponent) = (mantissa * row[step].ldexp(-e), exponent + e);
            for other in later.chunks_exact_mut(width).filter(|other| !other[step].is_zero()) {
                let factor = other[step].over(row[step]);
                subtract(&mut other[step..], factor, &row[step..]);
            }
        }
        for (q, row) in rows.chunks_exact(width).skip(uncleared.len()).enumerate() {
            emit(q, &row[uncleared.len()..]);
        }
        permutation.extend(&labels[uncleared.len()..]);
        (signed(mantissa, is_odd(permutation)), exponent)
    }
}
