//! The matrices M_i: each `J^[k]` with the sizes of its entries off the diagonal, and their real parts on it.

use invcomp_traits::Matrix;

use crate::additive::terms::for_each_term;
use crate::call::Result;
use crate::contraction::directed::{add_up, mul_up};
use crate::index::IndexSets;

/// Which entries of J make up each row of M. A row has k terms on the diagonal, and k·(n − k) off it.
pub(super) struct Rows {
    /// For each term, its column in M and its place in J.
    terms: Vec<(usize, usize)>,
    pub(super) len: usize,
}

impl Rows {
    #[inline]
    pub(super) fn new(n: usize, k: usize) -> Result<Self> {
        let sets = IndexSets::new(n, k)?;
        let mut terms = Vec::new();
        for row in 0..sets.len() {
            // The rows for J are the columns for its transpose.
            for_each_term(&sets, n, row, |col, j, i, _| terms.push((col, i + j * n)));
        }
        Ok(Self { terms, len: sets.len() })
    }

    /// The number of terms in a row.
    pub(super) fn width(&self) -> usize {
        self.terms.len() / self.len
    }

    /// The columns and the values of the terms in one row.
    #[inline]
    pub(super) fn terms<'a>(
        &'a self,
        j: &'a Matrix<f64>,
        row: usize,
    ) -> impl Iterator<Item = (usize, f64)> + 'a {
        let each = self.width();
        self.terms[row * each..][..each].iter().map(|&(col, place)| (col, j.as_slice()[place]))
    }

    /// The largest (M_i·v)/v in this row, and the first i that has it.
    #[inline]
    pub(super) fn largest(&self, all: &[Matrix<f64>], v: &[f64], row: usize) -> (f64, usize) {
        let product = |j| self.terms(j, row).map(|(col, x)| x * v[col]).sum::<f64>();
        let larger = |most: (f64, usize), (at, j)| {
            let product = product(j);
            if product > most.0 { (product, at) } else { most }
        };
        let (product, at) = all.iter().enumerate().fold((f64::NEG_INFINITY, 0), larger);
        (product / v[row], at)
    }

    /// The sum over one row of `sign`·M times a factor for each column, rounded up. The factor on the diagonal is 1.
    pub(super) fn sum_up(
        &self,
        j: &Matrix<f64>,
        row: usize,
        sign: f64,
        factor: impl Fn(usize) -> f64,
    ) -> f64 {
        let term = |(col, x): (usize, f64)| {
            if col == row || x == 0.0 { sign * x } else { mul_up(sign * x, factor(col)) }
        };
        self.terms(j, row).map(term).fold(0.0, add_up)
    }
}
