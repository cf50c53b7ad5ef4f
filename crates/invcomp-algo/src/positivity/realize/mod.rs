//! Coordinates in which x(t+1) = A·x(t) is k-positive: P with C_k(P⁻¹·A·P) of one sign.
//!
//! [`search`](mod@search) and [`forms`] only propose. Each proposal is rounded to the caller's
//! floats, and then its signs are proven and its residual measured.

mod forms;
mod obstruction;
mod search;

use fastrand::Rng;
use invcomp_traits::{Complex64, Matrix, Rational, Scalar, linalg};

use self::search::{Search, Similar};
use crate::call::{Context, Result, Settings};
use crate::dense::{self, eigenvalues};
use crate::exact::rationals;
use crate::index::side;
use crate::positivity::signs::{Sign, signs};

/// The residual may be ε to this power.
const RESIDUAL: f64 = 2.0 / 3.0;

/// Eigenvalues that agree in size within this are taken to be equal in size.
const GAP: f64 = 1e-9;

/// The operations that the search may spend, at about 100 steps a start, and the starts that it gets
/// whatever they cost.
const BUDGET: f64 = 2e10;
const STARTS: std::ops::RangeInclusive<f64> = 4.0..=120.0;

/// The search stops at this many solutions, and the best conditioned is kept.
const CHOICE: usize = 3;

/// The answer to whether some coordinates make A k-positive.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Realization<M> {
    /// N = P⁻¹·A·P is k-positive.
    #[non_exhaustive]
    Found {
        /// N. Its signs are proven for the floats that it holds.
        matrix: M,
        /// P, whose columns are the new axes.
        transform: M,
        /// That of C_k(N). It is never [`Sign::Mixed`].
        sign: Sign,
        /// ‖A·P − P·N‖/(‖A‖·‖P‖) in the Frobenius norm. It is at most ε^(2/3).
        residual: f64,
        /// The ratio of P's largest singular value to its least.
        condition: f64,
    },
    /// No coordinates do.
    #[non_exhaustive]
    Impossible {
        /// The proof, in words.
        message: String,
    },
    /// None were found, which proves nothing.
    #[non_exhaustive]
    NotFound {
        /// What was tried, in words.
        message: String,
    },
}

impl<M> Realization<M> {
    /// `"found"`, `"impossible"` or `"not_found"`.
    pub fn verdict(&self) -> &'static str {
        match self {
            Self::Found { .. } => "found",
            Self::Impossible { .. } => "impossible",
            Self::NotFound { .. } => "not_found",
        }
    }

    #[doc(hidden)]
    pub fn try_map<N>(self, convert: impl Fn(M) -> Result<N>) -> Result<Realization<N>> {
        Ok(match self {
            Self::Found { matrix, transform, sign, residual, condition } => Realization::Found {
                matrix: convert(matrix)?,
                transform: convert(transform)?,
                sign,
                residual,
                condition,
            },
            Self::Impossible { message } => Realization::Impossible { message },
            Self::NotFound { message } => Realization::NotFound { message },
        })
    }

    fn condition(&self) -> f64 {
        if let Self::Found { condition, .. } = self { *condition } else { f64::INFINITY }
    }
}

/// For a square A. N and P are floats of the input's precision, unless N is A and rounding would change
/// its signs.
pub fn realize(
    context: Context<'_, f64>,
    a: &Matrix<Rational>,
    k: usize,
) -> Result<Realization<Matrix<Rational>>> {
    if context.settings.input_digits == Some(<f32 as Scalar>::DIGITS) {
        realize_in::<f32>(context, a, k)
    } else {
        realize_in::<f64>(context, a, k)
    }
}

fn realize_in<T: Scalar>(
    context: Context<'_, f64>,
    a: &Matrix<Rational>,
    k: usize,
) -> Result<Realization<Matrix<Rational>>> {
    let settings = context.settings;
    settings.refuse_exact("realize")?;
    let n = side(a.shape(), "a realisation")?;
    let sign = signs(settings, a, k)?.sign;
    let floats = rationals::to_floats::<T>(a)?;
    let exactly = |x: Matrix<T>| rationals::of_floats(settings, x.view());
    if sign == Sign::Mixed {
        return search::<T>(context, floats.map(|x| x.widen().re), k)?.try_map(exactly);
    }
    let rounded = exactly(floats)?;
    let keeps_its_signs = rounded == *a || signs(settings, &rounded, k)?.sign == sign;
    let matrix = if keeps_its_signs { rounded } else { a.clone() };
    let transform = exactly(Matrix::identity(n))?;
    Ok(Realization::Found { matrix, transform, sign, residual: 0.0, condition: 1.0 })
}

/// For an A that is not k-positive as it stands. The work is in double precision whatever `T` is.
fn search<T: Scalar>(
    context: Context<'_, f64>,
    a: Matrix<f64>,
    k: usize,
) -> Result<Realization<Matrix<T>>> {
    let settings = context.settings;
    if let Some(message) = obstruction::proof(settings, &a, k, T::EPSILON)? {
        return Ok(Realization::Impossible { message });
    }

    // The many small steps report no progress of their own.
    let quiet = &settings.quiet();
    let problem = Problem::new(Context { settings: quiet, ..context }, a, k);
    let spectrum = eigenvalues(&problem.b).unwrap_or_default();
    let mut rng = Rng::with_seed(settings.seed);
    let has_gap =
        spectrum.get(k).is_some_and(|next| next.norm() < (1.0 - GAP) * spectrum[k - 1].norm());
    let mut found = Vec::new();
    let mut tried = format!(
        "eigenvalues {k} and {} are of one size, so that some minors must be zero, and no simple form with zeros fits",
        k + 1
    );
    if has_gap {
        let dominant = spectrum[..k].iter().product::<Complex64>().re;
        let starts = problem.search(settings, dominant, &mut rng, &mut found)?;
        tried = format!("the search failed from {starts} starts");
    }
    if found.is_empty() && !spectrum.is_empty() {
        for proposal in forms::proposals(context, &problem.b, &spectrum, &mut rng)? {
            found.extend(problem.check(&proposal)?);
        }
    }
    let best = found.into_iter().min_by(|x, y| x.condition().total_cmp(&y.condition()));
    let message = format!("{tried}. That proves nothing: such coordinates may exist");
    Ok(best.unwrap_or(Realization::NotFound { message }))
}

/// A = 2^`exponent`·D·B·D⁻¹, for D = diag(2^`units`) and a balanced B with entries near 1.
struct Problem<'a> {
    context: Context<'a, f64>,
    k: usize,
    b: Matrix<f64>,
    exponent: i32,
    units: Vec<i32>,
}

impl<'a> Problem<'a> {
    fn new(context: Context<'a, f64>, a: Matrix<f64>, k: usize) -> Self {
        let units = balance(&a);
        let size = |(i, j): (usize, usize)| Some(a[(i, j)].exponent()? + units[j] - units[i]);
        let n = a.nrows();
        let exponent = (0..n * n).filter_map(|at| size((at % n, at / n))).max().unwrap_or(0);
        let b = Matrix::from_fn(n, n, |i, j| a[(i, j)].ldexp(units[j] - units[i] - exponent));
        Self { context, k, b, exponent, units }
    }

    /// Adds what it finds, and returns the number of starts. `dominant` is that eigenvalue of C_k(B).
    fn search<T: Scalar>(
        &self,
        settings: &Settings,
        dominant: f64,
        rng: &mut Rng,
        found: &mut Vec<Realization<Matrix<T>>>,
    ) -> Result<usize> {
        let n = self.b.nrows();
        let k = self.k;
        settings.result_shape::<f64>((n, k), (n, k))?;
        settings.result_shape::<f64>((n * n, 1), (n * n, 1))?;
        let search = Search::new(self.context, n, k, 1.0 / dominant)?;
        let affordable = BUDGET / (100.0 * search.step_cost(n));
        let mut starts = affordable.clamp(*STARTS.start(), *STARTS.end()) as usize;
        let normal = Similar::to(&self.b).towards_normal();
        let mut start = 0;
        while start < starts && found.len() < CHOICE {
            settings.report("searching", start, starts)?;
            let from = match start {
                // If A is nearly k-positive, this finds a P near I.
                0 => Some(Similar::to(&self.b)),
                _ if start % 2 == 1 => normal.in_waves(self.context, k, rng)?,
                _ => normal.turned(self.context, rng)?,
            };
            let end = from.map(|from| search.descend(from)).transpose()?.flatten();
            // N is computed afresh, without the rounding errors of all the steps.
            if let Some(proposal) = end.and_then(|end| Similar::to(&self.b).by(&end.p)) {
                found.extend(self.check(&proposal)?);
            }
            start += 1;
            if !found.is_empty() {
                starts = starts.min(start + CHOICE);
            }
        }
        settings.report("searching", starts, starts)?;
        Ok(starts)
    }

    /// A proposal for B as an answer for A, if it passes.
    fn check<T: Scalar>(
        &self,
        Similar { n, p }: &Similar,
    ) -> Result<Option<Realization<Matrix<T>>>> {
        let size = n.nrows();
        let in_units = |x: &Matrix<f64>, sign: i32| {
            Matrix::from_fn(size, size, |i, j| x[(i, j)].ldexp(sign * self.units[i]))
        };
        let rounded = |x: f64| T::of(x).widen().re + 0.0;
        // Axes of length 1 make P about as well conditioned as scaling them can, and change no sign.
        let p = in_units(p, 1);
        let lengths: Vec<f64> =
            (0..size).map(|j| p.view().columns(j..j + 1).to_matrix().norm()).collect();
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
        let is_similar = dense::divide(&miss, &balanced_p)
            .is_some_and(|change| change.norm() <= T::EPSILON.sqrt() * self.b.norm());
        if !(is_similar && residual <= T::EPSILON.powf(RESIDUAL)) {
            return Ok(None);
        }

        let settings = self.context.settings;
        let sign = signs(settings, &rationals::of_floats(settings, n.view())?, self.k)?.sign;
        let sigma = linalg::singular_values(self.context.backend, p.view())?;
        let matrix = n.map(T::of);
        let transform = p.map(T::of);
        let found = Realization::Found {
            matrix,
            transform,
            sign,
            residual,
            condition: sigma[0] / sigma[size - 1],
        };
        Ok((sign != Sign::Mixed).then_some(found))
    }
}

/// Osborne's balancing: units for the states in which each row is about as large as its column.
fn balance(a: &Matrix<f64>) -> Vec<i32> {
    /// A smaller imbalance than this many bits is left, since it may be no matter of units.
    const WORTH: i32 = 6;
    const SWEEPS: usize = 100;
    let n = a.nrows();
    let mut units = vec![0; a.nrows()];
    for i in (0..n).cycle().take(SWEEPS * n) {
        let size = |i: usize, j: usize| Some(a[(i, j)].exponent()? + units[j] - units[i]);
        let row = (0..n).filter_map(|j| size(i, j)).max();
        let column = (0..n).filter_map(|j| size(j, i)).max();
        if let Some((row, column)) =
            row.zip(column).filter(|(row, column)| (row - column).abs() >= WORTH)
        {
            units[i] += (row - column) / 2;
        }
    }
    units
}
