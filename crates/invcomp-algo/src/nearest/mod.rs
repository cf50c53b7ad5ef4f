//! The nearest compound: the starts from which [`crate::fit`] descends.

mod starts;

use invcomp_traits::{MatRef, Matrix, Scalar};
use starts::{nudged, pivot_candidates};

use crate::call::{Context, Error, Result, Settings, require};
use crate::dense::scan;
use crate::fit::{Nearest, Stop, Target};
use crate::forward::Scaled;
use crate::index::Shape;
use crate::inverse::candidate::principal;

/// Up to this residual the pivot method starts in the right basin, and no other start is tried.
const LIGHT_NOISE: f64 = 0.01;

/// The A with the nearest compound that descent finds, from `start` or from starts of its own.
pub fn nearest<T: Scalar>(
    context: Context<'_, T>,
    m: MatRef<'_, T>,
    k: usize,
    start: Option<MatRef<'_, T>>,
) -> Result<Nearest<Matrix<T>>> {
    let settings = context.settings;
    let shape = Shape::of(m.shape(), k)?;
    settings.refuse_exact("nearest")?;
    settings.result_shape::<T>((shape.n, 1), (shape.m, 1))?;
    start.map(|start| check_start(settings, shape, start)).transpose()?;
    // A NaN is named by its place in M as it was given.
    let ordered = settings.order.view(m);
    let largest = match scan::largest(settings, ordered) {
        Err(Error::NonFinite { .. }) => scan::largest(settings, m)?,
        outcome => outcome?,
    };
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
            1 => starts::in_rotated_bases(context, scaled, shape)?,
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

pub(crate) fn check_start<T: Scalar>(
    settings: &Settings,
    Shape { n, m, .. }: Shape,
    start: MatRef<'_, T>,
) -> Result<()> {
    require(start.shape() == [n, m], || {
        format!("the start must be {n}×{m}, not {}×{}", start.nrows(), start.ncols())
    })?;
    scan::largest(settings, start).map(drop)
}

/// The pivot method's candidates, the nearer first.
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
