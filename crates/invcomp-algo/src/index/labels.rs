//! The index sets that label a compound, in the caller's order.

use invcomp_traits::try_vec;

use super::IndexSets;
use crate::call::{Order, Result, Settings};

/// The k-subsets of 0..n.
pub fn index_sets(settings: &Settings, n: usize, k: usize) -> Result<Vec<Vec<usize>>> {
    // Beside its indices, a set takes three words.
    let [len, _] = settings.result_shape::<usize>((n, k), (k.saturating_add(3), 1))?;
    let mut sets = try_vec(len)?;
    for set in IndexSets::new(n, k)?.iter() {
        settings.checkpoint()?;
        sets.push(settings.order.set(set, n));
    }
    if settings.order == Order::Colex {
        sets.reverse();
    }
    Ok(sets)
}
