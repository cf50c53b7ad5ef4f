//! The [dual route](crate::ring::annihilators) in floating point, where its numbers must stay in range.

use invcomp_traits::{Determinant, Matrix, Scalar};

use crate::dense::eliminate;
use crate::index::signed;
use crate::ring::annihilators::{Scratch, Tableau};
use crate::ring::floats;

/// A tableau that is scaled so that its entries are O(1).
pub(crate) struct Dual<T> {
    tableau: Tableau<T>,
    /// The product of its pivots.
    factor: Determinant,
}

impl<T: Scalar> Dual<T> {
    pub(crate) fn new(a: &Matrix<T>, k: usize) -> Self {
        let [n, m] = a.shape();
        let e = a.view().max_size().exponent().unwrap_or(0);
        let mut rows = Tableau::start(floats(), &a.map(|x| x.ldexp(-e)), k);
        let pivots = eliminate(&mut rows, m, k);
        let mut tableau = Tableau::new(rows, pivots, m);
        let mut is_pivot_row = vec![false; n];
        tableau.pivots.iter().for_each(|pivot| is_pivot_row[pivot.col] = true);
        // As if A had been divided by its last pivot, which balances B⁻¹ against the Schur complement.
        let last = tableau.pivots[k - 1].value.exponent().unwrap_or(0);
        for (i, is_pivot_row) in is_pivot_row.into_iter().enumerate() {
            let (from_a, from_identity) = tableau.rows.col_mut(i).split_at_mut(m);
            let (block, e) = if is_pivot_row { (from_identity, last) } else { (from_a, -last) };
            block.iter_mut().for_each(|x| *x = x.ldexp(e));
        }
        let pivots = tableau.pivots.iter().map(|pivot| pivot.value);
        let factor = Determinant::from_lu(pivots, 0).ldexp(e * k as i32);
        Self { tableau, factor }
    }

    /// Leaves Y for the columns `set` in `scratch`, and returns ±c as (mantissa, exponent).
    pub(crate) fn annihilate(&self, set: &[usize], scratch: &mut Scratch<T>) -> (T, i32) {
        let odd = self.tableau.annihilate(floats(), set, scratch);
        let (mantissa, mut exponent) = self.factor.parts();
        let mut mantissa = T::narrow(mantissa);
        for pivot in scratch.pivots() {
            let e = pivot.exponent().unwrap_or(0);
            mantissa *= pivot.ldexp(-e);
            exponent += e;
        }
        (signed(mantissa, odd), exponent)
    }
}
