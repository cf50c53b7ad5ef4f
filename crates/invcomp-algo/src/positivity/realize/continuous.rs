//! ẋ = A·x, where `N^[k]` must have no negative entry off its diagonal.
//!
//! For 1 < k < n − 1 the forms are all there is to try: docs/positivity.md has the proof. For k = 1 a search
//! follows them, and k = n − 1 is k = 1 for −A.

use invcomp_traits::Matrix;

use super::problem::Problem;
use super::report::Realization;
use super::search::{self, Goal};
use super::spectrum::{Spectrum, disc};
use super::{forms, obstructions};
use crate::call::Result;
use crate::dense::eigenvalues;

pub(super) fn solve(mut problem: Problem<'_>) -> Result<Realization<Matrix<f64>>> {
    if problem.k > 1 && problem.k + 1 == problem.b.nrows() {
        problem.negate();
    }
    let k = if problem.is_negated { 1 } else { problem.k };
    let Some(values) = eigenvalues(problem.context.settings, &problem.b)? else {
        return Ok(problem.outcome("the eigenvalues could not be computed"));
    };
    let readings = Spectrum::readings(&problem.b, &values, problem.noise());
    // Real plants lie on the boundary of what is possible, so a form gets its chance before a proof does. But a
    // second eigenvector is lost under the least change, and a form would only fit such a changed A.
    let proof_comes_first = readings[0].has_repeats() && !readings[0].is_real();
    if !proof_comes_first {
        forms::offer(&mut problem, &readings, k)?;
    }
    if problem.best.is_none() {
        let proof = if k == 1 { obstructions::of_metzler } else { obstructions::of_loops };
        if let Some(message) = proof(&problem)? {
            return Ok(Realization::Impossible { message });
        } else if proof_comes_first {
            forms::offer(&mut problem, &readings, k)?;
        }
    }
    if problem.best.is_some() || k > 1 {
        let tried = "A is too near the boundary of what is possible, or its coordinates would be too ill-conditioned";
        return Ok(problem.outcome(tried));
    }
    let slowest = values.iter().map(|z| z.re).fold(f64::MIN, f64::max);
    let radius = 4.0 * disc(&values).1;
    problem.prefers_strict = true;
    let starts = search::run(
        &mut problem,
        &[Goal { k, factor: 1.0 / radius, shift: Some(radius - slowest) }],
    )?;
    Ok(problem.outcome(&format!("no simple form fits, and the search failed from {starts} starts")))
}
