//! Sign classes, and each shortcut to them, against all minors.

use std::collections::HashMap;

use invcomp::exact::{self, Rational};
use invcomp::{
    Complex64, Error, Matrix, Order, Sign, Signs, Solver, Strictness, all_signs,
    is_totally_positive, signs,
};
use testkit::{Kind, Random, exact_compound, fraction_minor, fractions, rows, subsets};

/// Holds a class and its witnesses against the exact minors, and returns the class.
#[track_caller]
fn check(a: &Matrix<f64>, found: &Signs) -> Sign {
    let (m, k) = (exact_compound(a, found.k), found.k);
    let occurs = |sign: fn(&f64) -> bool| m.as_slice().iter().any(sign);
    let expected = match (occurs(|x| *x > 0.0), occurs(|x| *x == 0.0), occurs(|x| *x < 0.0)) {
        (true, _, true) => Sign::Mixed,
        (true, zero, false) => [Sign::Positive, Sign::Nonnegative][usize::from(zero)],
        (false, zero, true) => [Sign::Negative, Sign::Nonpositive][usize::from(zero)],
        (false, _, false) => Sign::Zero,
    };
    assert_eq!(found.sign, expected, "k = {k}, {a:?}");
    let witnesses = &found.witnesses;
    for (witness, sign) in
        [(&witnesses.positive, 1), (&witnesses.zero, 0), (&witnesses.negative, -1)]
    {
        let has_it = |x: &f64| x.partial_cmp(&0.0) == Some(sign.cmp(&0));
        match witness {
            Some(minor) => {
                let place = |n, set| subsets(n, k).iter().position(|other| other == set).unwrap();
                assert!(
                    has_it(&m[(place(a.nrows(), &minor.rows), place(a.ncols(), &minor.cols))]),
                    "k = {k}, {a:?}"
                );
            }
            None => {
                assert!(expected == Sign::Mixed && sign == 0 || !m.as_slice().iter().any(has_it))
            }
        }
    }
    expected
}

/// Totally nonnegative or positive, often singular, and then often reflected, negated or disturbed.
fn nearly_regular(random: &mut Random) -> Matrix<f64> {
    let size = random.0.usize(2..8);
    let factors = random.0.usize(0..2 * size * size);
    let kept: Vec<f64> = (0..size).map(|_| f64::from(random.0.u8(0..6) > 0)).collect();
    let left = random.totally_nonnegative(size, factors / 2).scale_columns(|j| kept[j]);
    let mut a = &left * &random.totally_nonnegative(size, factors / 2);
    let rng = &mut random.0;
    let [mut rows, cols] = [(); 2].map(|()| {
        let mut some: Vec<usize> = (0..rng.usize(1..=6)).map(|_| rng.usize(0..size)).collect();
        some.sort_unstable();
        if rng.bool() { (0..size.min(6)).collect() } else { some }
    });
    if rng.u8(0..4) == 0 {
        rows.reverse();
    }
    a = a.select(&rows, &cols);
    if rng.u8(0..3) == 0 {
        a[(rng.usize(0..rows.len()), rng.usize(0..cols.len()))] += f64::from(rng.i8(-2..=2));
    }
    if rng.u8(0..4) == 0 { a.map(|x| -x) } else { a }
}

#[test]
fn every_shortcut_agrees_with_all_the_minors() {
    // It lets no enumeration through, so that what it does answer comes from a shortcut.
    let shortcuts_only = Solver::new(()).size_limit(0);
    let mut by_shortcut = HashMap::new();
    for seed in 0..6000 {
        let mut random = Random::new(seed);
        let (n, m) = (random.0.usize(1..6), random.0.usize(1..6));
        let a = match seed % 6 {
            0 => random.integers::<f64>(n, m, 1),
            1 => random.integers::<f64>(n, m, 1).map(f64::abs),
            _ => nearly_regular(&mut random),
        };
        let all = all_signs(&a).unwrap();
        let classes: Vec<Sign> =
            all.orders.iter().map(|order| check(&a, order.as_ref().unwrap())).collect();
        let strict = |k| classes[..k].iter().all(|&sign| sign == Sign::Positive);
        let weak = |k| {
            classes[..k]
                .iter()
                .all(|sign| [Sign::Positive, Sign::Nonnegative, Sign::Zero].contains(sign))
        };
        assert_eq!(
            (all.totally_positive, all.totally_nonnegative),
            (strict(classes.len()), weak(classes.len()))
        );

        let rationals = a.map(|x| Rational::from_f64(x).unwrap());
        for (k, &class) in (1..).zip(&classes) {
            assert_eq!(
                is_totally_positive(&a, Some(k), Strictness::Strict),
                Ok(strict(k)),
                "seed {seed}"
            );
            assert_eq!(
                is_totally_positive(&a, Some(k), Strictness::Weak),
                Ok(weak(k)),
                "seed {seed}"
            );
            match shortcuts_only.exact_signs(&rationals, k) {
                Ok(found) => *by_shortcut.entry((k > 1, check(&a, &found))).or_insert(0) += 1,
                Err(error) => assert!(
                    !all.totally_nonnegative && matches!(error, Error::TooLarge { .. }),
                    "{class}"
                ),
            }
        }
    }
    assert!(
        by_shortcut.len() == 12 && by_shortcut.values().all(|&count| count > 50),
        "{by_shortcut:?}"
    );
}

#[test]
fn floats_are_taken_as_they_are_however_near_a_sign_change() {
    for seed in 0..300 {
        let mut random = Random::new(seed);
        let regular = nearly_regular(&mut random);
        for a in [
            regular.map(|x| x * 0.1),
            random.in_units(&regular, 20.0),
            random.perturb(&regular, 1e-15),
        ] {
            for k in (1..=a.nrows().min(a.ncols())).filter(|_| a.is_finite()) {
                check(&a, &signs(&a, k).unwrap());
            }
        }
    }
}

#[test]
fn one_order_alone_takes_more_than_its_contiguous_minors() {
    let a = rows::<f64, 3>(&[[-1.0, -1.0, 0.0], [1.0, 0.0, -1.0], [-1.0, 1.0, 1.0]]);
    assert_eq!(check(&a, &signs(&a, 2).unwrap()), Sign::Mixed);
    // Its entries have both signs, so that every minor must be seen, in several jobs. With a denominator
    // of 3⁴⁰, no double holds them.
    let parabola = |x: i64| [1, x, x * x];
    let entry = |i: usize, j: usize| {
        let (left, right) = (parabola(i as i64 - 9), parabola(j as i64 - 9));
        Rational::from(left[0] * right[0] + left[1] * right[1] + left[2] * right[2])
            / Rational::from(3i128.pow(40))
    };
    let mut a =
        Matrix::from_fn(18, 20, |i, j| entry(i, j) - entry(9, 9) * Rational::new(1, 2).unwrap());
    assert_eq!(exact::signs(&a, 3).unwrap().sign, Sign::Positive);
    a[(17, 19)] = Rational::from(0);
    assert_eq!(exact::signs(&a.transpose(), 3).unwrap().sign, Sign::Mixed);
}

#[test]
fn large_matrices_are_decided_in_polynomial_time() {
    let hilbert = Matrix::from_fn(40, 40, |i, j| Rational::new(1, i + j + 1).unwrap());
    assert!(exact::all_signs(&hilbert).unwrap().totally_positive);
    assert!(all_signs(&Kind::Hilbert.make::<f64>(8, 8, 0)).unwrap().totally_positive);
    let classes = |a: &Matrix<f64>| {
        all_signs(a)
            .unwrap()
            .orders
            .into_iter()
            .map(|order| order.unwrap().sign)
            .collect::<Vec<_>>()
    };
    assert_eq!(classes(&Random::new(1).gaussian(40, 40))[..39], [Sign::Mixed; 39]);
    let identity = classes(&Matrix::identity(40));
    assert_eq!((&identity[..39], identity[39]), (&[Sign::Nonnegative; 39][..], Sign::Positive));
    let band = Matrix::from_fn(40, 40, |i, j| {
        *[0.3, 2.1, 0.7].get((j + 1).wrapping_sub(i)).unwrap_or(&0.0)
    });
    assert_eq!(classes(&band)[37..], [Sign::Nonnegative, Sign::Positive, Sign::Positive]);
}

#[test]
fn an_order_past_the_limit_is_refused_and_the_others_are_reported() {
    // A cyclic shift keeps the sign of the minors of odd order, and no shortcut knows that.
    let shift = Matrix::from_fn(30, 30, |i, j| f64::from((i + 1) % 30 == j));
    let all = Solver::new(()).size_limit(1 << 20).all_signs(&shift).unwrap();
    assert!(!all.totally_nonnegative && matches!(all.orders[14], Err(Error::TooLarge { .. })));
    assert_eq!(
        [0, 13, 29].map(|at| all.orders[at].as_ref().unwrap().sign),
        [Sign::Nonnegative, Sign::Mixed, Sign::Negative]
    );
    assert_eq!(is_totally_positive(&shift, Some(20), Strictness::Weak), Ok(false));
}

#[test]
fn a_witness_that_rounding_may_have_made_is_marked() {
    let rank_one = Matrix::from_fn(4, 4, |i, j| (0.1 + i as f64) * (0.7 + j as f64));
    let found = signs(&rank_one, 2).unwrap();
    assert!(
        found.sign == Sign::Mixed
            && found.fragile.contains(found.witnesses.negative.as_ref().unwrap())
    );
    let hilbert = signs(&Kind::Hilbert.make::<f64>(16, 16, 0), 15).unwrap();
    assert!(hilbert.sign == Sign::Mixed && !hilbert.fragile.is_empty());
    let fibonacci = rows::<f64, 2>(&[[1836311903.0, 1134903170.0], [1134903170.0, 701408733.0]]);
    for sound in [
        fibonacci,
        Kind::Units.make(6, 6, 1),
        Kind::Hilbert.make(8, 8, 0),
        Matrix::identity(3).map(|x: f64| x * 0.1),
    ] {
        assert!(
            all_signs(&sound).unwrap().orders.iter().all(|order| order
                .as_ref()
                .unwrap()
                .fragile
                .is_empty())
        );
    }
}

#[test]
fn the_pattern_shows_each_sign_in_its_place() {
    for (order, (n, m)) in [(Order::Lex, (5, 7)), (Order::Colex, (7, 5))] {
        let (solver, a) = (Solver::new(()).order(order), Random::new(1).integers::<f64>(n, m, 1));
        let compound = solver.compound(&a, 2).unwrap();
        for cells in [100, 8] {
            let pattern = solver
                .exact_sign_pattern(&solver.exact_from_floats(&a).unwrap(), 2, cells)
                .unwrap();
            let mut expected = pattern.map(|_| [false; 3]);
            for (i, j) in
                (0..compound.nrows()).flat_map(|i| (0..compound.ncols()).map(move |j| (i, j)))
            {
                let cell = (
                    i * pattern.nrows() / compound.nrows(),
                    j * pattern.ncols() / compound.ncols(),
                );
                expected[cell][(compound[(i, j)].clamp(-1.0, 1.0) + 1.0) as usize] = true;
            }
            assert_eq!(pattern.map(|cell| [cell.negative, cell.zero, cell.positive]), expected);
        }
    }
}

#[test]
fn bad_input_is_refused() {
    let a = Matrix::<f64>::identity(3);
    for k in [0, 4] {
        assert!(matches!(signs(&a, k), Err(Error::InvalidArgument(_))));
    }
    assert!(matches!(signs(&a.map(|x| Complex64::I * x), 1), Err(Error::InvalidArgument(_))));
    assert!(matches!(signs(&a.map(|x| 1.0 / x), 1), Err(Error::NonFinite { row: 1, col: 0, .. })));
    assert!(all_signs(&Matrix::<f64>::zeros(0, 3)).unwrap().orders.is_empty());
}

/// Only the shorter ways can settle these: all minors would take hours, or are over the limit.
#[test]
fn a_high_order_is_refuted_at_random_or_settled_by_its_complement() {
    let frugal = Solver::new(()).size_limit(0);
    let mut random = Random::new(7);
    let dense = random.gaussian::<f64>(24, 48);
    let plant =
        Matrix::from_fn(
            48,
            48,
            |i, j| if i < 24 { f64::from(j == i + 24) } else { dense[(i - 24, j)] },
        );
    assert_eq!(signs(&plant, 45).unwrap().sign, Sign::Mixed);

    // Order n − 2 of C_{n−1}(B), reversed, has the signs of order 2 of B, which Fekete's rule settles.
    for n in [6, 7].repeat(10) {
        let mut b = Matrix::from_fn(n, n, |_, _| Rational::from(1));
        for (i, j) in (1..n).flat_map(|i| (1..n).map(move |j| (i, j))) {
            let ratio = Rational::new(random.0.i32(11..30), 10).unwrap();
            b[(i, j)] =
                ratio * b[(i - 1, j)].clone() * b[(i, j - 1)].clone() / b[(i - 1, j - 1)].clone();
        }
        let mut a = exact::compound(&b, n - 1).unwrap().reversed();
        if random.0.bool() {
            a = Matrix::from_fn(n, n, |i, j| a[(n - 1 - i, j)].clone());
        }
        let found = frugal.exact_signs(&a, n - 2).unwrap();
        let all: Vec<_> = subsets(n, n - 2);
        let minors = all.iter().flat_map(|rows| all.iter().map(move |cols| (rows, cols)));
        let zero = fraction_minor(&fractions(&a), &[0, 0], &[0, 0]);
        for (rows, cols) in minors.step_by(37) {
            let is_positive = fraction_minor(&fractions(&a), rows, cols) > zero;
            assert_eq!(found.sign, if is_positive { Sign::Positive } else { Sign::Negative });
        }
    }
}
