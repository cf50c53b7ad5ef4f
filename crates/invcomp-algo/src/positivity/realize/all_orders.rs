//! Each order up to k with the sign +, for A alone or with an input and an output.
//!
//! In continuous time and for k > 1, that makes N tridiagonal. For A alone Jordan's form is then all there is to try.

use invcomp_traits::Complex64;
use invcomp_traits::sort::descending_by;

use super::problem::Problem;
use super::search::{self, Goal};
use super::spectrum::Spectrum;
use super::{continuous, discrete, forms};
use crate::call::Result;

/// Offers the problem what it finds, and returns what was tried, in words.
#[inline]
pub(super) fn propose(problem: &mut Problem<'_>) -> Result<String> {
    let k = problem.k;
    let Some(values) = problem.eigenvalues()? else {
        return Ok("the eigenvalues could not be computed".into());
    };
    let is_continuous = problem.context.settings.continuous;
    let is_alone = problem.balanced.ports.is_none();
    let readings = Spectrum::readings(&problem.b, &values, problem.balanced.noise());
    forms::offer(problem, &readings, k)?;
    if is_alone && !problem.is_faithful() {
        forms::offer_lags(problem)?;
    }
    if k == 1 && !is_continuous && is_alone && problem.best.is_none() {
        discrete::offer_cyclic(problem, &readings[0])?;
    }
    if problem.best.is_some() || is_continuous && k > 1 && is_alone {
        return Ok(continuous::NEAR_THE_BOUNDARY.into());
    }
    let goal = if is_continuous {
        Goal { is_tridiagonal: k > 1, ..continuous::goal(&values) }
    } else {
        let by_size = descending_by(&readings[0].values(), |z| z.norm());
        let factor = |order: usize| {
            let radius = by_size[..order].iter().product::<Complex64>().norm();
            (order, if radius > 0.0 { radius } else { problem.b.norm().powi(order as i32) }.recip())
        };
        Goal { factors: (1..=k).map(factor).collect(), shift: None, is_tridiagonal: false }
    };
    search::run(problem, &[goal])
}
