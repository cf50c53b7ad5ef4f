//! A verdict on a system does not depend on the units or the order of its states, and a "found" is similar to A.

use invcomp::{Faer, Matrix, Norm, Realization, Scalar, Solver};
use rstest::rstest;
use testkit::{Fraction, Plant, Random, characteristic, diagonal, rows};

fn polynomial(a: &Matrix<f64>) -> Vec<Fraction> {
    characteristic(&a.map(|x| Fraction::from_float(x).unwrap()))
}

/// The verdict, once a "found" has shown A's characteristic polynomial. Each coefficient must agree to six digits,
/// or within `floor`.
#[track_caller]
fn verdict(a: &Matrix<f64>, k: usize, continuous: bool, floor: f64) -> &'static str {
    let outcome = Solver::new(Faer).continuous(continuous).realize(a, k).unwrap();
    if let Realization::Found { matrix, transform, residual, .. } = &outcome {
        let [share, floor] = [1e-6, floor].map(|x| Fraction::from_float(x).unwrap());
        for (found, known) in polynomial(matrix).into_iter().zip(polynomial(a)) {
            let square = |x: Fraction| &x * &x;
            assert!(square(found - &known) <= square(&share * known) + &floor * &floor, "{a:?}");
        }
        let miss = (&(a * transform) - &(transform * matrix)).norm()
            / (a.norm() * transform.norm()).max(f64::MIN_POSITIVE);
        assert!(*residual < 4e-11 && (miss - residual).abs() < 1e-14, "{miss:e}: {a:?}");
    }
    outcome.verdict()
}

/// D⁻¹·A·D, for units that are graded or random.
fn in_other_units(a: &Matrix<f64>, random: &mut Random) -> Matrix<f64> {
    let n = a.nrows();
    let step = 10f64.powi(random.0.i32(-9..=9));
    let is_graded = random.0.bool();
    let unit = |i: usize| step.powf(if is_graded { i as f64 } else { 3.0 * random.0.f64() });
    let units: Vec<f64> = (0..n).map(unit).collect();
    Matrix::from_fn(n, n, |i, j| a[(i, j)] * (units[j] / units[i]))
}

fn in_another_order(a: &Matrix<f64>, random: &mut Random) -> Matrix<f64> {
    let mut order: Vec<usize> = (0..a.nrows()).collect();
    random.0.shuffle(&mut order);
    a.select(&order, &order)
}

/// The verdict, which must be the same in other units and orders.
#[track_caller]
fn invariant_verdict(a: &Matrix<f64>, k: usize, continuous: bool, floor: f64) -> &'static str {
    let plain = verdict(a, k, continuous, floor);
    let random = &mut Random::new(a.norm().to_bits());
    for _ in 0..3 {
        let other = in_another_order(&in_other_units(a, random), random);
        assert_eq!(verdict(&other, k, continuous, floor), plain, "k = {k}: {a:?} as {other:?}");
    }
    plain
}

/// A chain of n equal lags with these gains, whose loop has the gain `round`.
fn graded_loop(n: usize, rate: f64, gain: f64, round: f64) -> Matrix<f64> {
    let mut a =
        Matrix::from_fn(n, n, |i, j| if i == j { rate } else { f64::from(i == j + 1) * gain });
    a[(0, n - 1)] = round / gain.powi(n as i32 - 1);
    a
}

#[rstest]
fn a_loop_keeps_its_corner(
    #[values(3, 4, 5, 7)] n: usize,
    #[values(1.0, 1e3, 1e-5, 1e12)] gain: f64,
) {
    // Negative feedback turns the slowest modes round, which is 2-positive and not 1-positive.
    for (rate, continuous) in [(-1.0, true), (1.0, false)] {
        let a = graded_loop(n, rate, gain, -8.0);
        assert_eq!(
            [1, 2].map(|k| invariant_verdict(&a, k, continuous, 0.0)),
            ["impossible", "found"]
        );
    }
    assert_eq!(
        invariant_verdict(&graded_loop(n.max(4), -1.0, gain, 8.0), 2, true, 0.0),
        "impossible"
    );
}

#[rstest]
fn a_sparse_system_has_one_verdict(#[values(false, true)] continuous: bool) {
    let mut random = Random::new(1);
    let mut found = 0;
    for (n, k) in [(2, 1), (3, 1), (3, 2), (4, 1), (4, 2), (4, 3), (5, 2)].repeat(if continuous {
        20
    } else {
        5
    }) {
        let a = random.patterned::<f64>(n, n);
        found += usize::from(invariant_verdict(&a, k, continuous, 1e-9) == "found");
    }
    assert!(found > 15);
}

#[rstest]
fn a_hidden_plant_is_found_in_any_units(
    #[values(Plant::EqualRates, Plant::TwoWayLoop, Plant::Cycle, Plant::SampledLoop)] plant: Plant,
    #[values(1, 2, 4)] k: usize,
) {
    assert_eq!(invariant_verdict(&plant.hidden(5, k, 1), k, plant.is_continuous(), 1e-8), "found");
}

#[rstest]
fn a_slow_mode_is_not_lost_beside_a_fast_one(#[values(1e4, 1e8, 1e12, 1e20)] fast: f64) {
    let coupled =
        |back: f64, turn: f64| rows(&[[-fast, 1.0, 0.0], [back, 1e-3, 1.0], [0.0, turn, 1e-3]]);
    for back in [0.0, -1.0] {
        let unstable_spiral = invariant_verdict(&coupled(back, -1.0), 1, true, 0.0);
        assert!(unstable_spiral == "impossible" || (unstable_spiral == "not_found" && fast > 1e12));
        assert_eq!(invariant_verdict(&coupled(back, 1.0), 1, true, 0.0), "found");
    }
}

#[rstest]
fn a_slow_rotation_counts(#[values(1e-3, 5e-7, 1e-8, 1e-9)] turn: f64) {
    let mut a = diagonal(5, 5, &[-1.0, -1.0, -2.0, -3.0, -3.0]);
    [a[(0, 1)], a[(1, 0)], a[(3, 4)], a[(4, 3)]] = [turn, -turn, turn, -turn];
    assert_eq!([1, 2, 3].map(|k| invariant_verdict(&a, k, true, 0.0)), ["impossible"; 3]);
}

#[test]
fn rounding_below_a_triangle_leaves_the_axes_well_conditioned() {
    let a = rows::<f64, 3>(&[[0.9, -1.0, -1.0], [1e-17, 0.5, -1.0], [-1e-17, 2e-17, 0.2]]);
    let Ok(Realization::Found { condition, .. }) = Solver::new(Faer).realize(&a, 1) else {
        panic!()
    };
    assert!(condition < 1e4, "{condition:e}");
}

#[rstest]
fn signs_do_not_depend_on_units(#[values(false, true)] continuous: bool) {
    let solver = Solver::new(()).continuous(continuous);
    let mut random = Random::new(2);
    for n in (2..6).cycle().take(60) {
        let a = if n == 4 {
            random.totally_nonnegative(n, 9).map(|x| x / 3.0)
        } else {
            random.patterned(n, n)
        };
        // Any other factor would round the entries.
        let units: Vec<i32> = (0..n).map(|_| random.0.i32(-400..400)).collect();
        let other = Matrix::from_fn(n, n, |i, j| a[(i, j)].ldexp(units[j] - units[i]));
        let classes = |a: &Matrix<f64>| -> Vec<_> {
            let orders = solver.all_signs(a).unwrap().orders.into_iter().flatten();
            orders.map(|signs| (signs.sign, signs.is_k_positive())).collect()
        };
        assert_eq!([classes(&other), classes(&a.clone().reversed())], [classes(&a), classes(&a)]);
    }
}

/// A norm does depend on the units of the states, but not on their order, their signs or the unit of time.
#[rstest]
fn a_logarithmic_norm_does_not_depend_on_the_order(
    #[values(Norm::One, Norm::Two, Norm::Infinity)] norm: Norm,
) {
    let mut random = Random::new(3);
    for (n, k) in [(3, 1), (4, 2), (6, 3), (6, 5)].repeat(20) {
        let a = random.patterned::<f64>(n, n);
        let e = random.0.i32(-950..950);
        let flipped =
            Matrix::from_fn(n, n, |i, j| a[(i, j)].ldexp(e) * (-1f64).powi((i + j) as i32));
        let [plain, other] = [a, in_another_order(&flipped, &mut random)]
            .map(|a| invcomp::log_norm(&a, k, norm).unwrap());
        assert!((other.ldexp(-e) - plain).abs() < 1e-13, "{plain} and {other:e}·2^{}", -e);
    }
}
