//! One norm for a set of Jacobians.

use std::f64::consts::PI;

use invcomp::{Complex64, Contraction, Error, Matrix, Norm, Order, Scalar};
use rstest::rstest;
use testkit::{
    ExactLogNorm, Fraction, Random, complex_fractions, diagonal, hidden_metric, rate_in_metric,
    rows, similar,
};

use crate::Number;

fn find<T: Scalar>(
    set: &[Matrix<T>],
    k: usize,
    norm: Norm,
) -> Result<Contraction<Matrix<T>>, Error> {
    f64::solver().contraction(set, k, norm)
}

/// Checks exactly that the rate is a bound, and that it is a sharp one.
#[track_caller]
fn certified(set: &[Matrix<f64>], k: usize, norm: Norm) -> Contraction<Matrix<f64>> {
    let found = find(set, k, norm).unwrap();
    let near = found.rate - 1e-6 * (1.0 + found.rate.abs());
    for (at, j) in set.iter().enumerate() {
        let exact = complex_fractions(j);
        let is_right = match (&found.weights, &found.transform) {
            (Some(weights), None) => {
                let [rate, near] = [found.rate, near].map(|x| Fraction::from_float(x).unwrap());
                let own = ExactLogNorm::new(&exact, k).by_sums(norm == Norm::One, weights);
                own <= rate && (at != found.worst || own > near)
            }
            (None, Some(p)) => {
                let in_metric = similar(&exact, &complex_fractions(p)).unwrap();
                // The bound counts the rounding of J's largest entries.
                ExactLogNorm::new(&in_metric, k).is_two_norm_at_most(found.rate)
                    && (at != found.worst || rate_in_metric(j, p, k) > near - 1e-13 * j.norm())
            }
            _ => false,
        };
        assert!(is_right && found.lower_bound <= found.rate, "Jacobian {at}: {found:?}");
    }
    found
}

fn lags(n: usize, gain: f64) -> Matrix<f64> {
    Matrix::from_fn(n, n, |i, j| {
        f64::from(i == j + 1) - f64::from(i == j) - gain * f64::from((i, j) == (0, n - 1))
    })
}

#[rstest]
fn a_loop_of_lags_contracts_up_to_the_secant_bound(
    #[values(3, 4, 5)] n: usize,
    #[values(Norm::One, Norm::Two, Norm::Infinity)] norm: Norm,
) {
    let bound = (PI / n as f64).cos().powi(-(n as i32));
    let at = |share: f64| certified(&[lags(n, 0.0), lags(n, share * bound)], 2, norm);
    assert!(at(0.9999).is_contracting());
    let beyond = at(1.0001);
    assert!(
        beyond.lower_bound > 0.0
            && beyond.verdict() == "not_shown"
            && beyond.message.contains("useless")
    );
}

/// The two bounds are proven apart, so where they meet both are sharp.
#[rstest]
fn weights_are_the_best_in_any_units(#[values(Norm::One, Norm::Infinity)] norm: Norm) {
    for seed in 0..60 {
        let mut random = Random::new(seed);
        let n = 2 + seed as usize % 4;
        let k = 1 + seed as usize / 4 % n;
        let pattern =
            if seed % 3 == 0 { random.gaussian::<f64>(n, n) } else { random.patterned(n, n) };
        let mut one =
            |_| {
                let x = random.gaussian::<f64>(n, n);
                Matrix::from_fn(n, n, |i, j| {
                    if i == j || pattern[(i, j)] != 0.0 { x[(i, j)] } else { 0.0 }
                })
            };
        let set: Vec<_> = (0..1 + seed % 4).map(&mut one).collect();
        let found = certified(&set, k, norm);
        assert!(
            found.rate - found.lower_bound <= 1e-4 * found.rate.abs(),
            "seed {seed}: {found:?}"
        );
        let in_units = |j: &Matrix<f64>| {
            Matrix::from_fn(n, n, |r, c| j[(r, c)] * 1e7f64.powi(r as i32 - c as i32))
        };
        let other = find(&set.iter().map(in_units).collect::<Vec<_>>(), k, norm).unwrap();
        assert!((other.rate - found.rate).abs() <= 2e-4 * found.rate.abs(), "seed {seed}");
    }
}

#[test]
fn a_chain_gets_weights_in_range_and_a_diagonal_none() {
    let chain = certified(&[lags(6, 0.0)], 2, Norm::One);
    assert!(chain.rate < -1.999 && chain.lower_bound == -2.0);
    assert!(find(&[lags(60, 0.0)], 1, Norm::Infinity).unwrap().rate < -0.99);
    let apart = certified(&[diagonal(3, 3, &[1.0, -2.0, -5.0])], 2, Norm::One);
    assert_eq!((apart.rate, apart.lower_bound, apart.weights.unwrap()), (-1.0, -1.0, vec![1.0; 3]));
}

#[rstest]
fn a_stiff_cascade_gets_the_rate_of_its_slowest_state(
    #[values(Norm::One, Norm::Infinity)] norm: Norm,
) {
    let three = rows(&[[-1.0, 0.0, -5e3], [9e12, -500.0, 0.0], [0.0, 0.0, -1e16]]);
    assert!(certified(&[three], 1, norm).rate < -0.999);
    for seed in 0..100 {
        let mut random = Random::new(seed);
        let decades = [24.0, 48.0][seed as usize % 2];
        let mut entry = |i, j| -f64::from(i >= j) * 10f64.powf(decades * (random.0.f64() - 0.5));
        let set = [(); 2].map(|()| Matrix::from_fn(5, 5, &mut entry));
        let found = certified(&set, 1 + seed as usize % 3, norm);
        assert!(found.rate < 0.999 * found.lower_bound, "seed {seed}: {found:?}");
    }
}

#[test]
fn the_bounds_meet_for_a_stiff_loop_on_either_side_of_zero() {
    for gain in [0.5, 2.0] {
        let stiff = rows(&[[-1e-9, 0.0, gain * 1e-9], [3e11, -3e11, 0.0], [0.0, 7e14, -7e14]]);
        let found = certified(&[stiff], 1, Norm::Infinity);
        for bound in [found.rate, found.lower_bound] {
            assert!((bound * 1e9 - (gain - 1.0)).abs() < 1e-9, "{found:?}");
        }
    }
}

#[rstest]
fn underflow_does_not_raise_the_lower_bound(
    #[values(Norm::One, Norm::Two, Norm::Infinity)] norm: Norm,
) {
    let apart = find(&[diagonal::<f64>(2, 2, &[-1e170, -1e-170])], 1, norm).unwrap();
    assert_eq!(apart.lower_bound, -1e-170);
    assert!(!apart.message.contains("useless"));
    // The slow eigenvalues are near −1e-100 and −1e-400.
    for (fast, link, most) in [(1e300, 1e100, -1e-100), (1.0, 1e-200, -5e-324)] {
        for j in [[[-fast, link], [-link, 0.0]], [[0.0, link], [-link, -fast]]] {
            let found = find(&[rows::<f64, 2>(&j)], 1, norm).unwrap();
            assert!(norm != Norm::Two || found.lower_bound <= most, "{found:?}");
        }
    }
}

#[rstest]
fn a_modulus_out_of_range_is_an_overflow(#[values(Norm::One, Norm::Infinity)] norm: Norm) {
    let mut j = diagonal(2, 2, &[-1.0, -1.0]);
    j[(0, 1)] = Complex64::new(1.5e308, 1.5e308);
    assert_eq!(find(&[j], 1, norm), Err(Error::Overflow));
}

#[test]
fn the_words_name_the_time_and_the_kind_of_norm() {
    let message =
        |x: f64| find(&[diagonal::<f64>(2, 2, &[x, -2.0])], 1, Norm::Two).unwrap().message;
    assert!([-1.5, 0.5].map(message).iter().all(|words| words.contains("continuous time")));
    assert!(message(0.5).contains("every constant norm"));
}

/// They take 3.2 MB.
#[test]
fn the_memory_asked_for_is_a_few_times_that_of_the_jacobians() {
    let set = vec![diagonal::<f64>(200, 200, &[-1.0; 200]); 10];
    assert!(f64::solver().size_limit(20 << 20).contraction(&set, 1, Norm::One).is_ok());
}

#[test]
fn a_hidden_metric_is_recovered_in_any_units() {
    for (n, k, count) in [(2, 1, 3), (4, 2, 200), (6, 3, 8), (8, 7, 16)] {
        let set = hidden_metric(n, k, count, 1);
        let found = certified(&set, k, Norm::Two);
        assert!(found.rate < -0.0999, "({n}, {k}): {}", found.rate);
        let in_units = |j: &Matrix<f64>| {
            Matrix::from_fn(n, n, |r, c| 1e200 * j[(r, c)] * 1e9f64.powi(r as i32 - c as i32))
        };
        let other = find(&set.iter().map(in_units).collect::<Vec<_>>(), k, Norm::Two).unwrap();
        assert!((other.rate / 1e200 / found.rate - 1.0).abs() < 0.01, "({n}, {k})");
    }
}

#[rstest]
fn unstable_switching_and_a_rate_of_zero_are_not_shown(
    #[values(Norm::One, Norm::Two, Norm::Infinity)] norm: Norm,
) {
    // Every mixture of the first two is stable.
    let spirals = [rows(&[[-0.1, 1.0], [-2.0, -0.1]]), rows(&[[-0.1, 2.0], [-1.0, -0.1]])];
    let shears = [rows(&[[-1.0, 10.0], [0.0, -1.0]]), rows(&[[-1.0, 0.0], [10.0, -1.0]])];
    assert!(
        certified(&spirals, 1, norm).rate > 0.0 && certified(&shears, 1, norm).lower_bound > 3.9
    );
    for (set, k) in [
        (vec![lags(3, 0.0), lags(3, 8.0)], 2),
        (vec![rows(&[[-3.0, 3.0], [0.1, -0.1]])], 1),
        (vec![rows(&[[0.0, 7.0], [-0.3, 0.0]])], 1),
        (vec![diagonal(3, 3, &[0.1, -0.1, -1e9])], 2),
        (vec![Matrix::zeros(2, 2)], 2),
    ] {
        let found = certified(&set, k, norm);
        assert!(
            !found.is_contracting() && (norm != Norm::Two || found.lower_bound <= 0.0),
            "{found:?}"
        );
    }
}

/// Its computed eigenvalues stray by 0.01, to both sides of 0.
#[test]
fn a_defective_eigenvalue_does_not_raise_the_lower_bound() {
    let chain = Matrix::from_fn(8, 8, |i, j| f64::from(i == j + 1) - f64::from(i == j) / 1024.0);
    let mirror = Matrix::from_fn(8, 8, |i, j| f64::from(i == j) - 0.25);
    let found = find(&[&(&mirror * &chain) * &mirror], 1, Norm::Two).unwrap();
    assert_eq!(found.lower_bound, -1.0 / 1024.0);
}

#[test]
fn complex_and_single_jacobians_and_the_other_order() {
    let set = hidden_metric(4, 2, 3, 2);
    let phases = |j: &Matrix<f64>| {
        Matrix::from_fn(4, 4, |r, c| j[(r, c)] * Complex64::cis(r as f64 - c as f64))
    };
    for norm in [Norm::One, Norm::Two] {
        let rate = certified(&set, 2, norm).rate;
        let complex = find(&set.iter().map(phases).collect::<Vec<_>>(), 2, norm).unwrap();
        let single =
            find(&set.iter().map(|j| j.map(|x| x as f32)).collect::<Vec<_>>(), 2, norm).unwrap();
        assert!(
            (complex.rate / rate - 1.0).abs() < 1e-2 && (single.rate / rate - 1.0).abs() < 1e-2
        );
    }
    let lex = certified(&set, 2, Norm::One).weights.unwrap();
    let colex =
        f64::solver().order(Order::Colex).contraction(&set, 2, Norm::One).unwrap().weights.unwrap();
    assert!([0, 1, 3, 2, 4, 5].iter().zip(colex).all(|(&at, w)| (w / lex[at] - 1.0).abs() < 1e-9));
}

#[test]
fn bad_sets_are_refused_by_name() {
    let message = |set: &[Matrix<f64>], k, norm| find(set, k, norm).unwrap_err().to_string();
    let mut gap = lags(3, 1.0);
    gap[(1, 0)] = f64::NAN;
    assert!(message(&[], 1, Norm::Two).contains("empty"));
    assert!(message(&[lags(3, 1.0), gap], 1, Norm::One).starts_with("matrix 2 of"));
    assert!(
        message(&[lags(3, 1.0), lags(3, 2.0), lags(4, 1.0)], 1, Norm::Two).contains("matrix 3 of")
    );
    assert!(message(&[lags(3, 1.0)], 4, Norm::Two).contains("k must be"));
    assert!(message(&[lags(30, 1.0)], 15, Norm::One).contains("155117520, over the limit of 2000"));
    assert!(matches!(
        find(&[lags(51, 1.0)], 2, Norm::Two),
        Err(Error::OverLimit { limit: 50, .. })
    ));
    assert!(matches!(
        find(&vec![lags(50, 1.0); 200], 2, Norm::Two),
        Err(Error::OverLimit { limit: 159, .. })
    ));
}
