//! Realisations of stiff systems, in the forms in which control software hands them out.

use invcomp::{Caution, Matrix, Realization};
use rstest::rstest;
use testkit::{Form, Lags, Network, Random, System, is_internally_positive, rows};

use crate::Number;

fn realize([a, b, c]: &System, k: usize, continuous: bool) -> Realization<Matrix<f64>> {
    f64::solver().continuous(continuous).realize_system(a, b, c, k).unwrap()
}

/// The companion form of q/p. Both start at their highest power, and p without its leading 1.
fn companion(q: &[f64], p: &[f64]) -> System {
    let n = p.len();
    [
        Matrix::from_fn(n, n, |i, j| if i == 0 { -p[j] } else { f64::from(i == j + 1) }),
        Matrix::from_fn(n, 1, |i, _| f64::from(i == 0)),
        Matrix::from_fn(1, n, |_, j| (j + q.len()).checked_sub(n).map_or(0.0, |at| q[at])),
    ]
}

fn with_roots(roots: &[f64]) -> Vec<f64> {
    let mut p = vec![1.0];
    for root in roots {
        p.push(0.0);
        (1..p.len()).rev().for_each(|j| p[j] -= root * p[j - 1]);
    }
    p.split_off(1)
}

#[track_caller]
fn message(outcome: Realization<Matrix<f64>>, verdict: &str) -> String {
    assert_eq!(outcome.verdict(), verdict, "{outcome:?}");
    match outcome {
        Realization::Impossible { message, .. } | Realization::NotFound { message, .. } => message,
        _ => unreachable!(),
    }
}

#[rstest]
fn lags_over_twelve_decades_are_found_in_each_form(
    #[values(
        Lags::Series,
        Lags::Repeated,
        Lags::Unstable,
        Lags::Parallel,
        Lags::NotMinimal,
        Lags::Exchanging
    )]
    lags: Lags,
    #[values(Form::Companion, Form::Observer)] form: Form,
) {
    let mut random = Random::new(1);
    for (n, decades) in (2..=8).flat_map(|n| [2.0, 6.0, 12.0].map(|decades| (n, decades))) {
        let system = lags.make(n, decades, true, form, &mut random);
        let Realization::Found { matrix, b: Some(g), c: Some(h), cautions, .. } =
            realize(&system, 1, true)
        else {
            panic!("{system:?}: {:?}", realize(&system, 1, true))
        };
        assert!(
            cautions.is_empty() && is_internally_positive(&[matrix, g, h], 1, true),
            "{system:?}"
        );
    }
}

#[test]
fn an_unstable_plant_keeps_its_poles() {
    let poles = [-1e7, -0.7, -0.3, 0.1];
    let Realization::Found { matrix, .. } =
        realize(&companion(&[1e7], &with_roots(&poles)), 1, true)
    else {
        panic!()
    };
    assert!((0..4).all(|i| (matrix[(i, i)] / poles[i] - 1.0).abs() < 1e-14), "{matrix:?}");
}

/// The second has a loop, and so complex poles, which no exact form serves.
#[rstest]
#[case(with_roots(&[-2.0, -1.0, -0.5, -0.25]))]
#[case(vec![4.0, 6.0, 4.0, 0.5])]
fn dust_in_a_numerator_rules_nothing_out(#[case] p: Vec<f64>) {
    assert_eq!(
        realize(&companion(&[-1e-14, -9e-15, -2e-15, 0.25], &p), 1, true).verdict(),
        "found"
    );
}

#[rstest]
#[case::late_beside_a_fast_mode(&[1e6, 2e5], &with_roots(&[-1e6, -1.0, -0.5, -0.3]))]
#[case::from_the_start(&[-1.0], &[1.0])]
#[case::oscillating(&[1.0], &[1.0, 1.0])]
#[case::oscillating_after_it_has_died_away(&[1.0], &[1.999, 1.0])]
#[case::only_in_the_middle(&[1.0, -1.0, 1.0], &with_roots(&[-3.0, -2.0, -1.0]))]
fn a_negative_response_rules_out_every_size(#[case] q: &[f64], #[case] p: &[f64]) {
    let message = message(realize(&companion(q, p), 1, true), "impossible");
    assert!(
        message.contains("no number of states can work") && !message.contains("may exist"),
        "{message}"
    );
}

/// e⁻ᵗ·(1 + ½·cos 5t) is positive, but three states cannot turn so fast.
#[test]
fn a_positive_response_leaves_room_for_more_states() {
    let system = companion(&[1.5, 3.5, 27.0], &[4.0, 30.25, 27.25]);
    assert!(message(realize(&system, 1, true), "impossible").contains("more states may exist"));
}

/// Both were positive systems before `ss2tf`.
#[rstest]
#[case::stiff(&[-1.8189894035458565e-12, 9.998277428202584e-5], &[10000.0001, 1.0])]
#[case::two_integrators(&[1.099999999999999, 0.2699999999999996, -7.955062390069257e-18], &[0.3, 0.0, 0.0])]
fn the_errors_of_a_conversion_prove_nothing(#[case] q: &[f64], #[case] p: &[f64]) {
    assert_ne!(realize(&companion(q, p), 1, true).verdict(), "impossible");
}

/// A ring of four states has the response 0.5ᵗ·(1.5, 1, 0.5, 1, …).
#[test]
fn an_oscillation_that_a_positive_mode_matches_leaves_room_for_more_states() {
    let a = rows(&[[0.5, 0.0, 0.0], [0.0, 0.0, 0.5], [0.0, -0.5, 0.0]]);
    let system = [a, rows(&[[1.0], [1.0], [0.0]]), rows(&[[1.0, 0.5, 0.0]])];
    assert!(message(realize(&system, 1, false), "impossible").contains("more states may exist"));
}

#[test]
fn a_narrow_dip_rules_out_every_size() {
    let a = rows(&[[-0.5, 3.0, 0.0], [-3.0, -0.5, 0.0], [0.0, 0.0, -0.2]]);
    let system = [a, rows(&[[1.0], [1.0], [1.0]]), rows(&[[2.6, -0.2, 2.4]])];
    assert!(
        message(realize(&system, 1, true), "impossible").contains("no number of states can work")
    );
}

/// The true response tends to −0.01, but rounding cannot tell the two poles apart that well.
#[test]
fn a_response_that_moves_beside_an_integrator_gets_a_caution() {
    let system =
        [rows(&[[1.0, 0.0], [0.0, 0.9999999999999]]), rows(&[[1.0], [1.0]]), rows(&[[-0.01, 1.0]])];
    let outcome = realize(&system, 1, false);
    assert!(
        !matches!(&outcome, Realization::Found { cautions, .. } if cautions.is_empty()),
        "{outcome:?}"
    );
}

#[test]
fn poles_near_one_keep_their_gain_or_say_so() {
    for n in 3..=6 {
        let p =
            with_roots(&Vec::from_iter((1..=n).map(|j| 1.0 - 0.01 * f64::from(j) / f64::from(n))));
        let exact = |x: &f64| testkit::Fraction::from_float(*x).unwrap();
        let at_one = p.iter().chain([&1.0]).map(exact).sum::<testkit::Fraction>();
        match realize(&companion(&[1.0], &p), 1, false) {
            Realization::Found { matrix, b: Some(g), c: Some(h), cautions, .. } => {
                let at = |x: &Matrix<f64>, closed: bool| {
                    let entry = |i, j| {
                        exact(&x[(i, j)])
                            - exact(&(f64::from(closed) * g[(i, 0)])) * exact(&h[(0, j)])
                    };
                    testkit::characteristic(&Matrix::from_fn(p.len(), p.len(), entry))
                        .into_iter()
                        .sum::<testkit::Fraction>()
                };
                let ratio = at_one * (at(&matrix, true) - at(&matrix, false)) / at(&matrix, false);
                let is_kept = exact(&(1.0 - 1e-7)) < ratio && ratio < exact(&(1.0 + 1e-7));
                assert!(
                    is_kept
                        || cautions
                            .iter()
                            .any(|caution| matches!(caution, Caution::ResponseMoved(_))),
                    "{n}"
                );
            }
            other => panic!("{n}: {other:?}"),
        }
    }
}

#[test]
fn a_hopeless_size_names_its_limit() {
    let system =
        Network::Sparse.plain(201, 1, true, &mut Random::new(1)).map(|x| x.map(|x| x - 0.1));
    assert!(message(realize(&system, 1, true), "not_found").contains("n ≤ 200"));
}
