//! The additive compound, logarithmic norms, and the operations that promise no more than an answer.

use invcomp::{Complex64, Error, Matrix, Measurement, Norm};
use num_traits::Signed;
use testkit::{ComplexFraction, ExactLogNorm, Fraction, complex_fractions};

use super::{Failure, Number, Outcome, ensure, given};
use crate::case::Case;

/// The additive compound of a square A, if it is small enough for an oracle in fractions.
fn oracle(case: &Case) -> Outcome<ExactLogNorm> {
    given(case.a.nrows() == case.a.ncols() && case.a.nrows() <= 5)?;
    Ok(ExactLogNorm::new(&complex_fractions(&case.a), case.k))
}

pub(super) fn additive<T: Number>(case: &Case) -> Outcome {
    let oracle = oracle(case)?;
    let solver = T::solver(case);
    let found =
        case.lend(&case.a::<T>(), |a| solver.clone().exact(true).additive_compound(&a, case.k));
    given(found != Err(Error::Overflow))?;
    let found = found?;
    let is_nearest = |x: f64, exact: &Fraction| {
        let miss = |x: f64| Fraction::from_float(x).map(|x| (x - exact).abs());
        let neighbours = match T::DIGITS < 53 {
            true => [(x as f32).next_down().into(), (x as f32).next_up().into()],
            false => [x.next_down(), x.next_up()],
        };
        neighbours.into_iter().filter_map(miss).all(|other| miss(x).is_some_and(|own| own <= other))
    };
    let is_right = |(x, exact): (&T, &ComplexFraction)| {
        is_nearest(x.widen().re, &exact.re) && is_nearest(x.widen().im, &exact.im)
    };
    let in_order = case.reordered(&found, true);
    ensure(in_order.as_slice().iter().zip(oracle.compound().as_slice()).all(is_right), || {
        format!("{in_order:?}")
    })?;
    match solver.invert_additive(&found, case.k) {
        Err(Error::NotCompound(no)) => Err(Failure::Broken(no.to_string())),
        _ => Ok(()),
    }
}

pub(super) fn log_norm<T: Number>(case: &Case) -> Outcome {
    oracle(case)?;
    let (n, k) = (case.a.nrows(), case.k);
    let norm = [Norm::One, Norm::Two, Norm::Infinity][case.seed as usize % 3];
    let of = |a: &Matrix<T>| {
        case.lend(a, |a| case.solver().log_norm(&a, k, norm)).or(Err(Failure::DoesNotApply))
    };
    // A shift brings the value within rounding of 0, where its sign is hardest to tell.
    let mut a = case.a::<T>();
    let shift =
        T::of(of(&a)? / k as f64 * (1.0 + T::EPSILON * f64::from(case.random().0.i8(-2..40))));
    (0..n).for_each(|i| a[(i, i)] -= shift);
    let found = of(&a)?;
    given(found < 0.0)?;
    let exact = ExactLogNorm::new(&complex_fractions(&a), k);
    let is_negative = match norm {
        Norm::Two => exact.is_two_norm_at_most(0.0),
        _ => exact.by_sums(norm == Norm::One, &vec![1.0; exact.compound().nrows()]).is_negative(),
    };
    ensure(is_negative, || format!("μ_{norm} is {found:e} after a shift by {shift}"))
}

pub(super) fn finite<T: Number>(case: &Case) -> Outcome {
    given(case.a.as_slice().len() <= 36)?;
    let (a, k, solver) = (case.a::<T>(), case.k, T::solver(case).max_iterations(20));
    let m = case.exact().rounded::<T>();
    let mut random = case.random();
    let operation = random.0.u8(..40);
    let result = match operation {
        0 if case.a.as_slice().len() <= 16 => {
            let measurement =
                Measurement::default().robust(random.0.bool()).relative(random.0.bool());
            solver.nearest_measured(&m, k, &measurement).map(|found| found.fit.matrix)
        }
        0..4 => solver.nearest(&random.perturb(&m, 1e-3), k).map(|found| found.matrix),
        4..8 => solver.nearest(&m, k).map(|found| found.matrix),
        8..16 => solver.apply(&a, k, &random.gaussian::<T>(m.ncols(), 2)),
        16..22 => solver.apply_additive(&a, k, &random.gaussian::<T>(m.ncols(), 2)),
        22..30 => solver.compound_gradient(&a, k, &random.gaussian::<T>(m.nrows(), m.ncols())),
        30..34 => solver.wedge_subspace(m.col(0), k),
        _ => solver.invert(&a, k).map(|found| found.into_matrix()),
    };
    let result: Matrix<Complex64> = result.or(Err(Failure::DoesNotApply))?.map(T::widen);
    ensure(result.is_finite(), || format!("operation {operation} gives {result:?}"))
}
