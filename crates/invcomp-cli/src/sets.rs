//! Index sets as people read them.

use invcomp::{Order, Solver};

use crate::failure::Result;

/// The index sets as `{1,3}`, counted from 1.
pub(crate) fn labels(n: usize, k: usize, order: Order) -> Result<Vec<String>> {
    Ok(Solver::new(()).order(order).index_sets(n, k)?.iter().map(|set| label(set)).collect())
}

pub(crate) fn label(set: &[usize]) -> String {
    format!("{{{}}}", set.iter().map(|i| (i + 1).to_string()).collect::<Vec<_>>().join(","))
}
