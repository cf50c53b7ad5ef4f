//! The nearest compound: a local minimum of ‖M − C_k(A)‖ by Levenberg–Marquardt.

mod descent;
mod rotated;
mod step;

use std::fmt;

pub(crate) use descent::Target;
use invcomp_traits::{Complex64, MatRef, Matrix, Scalar};

use crate::error::{Result, require};
use crate::forward::Scaled;
use crate::inverse::candidate::{Candidate, principal};
use crate::inverse::pivot;
use crate::inverse::problem::{Shape, Stored};
use crate::scan::{self, Largest};
use crate::{Context, Order};

/// Up to this residual the pivot method starts in the right basin, and no other start is tried.
const LIGHT_NOISE: f64 = 0.01;

/// A best fit.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Nearest<M> {
    /// The matrix A.
    pub matrix: M,
    /// ‖M − C_k(A)‖ in the Frobenius norm.
    pub distance: f64,
    /// The distance over ‖M‖, or 0 for M = 0.
    pub residual: f64,
    /// The steps tried from the start that led to A.
    pub iterations: usize,
    /// Why the iteration stopped.
    pub stop: Stop,
}

impl<M> Nearest<M> {
    #[doc(hidden)]
    pub fn try_map<N>(self, convert: impl FnOnce(M) -> Result<N>) -> Result<Nearest<N>> {
        let Self { matrix, distance, residual, iterations, stop } = self;
        Ok(Nearest { matrix: convert(matrix)?, distance, residual, iterations, stop })
    }
}

/// Why the search for the nearest compound stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Stop {
    /// The distance is down to rounding errors.
    Exact,
    /// No small change of A comes nearer. A quite different A might.
    LocalMinimum,
    /// A kept growing while the distance fell. The compounds are not a closed set, so there may be
    /// no nearest one.
    Diverging,
    /// The iteration limit came first.
    IterationLimit,
}

impl Stop {
    /// A stable name for programs: `exact`, `local_minimum`, `diverging` or `iteration_limit`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Exact => "exact",
            Self::LocalMinimum => "local_minimum",
            Self::Diverging => "diverging",
            Self::IterationLimit => "iteration_limit",
        }
    }
}

impl fmt::Display for Stop {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Exact => "the fit is exact up to rounding",
            Self::LocalMinimum => "a local minimum; a nearer compound may lie elsewhere",
            Self::Diverging => "the iterates run off to infinity; there may be no nearest compound",
            Self::IterationLimit => "the iteration limit came before a local minimum",
        })
    }
}

/// The A with the nearest compound that descent finds, from `start` or from starts of its own.
pub fn nearest<T: Scalar>(
    context: Context<'_, T>,
    m: MatRef<'_, T>,
    k: usize,
    start: Option<MatRef<'_, T>>,
) -> Result<Nearest<Matrix<T>>> {
    let (settings, shape) = (context.settings, Shape::of(m, k)?);
    settings.result_shape::<T>((shape.n, 1), (shape.m, 1))?;
    if let Some(start) = start {
        require((start.nrows(), start.ncols()) == (shape.n, shape.m), || {
            format!(
                "the start must be {}×{}, not {}×{}",
                shape.n,
                shape.m,
                start.nrows(),
                start.ncols()
            )
        })?;
        scan::largest(settings, start)?;
    }
    // A NaN is named by its place in M as it was given.
    let ordered = settings.order.view(m);
    let largest = scan::largest(settings, ordered).or_else(|_| scan::largest(settings, m))?;
    let size = largest.size;
    if size == 0.0 || k == 1 {
        let matrix = if k == 1 { m.to_matrix() } else { Matrix::zeros(shape.n, shape.m) };
        return Ok(Nearest {
            matrix,
            distance: 0.0,
            residual: 0.0,
            iterations: 0,
            stop: Stop::Exact,
        });
    }
    let scaled = Scaled::new(ordered, size);
    let target = Target::new(context, scaled, k, size)?;
    let descend = |start: &Matrix<T>| target.descend(start, settings.max_iterations);
    let finish =
        |fit: Nearest<Matrix<T>>| fit.try_map(|a| Ok(settings.order.view(a.view()).to_matrix()));

    if let Some(start) = start {
        let fit = descend(&settings.order.view(start).to_matrix())?;
        // A start whose compound and gradient vanish goes nowhere, and is as good as none.
        if fit.residual < 1.0 - T::EPSILON.sqrt() || fit.stop == Stop::IterationLimit {
            return finish(fit);
        }
    }
    let mut best = target.zero_fit(shape);
    'rounds: for round in 0..3 {
        let starts = match round {
            0 => nearer_first(&target, pivot_candidates(context, ordered, largest, shape)?)?,
            1 => rotated::starts(context, scaled, shape)?,
            _ if best.stop == Stop::LocalMinimum => vec![nudged(&best.matrix, settings.seed)],
            _ => break,
        };
        for start in starts {
            let fit = descend(&start)?;
            // A later start must do visibly better, so that rounding does not choose between equals.
            if fit.residual < best.residual * (1.0 - T::EPSILON.sqrt()) {
                best = fit;
            }
            if best.residual <= LIGHT_NOISE && matches!(best.stop, Stop::Exact | Stop::LocalMinimum)
            {
                break 'rounds;
            }
        }
    }
    finish(best)?.try_map(|a| Ok(principal(a, k)))
}

/// A with seeded noise of about a percent. A symmetric M, such as −I, can hold the other starts at
/// a saddle point.
fn nudged<T: Scalar>(a: &Matrix<T>, seed: u64) -> Matrix<T> {
    let (mut rng, size) = (fastrand::Rng::with_seed(seed), 0.01 * a.view().max_size());
    let mut noise = || T::narrow(Complex64::new(rng.f64() - 0.5, rng.f64() - 0.5) * size);
    Matrix::from_fn(a.nrows(), a.ncols(), |i, j| a[(i, j)] + noise())
}

/// The pivot method's candidates for a nonzero M in lexicographic order.
fn pivot_candidates<T: Scalar>(
    context: Context<'_, T>,
    m: MatRef<'_, T>,
    largest: Largest,
    shape: Shape,
) -> Result<Vec<Matrix<T>>> {
    let stored = Stored::new(m, shape, Order::Lex)?;
    let anchor = stored.anchor(largest.row, largest.col);
    let proposal =
        pivot::propose(&|rows: &[usize], cols: &[usize]| stored.get(rows, cols), shape, &anchor)?;
    let unique =
        proposal.unique.map(|a| Candidate::unique(context, &a, &anchor)).transpose()?.flatten();
    let candidates = unique
        .into_iter()
        .chain(proposal.family.and_then(|bases| Candidate::family(&bases, &anchor)));
    Ok(candidates
        .filter(|candidate| !candidate.negated)
        .map(|candidate| candidate.matrix)
        .collect())
}

/// Those candidates, the nearer first.
fn nearer_first<T: Scalar>(
    target: &Target<'_, T>,
    mut starts: Vec<Matrix<T>>,
) -> Result<Vec<Matrix<T>>> {
    if let [unique, family] = &starts[..]
        && target.distance(family)? < target.distance(unique)?
    {
        starts.reverse();
    }
    Ok(starts)
}

#[cfg(test)]
mod tests;
