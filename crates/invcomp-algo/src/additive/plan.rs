//! The route of a product with the additive compound.

use invcomp_traits::{MatMut, MatRef, Scalar};

use super::product::Dense;
use super::sparse::{Rows, most_entries};
use crate::call::{Order, Result, Settings};

/// Nanoseconds for each nonzero entry of a row that is made as it is needed. Tuned.
const ENTRY_COST: f64 = 5.0;

pub(crate) enum Plan<T> {
    Dense(Dense<T>),
    /// Only the entries that A's own nonzero entries give.
    Sparse(Rows<T>),
}

impl<T: Scalar> Plan<T> {
    /// The quicker, for a finite square A in lexicographic order.
    pub(crate) fn new(settings: &Settings, a: MatRef<'_, T>, k: usize) -> Result<Self> {
        let n = a.nrows();
        if (1..n).contains(&k) && Dense::<T>::cost(n, k) < ENTRY_COST * most_entries(a, k) {
            Dense::new(a, k).map(Self::Dense)
        } else {
            Rows::new(&Settings { order: Order::Lex, ..settings.quiet() }, a, k).map(Self::Sparse)
        }
    }

    /// In lexicographic order.
    pub(crate) fn apply(
        &self,
        settings: &Settings,
        x: MatRef<'_, T>,
        out: MatMut<'_, T>,
    ) -> Result<()> {
        match self {
            Self::Dense(dense) => dense.apply(settings, x, out),
            Self::Sparse(rows) => rows.apply(settings, x, out),
        }
    }
}
