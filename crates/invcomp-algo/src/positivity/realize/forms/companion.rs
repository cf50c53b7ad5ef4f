//! For k = 1: the companion matrix, if no coefficient has the wrong sign. It serves Leslie's population models,
//! and one positive eigenvalue among negative ones.

use invcomp_traits::{Complex64, Matrix};

use super::chain;
use crate::positivity::realize::spectrum::symmetric_sums;

/// A coefficient that is negative by more than this is no zero that rounding has moved.
const WRONG: f64 = 1e-4;

pub(super) fn form(values: &[Complex64]) -> Option<Matrix<f64>> {
    let size = values.len();
    let radius = values.iter().map(|z| z.norm()).fold(0.0, f64::max);
    // ∏ (λ − λ_j/radius) = λⁿ + c₁·λⁿ⁻¹ + … + c_n.
    let c = symmetric_sums(&values.iter().map(|z| -z / radius).collect::<Vec<_>>());
    let mut n = chain(&vec![0.0; size], radius);
    (0..size).for_each(|j| n[(0, j)] = radius * (-c[j + 1]).max(0.0));
    c[1..].iter().all(|&c| c <= WRONG).then_some(n)
}
