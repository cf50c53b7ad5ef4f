//! Coordinates in which a system is k-positive: N = P⁻¹·A·P with C_k(N) of one sign, or in continuous time
//! with no negative entry off the diagonal of `N^[k]`.
//!
//! A [`relabelling`] of the states is tried first. Then [`discrete`] or [`continuous`] looks for one of the
//! [`obstructions`], tries the [`forms`] that A's eigenvalues allow, and falls back on the [`search`]. Those only
//! propose: the [`problem`] rounds each proposal, proves its signs and measures its residual.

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
mod spectrum;

use invcomp_traits::{Matrix, Rational, Scalar};
pub use report::Realization;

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
    // The many small steps report no progress of their own.
    let quiet = &settings.quiet();
    let problem = Problem::new(Context { settings: quiet, ..context }, settings, &floats, k)?;
    let outcome =
        if settings.continuous { continuous::solve(problem) } else { discrete::solve(problem) };
    outcome?.try_map(|x| rationals::of_floats(settings, x.view()))
}

/// In the precision of the input. The work is in double precision either way.
fn rounded(settings: &Settings, a: &Matrix<Rational>) -> Result<Matrix<f64>> {
    match settings.input_digits {
        Some(<f32 as Scalar>::DIGITS) => Ok(rationals::to_floats::<f32>(a)?.map(f64::from)),
        _ => rationals::to_floats(a),
    }
}
