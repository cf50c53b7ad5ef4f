//! ẋ = A·x, where `N^[k]` must have no negative entry off its diagonal.
//!
//! For 1 < k < n − 1 the forms are all there is to try: docs/positivity.md has the proof. For k = 1 a search
//! follows them, and k = n − 1 is k = 1 for −A.

use invcomp_traits::Complex64;

use super::forms;
use super::problem::Problem;
use super::search::{self, Goal};
use super::spectrum::{Spectrum, disc};
use crate::call::Result;

pub(super) const NEAR_THE_BOUNDARY: &str = "A is too near the boundary of what is possible, or its coordinates would be too ill-conditioned";

/// Offers the problem what it finds, and returns what was tried, in words.
#[inline]
pub(super) fn propose(problem: &mut Problem<'_>) -> Result<String> {
    if problem.k > 1 && problem.k + 1 == problem.b.nrows() {
        problem.negate();
    }
    let k = if problem.is_negated { 1 } else { problem.k };
    let Some(values) = problem.eigenvalues()? else {
        return Ok("the eigenvalues could not be computed".into());
    };
    forms::offer(problem, &Spectrum::readings(&problem.b, &values, problem.balanced.noise()), k)?;
    if !problem.is_faithful() {
        forms::offer_lags(problem)?;
    }
    if problem.best.is_some() || k > 1 {
        return Ok(NEAR_THE_BOUNDARY.into());
    }
    problem.prefers_strict = true;
    search::run(problem, &[goal(&values)])
}

/// No negative entry off the diagonal, for a matrix with these eigenvalues.
pub(super) fn goal(values: &[Complex64]) -> Goal {
    let slowest = values.iter().map(|z| z.re).fold(f64::MIN, f64::max);
    let radius = 4.0 * disc(values).1;
    Goal { factors: vec![(1, 1.0 / radius)], shift: Some(radius - slowest), is_tridiagonal: false }
}
