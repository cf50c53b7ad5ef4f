//! Whether the entries kept determine the fit. A wrong A must never pass, so each way in which one can fit has a test.

use std::f64::consts::TAU;

use invcomp_traits::{Complex64, Matrix, Scalar};

use super::descent::Loss;
use super::known::Known;
use super::noise::{Settled, WRONG};
use super::normal::{Factor, Normal};
use super::report::Doubt;
use crate::call::Result;
use crate::dense;
use crate::fit::Stop;
use crate::index::Shape;

/// A failed descent looks like noise of more than this share of M. A fit that only one start has reached must
/// be below the second.
const HEAVY_NOISE: f64 = 0.2;
const LIGHT_NOISE: f64 = 0.01;

/// Residuals this many times sigma are not that noise.
const ABOVE_SIGMA: f64 = 3.0;

/// An entry of A whose variance is this many times what it would be alone is a combination of the others.
const DEPENDENT: f64 = 1e12;

/// The most relative error to expect of the whole compound, and of an entry of A.
const COMPOUND_ERROR: f64 = 0.1;
const ENTRY_ERROR: f64 = 0.25;

/// Where most entries are noise alone, a few wild ones that fit each other look like a sparse compound. That is
/// then no family, and its entries must be as sharp as this.
const SHARP: f64 = 0.02;

/// An entry that the fit mostly follows must be predicted by the others to within this share.
const PREDICTED: f64 = 0.05;

/// If the error of the compound is this many times the noise, the entries do not see all that changes it.
const UNSEEN: f64 = 1e4;

pub(super) struct Judgement {
    pub(super) doubt: Option<Doubt>,
    pub(super) standard_error: Option<Matrix<f64>>,
}

struct Judge<'a, T> {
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
    Ok(
        match (Judge { known, settled, a: &settled.descent.a })
            .standard_error(others, is_confirmed)?
        {
            Ok(standard_error) => Judgement { doubt: None, standard_error },
            Err(doubt) => Judgement { doubt: Some(doubt), standard_error: None },
        },
    )
}

impl<T: Scalar> Judge<'_, T> {
    /// It is `None` for a family.
    fn standard_error(
        &self,
        others: &[&Matrix<T>],
        is_confirmed: bool,
    ) -> Result<Result<Option<Matrix<f64>>, Doubt>> {
        let Self { known, settled, a } = *self;
        let Shape { n, m, k } = known.given.shape;
        if let Some(doubt) = self.of_residuals(is_confirmed) {
            return Ok(Err(doubt));
        } else if known.given.robust && !self.has_majorities()? {
            return Ok(Err(Doubt::TooManyWrong));
        }

        // What the entries can see does not depend on their noise, so here they count alike.
        let alike: Vec<f64> = (0..known.entries.len())
            .map(|at| if settled.is_kept(at) { settled.floors[at] } else { f64::INFINITY })
            .collect();
        let normal = self.normal(&alike)?;
        let seen = normal.factor(&known.settings, 0.0)?;
        let variances = seen.variances(&known.settings)?;
        let largest = (0..n * m).map(|p| normal.diagonal(p)).fold(0.0, f64::max);
        let inflation = |(p, variance): (usize, &f64)| {
            variance * normal.diagonal(p).max(largest / DEPENDENT.sqrt())
        };
        let inflation = variances.iter().enumerate().map(inflation).fold(0.0, f64::max);
        let compound = known.compound(a)?;
        let floor = known.rounding()
            * (known.typical * (known.entries.len() as f64).sqrt() / compound.norm()).max(1.0);
        let error = self.compound_error(&seen, &compound)?;
        if error > UNSEEN * floor {
            return Ok(Err(Doubt::Unseen));
        }

        let noisy = (alike != settled.deviations)
            .then(|| self.normal(&settled.deviations)?.factor(&known.settings, 0.0));
        let noisy = noisy.transpose()?;
        let (scale, caution) = match known.given.has_sigma {
            true => (1.0, 1.0),
            // Noise that is estimated from a few residuals may be far larger.
            false => (settled.misfit, 1.0 + 30.0 / settled.spare.powi(2)),
        };
        let (error, spreads) = match &noisy {
            Some(noisy) => {
                (self.compound_error(noisy, &compound)?, noisy.variances(&known.settings)?)
            }
            None => (error, variances.clone()),
        };
        let (error, covariance) = (caution * error, noisy.as_ref().unwrap_or(&seen));
        let errors = Matrix::from_fn(n, m, |i, j| scale * spreads[i + j * n].sqrt());
        let is_mostly_noise =
            known.is_hopeless(2.0 * known.spread(|at| settled.descent.residuals[at].size()));
        let size = a.norm() / ((n * m) as f64).sqrt();
        let is_unique = inflation < DEPENDENT
            && caution * errors.view().max_size()
                < size * if is_mostly_noise { SHARP } else { ENTRY_ERROR };
        // σ_{k+1}/σ_k is the share of the compound that sets it apart from a family's.
        let pivots = dense::eliminate(&mut a.clone(), n, (k + 1).min(n).min(m));
        let beyond =
            pivots.get(k).map_or(0.0, |pivot| pivot.value.size() / pivots[k - 1].value.size());
        let is_family = beyond <= 10.0 * error && error <= LIGHT_NOISE && !is_mostly_noise;
        let least = (1e-14 * if is_unique { inflation } else { 0.0 }).max(1e-6);
        let usual = compound.norm() / known.given.shape.entries().sqrt();
        let to_predict = |at: usize| {
            (settled.deviations[at] / (PREDICTED * self.minor(at).magnitude().max(usual)))
                .powi(2)
                .min(0.1)
        };
        Ok(Err(if error.is_nan() || error > COMPOUND_ERROR {
            Doubt::Noisy
        } else if !(is_unique || is_family) {
            if inflation < DEPENDENT { Doubt::Noisy } else { Doubt::Unseen }
        } else if settled.descent.stop == Stop::IterationLimit && !is_family {
            Doubt::Unfinished
        } else if !(self.are_checked(&seen, &variances, &alike, &|_| least)?
            && (noisy.is_none()
                || self.are_checked(covariance, &spreads, &settled.deviations, &to_predict)?))
        {
            Doubt::NothingToSpare
        } else if self.has_rival(others, &compound, 10.0 * error + 1e-3)? {
            Doubt::AnotherFit
        } else {
            return Ok(Ok((is_unique && !is_family).then_some(errors)));
        }))
    }

    fn normal(&self, deviations: &[f64]) -> Result<Normal<T>> {
        let residuals = &self.settled.descent.residuals;
        let weights = Loss::of_squares(deviations).weights(residuals);
        Normal::new(self.known, self.a, &weights, residuals)
    }

    fn minor(&self, at: usize) -> T {
        self.known.entries[at].value + self.settled.descent.residuals[at]
    }

    fn of_residuals(&self, is_confirmed: bool) -> Option<Doubt> {
        let Settled { deviations, misfit, spare, has_suspects, .. } = self.settled;
        let minors: Vec<T> = (0..deviations.len()).map(|at| self.minor(at)).collect();
        let kept = spare + self.known.given.unknowns() as f64;
        let share = misfit / (Loss::of_squares(deviations).cost(&minors) / kept).sqrt();
        let has_sigma = self.known.given.has_sigma;
        let is_as_said = has_sigma && *misfit <= 1.0 + 3.0 / spare.sqrt();
        if *spare < 1.0 {
            Some(Doubt::NothingToSpare)
        } else if *has_suspects {
            Some(if share <= HEAVY_NOISE { Doubt::Suspects } else { Doubt::Noisy })
        } else if has_sigma && *misfit > ABOVE_SIGMA * (1.0 + 1.0 / spare) {
            Some(Doubt::AboveSigma)
        } else if !is_as_said
            && (share.is_nan() || share > if is_confirmed { HEAVY_NOISE } else { LIGHT_NOISE })
        {
            Some(Doubt::Noisy)
        } else {
            None
        }
    }

    /// A wrong row of A spoils only k/n of M, and a wrong entry k²/(nm), so they look like outliers. So most of the
    /// minors that a row or column scales must be kept, and a fair share of those that an entry moves.
    fn has_majorities(&self) -> Result<bool> {
        let Shape { n, m, .. } = self.known.given.shape;
        let Settled { deviations, floors, .. } = self.settled;
        let size = self.a.view().max_size();
        let usual = super::known::quantile(
            deviations.iter().copied().filter(|x| x.is_finite()).collect(),
            0.5,
        );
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
        const PROBES: usize = 3;
        const STEP: f64 = 1e-8;
        let mut rng = fastrand::Rng::with_seed(self.known.settings.seed);
        let mut squares = 0.0;
        for _ in 0..PROBES {
            let random =
                self.a.as_slice().iter().map(|_| T::of((rng.f64() - 0.5) * 12f64.sqrt())).collect();
            let [n, m] = self.a.shape();
            let error =
                Matrix::column_major(covariance.up(random), n, m).expect("it has A's entries");
            let step = STEP * self.a.norm() / error.norm();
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

    /// Whether each entry's leverage is below 1 by `least`. At 1 the fit follows it wherever it lies.
    fn are_checked(
        &self,
        seen: &Factor<T>,
        variances: &[f64],
        deviations: &[f64],
        least: &dyn Fn(usize) -> f64,
    ) -> Result<bool> {
        let errors: Vec<f64> = variances.iter().map(|x| x.sqrt()).collect();
        let mut are_checked = true;
        self.known.for_each(
            self.a,
            |at| self.settled.is_kept(at),
            |at, block| {
                let terms = block.places.iter().zip(&block.cofactors);
                let bound: f64 =
                    terms.map(|(&place, cofactor)| cofactor.magnitude() * errors[place]).sum();
                are_checked = are_checked
                    && (bound < 0.9 * deviations[at]
                        || seen.variance(&block.places, &block.cofactors)
                            < (1.0 - least(at)) * deviations[at].powi(2));
            },
        )?;
        Ok(are_checked)
    }

    /// Whether another fit has a different compound: one from the search, or A with roots of unity in its rows and
    /// columns, which no derivative reveals.
    fn has_rival(&self, others: &[&Matrix<T>], compound: &Matrix<T>, apart: f64) -> Result<bool> {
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
        for other in others.iter().map(|&other| other.clone()).chain(turned) {
            if self.distance(&other, compound)? > apart {
                return Ok(true);
            }
        }
        Ok(false)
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
