//! Matrices of simple shapes that have given eigenvalues. Most have exact zeros, which a search can hardly reach.
//!
//! These are only proposals. Those that are not similar to A, or not k-positive, fail the problem's check.

mod companion;
mod cyclic;
mod driven;
mod feedback;
mod jordan;
mod lags;
mod sampled;

pub(super) use cyclic::Cyclic;
pub(super) use driven::lanczos;
use invcomp_traits::Matrix;
use invcomp_traits::sort::sort_descending;
pub(super) use lags::offer as offer_lags;

use super::modes::{self, Jordan};
use super::problem::Problem;
use super::similar::Similar;
use super::spectrum::Spectrum;
use crate::call::Result;

/// Offers the forms of order k for each reading of B's eigenvalues.
#[inline]
pub(super) fn offer(problem: &mut Problem<'_>, readings: &[Spectrum], k: usize) -> Result<()> {
    let context = problem.context;
    let is_discrete = !context.settings.continuous;
    let system = problem.system();
    for spectrum in readings {
        let mut matcher = Matcher { spectrum, of_b: None };
        let values = spectrum.values();
        if spectrum.is_real() && !problem.is_well_conditioned() {
            let proposal = matcher.of_b(problem)?.map(jordan::form);
            let proposal = match &system {
                Some(system) => proposal.and_then(|modal| driven::modal(system, &modal)),
                None => proposal,
            };
            proposal.map(|proposal| problem.offer(&proposal)).transpose()?;
            // The fastest lag first leaves the output the most room, and Leja's order the best P.
            let rising: Vec<f64> = values.iter().rev().map(|z| z.re).collect();
            for rates in [rising.clone(), in_leja_order(rising)] {
                let Some(system) = system.as_ref().filter(|_| !problem.is_well_conditioned())
                else {
                    break;
                };
                for proposal in
                    driven::from_either_end(system, |a, b| driven::cascade(context, a, b, &rates))?
                {
                    problem.offer(&proposal)?;
                }
            }
            matcher.offer(problem, || Ok(Some(jordan::cascade(&values))))?;
        }
        let least_rate = is_discrete.then_some(0.0);
        matcher.offer(problem, || feedback::fit(context, &values, k, least_rate))?;
        if is_discrete {
            matcher.offer(problem, || sampled::form(context, &values, k))?;
        }
        if k == 1 {
            matcher.offer(problem, || Ok(companion::whole(&values, is_discrete)))?;
            matcher.offer(problem, || Ok(companion::in_blocks(&values, is_discrete)))?;
        }
    }
    if let Some(form) = system.filter(|_| !problem.is_well_conditioned()).as_ref().and_then(lanczos)
    {
        problem.offer(&form)?;
    }
    Ok(())
}

/// Offers a form that was made elsewhere.
#[inline]
pub(super) fn offer_one(
    problem: &mut Problem<'_>,
    spectrum: &Spectrum,
    form: Option<Matrix<f64>>,
) -> Result<()> {
    Matcher { spectrum, of_b: None }.offer(problem, || Ok(form))
}

/// Finds the coordinates for forms with one spectrum.
struct Matcher<'a> {
    spectrum: &'a Spectrum,
    /// Made when it is first needed.
    of_b: Option<Option<Jordan>>,
}

impl Matcher<'_> {
    #[inline]
    fn jordan(&self, problem: &Problem<'_>, of: &Matrix<f64>) -> Result<Option<Jordan>> {
        // Each further vector of a chain is less accurate than the one before.
        let negligible = problem.balanced.noise().powf(0.75) * of.norm();
        Jordan::of(problem.context.settings, of, self.spectrum, negligible)
    }

    #[inline]
    fn of_b(&mut self, problem: &Problem<'_>) -> Result<Option<&Jordan>> {
        if self.of_b.is_none() {
            self.of_b = Some(self.jordan(problem, &problem.b)?);
        }
        Ok(self.of_b.as_ref().and_then(Option::as_ref))
    }

    fn offer(
        &mut self,
        problem: &mut Problem<'_>,
        form: impl FnOnce() -> Result<Option<Matrix<f64>>>,
    ) -> Result<()> {
        let Some(n) = (!problem.is_well_conditioned()).then(form).transpose()?.flatten() else {
            return Ok(());
        };
        if let Some(system) = problem.system() {
            let driven = |a: &Matrix<f64>, b: &[f64]| {
                Ok(Similar { n: n.clone(), p: modes::by_recurrence(a, &n, b) })
            };
            return driven::from_either_end(&system, driven)?
                .iter()
                .try_for_each(|proposal| problem.offer(proposal).map(drop));
        }
        let of_n = self.jordan(problem, &n)?;
        if let Some(p) =
            self.of_b(problem)?.zip(of_n).and_then(|(of_b, of_n)| of_b.matched_to(&of_n))
        {
            problem.offer(&Similar { n: n.clone(), p })?;
        }
        if !problem.is_well_conditioned() {
            let first: Vec<f64> = (0..n.nrows()).map(|_| problem.rng.f64() - 0.5).collect();
            let p = modes::by_recurrence(&problem.b, &n, &first);
            problem.offer(&Similar { n, p })?;
        }
        Ok(())
    }
}

/// Leja's order, in which each number is as far as it can be from those before it. It keeps the products
/// of A − x_i, and so the axes of a chain, of moderate size.
fn in_leja_order(mut numbers: Vec<f64>) -> Vec<f64> {
    sort_descending(&mut numbers);
    for at in 1..numbers.len() {
        let distance = |&i: &usize| {
            numbers[..at].iter().map(|x| (x - numbers[i]).abs().max(1e-9).ln()).sum::<f64>()
        };
        let furthest = (at..numbers.len()).max_by(|i, j| distance(i).total_cmp(&distance(j)));
        numbers.swap(at, furthest.unwrap_or(at));
    }
    numbers
}

/// A chain of states with these rates, in which each drives the next by `gain`.
fn chain(rates: &[f64], gain: f64) -> Matrix<f64> {
    Matrix::from_fn(rates.len(), rates.len(), |i, j| {
        if i == j { rates[i] } else { f64::from(i == j + 1) * gain }
    })
}
