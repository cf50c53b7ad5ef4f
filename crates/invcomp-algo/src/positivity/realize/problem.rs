//! A in good units, and the check that every proposal gets.

use fastrand::Rng;
use invcomp_traits::{Matrix, Scalar, linalg};

use super::report::Realization;
use super::similar::Similar;
use crate::call::{Context, Error, Result, Settings};
use crate::dense;
use crate::exact::rationals;
use crate::index::signed;
use crate::positivity::signs::{Sign, signs};

/// The residual may be ε to this power.
const RESIDUAL: f64 = 2.0 / 3.0;

/// The errors that A may bring with it are ε to this power, beside its largest entry. That allows for an A that
/// was itself computed, as by a change of coordinates with a condition number of some thousands.
const NOISE: f64 = 0.75;

/// Matrices of A's size, in doubles, that may be held at one time.
const COPIES: f64 = 40.0;

/// A proposal that has passed, for A itself.
pub(super) struct Solution {
    matrix: Matrix<f64>,
    transform: Matrix<f64>,
    sign: Sign,
    residual: f64,
    pub(super) condition: f64,
}

/// A = ±2^`exponent`·D·B·D⁻¹, for D = diag(2^`units`) and a balanced B with entries near 1.
pub(super) struct Problem<'a> {
    pub(super) context: Context<'a, f64>,
    /// The caller's settings, for reports of progress.
    pub(super) caller: &'a Settings,
    pub(super) k: usize,
    pub(super) b: Matrix<f64>,
    pub(super) exponent: i32,
    units: Vec<i32>,
    pub(super) is_negated: bool,
    /// Whether a solution with no zero minor is better than any with one.
    pub(super) prefers_strict: bool,
    pub(super) rng: Rng,
    pub(super) best: Option<Solution>,
}

impl<'a> Problem<'a> {
    pub(super) fn new(
        context: Context<'a, f64>,
        caller: &'a Settings,
        a: &Matrix<f64>,
        k: usize,
    ) -> Result<Self> {
        let n = a.nrows();
        caller.reserve(COPIES * size_of_val(a.as_slice()) as f64)?;
        let units = balance(caller, a)?;
        let size = |(i, j): (usize, usize)| Some(a[(i, j)].exponent()? + units[j] - units[i]);
        let exponent = (0..n * n).filter_map(|at| size((at % n, at / n))).max().unwrap_or(0);
        let b = Matrix::from_fn(n, n, |i, j| a[(i, j)].ldexp(units[j] - units[i] - exponent));
        let rng = Rng::with_seed(caller.seed);
        Ok(Self {
            context,
            caller,
            k,
            b,
            exponent,
            units,
            is_negated: false,
            prefers_strict: false,
            rng,
            best: None,
        })
    }

    fn is_single(&self) -> bool {
        self.caller.input_digits == Some(<f32 as Scalar>::DIGITS)
    }

    fn epsilon(&self) -> f64 {
        if self.is_single() { f32::EPSILON.into() } else { f64::EPSILON }
    }

    /// How far an entry of B may be from the one that was meant.
    pub(super) fn noise(&self) -> f64 {
        self.epsilon().powf(NOISE)
    }

    /// Goes on with −B. In discrete time that is as good as B. In continuous time, reversing every other axis
    /// takes a 1-positive form of −B to an (n − 1)-positive one of B.
    pub(super) fn negate(&mut self) {
        self.b = self.b.map(|x| -x);
        self.is_negated ^= true;
    }

    /// Whether the best solution so far could only be bettered in its condition.
    pub(super) fn is_solved(&self) -> bool {
        self.best.as_ref().is_some_and(|best| !self.falls_short(best))
    }

    fn falls_short(&self, solution: &Solution) -> bool {
        self.prefers_strict && !solution.sign.is_strict()
    }

    /// Checks a proposal for B, and keeps it if it is the best so far. Returns whether it passed.
    pub(super) fn offer(&mut self, proposal: &Similar) -> Result<bool> {
        let Some(solution) = self.check(proposal)? else { return Ok(false) };
        let rank = |solution: &Solution| (self.falls_short(solution), solution.condition);
        if self.best.as_ref().is_none_or(|best| rank(&solution) < rank(best)) {
            self.best = Some(solution);
        }
        Ok(true)
    }

    /// The best solution, or else what was tried.
    pub(super) fn outcome(self, tried: &str) -> Realization<Matrix<f64>> {
        let Some(Solution { matrix, transform, sign, residual, condition }) = self.best else {
            return Realization::NotFound {
                message: format!("{tried}. That proves nothing: such coordinates may exist"),
            };
        };
        Realization::Found { matrix, transform, sign, residual, condition, message: None }
    }

    fn check(&self, Similar { n, p }: &Similar) -> Result<Option<Solution>> {
        let size = n.nrows();
        let in_units = |x: &Matrix<f64>, sign: i32| {
            Matrix::from_fn(size, size, |i, j| x[(i, j)].ldexp(sign * self.units[i]))
        };
        let rounded = |x: f64| if self.is_single() { f64::from(x as f32) + 0.0 } else { x + 0.0 };
        // Axes of length 1 make P about as well conditioned as scaling them can, and change no sign.
        let p = in_units(p, 1);
        let alternates = self.is_negated && self.caller.continuous;
        let length = |j: usize| {
            signed(p.view().columns(j..j + 1).to_matrix().norm(), alternates && j % 2 == 1)
        };
        let lengths: Vec<f64> = (0..size).map(length).collect();
        let p = Matrix::from_fn(size, size, |i, j| rounded(p[(i, j)] / lengths[j]));
        let n = Matrix::from_fn(size, size, |i, j| {
            rounded((n[(i, j)] * (lengths[i] / lengths[j])).ldexp(self.exponent))
        });
        if !(n.is_finite() && p.is_finite()) {
            return Ok(None);
        }

        let balanced_p = in_units(&p, -1);
        let miss = &(&self.b * &balanced_p) - &(&balanced_p * &n.map(|x| x.ldexp(-self.exponent)));
        let a =
            Matrix::from_fn(size, size, |i, j| self.b[(i, j)].ldexp(self.units[i] - self.units[j]));
        let residual = in_units(&miss, 1).norm() / (a.norm() * p.norm());
        // A nearly singular P has a small residual with any N. But N is similar to B − miss·P⁻¹ exactly.
        let is_near = |change: Matrix<f64>| change.norm() <= self.epsilon().sqrt() * self.b.norm();
        if !(residual <= self.epsilon().powf(RESIDUAL)
            && dense::divide(&miss, &balanced_p).is_some_and(is_near))
        {
            return Ok(None);
        }

        let settings = self.context.settings;
        let matrix = n.map(|x| signed(x, self.is_negated) + 0.0);
        let sign = match signs(settings, &rationals::of_floats(settings, matrix.view())?, self.k) {
            Ok(signs) if signs.is_k_positive() => signs.sign,
            Ok(_) | Err(Error::TooLarge { .. }) => return Ok(None),
            Err(error) => return Err(error),
        };
        let sigma = linalg::singular_values(self.context.backend, p.view())?;
        Ok(Some(Solution {
            matrix,
            transform: p,
            sign,
            residual,
            condition: sigma[0] / sigma[size - 1],
        }))
    }
}

/// Osborne's balancing: units for the states in which each row is about as large as its column.
fn balance(settings: &Settings, a: &Matrix<f64>) -> Result<Vec<i32>> {
    /// A smaller imbalance than this many bits is left, since it may be no matter of units.
    const WORTH: i32 = 6;
    const SWEEPS: usize = 100;
    let n = a.nrows();
    let mut units = vec![0; n];
    for _ in 0..SWEEPS {
        settings.checkpoint()?;
        let before = units.clone();
        for i in 0..n {
            let size = |i: usize, j: usize| Some(a[(i, j)].exponent()? + units[j] - units[i]);
            let largest_in_row = (0..n).filter_map(|j| size(i, j)).max();
            let largest_in_column = (0..n).filter_map(|j| size(j, i)).max();
            let excess =
                largest_in_row.zip(largest_in_column).map_or(0, |(row, column)| row - column);
            if excess.abs() >= WORTH {
                units[i] += excess / 2;
            }
        }
        if units == before {
            break;
        }
    }
    Ok(units)
}
