//! Coordinates in which a system is k-positive: N = P⁻¹·A·P with C_k(N) of one sign, or in continuous time
//! with no negative entry off the diagonal of `N^[k]`.
//!
//! A [`relabelling`] of the states is tried first. All else works on the [`balanced`] matrix, so that the given units and
//! order do not matter. Unless one of the [`obstructions`] rules N out, [`discrete`] or [`continuous`] tries the [`forms`]
//! that A's eigenvalues allow, and falls back on the [`search`]. Those only propose: a [`solution`] has been rounded,
//! has its signs proven, and has been held against A.

mod balanced;
mod continuous;
mod discrete;
mod forms;
mod modes;
mod obstructions;
mod problem;
mod relabelling;
mod report;
mod search;
mod similar;
mod solution;
mod spectrum;

use invcomp_traits::{Matrix, Rational, Scalar};
pub use report::Realization;

use self::balanced::Balanced;
use self::problem::Problem;
use self::relabelling::Relabelled;
use crate::call::{Context, Result, Settings};
use crate::exact::rationals;
use crate::index::side;
use crate::positivity::signs::signs;

/// For a square A. N and P are floats of the input's precision, unless N is made of A's own entries and
/// rounding would change its signs.
pub fn realize(
    context: Context<'_, f64>,
    a: &Matrix<Rational>,
    k: usize,
) -> Result<Realization<Matrix<Rational>>> {
    let settings = context.settings;
    settings.refuse_exact("realize")?;
    side(a.shape(), "a realisation")?;
    let floats = rounded(settings, a)?;
    if let Some(Relabelled { matrix, transform, sign, message }) =
        relabelling::find(settings, a, &floats, k)?
    {
        let nearest = rationals::of_floats(settings, rounded(settings, &matrix)?.view())?;
        let keeps_its_signs = nearest == matrix || signs(settings, &nearest, k)?.sign == sign;
        let matrix = if keeps_its_signs { nearest } else { matrix };
        return Ok(Realization::Found {
            matrix,
            transform,
            sign,
            residual: 0.0,
            condition: 1.0,
            message,
        });
    }
    let is_lost = |(x, float): (&Rational, &f64)| *float == 0.0 && !x.0.is_zero();
    if a.as_slice().iter().zip(floats.as_slice()).any(is_lost) {
        return Ok(Realization::not_found(
            "an entry of A is too small for floats, in which the work is done",
        ));
    }
    of_floats(context, &floats, k)?.try_map(|x| rationals::of_floats(settings, x.view()))
}

fn of_floats(
    context: Context<'_, f64>,
    a: &Matrix<f64>,
    k: usize,
) -> Result<Realization<Matrix<f64>>> {
    let settings = context.settings;
    if let Some(no) = obstructions::before_any_work(settings, a, k)? {
        return Ok(no);
    }
    let balanced = Balanced::new(settings, a)?;
    if let Some(no) = obstructions::find(settings, &balanced, k)? {
        return Ok(no);
    }
    // The many small steps report no progress of their own.
    let quiet = &settings.quiet();
    let propose = if settings.continuous { continuous::propose } else { discrete::propose };
    let mut problem = Problem::new(Context { settings: quiet, ..context }, settings, &balanced, k);
    let tried = propose(&mut problem)?;
    if let Some(mut again) = problem.in_given_units() {
        propose(&mut again)?;
        again.best.into_iter().for_each(|solution| problem.keep(solution));
    }
    Ok(problem.outcome(&obstructions::with_any_limit(tried, a.nrows())))
}

/// In the precision of the input. The work is in double precision either way.
fn rounded(settings: &Settings, a: &Matrix<Rational>) -> Result<Matrix<f64>> {
    match settings.input_digits {
        Some(<f32 as Scalar>::DIGITS) => Ok(rationals::to_floats::<f32>(a)?.map(f64::from)),
        _ => rationals::to_floats(a),
    }
}
