//! Contraction of a network that is given by its slopes. The sweep checks the proofs exactly.

use invcomp::{Complex64, Error, Matrix, Norm};
use rstest::rstest;
use testkit::{Random, rows};

use crate::Number;

fn diagonal(entries: &[f64]) -> Matrix<f64> {
    testkit::diagonal(entries.len(), entries.len(), entries)
}

fn decay(n: usize) -> Matrix<f64> {
    diagonal(&vec![-1.0; n])
}

#[rstest]
fn few_corners_give_the_rate_of_listing_them(
    #[values(Norm::One, Norm::Two, Norm::Infinity)] norm: Norm,
) {
    let random = &mut Random::new(1);
    let [a, b, c] = [(4, 4), (4, 3), (3, 4)].map(|(n, m)| random.integers::<f64>(n, m, 3));
    let slopes = [(0.0, 1.0), (-0.5, 0.25), (2.0, 3.0)];
    let corner = |bits: usize| {
        let ends = Vec::from_iter((0..3).map(|l| -<[f64; 2]>::from(slopes[l])[bits >> l & 1]));
        &a - &(&(&b * &diagonal(&ends)) * &c)
    };
    let listed = f64::solver().contraction(&Vec::from_iter((0..8).map(corner)), 2, norm).unwrap();
    let found = f64::solver().network_contraction(&a, &b, &c, &slopes, 2, norm).unwrap();
    assert_eq!((found.rate, found.worst, found.multipliers), (listed.rate, listed.worst, None));
}

/// With slopes in [−g, g] and an orthogonal W, the bound is sharp for k = 1: a ring's corner has the eigenvalue g − 1.
#[rstest]
fn a_ring_in_any_units_has_its_best_rate(
    #[values(0, 30, 200)] bits: i32,
    #[values(0.9, 1.1)] gain: f64,
) {
    let (n, random) = (16, &mut Random::new(2));
    let units = Vec::from_iter((0..n).map(|_| 2f64.powi(random.0.i32(-bits..=bits))));
    let b = Matrix::from_fn(n, n, |i, j| f64::from((j + 1) % n == i) / units[i]);
    let found = f64::solver()
        .network_contraction(&decay(n), &b, &diagonal(&units), &[(-gain, gain)], 1, Norm::Two)
        .unwrap();
    assert!((0.0..1e-4).contains(&(found.rate - (gain - 1.0))), "{found:?}");
    assert!((0.0..1e-9).contains(&(gain - 1.0 - found.lower_bound)), "{found:?}");
    assert_eq!(found.multipliers.unwrap().len(), n);
}

#[test]
fn equal_slopes_and_zero_ports_change_nothing() {
    let random = &mut Random::new(3);
    let (b, c) = (random.gaussian::<f64>(5, 18), random.gaussian::<f64>(18, 5));
    let rate = |b: &Matrix<f64>, c: &Matrix<f64>, slopes: &[_]| {
        f64::solver().network_contraction(&decay(5), b, c, slopes, 2, Norm::Two).unwrap().rate
    };
    let idle = Matrix::from_fn(5, 18, |i, l| if l == 15 { 0.0 } else { b[(i, l)] });
    let deaf = Matrix::from_fn(18, 5, |l, j| if l == 16 { 0.0 } else { c[(l, j)] });
    let slopes = Vec::from_iter((0..18).map(|l| (0.0, if l == 17 { 0.0 } else { 0.1 })));
    let (states, used) = (Vec::from_iter(0..5), Vec::from_iter(0..15));
    let plain = rate(&b.select(&states, &used), &c.select(&used, &states), &[(0.0, 0.1)]);
    assert!((rate(&idle, &deaf, &slopes) - plain).abs() < 1e-3);
}

#[test]
fn a_bad_network_is_named() {
    let (a, b, c) = (decay(2), rows(&[[1.0], [0.0]]), rows(&[[0.0, 1.0]]));
    let says = |b: &Matrix<f64>, c: &Matrix<f64>, slopes: &[_], words: &str| {
        let error = f64::solver().network_contraction(&a, b, c, slopes, 1, Norm::Two).unwrap_err();
        assert!(matches!(&error, Error::InvalidArgument(text) if text.contains(words)), "{error}");
    };
    says(&b, &c, &[(1.0, 0.0)], "the slopes are (1, 0), but the lower must come first");
    says(&a, &a, &[(0.0, 1.0), (0.0, f64::INFINITY)], "slopes of column 2");
    says(&b, &c, &[(f64::NAN, 1.0)], "must be finite");
    says(&b, &c, &[], "slopes has 0 pairs");
    says(&c, &c, &[(0.0, 1.0)], "b is 1×2");
    says(&b, &b, &[(0.0, 1.0)], "c is 2×1");
    says(&b, &c.map(|x| 1.0 / x), &[(0.0, 1.0)], "in c,");
    let z = a.map(Complex64::from);
    assert!(f64::solver().network_contraction(&z, &z, &z, &[(0.0, 1.0)], 1, Norm::Two).is_err());
    let many = decay(14);
    let weights =
        f64::solver().network_contraction(&many, &many, &many, &[(0.0, 1.0)], 1, Norm::One);
    assert!(matches!(weights, Err(Error::OverLimit { limit: 13, .. })));
}

fn by_multipliers(matrices: [&Matrix<f64>; 3], slopes: (f64, f64), k: usize) -> f64 {
    f64::solver().of_network(matrices, &[slopes], (k, Norm::Two), false).unwrap().rate
}

/// The bound's optimum is −0.812 for each of these speeds, by an independent search.
#[rstest]
fn a_fast_state_does_not_hide_the_slow_one(#[values(1e4, 1e6)] speed: f64) {
    let b = rows(&[[-0.5, 0.0], [-0.75 * speed, 0.75 * speed]]);
    let c = rows(&[[0.0, -1.0], [-1.0, 0.0]]);
    assert!(by_multipliers([&diagonal(&[-1.0, -speed]), &b, &c], (0.0, 1.0), 1) < -0.802);
}

#[test]
fn a_cascade_comes_near_the_rate_of_its_stages() {
    let chain = Matrix::from_fn(30, 30, |i, j| 3.0 * f64::from(i == j + 1));
    assert!(by_multipliers([&decay(30), &chain, &Matrix::identity(30)], (0.0, 1.0), 2) < -1.99);
}

#[rstest]
fn a_weight_that_underflows_does_no_harm(#[values(Norm::One, Norm::Two)] norm: Norm) {
    let (b, c) = (rows(&[[1.0, 1e-310], [5e-324, 1.0]]), Matrix::identity(2));
    let found = f64::solver().network_contraction(&decay(2), &b, &c, &[(0.0, 0.3)], 1, norm);
    assert!((found.unwrap().rate + 0.7).abs() < 1e-9);
    assert!((by_multipliers([&decay(2), &b, &c], (0.0, 0.3), 1) + 0.7).abs() < 1e-4);
}
