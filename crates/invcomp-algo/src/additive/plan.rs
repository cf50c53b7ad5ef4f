//! The route of a product with the additive compound.

use invcomp_traits::{MatMut, MatRef, Scalar};

use super::product::Dense;
use super::sparse::{Rows, most_entries};
use crate::call::{Order, Result, Settings};

/// Nanoseconds to make a nonzero entry of a row, and to multiply it by one vector. Tuned.
const ENTRY_COST: f64 = 8.0;
const PRODUCT_COST: f64 = 0.8;

pub(crate) struct Plan<T> {
    /// Unless A is so sparse that it would lose.
    dense: Option<Dense<T>>,
    /// It visits only the entries that A's own nonzero entries give. There are so many.
    sparse: Rows<T>,
    entries: f64,
}

impl<T: Scalar> Plan<T> {
    /// For a finite square A in lexicographic order.
    pub(crate) fn new(settings: &Settings, a: MatRef<'_, T>, k: usize) -> Result<Self> {
        let (n, entries) = (a.nrows(), most_entries(a, k));
        let may_win = (1..n).contains(&k) && Dense::<T>::cost_of_one(n, k) < ENTRY_COST * entries;
        let sparse = Rows::new(&Settings { order: Order::Lex, ..settings.quiet() }, a, k)?;
        Ok(Self { dense: may_win.then(|| Dense::new(a, k)).transpose()?, sparse, entries })
    }

    /// By the quicker route, in lexicographic order.
    pub(crate) fn apply(
        &self,
        settings: &Settings,
        x: MatRef<'_, T>,
        out: MatMut<'_, T>,
    ) -> Result<()> {
        let by_rows = self.entries * (ENTRY_COST + PRODUCT_COST * x.ncols() as f64);
        match &self.dense {
            Some(dense) if dense.cost(x.ncols()) < by_rows => dense.apply(settings, x, out),
            _ => self.sparse.apply(settings, x, out),
        }
    }
}
