//! Gathers the evidence on a fit, and has it judged.

use std::f64::consts::TAU;

use invcomp_traits::{Complex64, Matrix, Scalar};

use super::descent::Loss;
use super::known::{Known, UNIFORM, WRONG, quantile};
use super::noise::Settled;
use super::normal::{Factor, Normal};
use super::report::Doubt;
use super::verdict::{self, DEPENDENT, Determined, Residuals, Sensitivity};
use crate::call::Result;
use crate::dense;
use crate::fit::Stop;
use crate::index::Shape;

/// An entry that the fit mostly follows must be predicted by the others to within this share. The fit does so once 1 − leverage
/// is below the second. Both are tuned.
const PREDICTED: f64 = 0.05;
const MOSTLY_FOLLOWED: f64 = 0.1;

/// Random errors of A from which that of the compound is estimated, and the relative step of its finite difference. The first
/// is tuned, and the second derived: √ε.
const PROBES: usize = 3;
const PROBE_STEP: f64 = 1e-8;

pub(super) struct Judgement {
    pub(super) doubt: Option<Doubt>,
    pub(super) standard_error: Option<Matrix<f64>>,
}

struct Inquiry<'a, T> {
    known: &'a Known<'a, T>,
    settled: &'a Settled<T>,
    a: &'a Matrix<T>,
}

/// `others` are fits that were as good in the search. It has confirmed a fit that is exact, or was reached twice.
pub(super) fn judge<T: Scalar>(
    known: &Known<'_, T>,
    settled: &Settled<T>,
    others: &[&Matrix<T>],
    is_confirmed: bool,
) -> Result<Judgement> {
    let inquiry = Inquiry { known, settled, a: &settled.descent.a };
    let residuals = inquiry.residuals(is_confirmed)?;
    if let Err(doubt) = verdict::of_residuals(residuals) {
        return Ok(Judgement { doubt: Some(doubt), standard_error: None });
    }
    let (sensitivity, errors) = inquiry.sensitivity(others)?;
    let verdict = verdict::judge(residuals, sensitivity);
    Ok(Judgement {
        doubt: verdict.err(),
        standard_error: (verdict == Ok(Determined::Unique)).then_some(errors),
    })
}

impl<T: Scalar> Inquiry<'_, T> {
    fn residuals(&self, is_confirmed: bool) -> Result<Residuals> {
        let given = self.known.given;
        let Settled { ref deviations, misfit, degrees_of_freedom, has_suspects, .. } =
            *self.settled;
        let minors: Vec<T> = (0..deviations.len()).map(|at| self.minor(at)).collect();
        let kept = degrees_of_freedom + given.unknowns() as f64;
        Ok(Residuals {
            degrees_of_freedom,
            misfit,
            share: misfit / (Loss::of_squares(deviations).cost(&minors) / kept).sqrt(),
            has_sigma: given.has_sigma,
            has_suspects,
            is_confirmed,
            has_majorities: !given.robust || self.has_majorities()?,
        })
    }

    /// With the standard error of each entry of A.
    fn sensitivity(&self, others: &[&Matrix<T>]) -> Result<(Sensitivity, Matrix<f64>)> {
        let Self { known, settled, a } = *self;
        let shape @ Shape { n, m, k } = known.given.shape;
        let (settings, compound) = (&known.settings, known.compound(a)?);

        // What the entries can see does not depend on their noise, so here they count alike.
        let alike =
            |at: usize| if settled.is_kept(at) { settled.floors[at] } else { f64::INFINITY };
        let alike = Vec::from_iter((0..known.entries.len()).map(alike));
        let normal = self.normal(&alike)?;
        let seen = normal.factor(settings, 0.0)?;
        let variances = seen.variances(settings)?;
        let least = (0..n * m).map(|p| normal.diagonal(p)).fold(0.0, f64::max) / DEPENDENT.sqrt();
        let inflation =
            (0..n * m).map(|p| variances[p] * normal.diagonal(p).max(least)).fold(0.0, f64::max);
        let floor = known.rounding()
            * (known.typical * (known.entries.len() as f64).sqrt() / compound.norm()).max(1.0);
        let error_if_alike = self.compound_error(&seen, &compound)?;
        let redundancy = self.least_redundancy(&seen, &variances, &alike, &|_| 0.0)?;

        let (compound_error, variances, is_predicted) = if alike == settled.deviations {
            (error_if_alike, variances, true)
        } else {
            let covariance = self.normal(&settled.deviations)?.factor(settings, 0.0)?;
            let variances = covariance.variances(settings)?;
            let usual = compound.norm() / shape.entries().sqrt();
            let needed = |at: usize| {
                let precision = PREDICTED * self.minor(at).magnitude().max(usual);
                (settled.deviations[at] / precision).powi(2).min(MOSTLY_FOLLOWED)
            };
            let is_predicted =
                self.least_redundancy(&covariance, &variances, &settled.deviations, &needed)? > 0.0;
            (self.compound_error(&covariance, &compound)?, variances, is_predicted)
        };
        let errors = Matrix::from_fn(n, m, |i, j| settled.scale * variances[i + j * n].sqrt());
        let pivots = dense::eliminate(&mut a.clone(), n, (k + 1).min(n).min(m));
        let sensitivity = Sensitivity {
            amplification: error_if_alike / floor,
            inflation,
            compound_error,
            entry_error: errors.view().max_size() * ((n * m) as f64).sqrt() / a.norm(),
            rank_gap: pivots
                .get(k)
                .map_or(0.0, |pivot| pivot.value.size() / pivots[k - 1].value.size()),
            is_mostly_noise: known
                .is_hopeless(2.0 * known.spread(|at| settled.descent.residuals[at].size())),
            is_converged: settled.descent.stop != Stop::IterationLimit,
            redundancy,
            is_predicted,
            rival_distance: self.rival_distance(others, &compound)?,
        };
        Ok((sensitivity, errors))
    }

    fn normal(&self, deviations: &[f64]) -> Result<Normal<T>> {
        let residuals = &self.settled.descent.residuals;
        let weights = Loss::of_squares(deviations).weights(residuals);
        Normal::new(self.known, self.a, &weights, residuals)
    }

    fn minor(&self, at: usize) -> T {
        self.known.entries[at].value + self.settled.descent.residuals[at]
    }

    /// A wrong row of A spoils only k/n of M, and a wrong entry k²/(nm), so they look like outliers. So most of the
    /// minors that a row or column scales must be kept, and a fair share of those that an entry moves.
    fn has_majorities(&self) -> Result<bool> {
        let Shape { n, m, .. } = self.known.given.shape;
        let Settled { deviations, floors, .. } = self.settled;
        let size = self.a.view().max_size();
        let usual = quantile(deviations.iter().copied().filter(|x| x.is_finite()).collect(), 0.5);
        let mut lines = vec![[0, 0]; n + m];
        let mut entries = vec![[0, 0]; n * m];
        self.known.for_each(
            self.a,
            |_| true,
            |at, block| {
                let vote = usize::from(self.settled.is_kept(at));
                let noise = WRONG * if vote == 1 { deviations[at] } else { usual.max(floors[at]) };
                let [rows, cols] = self.known.given.sets(self.known.entries[at].place);
                if block.minor.size() > noise {
                    rows.iter()
                        .copied()
                        .chain(cols.iter().map(|j| n + j))
                        .for_each(|line| lines[line][vote] += 1);
                }
                for (&place, cofactor) in block.places.iter().zip(&block.cofactors) {
                    entries[place][vote] += usize::from(cofactor.size() * size > noise);
                }
            },
        )?;
        Ok(lines.iter().all(|&[wrong, kept]| wrong == 0 || wrong < kept)
            && entries.iter().all(|&[wrong, kept]| wrong <= 2 * kept + 1))
    }

    /// The relative error of the whole compound that goes with this covariance, from a few random errors of A.
    fn compound_error(&self, covariance: &Factor<T>, compound: &Matrix<T>) -> Result<f64> {
        let mut rng = fastrand::Rng::with_seed(self.known.settings.seed);
        let mut squares = 0.0;
        for _ in 0..PROBES {
            let random =
                self.a.as_slice().iter().map(|_| T::of((rng.f64() - 0.5) / UNIFORM)).collect();
            let [n, m] = self.a.shape();
            let error = Matrix::column_major(covariance.back_substitute(random), n, m)
                .expect("it has A's entries");
            let step = PROBE_STEP * self.a.norm() / error.norm();
            let moved = self.a - &error.map(|x| x * T::of(step));
            if !moved.is_finite() {
                return Ok(f64::INFINITY);
            }
            squares += (self.distance(&moved, compound)? / step).powi(2);
        }
        Ok((squares / PROBES as f64).sqrt())
    }

    /// ‖C_k(B) − C‖/‖C‖.
    fn distance(&self, b: &Matrix<T>, compound: &Matrix<T>) -> Result<f64> {
        Ok((&self.known.compound(b)? - compound).norm() / compound.norm())
    }

    /// The least of 1 − leverage − `needed` among the entries kept, or a lower bound on it that is not small.
    fn least_redundancy(
        &self,
        covariance: &Factor<T>,
        variances: &[f64],
        deviations: &[f64],
        needed: &dyn Fn(usize) -> f64,
    ) -> Result<f64> {
        let errors: Vec<f64> = variances.iter().map(|x| x.sqrt()).collect();
        let mut least = 1.0;
        self.known.for_each(
            self.a,
            |at| self.settled.is_kept(at),
            |at, block| {
                let terms = block.places.iter().zip(&block.cofactors);
                let bound: f64 =
                    terms.map(|(&place, cofactor)| cofactor.magnitude() * errors[place]).sum();
                let mut leverage = (bound / deviations[at]).powi(2);
                if least > 0.0 && leverage >= 1.0 - 2.0 * MOSTLY_FOLLOWED {
                    leverage = covariance.variance(&block.places, &block.cofactors)
                        / deviations[at].powi(2);
                }
                least = if leverage.is_nan() {
                    0.0
                } else {
                    f64::min(least, 1.0 - leverage - needed(at))
                };
            },
        )?;
        Ok(least)
    }

    /// The largest distance to the compound of another fit: one from the search, or A with roots of unity in its rows and
    /// columns, which no derivative reveals.
    fn rival_distance(&self, others: &[&Matrix<T>], compound: &Matrix<T>) -> Result<f64> {
        let [n, m] = self.a.shape();
        let primes: &[usize] = if T::IS_COMPLEX { &[2, 3, 5] } else { &[2] };
        let turned = primes.iter().flat_map(|&p| {
            self.invisible_turns(p).into_iter().map(move |turns| {
                let root = |i: usize, j: usize| {
                    Complex64::cis(TAU * (turns[i] + turns[n + j]) as f64 / p as f64)
                };
                Matrix::from_fn(n, m, |i, j| self.a[(i, j)] * T::narrow(root(i, j)))
            })
        });
        let mut rivals = others.iter().map(|&other| other.clone()).chain(turned);
        rivals.try_fold(0.0, |most, other| Ok(self.distance(&other, compound)?.max(most)))
    }

    /// A basis, modulo the prime p, of the powers of a p-th root of unity for each row and column that change no
    /// minor that is kept and clear of its noise.
    fn invisible_turns(&self, p: usize) -> Vec<Vec<usize>> {
        let [n, m] = self.a.shape();
        let mut basis: Vec<Vec<usize>> =
            (0..n + m).map(|i| (0..n + m).map(|j| usize::from(i == j)).collect()).collect();
        for (at, entry) in self.known.entries.iter().enumerate() {
            let [rows, cols] = self.known.given.sets(entry.place);
            let turn = |x: &[usize]| {
                rows.iter().map(|&i| x[i]).chain(cols.iter().map(|j| x[n + j])).sum::<usize>() % p
            };
            if self.minor(at).size() > WRONG / 2.0 * self.settled.deviations[at]
                && let Some(seen) = basis.iter().position(|x| turn(x) != 0)
            {
                let seen = basis.swap_remove(seen);
                for x in &mut basis {
                    while turn(x) != 0 {
                        x.iter_mut().zip(&seen).for_each(|(x, y)| *x = (*x + y) % p);
                    }
                }
            }
        }
        basis
    }
}
