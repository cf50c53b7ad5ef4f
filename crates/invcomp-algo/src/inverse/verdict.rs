//! Verifies candidates and gives the verdict, in the same way for every method.

use invcomp_traits::{Matrix, Scalar, linalg};

use super::candidate::{Candidate, principal};
use super::problem::{Anchor, Entries, Proposal};
use super::report::{Preimage, Report};
use super::sample;
use crate::choices::{Method, Verify};
use crate::error::{Error, Result};
use crate::fit::{Stop, Target};
use crate::forward::{self, Scaled};
use crate::index::{Shape, signed};
use crate::rejection::{Reason, Rejection};
use crate::settings::Context;
use crate::small;

/// An error estimate below this means that the answer is determined by M.
const DETERMINED: f64 = 0.1;

/// A residual up to this many times ε·σ₁/σ_k may be rounding alone, in M or in the check.
const ROUNDING: f64 = 50.0;

/// A method's residual may be this many times the least-squares one.
const NEAR_MISS: f64 = 100.0;

/// Iterations of the least-squares fit that a near miss gets. It usually takes three.
const REFINEMENTS: usize = 30;

/// A candidate with its singular values and, once verified, its residual.
struct Trial<T> {
    candidate: Candidate<T>,
    sigma: Vec<f64>,
    residual: f64,
    refined: Option<Stop>,
}

enum Outcome<T> {
    Pass(Trial<T>),
    /// The trials that were made, best first.
    Miss(Vec<Trial<T>>),
}

/// One inversion: the problem, and what is known of M.
pub(super) struct Judge<'a, T> {
    pub(super) context: Context<'a, T>,
    pub(super) method: Method,
    pub(super) shape: Shape,
    pub(super) tolerance: f64,
    pub(super) anchor: Anchor<T>,
    pub(super) entries: &'a Entries<'a, T>,
    /// All of M for a full check, or `None` for a sampled one.
    pub(super) whole: Option<Scaled<'a, T>>,
}

impl<T: Scalar> Trial<T> {
    /// σ₁/σ_{k+1}. The subspaces of a family are perfectly conditioned.
    fn condition(&self, k: usize) -> f64 {
        if self.candidate.factors.is_some() { 1.0 } else { self.sigma[0] / self.sigma[k] }
    }

    /// ε·σ₁/σ_k: how far rounding A moves M.
    fn rounding(&self, k: usize) -> f64 {
        T::EPSILON * self.sigma[0] / self.sigma[k - 1]
    }

    fn error_estimate(&self, k: usize) -> f64 {
        10.0 * self.condition(k) * self.residual.max(self.rounding(k))
    }
}

impl<T: Scalar> Judge<'_, T> {
    fn residual(&self, a: &Matrix<T>, negated: bool, sigma: &[f64]) -> Result<f64> {
        let settings = self.context.settings;
        match self.whole {
            Some(m) => {
                Ok(forward::compare(settings, a.view(), self.shape.k, Scaled { negated, ..m })?
                    .residual())
            }
            None => {
                sample::residual(self.entries, &self.anchor, (a, negated), sigma, settings.seed)
            }
        }
    }

    fn prepare(&self, candidate: Candidate<T>) -> Result<Trial<T>> {
        let sigma = linalg::singular_values(self.context.backend, candidate.matrix.view())?;
        Ok(Trial { candidate, sigma, residual: 0.0, refined: None })
    }

    fn verify(&self, mut trial: Trial<T>) -> Result<Trial<T>> {
        let Trial { candidate, sigma, .. } = &mut trial;
        // An integer matrix whose compound is M exactly cannot be improved upon.
        if self.whole.is_some()
            && candidate.factors.is_none()
            && self.anchor.value == forward::nearest_integer(self.anchor.value)
            && let Some(integers) = candidate.integer_neighbour()
            && self.residual(&integers, candidate.negated, sigma)? == 0.0
        {
            candidate.matrix = integers;
            return Ok(trial);
        }
        trial.residual = self.residual(&candidate.matrix, candidate.negated, sigma)?;
        Ok(trial)
    }

    /// Scales and verifies a proposal, refines a near miss if `persist`, and gives the verdict.
    pub(super) fn judge(
        &self,
        proposal: Proposal<T>,
        persist: bool,
    ) -> Result<(Preimage<T>, Report)> {
        let Proposal { unique, family, decisive } = proposal;
        let unique = unique
            .map(|a| Candidate::unique(self.context, &a, &self.anchor))
            .transpose()?
            .flatten();
        match self.choose(unique, || Candidate::family(&family?, &self.anchor))? {
            Outcome::Miss(trials) if persist => self.conclude(self.refine(trials)?, decisive),
            outcome => self.conclude(outcome, decisive),
        }
    }

    /// Unique or family? Noise in M always yields some unique candidate, and a small σ_{k+1}
    /// always lets the family pass, so passing the check does not decide it.
    fn choose(
        &self,
        unique: Option<Candidate<T>>,
        family: impl FnOnce() -> Option<Candidate<T>>,
    ) -> Result<Outcome<T>> {
        let Shape { n, m, k } = self.shape;
        let passes = |trial: &Trial<T>| trial.residual <= self.tolerance;
        // For n = m = k + 1 every invertible M is a compound, noise and all. No residual can then
        // expose a σ_{k+1}/σ_k that is only the rounding error of an ill-conditioned rank-k matrix.
        let least_gap = if n.max(m) == k + 1 { T::EPSILON.powf(0.7) } else { 0.0 };
        let credible = |trial: &Trial<T>| {
            trial.sigma[k] > least_gap * trial.sigma[k - 1]
                && trial.condition(k) * T::EPSILON < 0.01
        };

        let unique = unique.map(|candidate| self.prepare(candidate)).transpose()?;
        let (unique, doubtful) = match unique {
            Some(trial) if credible(&trial) => (Some(self.verify(trial)?), None),
            doubtful => (None, doubtful),
        };
        let unique = match unique {
            Some(trial) if passes(&trial) && trial.error_estimate(k) < DETERMINED => {
                return Ok(Outcome::Pass(trial));
            }
            unique => unique,
        };
        let family = family().map(|candidate| self.verify(self.prepare(candidate)?)).transpose()?;
        // Noise does not fit the form S ⊗ B⁻¹, so it would not leave a far smaller residual.
        let outdone = |family: &Trial<T>| {
            unique
                .as_ref()
                .is_some_and(|u| NEAR_MISS * u.residual.max(T::EPSILON) < family.residual)
        };
        let family = match family {
            Some(trial) if passes(&trial) && !outdone(&trial) => return Ok(Outcome::Pass(trial)),
            family => family,
        };
        let doubtful = doubtful.map(|trial| self.verify(trial)).transpose()?;
        let mut trials: Vec<_> = [unique, doubtful, family].into_iter().flatten().collect();
        trials.sort_by(|a, b| a.residual.total_cmp(&b.residual));
        Ok(if trials.first().is_some_and(passes) {
            Outcome::Pass(trials.swap_remove(0))
        } else {
            Outcome::Miss(trials)
        })
    }

    /// Fits by least squares from the best of a near miss.
    fn refine(&self, mut trials: Vec<Trial<T>>) -> Result<Outcome<T>> {
        let near = |trial: &&Trial<T>| trial.residual <= DETERMINED.max(NEAR_MISS * self.tolerance);
        let (Some(m), Some(Trial { candidate: start, .. })) =
            (self.whole, trials.first().filter(near))
        else {
            return Ok(Outcome::Miss(trials));
        };
        let (k, negated) = (self.shape.k, start.negated);
        let fit = Target::new(self.context, Scaled { negated, ..m }, k, self.anchor.value.size())?
            .descend(&start.matrix, REFINEMENTS)?;
        if fit.stop == Stop::Diverging {
            return Ok(Outcome::Miss(trials));
        }
        // The fit's own minor now fixes the scale, not the noisy anchor.
        let svd = linalg::svd(self.context.backend, fit.matrix.view())?;
        let left = svd.u.view().columns(0..k).to_matrix().scale_columns(|p| T::of(svd.s[p]));
        let right = svd.v.view().columns(0..k).to_matrix().map(T::conjugated);
        let minor = small::determinant(
            (&left * &right.transpose()).select(&self.anchor.rows, &self.anchor.cols),
        );
        let family = Candidate::family(
            &[left, right],
            &Anchor { value: signed(minor.value(), negated), ..self.anchor.clone() },
        );
        let unique =
            (k < svd.s.len()).then_some(Candidate { matrix: fit.matrix, factors: None, negated });
        let refined = |trial| Trial { refined: Some(fit.stop), ..trial };
        Ok(match self.choose(unique, || family)? {
            Outcome::Pass(trial) => Outcome::Pass(refined(trial)),
            Outcome::Miss(more) => {
                trials.splice(..0, more.into_iter().map(refined));
                trials.sort_by(|a, b| a.residual.total_cmp(&b.residual));
                Outcome::Miss(trials)
            }
        })
    }

    fn check(&self) -> Verify {
        if self.whole.is_some() { Verify::Full } else { Verify::Sampled }
    }

    fn reject(&self, reason: Reason, residual: f64, certain: bool) -> Error {
        let (Shape { n, m, k }, backend) = (self.shape, self.context.backend.name());
        Rejection {
            n,
            m,
            k,
            reason,
            residual,
            tolerance: self.tolerance,
            method: self.method,
            backend,
            verify: self.check(),
        }
        .into_error(certain)
    }

    /// The verdict. `decisive` is the proposal's.
    fn conclude(&self, outcome: Outcome<T>, decisive: bool) -> Result<(Preimage<T>, Report)> {
        let k = self.shape.k;
        let trials = match outcome {
            Outcome::Pass(trial) if trial.candidate.negated => {
                // The sign of cᵏ is sure unless the error can reach the size of B itself.
                let certain = trial.condition(k) * trial.residual.max(T::EPSILON) * NEAR_MISS < 1.0;
                return Err(self.reject(Reason::ComplexOnly, trial.residual, certain));
            }
            Outcome::Pass(trial) => return Ok(self.accept(trial)),
            Outcome::Miss(trials) => trials,
        };
        // The zero matrix, always on offer, has residual 1.
        let residual = trials.first().map_or(1.0, |best| best.residual.min(1.0));
        // A determined least-squares minimum has no exact solution hiding near it.
        let settled = |trial: &Trial<T>| {
            let converged = matches!(trial.refined, Some(Stop::LocalMinimum | Stop::Exact));
            converged && trial.candidate.factors.is_none() && trial.error_estimate(k) < DETERMINED
        };
        let unrefined = self.whole.is_none() && residual <= NEAR_MISS * self.tolerance;
        Err(if trials.iter().any(|trial| residual <= ROUNDING * trial.rounding(k)) {
            self.reject(Reason::Rounding, residual, false)
        } else if (decisive && !unrefined) || trials.iter().any(settled) {
            self.reject(Reason::Mismatch, residual, true)
        } else {
            self.reject(Reason::Unresolved, residual, false)
        })
    }

    fn accept(&self, trial: Trial<T>) -> (Preimage<T>, Report) {
        let (Shape { n, m, k }, order) = (self.shape, self.context.settings.order);
        let (condition, error_estimate) = (trial.condition(k), trial.error_estimate(k));
        let Trial { candidate, sigma, residual, refined } = trial;
        let (preimage, rank) = match candidate.factors {
            Some(factors) => {
                let [u, v] = factors.map(|factor| order.vectors(factor.view()).to_matrix());
                (Preimage::Family(u, v), k)
            }
            None => {
                let rank = rank(&sigma, n.max(m), T::EPSILON * sigma[0] + residual * sigma[k - 1])
                    .max(k + 1);
                (
                    Preimage::Unique(principal(order.view(candidate.matrix.view()).to_matrix(), k)),
                    rank,
                )
            }
        };
        let (method, backend, verify, refined) =
            (self.method, self.context.backend.name(), self.check(), refined.is_some());
        let report = Report {
            n,
            m,
            k,
            rank,
            residual,
            condition,
            error_estimate,
            singular_values: sigma,
            method,
            backend,
            verify,
            refined,
        };
        (preimage, report)
    }
}

/// How many singular values stand clear of an error of this size in each entry.
pub(super) fn rank(sigma: &[f64], dimension: usize, error: f64) -> usize {
    sigma.iter().filter(|&&s| s > 4.0 * dimension as f64 * error).count()
}
