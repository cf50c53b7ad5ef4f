//! What the wedges of a compound cost, directly and by the annihilators.

use crate::index::approximate_binomial;
use crate::ring::recurrence::KEPT;

/// Rough cycle counts for all the columns of the compound of an n×m matrix.
#[derive(Clone, Copy)]
pub(crate) struct Cost {
    pub(crate) direct: f64,
    pub(crate) dual: f64,
}

impl Cost {
    pub(crate) fn new(n: usize, m: usize, k: usize) -> Self {
        let columns = approximate_binomial(m, k);
        let rows = n as f64;
        let panels = (columns / 8.0).ceil();
        let wedges = |depth: usize| {
            let mut len = 1.0;
            let mut terms = 0.0;
            for order in 1..=depth {
                len *= (n + 1 - order) as f64 / order as f64;
                terms += len * order as f64;
            }
            let tables = if n <= KEPT { 0.0 } else { 3.0 * terms * depth as f64 };
            let loading = rows * (depth * (8 + depth)) as f64;
            tables + panels * (1.5 * terms + loading + 100.0)
        };
        let uncleared = (k * (m - k)) as f64 / m as f64;
        let scratch = ((n - k) as f64 + uncleared) * (rows + uncleared);
        let annihilators = columns * (150.0 + 8.0 * rows + (1.0 + uncleared / 2.0) * scratch);
        Self { direct: wedges(k), dual: wedges(n - k) + annihilators + rows * (k * (n + m)) as f64 }
    }

    pub(crate) fn least(self) -> f64 {
        self.direct.min(self.dual)
    }
}
