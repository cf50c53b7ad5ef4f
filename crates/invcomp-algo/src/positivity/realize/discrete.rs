//! x(t+1) = A·x(t), where C_k(N) must have one sign.

use invcomp_traits::sort::descending_by;
use invcomp_traits::{Complex64, Matrix};

use super::problem::Problem;
use super::report::Realization;
use super::search::{self, Goal};
use super::spectrum::{Spectrum, symmetric_sums};
use super::{forms, obstructions};
use crate::call::{Error, Result};
use crate::dense::eigenvalues;

/// Eigenvalues that agree in size within this are taken to be equal in size.
const GAP: f64 = 1e-9;

pub(super) fn solve(mut problem: Problem<'_>) -> Result<Realization<Matrix<f64>>> {
    let k = problem.k;
    if let Some(message) = obstructions::discrete(&problem)? {
        return Ok(Realization::Impossible { message });
    }
    let Some(values) = eigenvalues(problem.context.settings, &problem.b)? else {
        return Ok(problem.outcome("the eigenvalues could not be computed"));
    };
    let readings = Spectrum::readings(&problem.b, &values, problem.noise());
    let by_size = descending_by(&readings[0].values(), |z| z.norm());
    // By Perron's theorem, a compound with no zero has one eigenvalue that is larger than the others.
    problem.prefers_strict = by_size[k].norm() < (1.0 - GAP) * by_size[k - 1].norm();

    forms::offer(&mut problem, &readings, k)?;
    problem.negate();
    forms::offer(&mut problem, &readings.iter().map(Spectrum::negated).collect::<Vec<_>>(), k)?;
    problem.negate();
    if problem.best.is_some() && !problem.prefers_strict {
        return Ok(problem.outcome(""));
    }

    let dominant: Complex64 = by_size[..k].iter().product();
    let goals = match problem.prefers_strict {
        true => vec![1.0 / dominant.re],
        // The trace of the compound has its sign, unless that is zero.
        false => [1.0, -1.0]
            .map(|sign| sign / dominant.norm())
            .into_iter()
            .filter(|factor| factor * symmetric_sums(&by_size)[k] > -1e-4)
            .collect(),
    };
    let goals: Vec<Goal> = goals
        .into_iter()
        .filter(|factor| factor.is_finite())
        .map(|factor| Goal { k, factor, shift: None })
        .collect();
    let starts = match search::run(&mut problem, &goals) {
        Err(Error::TooLarge { .. } | Error::OutOfMemory { .. }) if problem.best.is_some() => 0,
        starts => starts?,
    };
    Ok(problem.outcome(&format!("no simple form fits, and the search failed from {starts} starts")))
}
