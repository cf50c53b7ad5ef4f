//! Looks for coordinates in which all minors of order k have one strict sign.
//!
//! Levenberg–Marquardt on r = min(M − margin, 0), for M = ±C_k(N), with the step
//! N ← (I + X)⁻¹·N·(I + X). So N stays similar to A, and nothing is projected. The derivative of M along
//! X is M·X^[k] − X^[k]·M, where the additive compound of a unit X is very sparse.

use std::f64::consts::PI;

use fastrand::Rng;
use invcomp_traits::{Matrix, linalg};

use crate::additive::for_each_term;
use crate::call::{Context, Error, Result};
use crate::index::{IndexSets, signed};
use crate::{dense, forward};

/// The margins of one descent, over C(n, k). A positive matrix with spectral radius 1 has entries of
/// about that size. A wide margin finds the way, and a narrow one may be all that there is room for.
const MARGINS: [f64; 4] = [1e-2, 1e-4, 1e-6, 1e-9];

/// A narrower margin must leave less than this share of the cost, or it was not the obstacle.
const NARROWING: f64 = 0.2;

/// A margin is given up when this many steps leave this share of the cost, or after the most steps.
const PATIENCE: usize = 10;
const STALLED: f64 = 0.98;
const MOST_STEPS: usize = 500;

/// Steps towards a normal matrix, which end sooner if one leaves this share of the norm.
const NORMALISING_STEPS: usize = 2000;
const NORMAL_ENOUGH: f64 = 0.9999;

/// N = P⁻¹·A·P.
#[derive(Clone)]
pub(super) struct Similar {
    pub(super) n: Matrix<f64>,
    pub(super) p: Matrix<f64>,
}

impl Similar {
    pub(super) fn to(a: &Matrix<f64>) -> Self {
        Self { n: a.clone(), p: Matrix::identity(a.nrows()) }
    }

    /// E⁻¹·N·E, unless E is singular.
    pub(super) fn by(&self, e: &Matrix<f64>) -> Option<Self> {
        let n = dense::divide(&(&self.n * e).transpose(), &e.transpose())?.transpose();
        Some(Self { n, p: &self.p * e })
    }

    /// Down the gradient of ‖N‖ among similar matrices, where the normal ones are the minima.
    pub(super) fn towards_normal(mut self) -> Self {
        for _ in 0..NORMALISING_STEPS {
            let n = &self.n;
            let norm = self.n.norm();
            let departure = &(&n.transpose() * n) - &(n * &n.transpose());
            let e = &Matrix::identity(n.nrows()) - &departure.map(|x| x / (2.0 * norm * norm));
            match self.by(&e) {
                Some(next) if next.n.norm() < NORMAL_ENOUGH * norm => self = next,
                _ => break,
            }
        }
        self
    }

    /// In coordinates where the singular vectors, from the first on, are waves of rising frequency with
    /// random signs. The first k waves span a subspace whose Plücker coordinates share a sign, so for a
    /// normal N the dominant part of C_k(N) has one sign from the start.
    pub(super) fn in_waves(
        &self,
        context: Context<'_, f64>,
        k: usize,
        rng: &mut Rng,
    ) -> Result<Option<Self>> {
        let size = self.n.nrows();
        let mut waves = Matrix::from_fn(size, size, |i, j| {
            let doubled_frequency = j + (j + k + 1) % 2;
            let angle = PI * (doubled_frequency * i) as f64 / size as f64;
            if doubled_frequency == j && j > 0 { angle.sin() } else { angle.cos() }
        });
        for wave in waves.as_mut_slice().chunks_exact_mut(size) {
            let length = signed(wave.iter().map(|x| x * x).sum::<f64>().sqrt(), rng.bool());
            wave.iter_mut().for_each(|x| *x /= length);
        }
        Ok(self.by(&(&linalg::svd(context.backend, self.n.view())?.u * &waves.transpose())))
    }

    /// In random orthonormal coordinates.
    pub(super) fn turned(&self, context: Context<'_, f64>, rng: &mut Rng) -> Result<Option<Self>> {
        let size = self.n.nrows();
        let random = Matrix::from_fn(size, size, |_, _| rng.f64() - 0.5);
        let svd = linalg::svd(context.backend, random.view())?;
        Ok(self.by(&(&svd.u * &svd.v.transpose())))
    }
}

/// The term ±X[i, j] in row `other` of some column of X^[k].
struct Term {
    other: usize,
    i: usize,
    j: usize,
    odd: bool,
}

pub(super) struct Search<'a> {
    context: Context<'a, f64>,
    k: usize,
    /// M = `factor`·C_k(N) has the dominant eigenvalue 1.
    factor: f64,
    /// The terms of each column of X^[k], which are those of the same row for Xᵀ.
    terms: Vec<Vec<Term>>,
}

impl<'a> Search<'a> {
    pub(super) fn new(context: Context<'a, f64>, n: usize, k: usize, factor: f64) -> Result<Self> {
        let sets = IndexSets::new(n, k)?;
        let of_column = |col| {
            let mut terms = Vec::new();
            for_each_term(&sets, n, col, |other, i, j, odd| terms.push(Term { other, i, j, odd }));
            terms
        };
        Ok(Self { context, k, factor, terms: (0..sets.len()).map(of_column).collect() })
    }

    /// Roughly the operations in one step.
    pub(super) fn step_cost(&self, n: usize) -> f64 {
        let len = self.terms.len() as f64;
        let terms = self.terms[0].len() as f64;
        len * len * (terms * terms + 20.0) + (n as f64).powi(6) / 3.0 + 1e4
    }

    /// M, unless it is out of range.
    fn compound(&self, point: &Similar) -> Result<Option<Matrix<f64>>> {
        match forward::owned(self.context.settings, point.n.view(), self.k, 0) {
            Err(Error::Overflow) => Ok(None),
            m => Ok(Some(m?.map(|x| x * self.factor))),
        }
    }

    /// Descends from one start until all entries have their sign.
    pub(super) fn descend(&self, mut point: Similar) -> Result<Option<Similar>> {
        let mut last_cost = f64::INFINITY;
        for margin in MARGINS {
            let cost = self.push(&mut point, margin / self.terms.len() as f64)?;
            if cost == 0.0 {
                return Ok(Some(point));
            } else if cost > NARROWING * last_cost {
                break;
            }
            last_cost = cost;
        }
        Ok(None)
    }

    /// Moves the point towards entries above the margin. Returns ‖r‖², or 0 once all are positive.
    fn push(&self, point: &mut Similar, margin: f64) -> Result<f64> {
        let cost = |m: &Matrix<f64>| {
            m.as_slice().iter().map(|x| (x - margin).min(0.0).powi(2)).sum::<f64>()
        };
        let Some(mut m) = self.compound(point)? else { return Ok(f64::INFINITY) };
        let size = point.n.nrows();
        let (mut normal, mut gradient) = self.linearise(&m, margin, size)?;
        let mut damping = (0..size * size).map(|i| normal[(i, i)]).fold(0.0, f64::max) / 100.0;
        let mut costs = vec![cost(&m)];
        for step in 0..MOST_STEPS {
            if m.as_slice().iter().all(|&x| x > margin / 100.0) {
                return Ok(0.0);
            } else if step >= PATIENCE && costs[step] > STALLED * costs[step - PATIENCE] {
                break;
            }
            self.context.settings.checkpoint()?;
            let x = solve_damped(&normal, damping, &gradient);
            let e = Matrix::from_fn(size, size, |i, j| f64::from(i == j) - x[i + j * size]);
            let trial = point.by(&e);
            let trial_m = trial.as_ref().map(|trial| self.compound(trial)).transpose()?.flatten();
            match trial.zip(trial_m).filter(|(_, trial_m)| cost(trial_m) < costs[step]) {
                Some(better) => {
                    (*point, m) = better;
                    (normal, gradient) = self.linearise(&m, margin, size)?;
                    damping /= 3.0;
                }
                None => damping *= 5.0,
            }
            costs.push(cost(&m));
        }
        Ok(cost(&m))
    }

    /// JᵀJ and Jᵀr, over the entries that are below the margin. The unknown X[i, j] has number i + j·n.
    fn linearise(&self, m: &Matrix<f64>, margin: f64, n: usize) -> Result<(Matrix<f64>, Vec<f64>)> {
        let mut normal = Matrix::try_zeros(n * n, n * n)?;
        let mut gradient = vec![0.0; n * n];
        let mut derivatives = Vec::new();
        for (row, col) in (0..m.ncols()).flat_map(|col| (0..m.nrows()).map(move |row| (row, col))) {
            let residual = m[(row, col)] - margin;
            if residual >= 0.0 {
                continue;
            }
            let right =
                self.terms[col].iter().map(|t| (t.i + t.j * n, signed(m[(row, t.other)], t.odd)));
            let left =
                self.terms[row].iter().map(|t| (t.j + t.i * n, signed(m[(t.other, col)], !t.odd)));
            derivatives.clear();
            derivatives.extend(right.chain(left));
            for &(unknown, derivative) in &derivatives {
                gradient[unknown] += derivative * residual;
                let column = normal.col_mut(unknown);
                derivatives.iter().for_each(|&(other, x)| column[other] += derivative * x);
            }
        }
        Ok((normal, gradient))
    }
}

/// (H + damping·I)⁻¹·g by Cholesky's method. It is not finite if the damping is too weak.
fn solve_damped(h: &Matrix<f64>, damping: f64, g: &[f64]) -> Vec<f64> {
    let dot = |x: &[f64], y: &[f64]| x.iter().zip(y).map(|(x, y)| x * y).sum::<f64>();
    let mut l = h.clone();
    let mut x = g.to_vec();
    let len = g.len();
    for j in 0..len {
        let (earlier, later) = l.as_mut_slice().split_at_mut(j * len);
        let column = &mut later[j..len];
        column[0] += damping;
        earlier
            .chunks_exact(len)
            .for_each(|before| dense::subtract(column, before[j], &before[j..]));
        let root = column[0].sqrt();
        column.iter_mut().for_each(|entry| *entry /= root);
        x[j] /= root;
        let (solved, rest) = x.split_at_mut(j + 1);
        dense::subtract(rest, solved[j], &column[1..]);
    }
    for j in (0..len).rev() {
        x[j] = (x[j] - dot(&l.col(j)[j + 1..], &x[j + 1..])) / l[(j, j)];
    }
    x
}
