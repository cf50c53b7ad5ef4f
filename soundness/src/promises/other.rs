//! The additive compound, logarithmic norms, and the operations that promise no more than an answer.

use invcomp::{Complex64, Error, Matrix, Measurement, Norm, Scalar};
use num_traits::Signed;
use testkit::{ComplexFraction, ExactCompound, ExactLogNorm, Fraction, complex_fractions};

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

/// The errors that the manual allows a product and a gradient, in units of ε times powers of the norms.
const PRODUCT_BOUND: f64 = 25.0;

pub(super) fn products<T: Number>(case: &Case) -> Outcome {
    let ([n, m], k, random) = (case.a.shape(), case.k, &mut case.random());
    given(n * m <= 36 && random.0.u8(..3) == 0)?;
    let e = case.a.view().max_size().exponent().unwrap_or(0);
    let (a, unit) = (case.a::<T>(), case.a.map(|x| x.ldexp(-e)));
    let minors = |a: &Matrix<Complex64>| {
        case.reordered(&ExactCompound::new(a, k).rounded::<Complex64>(), false)
    };
    let exact = minors(&unit);
    let count = [1, 2, 7][random.0.usize(..3)];
    let [x, y] = [exact.ncols(), exact.nrows()].map(|len| random.gaussian::<T>(len, count));
    let (wide_x, wide_y, solver) = (x.map(T::widen), y.map(T::widen), T::solver(case));
    let is_near =
        |found: Result<Matrix<T>, Error>, expected: Matrix<Complex64>, power: usize, size: f64| {
            // Nothing is promised of a result near the ends of the range.
            given((e * power as i32).abs() < T::MAX_EXP - 2 * T::DIGITS)?;
            let found =
                found.or(Err(Failure::DoesNotApply))?.map(|z| z.widen().ldexp(-e * power as i32));
            let miss = (&found - &expected).norm()
                / (T::EPSILON * size * unit.norm().max(1.0).powi(power as i32));
            ensure(miss <= PRODUCT_BOUND, || {
                format!("the result of degree {power} is off by {miss:.1e} ε")
            })
        };
    is_near(case.lend(&x, |x| solver.apply(&a, k, &x)), &exact * &wide_x, k, x.norm())?;
    if e * k as i32 > 3 * T::DIGITS {
        let shift = T::MAX_EXP + T::DIGITS / 2;
        let (tiny, lifted) =
            (x.map(|x| x.ldexp(-shift)), |x: &Matrix<T>| x.map(|x| x.ldexp(shift)));
        let expected = &exact * &lifted(&tiny).map(T::widen);
        is_near(solver.apply(&a, k, &tiny).map(|y| lifted(&y)), expected, k, x.norm())?;
    }
    // Each minor is affine in each entry, so one entry of the gradient is a difference.
    let (i, j) = (random.0.usize(..n), random.0.usize(..m));
    let form = |value: f64| {
        let mut moved = unit.clone();
        moved[(i, j)] = value.into();
        (&minors(&moved) * &wide_x)
            .as_slice()
            .iter()
            .zip(wide_y.as_slice())
            .map(|(p, y)| p * y)
            .sum::<Complex64>()
    };
    let found =
        case.lend(&y, |y| solver.apply_gradient(&a, k, &x, &y)).map(|g| g.select(&[i], &[j]));
    is_near(
        found,
        Matrix::from_fn(1, 1, |_, _| form(1.0) - form(0.0)),
        k - 1,
        x.norm() * y.norm(),
    )?;
    if n == m {
        let sums = solver.clone().exact(true).additive_compound(&unit, k)?;
        is_near(case.lend(&x, |x| solver.apply_additive(&a, k, &x)), &sums * &wide_x, 1, x.norm())?;
    }
    Ok(())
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
