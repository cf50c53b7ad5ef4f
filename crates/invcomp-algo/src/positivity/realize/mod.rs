//! Coordinates in which a system is k-positive: N = P⁻¹·A·P with C_k(N) of one sign, or in continuous time
//! with no negative entry off the diagonal of `N^[k]`.
//!
//! A [`relabelling`] of the states is tried first. All else works on the [`balanced`] matrix, so that the given units and
//! order do not matter. Unless one of the [`obstructions`] rules N out, [`discrete`] or [`continuous`] tries the [`forms`]
//! that A's eigenvalues allow, and falls back on the [`search`]. Those only propose: a [`solution`] has been rounded,
//! has its [`property`] proven, and has been held against A.
//!
//! For [`all_orders`] up to k, and for a [`system`] with an input and an output, the steps are the same.

mod all_orders;
mod balanced;
mod continuous;
mod discrete;
mod forms;
mod modes;
mod obstructions;
mod problem;
mod property;
mod relabelling;
mod report;
mod search;
mod similar;
mod solution;
mod spectrum;
mod system;

use invcomp_traits::{Matrix, Rational, Scalar};
pub use report::Realization;

use self::balanced::{Balanced, MARGIN};
use self::problem::Problem;
use self::property::Ports;
use self::relabelling::Relabelled;
use crate::call::{Context, Result, Settings, require};
use crate::exact::rationals;
use crate::index::{check_order, side};

/// For a square A. N and P are floats of the input's precision, unless N is made of A's own entries and
/// rounding would change its signs.
#[inline]
pub fn realize(
    context: Context<'_, f64>,
    a: &Matrix<Rational>,
    k: usize,
) -> Result<Realization<Matrix<Rational>>> {
    side(a.shape(), "a realisation")?;
    of_rationals(context, a, None, k)
}

/// The same for each order up to k, with the inputs b and the outputs c. One vector may be a row or a column.
#[inline]
pub fn realize_system(
    context: Context<'_, f64>,
    [a, b, c]: [&Matrix<Rational>; 3],
    k: usize,
) -> Result<Realization<Matrix<Rational>>> {
    let n = side(a.shape(), "a realisation")?;
    check_order([n, n], k)?;
    let as_columns = |x: Matrix<Rational>, name: &str, lines: &str, [nrows, ncols]: [usize; 2]| {
        let x = if x.nrows() != n && x.shape() == [1, n] { x.transpose() } else { x };
        require(x.nrows() == n && x.ncols() > 0, || {
            format!("{name} must be a vector of {n} entries or have {n} {lines}, as A has, but it is {nrows}×{ncols}")
        })
        .map(|()| x)
    };
    let b = as_columns(b.clone(), "b", "rows", b.shape())?;
    let c = as_columns(c.transpose(), "c", "columns", c.shape())?.transpose();
    for (count, what) in
        [(b.ncols(), "inputs (the columns of b)"), (c.nrows(), "outputs (the rows of c)")]
    {
        require(k == 1 || count == 1, || {
            format!(
                "the system has {count} {what}, but k = {k} is for one input and one output. Only k = 1 takes more"
            )
        })?;
    }
    let settings = &Settings { all_orders: true, ..context.settings.clone() };
    of_rationals(Context { settings, ..context }, a, Some(&[b, c]), k)
}

fn both<E, F>(
    [b, c]: &Ports<E>,
    convert: impl Fn(&Matrix<E>) -> Result<Matrix<F>>,
) -> Result<Ports<F>> {
    Ok([convert(b)?, convert(c)?])
}

#[inline]
fn of_rationals(
    context: Context<'_, f64>,
    a: &Matrix<Rational>,
    ports: Option<&Ports<Rational>>,
    k: usize,
) -> Result<Realization<Matrix<Rational>>> {
    let settings = context.settings;
    settings.refuse_exact("realize")?;
    check_order(a.shape(), k)?;
    let floats = rounded(settings, a)?;
    let float_ports = ports.map(|ports| both(ports, |x| rounded(settings, x))).transpose()?;
    if let Some(Relabelled { matrix, transform, ports, sign, message }) =
        relabelling::find(settings, a, ports, &floats, k)?
    {
        let nearest =
            |x: &Matrix<Rational>| rationals::of_floats(settings, rounded(settings, x)?.view());
        let near =
            (nearest(&matrix)?, ports.as_ref().map(|ports| both(ports, nearest)).transpose()?);
        let own = (matrix, ports);
        let keeps_its_signs =
            near == own || property::proven(settings, &near.0, near.1.as_ref(), k)? == Some(sign);
        let (matrix, ports) = if keeps_its_signs { near } else { own };
        let (b, c) = ports.map(|[b, c]| (b, c)).unzip();
        return Ok(Realization::Found {
            matrix,
            transform,
            b,
            c,
            sign,
            residual: 0.0,
            condition: 1.0,
            message,
        });
    }
    let is_lost = |(x, floats): (&Matrix<Rational>, &Matrix<f64>)| {
        x.as_slice().iter().zip(floats.as_slice()).any(|(x, float)| *float == 0.0 && !x.0.is_zero())
    };
    if is_lost((a, &floats))
        || ports.into_iter().flatten().zip(float_ports.iter().flatten()).any(is_lost)
    {
        return Ok(Realization::not_found(
            "an entry is too small for floats, in which the work is done",
        ));
    }
    of_floats(context, &floats, float_ports.as_ref(), k)?
        .try_map(|x| rationals::of_floats(settings, x.view()))
}

#[inline]
fn of_floats(
    context: Context<'_, f64>,
    a: &Matrix<f64>,
    ports: Option<&Ports<f64>>,
    k: usize,
) -> Result<Realization<Matrix<f64>>> {
    let settings = context.settings;
    if let Some(no) = obstructions::before_any_work(settings, a, k)? {
        return Ok(no);
    }
    let alone = Balanced::new(settings, a)?;
    let Some(ports) = ports else {
        return obstructions::find(settings, &alone, k)?
            .map_or_else(|| by_proposals(context, &alone, k), Ok);
    };
    let balanced = alone.with_ports(settings, a, ports)?;
    let system = balanced.system().expect("it has ports");
    let outcome = match obstructions::of_response(settings, &balanced, &system, k)? {
        Some(message) if !settings.continuous => return Ok(Realization::Impossible { message }),
        Some(message) => Realization::Impossible { message },
        None => obstructions::find(settings, &alone, k)?
            .map_or_else(|| by_proposals(context, &balanced, k), Ok)?,
    };
    Ok(match (&outcome, system.has_hidden_states(MARGIN * balanced.noise())) {
        (Realization::Found { .. }, _) => outcome,
        (_, true) => outcome.remarking(
            "The system is not minimal, and all its states were kept: a realisation with fewer states, or with more, may exist",
        ),
        (_, false) => outcome.remarking("A realisation with more states may exist"),
    })
}

#[inline]
fn by_proposals(
    context: Context<'_, f64>,
    balanced: &Balanced,
    k: usize,
) -> Result<Realization<Matrix<f64>>> {
    let settings = context.settings;
    let propose = match settings.continuous {
        _ if settings.all_orders => all_orders::propose,
        true => continuous::propose,
        false => discrete::propose,
    };
    // The many small steps report no progress of their own.
    let quiet = &settings.quiet();
    let mut problem = Problem::new(Context { settings: quiet, ..context }, settings, balanced, k);
    let tried = propose(&mut problem)?;
    if let Some(mut again) = problem.in_given_units() {
        propose(&mut again)?;
        again.best.into_iter().for_each(|solution| problem.keep(solution));
    }
    Ok(problem.outcome(&obstructions::with_any_limit(tried, balanced.b.nrows())))
}

/// In the precision of the input. The work is in double precision either way.
fn rounded(settings: &Settings, a: &Matrix<Rational>) -> Result<Matrix<f64>> {
    match settings.input_digits {
        Some(<f32 as Scalar>::DIGITS) => Ok(rationals::to_floats::<f32>(a)?.map(f64::from)),
        _ => rationals::to_floats(a),
    }
}
