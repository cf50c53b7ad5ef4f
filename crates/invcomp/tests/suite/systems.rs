//! Realisations of each order up to k, and of systems with an input and an output.

use invcomp::{Error, Matrix, Realization};
use rstest::rstest;
use testkit::{
    Fraction, Network, Plant, Random, System, diagonal, error, is_internally_positive, rows,
};

use crate::Number;

fn realize([a, b, c]: &System, k: usize, continuous: bool) -> Realization<Matrix<f64>> {
    f64::solver().continuous(continuous).realize_system(a, b, c, k).unwrap()
}

fn response([a, b, c]: &System) -> Matrix<f64> {
    let states = std::iter::successors(Some(b.clone()), |x| Some(a * x)).take(2 * a.nrows());
    let all: Vec<f64> = states.flat_map(|x| (c * &x).into_vec()).collect();
    Matrix::column_major(all.clone(), all.len(), 1).unwrap()
}

/// Checks all that "found" promises.
#[track_caller]
fn found(system: &System, k: usize, continuous: bool) -> System {
    let Realization::Found { matrix, transform, b: Some(g), c: Some(h), .. } =
        realize(system, k, continuous)
    else {
        panic!("k = {k}, {system:?}: {:?}", realize(system, k, continuous));
    };
    assert!(error(&(&transform * &g), &system[1]) < 1e-7 || system[1].norm() == 0.0);
    let found = [matrix, g, h];
    assert!(is_internally_positive(&found, k, continuous));
    assert!(
        (&response(&found) - &response(system)).norm() <= 1e-6 * response(system).norm(),
        "{found:?}"
    );
    found
}

#[track_caller]
fn proof(outcome: Realization<Matrix<f64>>) -> String {
    let Realization::Impossible { message, .. } = outcome else { panic!("{outcome:?}") };
    message
}

/// y(t)·y(t + 2) − y(t + 1)² for the pulse response of A + s·I.
fn second_hankel_determinant(system: &System, s: f64, t: usize) -> Fraction {
    let exact = |x: f64| Fraction::from_float(x).unwrap();
    let [a, b, c] = system.each_ref().map(|x| x.map(exact));
    let times = |m: &Matrix<Fraction>, i: usize, x: &[Fraction]| -> Fraction {
        x.iter().enumerate().map(|(j, x)| &m[(i, j)] * x).sum()
    };
    let step = |x: &Vec<Fraction>| {
        Some((0..x.len()).map(|i| times(&a, i, x) + exact(s) * &x[i]).collect())
    };
    let states = std::iter::successors(Some(b.into_vec()), step);
    let y: Vec<Fraction> = states.skip(t).take(3).map(|x| times(&c, 0, &x)).collect();
    &y[0] * &y[2] - &y[1] * &y[1]
}

/// In units over thirty decades, with flips, and in another order.
fn in_units([a, b, c]: &System, seed: u64) -> System {
    let n = a.nrows();
    let mut random = Random::new(seed);
    let units: Vec<f64> = (0..n)
        .map(|_| 10f64.powf(30.0 * random.0.f64() - 15.0).copysign(random.0.f64() - 0.5))
        .collect();
    let mut order = Vec::from_iter(0..n);
    random.0.shuffle(&mut order);
    [
        Matrix::from_fn(n, n, |i, j| a[(order[i], order[j])] * (units[i] / units[j])),
        Matrix::from_fn(n, b.ncols(), |i, j| b[(order[i], j)] * units[i]),
        Matrix::from_fn(c.nrows(), n, |i, j| c[(i, order[j])] / units[j]),
    ]
}

#[rstest]
#[case(Network::Dense, 1)]
#[case(Network::Walked, 2)]
#[case(Network::Walked, 3)]
#[case(Network::Parallel, 1)]
#[case(Network::Parallel, 3)]
#[case(Network::Series, 1)]
fn a_hidden_positive_system_is_found_in_any_units(
    #[case] network: Network,
    #[case] k: usize,
    #[values(false, true)] continuous: bool,
) {
    for (n, seed) in (3..=6).zip(0..) {
        let plain = network.plain(n, k, continuous, &mut Random::new(seed));
        for system in [network.hidden(n, k, continuous, seed), plain] {
            found(&system, k, continuous);
            found(&in_units(&system, seed), k, continuous);
        }
    }
}

#[rstest]
fn lags_in_series_are_not_of_order_two_in_any_units(#[values(false, true)] continuous: bool) {
    for (n, seed) in (2..=6).zip(0..) {
        let system = Network::Series.hidden(n, 1, continuous, seed);
        for system in [in_units(&system, seed), system] {
            let message = proof(realize(&system, 2, continuous));
            let after = |words: &str| {
                Some(message.split(words).nth(1)?.split([' ', ',']).next()?.trim_end_matches('.'))
            };
            // A shift buries the first determinants in the noise, so a later one may be named.
            let t: usize = after("at t = ").unwrap().parse().unwrap();
            assert!(t == n - 2 || continuous, "{message}");
            let s = after("s = ").map_or(0.0, |s| s.parse().unwrap());
            let exact = second_hankel_determinant(&system, s, t);
            let stated = after("from 0, is ").unwrap();
            let (digits, power) = stated.split_once('e').unwrap_or((stated, "0"));
            let power = Fraction::from_integer(10.into()).pow(power.parse().unwrap());
            let [low, high] = [1.001, 0.999].map(|x| {
                Fraction::from_float(x * digits.parse::<f64>().unwrap()).unwrap() * &power
            });
            assert!(low < exact && exact < high, "{message}");
        }
    }
    let two = [rows(&[[0.5, 0.0], [4.0, 0.25]]), rows(&[[3.0], [0.0]]), rows(&[[0.0, 0.5]])];
    assert!(proof(realize(&two, 2, continuous)).contains("is -36.00"));
}

#[test]
fn a_response_that_turns_negative_late_is_refuted_at_that_time() {
    // 0.5ᵗ − 10⁻⁶·0.9ᵗ changes its sign between 23 and 24.
    let late = [diagonal(2, 2, &[0.5, 0.9]), rows(&[[1.0], [1e-3]]), rows(&[[1.0, -1e-3]])];
    for system in [in_units(&late, 1), late.clone()] {
        assert!(proof(realize(&system, 1, false)).contains("y(24) = -2.016e-8"));
    }
    let [a, b, c] = late;
    assert!(
        proof(realize(&[&a - &Matrix::identity(2), b, c], 1, true))
            .contains("no number of states can work")
    );
}

#[test]
fn a_system_that_is_not_minimal_keeps_its_states() {
    let mix = |[a, b, c]: System| {
        let q = Random::new(1).unitary::<f64>(a.nrows());
        [&(&q * &a) * &q.transpose(), &q * &b, &c * &q.transpose()]
    };
    let ones = Matrix::from_fn(3, 1, |_, _| 1.0);
    found(&mix([diagonal(3, 3, &[0.5, 0.5, 0.2]), ones.clone(), ones.transpose()]), 3, false);
    found(
        &mix([diagonal(3, 3, &[0.7, 0.5, 0.2]), rows(&[[1.0], [0.0], [1.0]]), ones.transpose()]),
        2,
        false,
    );
    found(&mix([diagonal(3, 3, &[0.7, 0.5, 0.2]), Matrix::zeros(3, 1), ones.transpose()]), 2, true);
    let hidden_swing =
        mix([diagonal(3, 3, &[0.5, 0.2, -0.9]), rows(&[[1.0], [1.0], [0.0]]), ones.transpose()]);
    assert!(proof(realize(&hidden_swing, 1, false)).contains("not minimal"));
}

#[test]
fn only_order_one_takes_several_inputs_and_outputs() {
    let mut random = Random::new(3);
    let [a, b, c] =
        [(4, 4), (4, 2), (3, 4)].map(|(n, m)| Matrix::from_fn(n, m, |_, _| random.0.f64()));
    let q = random.unitary::<f64>(4);
    let [a, b, mut c] = [&(&q * &a) * &q.transpose(), &q * &b, &c * &q.transpose()];
    found(&[a.clone(), b.clone(), c.clone()], 1, false);
    let refusal =
        |b: &Matrix<f64>, c: &Matrix<f64>, k| match f64::solver().realize_system(&a, b, c, k) {
            Err(Error::InvalidArgument(message)) => message,
            other => panic!("{other:?}"),
        };
    assert!(refusal(&b, &c, 2).contains("2 inputs") && refusal(&c, &c, 1).contains("b must be"));
    assert!(refusal(&b, &c.map(|x| x / 0.0), 1).starts_with("in c,"));
    (0..4).for_each(|j| c[(2, j)] *= -1.0);
    assert!(proof(realize(&[a, b, c], 1, false)).contains("from input 1 to output 3"));
}

#[test]
fn all_orders_ask_for_the_sign_plus() {
    let realize = |a: &Matrix<f64>, k, continuous| {
        f64::solver().all_orders(true).continuous(continuous).realize(a, k).unwrap()
    };
    let is_found = |a: &Matrix<f64>, k, continuous| match realize(a, k, continuous) {
        Realization::Found { matrix, b: None, .. } => {
            let nothing = Matrix::zeros(a.nrows(), 1);
            is_internally_positive(&[matrix, nothing.clone(), nothing.transpose()], k, continuous)
        }
        other => panic!("{other:?}"),
    };
    let swap = rows(&[[0.0, -1.0], [-1.0, 0.0]]);
    assert!(is_found(&swap, 1, false) && is_found(&swap, 2, true));
    assert!(proof(realize(&swap, 2, false)).contains("C_2"));
    assert!(proof(realize(&diagonal(3, 3, &[-1.0, 0.9, 0.9]), 1, false)).contains("t(7)"));
    for seed in 0..4 {
        assert!(is_found(&Network::Walked.hidden(5, 2, false, seed)[0], 2, false));
        assert!(is_found(&Network::Walked.hidden(3, 3, false, seed)[0], 3, false));
        assert!(is_found(&Network::Dense.hidden(5, 1, true, seed)[0], 1, true));
        assert!(is_found(&Plant::Bipartite.hidden(4, 1, seed), 1, false));
    }
    let ring = rows(&[[-1.0, 0.0, 1.0], [1.0, -1.0, 0.0], [0.0, 1.0, -1.0]]);
    assert!(is_found(&ring, 1, true) && proof(realize(&ring, 2, true)).contains("tridiagonal"));
}
