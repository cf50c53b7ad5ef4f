//! What an inquiry arrives at, and how that is put to the caller.

use invcomp_traits::Scalar;

use super::candidate::{Candidate, principal};
use super::report::{Preimage, Report};
use super::verdict::{self, Fit, Standard};
use crate::call::{Context, Method, Reason, Rejection, Result, Settings, Verify};
use crate::fit::Stop;
use crate::index::Shape;

/// The solutions and the report, or the "no".
pub(super) type Answer<T> = Result<(Preimage<T>, Report)>;

/// A candidate with what is known of it. It is passed in a box, since copies of it would slow a small inversion.
pub(super) struct Trial<T> {
    pub(super) candidate: Candidate<T>,
    pub(super) sigma: Vec<f64>,
    pub(super) fit: Fit,
    pub(super) refined: bool,
    /// What a second inversion has shown, with the units of rows and columns taken out.
    pub(super) in_units: Option<InUnits>,
}

#[derive(Clone, Copy)]
pub(super) struct InUnits {
    pub(super) rank: usize,
    /// An estimate that is carried back from there. It is infinite if none can be.
    pub(super) error_estimate: f64,
    pub(super) is_sign_sure: bool,
}

impl<T: Scalar> Trial<T> {
    /// With no residual yet.
    pub(super) fn new(
        candidate: Candidate<T>,
        sigma: Vec<f64>,
        k: usize,
        refined: Option<Stop>,
    ) -> Self {
        let family = candidate.factors.is_some();
        let fit = Fit {
            family,
            residual: f64::INFINITY,
            condition: if family { 1.0 } else { sigma[0] / sigma[k] },
            spread: sigma[0] / sigma[k - 1],
            negated: candidate.negated,
            minimum: matches!(refined, Some(Stop::LocalMinimum | Stop::Exact)),
        };
        Self { candidate, sigma, fit, refined: refined.is_some(), in_units: None }
    }

    pub(super) fn rank(&self, Shape { n, m, k }: Shape) -> usize {
        let error = T::EPSILON * self.sigma[0] + self.fit.residual * self.sigma[k - 1];
        match self.in_units {
            Some(in_units) => in_units.rank,
            None if self.fit.family => k,
            None => verdict::rank(&self.sigma, n.max(m), error).max(k + 1),
        }
    }

    pub(super) fn error_estimate(&self, standard: Standard) -> f64 {
        let in_units = self.in_units.map_or(f64::INFINITY, |in_units| in_units.error_estimate);
        // A sample of a graded M may miss the few entries that show an error.
        if standard.sampled && in_units.is_finite() {
            return in_units;
        }
        standard.error_estimate(&self.fit).min(in_units)
    }
}

pub(super) struct Finding<T> {
    pub(super) standard: Standard,
    /// The trial that passed, or why none did.
    pub(super) outcome: Result<Box<Trial<T>>, Reason>,
    /// The least residual of all trials.
    pub(super) residual: f64,
}

impl<T: Scalar> Finding<T> {
    /// The trial that passed, if it is of a unique matrix.
    pub(super) fn unique(&self) -> Option<&Trial<T>> {
        self.outcome.as_deref().ok().filter(|trial| !trial.fit.family)
    }

    /// Whether M is a compound of its own scalar type.
    pub(super) fn is_solved(&self) -> bool {
        self.outcome.as_ref().is_ok_and(|trial| !trial.fit.negated)
    }

    /// Whether it is, or −M is and the caller allows that.
    pub(super) fn is_accepted(&self, settings: &Settings) -> bool {
        self.is_solved() || (settings.up_to_sign && self.outcome.is_ok())
    }

    /// In the caller's order of index sets.
    pub(super) fn answer(self, context: Context<'_, T>, shape: Shape, method: Method) -> Answer<T> {
        let Shape { n, m, k } = shape;
        let standard = self.standard;
        let backend = context.backend.name();
        let verify = if standard.sampled { Verify::Sampled } else { Verify::Full };
        let no = |reason, residual| Rejection {
            tolerance: standard.tolerance,
            method,
            backend,
            verify,
            ..Rejection::new([n, m], k, reason, residual)
        };
        let trial = match self.outcome {
            Err(reason) => {
                return Err(no(reason, self.residual).into_error(reason == Reason::Mismatch));
            }
            Ok(trial) => trial,
        };
        if trial.fit.negated && !context.settings.up_to_sign {
            let sure_in_units = trial.in_units.is_some_and(|in_units| in_units.is_sign_sure);
            let sure = sure_in_units || standard.is_sign_sure(&trial.fit);
            return Err(no(Reason::ComplexOnly, trial.fit.residual).into_error(sure));
        }
        let report = Report {
            n,
            m,
            k,
            rank: trial.rank(shape),
            residual: trial.fit.residual,
            condition: trial.fit.condition,
            error_estimate: trial.error_estimate(standard),
            singular_values: trial.sigma,
            method,
            backend,
            verify,
            refined: trial.refined,
            sign: if trial.fit.negated { -1 } else { 1 },
        };
        let order = context.settings.order;
        let preimage = match trial.candidate.factors {
            Some([u, v]) => Preimage::Family(order.arrange_vectors(&u), order.arrange_vectors(&v)),
            None => Preimage::Unique(principal(order.arrange(trial.candidate.matrix), k)),
        };
        Ok((preimage, report))
    }
}
