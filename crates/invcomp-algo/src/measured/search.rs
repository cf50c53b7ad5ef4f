//! The search for the basin, on a sample of the entries, from one start after another.

use invcomp_traits::sort::{descending, descending_by};
use invcomp_traits::{Complex64, Matrix, Scalar};

use super::descent::{Descent, Loss};
use super::doubts::{self, Judgement};
use super::known::{Known, quantile};
use super::noise::{self, Settled};
use crate::call::{Result, Settings};
use crate::dense;
use crate::fit::Stop;
use crate::index::{IndexSets, Shape};
use crate::inverse::candidate::Candidate;
use crate::inverse::pivot;
use crate::inverse::problem::{Anchor, Entries};

/// Entries in the sample, for each entry of A.
const SAMPLE: usize = 20;

/// With fewer known entries than this for each unknown, every start is tried, since several A may fit.
const AMPLE: usize = 4;

/// The starts are as many as this much work in one step of each allows, within these bounds.
const BUDGET: f64 = 3e7;
const STARTS: (f64, f64) = (12.0, 60.0);

/// A descent has this many steps to get anywhere. One that fails runs off to infinity, slowly.
const PATIENCE: usize = 30;

/// At a random start, the ridge is this share of the cost of A = 0. It halves the descents that run off.
const RIDGE: f64 = 0.3;

/// The most starts for one small block of A.
const BLOCK_STARTS: usize = 4;

/// The entries from which the pivot method is tried.
const ANCHORS: usize = 10;

/// A residual below this share of a typical entry counts as agreement, and gains little from being smaller.
const AGREEMENT: f64 = 1e-4;

/// A fit whose score is within this of the best is as good.
const AS_GOOD: f64 = 4.0;

pub(super) struct Found<T> {
    pub(super) settled: Settled<T>,
    pub(super) judgement: Judgement,
    /// Whether it descends from the caller's start.
    pub(super) is_from_start: bool,
}

struct Fit<T> {
    descent: Descent<T>,
    /// The spread of its residuals.
    noise: f64,
}

struct Search<'a, T> {
    sample: Known<'a, T>,
    /// These only level the units. Weights that follow each entry would wall a descent in where one changes sign.
    deviations: Vec<f64>,
    rng: fastrand::Rng,
}

pub(super) fn run<T: Scalar>(
    settings: &Settings,
    known: &Known<'_, T>,
    start: Option<Matrix<T>>,
) -> Result<Found<T>> {
    let given = known.given;
    let Shape { n, m, k } = given.shape;
    let mut search = Search::new(known);
    let start = start.filter(|start| known.is_moderate(start));
    let has_start = start.is_some();
    let mut pivots = search.pivots(known)?.into_iter();
    let mut guesses = start.into_iter();
    let step = search.deviations.len() as f64 * (k as f64).powi(4) + ((n * m) as f64).powi(3) / 6.0;
    let starts = if known.entries.len() > given.unknowns() {
        (BUDGET / step).clamp(STARTS.0, STARTS.1)
    } else {
        2.0
    };
    let starts = (starts as usize).min(given.starts).max(1);
    let is_ample = known.entries.len() >= AMPLE * given.unknowns();

    let is_mended = |at: usize| given.robust && at % 4 == 3;
    let mut fits: Vec<Fit<T>> = Vec::new();
    let mut best = 0;
    let mut judged = None;
    for at in 0..starts {
        settings.report("fitting", at, starts)?;
        let guess = guesses
            .next()
            .or_else(|| if at % 4 == usize::from(has_start) { pivots.next() } else { None });
        let fit = match guess {
            Some(a) => search.descend(a, true)?,
            None if is_mended(at) => search.mend(&fits[best].descent)?,
            None => search.at_random(known, at)?,
        };
        // A later start must do visibly better, so that rounding does not choose between equals.
        if fits.get(best).is_some_and(|best| search.lead(&fit, best) > AS_GOOD) {
            best = at;
        }
        fits.push(fit);
        let agrees =
            |at: usize| at != best && !is_mended(at) && search.agree(&fits[at], &fits[best]);
        let is_confirmed =
            (0..=at).any(agrees) || fits[best].noise <= known.rounding() * known.typical;
        let is_promising = is_confirmed && is_ample && !search.sample.is_hopeless(fits[best].noise);
        if at + 1 == starts || (is_promising && judged != Some(best)) {
            judged = Some(best);
            let as_good = fits.iter().filter(|fit| search.lead(&fits[best], fit) < AS_GOOD);
            let others: Vec<_> = as_good.map(|fit| &fit.descent.a).collect();
            let settled = noise::settle(settings, known, &fits[best].descent)?;
            let judgement = doubts::judge(known, &settled, &others, is_confirmed)?;
            if judgement.doubt.is_none() || at + 1 == starts {
                return Ok(Found { settled, judgement, is_from_start: has_start && best == 0 });
            }
        }
    }
    unreachable!("the last start returns")
}

impl<'a, T: Scalar> Search<'a, T> {
    fn new(known: &Known<'a, T>) -> Self {
        let Shape { n, m, .. } = known.given.shape;
        let mut rng = fastrand::Rng::with_seed(known.settings.seed);
        let sample = known.sample(SAMPLE * n * m, |_| true, &mut rng);
        // An entry that is mostly noise, and far noisier than most, must still count for less.
        let sigmas: Vec<f64> = sample
            .entries
            .iter()
            .map(|x| if known.given.has_sigma { x.sigma } else { 0.0 })
            .collect();
        let noisy = (3.0 * quantile(sigmas.clone(), 0.25)).max(0.1 * known.typical);
        Self {
            deviations: sigmas.iter().map(|sigma| (sigma / noisy).max(1.0)).collect(),
            sample,
            rng,
        }
    }

    fn noise(&self, descent: &Descent<T>) -> f64 {
        self.sample.spread(|at| descent.residuals[at].size() / self.deviations[at])
    }

    fn fit(&self, descent: Descent<T>) -> Fit<T> {
        Fit { noise: self.noise(&descent), descent }
    }

    /// Less is better. It is about the logarithm of a likelihood, in which residuals below `noise` count alike.
    fn score(&self, fit: &Fit<T>, noise: f64) -> f64 {
        let Known { entries, typical, given, .. } = &self.sample;
        let residuals = &fit.descent.residuals;
        let [coarse, fine] = [AGREEMENT, self.sample.rounding()].map(|share| share * typical);
        let log = |x: f64, least: f64| {
            let softened = |least: f64| (x * x + least * least).ln() / 2.0;
            0.95 * softened(least.max(coarse)) + 0.05 * softened(least.max(fine))
        };
        if given.robust {
            // A zero is no better evidence than the other entries are, or A = 0 would win.
            let least = |at: usize| if entries[at].value.is_zero() { fit.noise } else { noise };
            (0..entries.len())
                .map(|at| log(residuals[at].size() / self.deviations[at], least(at)))
                .sum()
        } else {
            let len = entries.len() as f64;
            len * log((Loss::of_squares(&self.deviations).cost(residuals) / len).sqrt(), 0.0)
        }
    }

    /// By how much one fit is better than another.
    fn lead(&self, one: &Fit<T>, other: &Fit<T>) -> f64 {
        let noise = one.noise.min(other.noise);
        self.score(other, noise) - self.score(one, noise)
    }

    /// Whether two fits have the same minors in the sample, within the noise.
    fn agree(&self, one: &Fit<T>, best: &Fit<T>) -> bool {
        let pairs = one.descent.residuals.iter().zip(&best.descent.residuals);
        let apart: Vec<T> = pairs.map(|(&x, &y)| x - y).collect();
        let cost = Loss::of_squares(&self.deviations).cost(&apart);
        (cost / apart.len() as f64).sqrt()
            <= 0.5 * best.noise + self.sample.rounding() * self.sample.typical
    }

    /// With wrong entries, Cauchy's loss is narrowed step by step, until the residuals no longer follow. A guess may
    /// be right already, and then it starts narrow.
    fn descend(&self, a: Matrix<T>, is_guess: bool) -> Result<Fit<T>> {
        let Known { given, typical, .. } = self.sample;
        let mut descent = Descent::at(&self.sample, a)?;
        let loss = |scale| Loss { scale, ..Loss::of_squares(&self.deviations) };
        if !given.robust {
            let of_zero = loss(f64::INFINITY)
                .cost(&self.sample.entries.iter().map(|x| x.value).collect::<Vec<_>>());
            if !is_guess {
                let ridge = RIDGE * of_zero / descent.a.norm().powi(2).max(f64::EPSILON);
                descent.descend(
                    &self.sample,
                    Loss { ridge, ..loss(f64::INFINITY) },
                    PATIENCE,
                    1e-3,
                )?;
            }
            descent.descend(&self.sample, loss(f64::INFINITY), PATIENCE, 1e-5)?;
            if descent.stop == Stop::IterationLimit
                && loss(f64::INFINITY).cost(&descent.residuals) < 0.1 * of_zero
            {
                descent.descend(&self.sample, loss(f64::INFINITY), usize::MAX, 1e-5)?;
            }
            return Ok(self.fit(descent));
        }
        let least = self.sample.rounding() * typical;
        let mut scale = if is_guess {
            self.noise(&descent).clamp(AGREEMENT * typical, typical)
        } else {
            typical
        };
        scale *= 3.0;
        loop {
            descent.descend(&self.sample, loss(scale), PATIENCE, 1e-3)?;
            let noise = self.noise(&descent);
            if scale <= noise.max(least) * 2.0 && (is_guess || scale < typical) {
                break;
            }
            scale = if noise < scale / 30.0 { 3.0 * noise } else { scale / 4.0 }.max(least);
        }
        descent.descend(&self.sample, loss(scale), 10, 1e-6)?;
        Ok(self.fit(descent))
    }

    fn at_random(&mut self, known: &Known<'_, T>, at: usize) -> Result<Fit<T>> {
        // Most entries may be zeros with noise.
        let size = self.sample.size_at(if at % 8 == 6 { 0.95 } else { 0.5 });
        match if at % 4 == 2 { None } else { self.in_a_block(known, size)? } {
            Some(a) => self.descend(a, !known.given.robust),
            None => {
                let a = self.random(size)?;
                self.descend(a, false)
            }
        }
    }

    /// A matrix whose median minor has this size.
    fn random(&mut self, size: f64) -> Result<Matrix<T>> {
        let Shape { n, m, k } = self.sample.given.shape;
        let mut bell = || self.rng.f64() + self.rng.f64() + self.rng.f64() - 1.5;
        let a = Matrix::from_fn(n, m, |_, _| T::narrow(Complex64::new(bell(), bell())));
        let median = quantile(self.sample.minors(&a)?.iter().map(|x| x.size()).collect(), 0.5);
        let factor = T::of((size / median).powf(1.0 / k as f64));
        Ok(Some(a.map(|x| x * factor))
            .filter(|scaled| self.sample.is_moderate(scaled))
            .unwrap_or(a))
    }

    /// A random start finds a small A far more often than a large one. So this fits the least block of A of which
    /// enough minors are known, and leaves zeros round it. `None` if that is all of A.
    fn in_a_block(&mut self, known: &Known<'_, T>, size: f64) -> Result<Option<Matrix<T>>> {
        let shape @ Shape { n, m, k } = known.given.shape;
        let share = known.entries.len() as f64 / shape.entries();
        let blocks = (k + 2..n.max(m)).map(|side| Shape { n: side.min(n), m: side.min(m), k });
        let is_enough =
            |block: &Shape| share * block.entries() >= (2 * AMPLE * block.n * block.m) as f64;
        let Some(block) = blocks.into_iter().find(is_enough) else { return Ok(None) };
        let [rows, cols] = [(n, block.n), (m, block.m)].map(|(len, taken)| {
            let mut is_taken: Vec<bool> = (0..len).map(|i| i < taken).collect();
            self.rng.shuffle(&mut is_taken);
            is_taken
        });
        let is_inside = |place| {
            let [i, j] = known.given.sets(place);
            i.iter().all(|&i| rows[i]) && j.iter().all(|&j| cols[j])
        };
        let inside = known.sample(SAMPLE * block.n * block.m, is_inside, &mut self.rng);
        let deviations = vec![1.0; inside.entries.len()];
        let scale = if known.given.robust { 3.0 * size } else { f64::INFINITY };
        let loss = Loss { scale, ..Loss::of_squares(&deviations) };
        let mut best: Option<(f64, Matrix<T>)> = None;
        for _ in 0..BLOCK_STARTS {
            let start = self.random(size)?;
            let a =
                Matrix::from_fn(
                    n,
                    m,
                    |i, j| if rows[i] && cols[j] { start[(i, j)] } else { T::zero() },
                );
            let mut descent = Descent::at(&inside, a)?;
            descent.descend(&inside, loss, PATIENCE / 2, 1e-3)?;
            let median = quantile(descent.residuals.iter().map(|r| r.size()).collect(), 0.5);
            best = best.filter(|best| best.0 <= median).or(Some((median, descent.a)));
            if median < 0.1 * size {
                break;
            }
        }
        Ok(best.map(|best| best.1))
    }

    /// A wrong row of A looks like wrong entries of M. So the row or column that fits worst is found anew.
    fn mend(&mut self, from: &Descent<T>) -> Result<Fit<T>> {
        let Shape { n, m, .. } = self.sample.given.shape;
        let mut misses = vec![Vec::new(); n + m];
        for (entry, residual) in self.sample.entries.iter().zip(&from.residuals) {
            let [rows, cols] = self.sample.given.sets(entry.place);
            for line in rows.iter().copied().chain(cols.iter().map(|j| n + j)) {
                misses[line].push(residual.size());
            }
        }
        let worst =
            descending(&misses.into_iter().map(|misses| quantile(misses, 0.4)).collect::<Vec<_>>());
        let count = self.rng.usize(1..=3.min(n + m));
        let is_kept = |line: usize| !worst[..count].contains(&line);
        let a = Matrix::from_fn(n, m, |i, j| {
            if is_kept(i) && is_kept(n + j) { from.a[(i, j)] } else { T::zero() }
        });
        self.descend(a, false)
    }

    /// The pivot method's candidates from several large entries, the best first. It reads few entries, so it often
    /// meets no wrong one. A missing one is read as 0.
    fn pivots(&mut self, known: &Known<'_, T>) -> Result<Vec<Matrix<T>>> {
        let shape @ Shape { n, m, k } = known.given.shape;
        let sets = [IndexSets::new(n, k)?, IndexSets::new(m, k)?];
        let entry = |rows: &[usize], cols: &[usize]| {
            let [row, col] =
                [(0, rows), (1, cols)].map(|(side, set)| sets[side].rank_of(set.iter().copied()));
            let found =
                known.entries.binary_search_by_key(&[col, row], |x| [x.place[1], x.place[0]]);
            Ok(found.map_or(T::zero(), |at| known.entries[at].value))
        };
        let nonzero: Vec<_> = self.sample.entries.iter().filter(|x| !x.value.is_zero()).collect();
        let by_size = descending_by(&nonzero, |x| x.value.size());
        // From the largest to the median, since the largest may be the wrong ones.
        let place = |at: usize| {
            at.max(
                (by_size.len() as f64 / 2.0).powf(at as f64 / ANCHORS as f64) as usize
                    - usize::from(by_size.len() > 1),
            )
        };
        let mut fits = Vec::new();
        for large in (0..ANCHORS).filter_map(|at| by_size.get(place(at))) {
            let [rows, cols] = known.given.sets(large.place).map(<[usize]>::to_vec);
            let anchor = Anchor { rows: rows.into(), cols: cols.into(), value: large.value };
            let proposal = pivot::propose(Entries::Function(&entry), shape, &anchor)?;
            let unique = proposal.unique.filter(Matrix::is_finite).and_then(|a| {
                Candidate::scaled(
                    &a,
                    dense::determinant(a.select(&anchor.rows, &anchor.cols)),
                    &anchor,
                )
            });
            let family = proposal.family.and_then(|bases| Candidate::family(&bases, &anchor));
            for Candidate { matrix, negated, .. } in family.into_iter().chain(unique) {
                if !negated && known.is_moderate(&matrix) {
                    fits.push(self.fit(Descent::at(&self.sample, matrix)?));
                }
            }
        }
        let best = descending(&fits.iter().map(|fit| -self.score(fit, 0.0)).collect::<Vec<_>>());
        Ok(best.iter().take(4).map(|&at| fits[at].descent.a.clone()).collect())
    }
}
