//! Looks for coordinates in which the minors of order k have one sign.
//!
//! Levenberg–Marquardt on r = min(M − margin, 0), for M = ±C_k(N), with the step N ← (I + X)⁻¹·N·(I + X). So N stays
//! similar to A, and nothing is projected. That step changes N by N·X − X·N, and a minor by the cofactors of its k²
//! entries. Conjugate gradients need only such products, for the minors that are below the margin.

use invcomp_traits::Matrix;

use super::problem::Problem;
use super::similar::Similar;
use crate::call::{Error, Result, Settings};
use crate::index::{IndexSets, signed};
use crate::{dense, forward};

/// The margins of one descent, over C(n, k). A positive matrix with spectral radius 1 has entries of
/// about that size. A wide margin finds the way, and a narrow one may be all that there is room for.
const MARGINS: [f64; 5] = [1e-2, 1e-4, 1e-6, 1e-9, 0.0];

/// A narrower margin must leave less than this share of the cost, or it was not the obstacle.
const NARROWING: f64 = 0.2;

/// A margin is given up when this many steps leave this share of the cost, or after the most steps.
const PATIENCE: usize = 10;
const STALLED: f64 = 0.98;
const MOST_STEPS: usize = 500;

/// Conjugate gradients end when the gradient has shrunk by this factor, or after the most steps.
const ACCURACY: f64 = 1e-3;
const MOST_ITERATIONS: usize = 100;

/// The operations that a search may spend: some seconds' worth. It gets the fewest starts whatever they cost.
const BUDGET: f64 = 6e9;
const STARTS: std::ops::RangeInclusive<usize> = 4..=120;

/// The share of that which is spent on bettering a solution that has zeros.
const TO_BETTER: f64 = 0.2;

/// The search stops at this many solutions, and the best conditioned is kept.
const CHOICE: usize = 3;

/// What is searched for: M = `factor`·C_k(N + `shift`·I) with no negative entry.
#[derive(Clone, Copy)]
pub(super) struct Goal {
    pub(super) k: usize,
    /// It gives M the spectral radius 1.
    pub(super) factor: f64,
    /// In continuous time, where k is 1 and the diagonal is free, this makes the slowest mode the largest.
    pub(super) shift: Option<f64>,
}

/// Offers the problem what it finds for each goal in turn, and returns the number of starts.
pub(super) fn run(problem: &mut Problem<'_>, goals: &[Goal]) -> Result<usize> {
    let context = problem.context;
    let Some(&Goal { k, shift, .. }) = goals.first() else { return Ok(0) };
    let mut search = Search::new(context.settings, problem.b.nrows(), k)?;
    let given = Similar::to(&dense::shifted(&problem.b, -shift.unwrap_or(0.0)));
    let normal = given.clone().towards_normal(context.settings)?;
    let mut found = usize::from(problem.is_solved());
    let mut most = if problem.is_solved() { CHOICE } else { *STARTS.end() };
    let mut start = 0;
    while start < most && found < CHOICE {
        // With a solution in hand, even the first starts must be affordable.
        search.budget = if problem.best.is_some() { TO_BETTER * BUDGET } else { f64::INFINITY };
        if search.work > search.budget || (search.work > BUDGET && start >= *STARTS.start()) {
            break;
        }
        problem.caller.report("searching", start, most)?;
        let from = match start / goals.len() {
            // If A is nearly k-positive, this finds a P near I.
            0 => given.by(&problem.given_order()),
            turn if turn % 2 == 1 => normal.in_waves(context, k, &mut problem.rng)?,
            _ => normal.turned(context, &mut problem.rng)?,
        };
        let goal = goals[start % goals.len()];
        let end = from
            .map(|from| search.descend(goal, from, problem.prefers_strict))
            .transpose()?
            .flatten();
        start += 1;
        // N is computed afresh, without the rounding errors of all the steps.
        let Some(proposal) = end.and_then(|end| Similar::to(&problem.b).by(&end.p)) else {
            continue;
        };
        let tidy = with_zeros(goal, &proposal, problem.balanced.noise() * problem.b.norm());
        let is_tidy = tidy.n == proposal.n;
        if (problem.offer(&tidy)? || !is_tidy && problem.offer(&proposal)?) && problem.is_solved() {
            found += 1;
            most = most.min(start + CHOICE);
        }
    }
    problem.caller.report("searching", most, most)?;
    Ok(start)
}

pub(super) fn in_words(starts: usize) -> String {
    format!("no simple form fits, and the search failed from {starts} starts")
}

/// The same, with zeros for the entries that are within rounding of it, or are minors of the wrong sign.
fn with_zeros(goal: Goal, Similar { n, p }: &Similar, noise: f64) -> Similar {
    let entry = |i: usize, j: usize| {
        let is_wrong =
            goal.k == 1 && n[(i, j)] * goal.factor < 0.0 && !(i == j && goal.shift.is_some());
        if is_wrong || n[(i, j)].abs() <= noise { 0.0 } else { n[(i, j)] }
    };
    Similar { n: Matrix::from_fn(n.nrows(), n.ncols(), entry), p: p.clone() }
}

struct Search<'a> {
    settings: &'a Settings,
    k: usize,
    /// For each index set, each of its k indices and the number of the set without it.
    faces: Vec<(usize, usize)>,
    /// Roughly the operations so far, and where a descent is cut short.
    work: f64,
    budget: f64,
}

/// The minors that are below the margin, to first order.
struct Linear {
    residuals: Vec<f64>,
    /// For each, the place in N and the cofactor of each of its k² entries.
    terms: Vec<(usize, f64)>,
}

impl<'a> Search<'a> {
    fn new(settings: &'a Settings, n: usize, k: usize) -> Result<Self> {
        let [len, _] = settings.result_shape::<f64>((n, k), (n, k))?;
        settings.reserve((len * len) as f64 * (k * k * size_of::<(usize, f64)>()) as f64)?;
        let lower = &IndexSets::new(n, k - 1)?;
        let faces_of = |set: Vec<usize>| {
            (0..k)
                .map(move |p| (set[p], lower.rank_of(set.iter().copied().filter(|&i| i != set[p]))))
        };
        let faces = IndexSets::new(n, k)?.iter().flat_map(faces_of).collect();
        Ok(Self { settings, k, faces, work: 0.0, budget: f64::INFINITY })
    }

    /// M, unless it is out of range. An entry that is free is infinite.
    fn compound(&mut self, goal: Goal, point: &Similar) -> Result<Option<Matrix<f64>>> {
        let mut m = match forward::owned(self.settings, point.n.view(), self.k, 0) {
            Err(Error::Overflow) => return Ok(None),
            m => m?.map(|x| x * goal.factor),
        };
        if goal.shift.is_some() {
            (0..m.nrows()).for_each(|i| m[(i, i)] = f64::INFINITY);
        }
        self.work += 10.0 * (m.as_slice().len() + point.n.nrows().pow(3)) as f64 + 1e4;
        Ok(Some(m))
    }

    /// Descends from one start until all entries have their sign, or nearly.
    fn descend(
        &mut self,
        goal: Goal,
        mut point: Similar,
        has_room: bool,
    ) -> Result<Option<Similar>> {
        let len = self.faces.len() / self.k;
        let mut last_cost = f64::INFINITY;
        for margin in &MARGINS[if has_room { 0 } else { MARGINS.len() - 1 }..] {
            let cost = self.push(goal, &mut point, margin / len as f64)?;
            if cost == 0.0 || *margin == 0.0 {
                return Ok(Some(point));
            } else if cost > NARROWING * last_cost {
                break;
            }
            last_cost = cost;
        }
        Ok(None)
    }

    /// Moves the point towards entries above the margin. Returns ‖r‖², or 0 once all are positive.
    fn push(&mut self, goal: Goal, point: &mut Similar, margin: f64) -> Result<f64> {
        let cost = |m: &Matrix<f64>| {
            m.as_slice().iter().map(|x| (x - margin).min(0.0).powi(2)).sum::<f64>()
        };
        let Some(mut m) = self.compound(goal, point)? else { return Ok(f64::INFINITY) };
        let mut linear = self.linearise(goal, point, &m, margin)?;
        let mut damping = linear.scale(&point.n) / 100.0;
        let mut costs = vec![cost(&m)];
        for step in 0..MOST_STEPS {
            if m.as_slice()
                .iter()
                .all(|&x| x > margin / 100.0 - f64::EPSILON * f64::from(margin == 0.0))
            {
                return Ok(0.0);
            } else if self.work > self.budget
                || step >= PATIENCE && costs[step] > STALLED * costs[step - PATIENCE]
            {
                break;
            }
            let x = self.solve(&linear, &point.n, damping)?;
            let trial = point.by(&(&Matrix::identity(x.nrows()) - &x));
            let trial_m =
                trial.as_ref().map(|trial| self.compound(goal, trial)).transpose()?.flatten();
            match trial.zip(trial_m).filter(|(_, trial_m)| cost(trial_m) < costs[step]) {
                Some(better) => {
                    (*point, m) = better;
                    linear = self.linearise(goal, point, &m, margin)?;
                    damping /= 3.0;
                }
                None => damping *= 5.0,
            }
            costs.push(cost(&m));
        }
        Ok(cost(&m))
    }

    fn linearise(
        &self,
        goal: Goal,
        point: &Similar,
        m: &Matrix<f64>,
        margin: f64,
    ) -> Result<Linear> {
        let n = point.n.nrows();
        let lower = forward::owned(self.settings, point.n.view(), self.k - 1, 0)?;
        let mut linear = Linear { residuals: Vec::new(), terms: Vec::new() };
        for (col, of_col) in self.faces.chunks_exact(self.k).enumerate() {
            for (&minor, of_row) in
                m.col(col).iter().zip(self.faces.chunks_exact(self.k)).filter(|(x, _)| **x < margin)
            {
                linear.residuals.push(minor - margin);
                for (q, &(j, across)) in of_col.iter().enumerate() {
                    let term = |(p, &(i, down)): (usize, &(usize, usize))| {
                        (i + j * n, signed(goal.factor * lower[(down, across)], (p + q) % 2 == 1))
                    };
                    linear.terms.extend(of_row.iter().enumerate().map(term));
                }
            }
        }
        Ok(linear)
    }

    /// (JᵀJ + damping·I)⁻¹·Jᵀr, by conjugate gradients.
    fn solve(&mut self, linear: &Linear, n: &Matrix<f64>, damping: f64) -> Result<Matrix<f64>> {
        let transposed = &n.transpose();
        let dot = |x: &Matrix<f64>, y: &Matrix<f64>| {
            x.as_slice().iter().zip(y.as_slice()).map(|(x, y)| x * y).sum::<f64>()
        };
        let mut x = Matrix::zeros(n.nrows(), n.nrows());
        let mut left =
            commutator(transposed, &linear.spread(n.nrows(), |at, _| linear.residuals[at]));
        let mut direction = left.clone();
        let mut square = dot(&left, &left);
        let enough = ACCURACY * ACCURACY * square;
        for _ in 0..MOST_ITERATIONS {
            self.settings.checkpoint()?;
            self.work += (2 * n.nrows().pow(3) + 3 * linear.terms.len() + 1000) as f64;
            let change = commutator(n, &direction);
            let of_minor = |_, terms: &[(usize, f64)]| {
                terms.iter().map(|&(at, c)| c * change.as_slice()[at]).sum()
            };
            let mut image = commutator(transposed, &linear.spread(n.nrows(), of_minor));
            dense::subtract(image.as_mut_slice(), -damping, direction.as_slice());
            let length = square / dot(&direction, &image);
            dense::subtract(x.as_mut_slice(), -length, direction.as_slice());
            dense::subtract(left.as_mut_slice(), length, image.as_slice());
            let before = std::mem::replace(&mut square, dot(&left, &left));
            if square <= enough || !square.is_finite() {
                break;
            }
            direction = &left - &direction.map(|x| -x * square / before);
        }
        Ok(x)
    }
}

impl Linear {
    /// The sum over the minors of `weight(number, terms)` times their derivatives by N.
    fn spread(&self, n: usize, weight: impl Fn(usize, &[(usize, f64)]) -> f64) -> Matrix<f64> {
        let mut sum = Matrix::zeros(n, n);
        let each = self.terms.len() / self.residuals.len().max(1);
        for (number, terms) in self.terms.chunks_exact(each.max(1)).enumerate() {
            let weight = weight(number, terms);
            terms.iter().for_each(|&(at, cofactor)| sum.as_mut_slice()[at] += weight * cofactor);
        }
        sum
    }

    /// Roughly the mean of the diagonal of JᵀJ.
    fn scale(&self, n: &Matrix<f64>) -> f64 {
        let cofactors: f64 = self.terms.iter().map(|(_, c)| c * c).sum();
        2.0 * cofactors * dense::shifted(n, dense::mean_diagonal(n)).norm().powi(2)
            / n.nrows().pow(3) as f64
    }
}

/// N·X − X·N.
fn commutator(n: &Matrix<f64>, x: &Matrix<f64>) -> Matrix<f64> {
    &(n * x) - &(x * n)
}
