//! The check alone, on claims that are wrong in one way each.

use invcomp_traits::Matrix;
use rstest::rstest;
use testkit::{diagonal, rows};

use super::{Claim, Given};
use crate::call::{Caution, Settings};
use crate::exact::rationals::of_floats;

type System = [Matrix<f64>; 3];

/// The cautions, if this system and P are accepted for the given one.
fn verdict(
    given: &System,
    found: &System,
    p: &Matrix<f64>,
    continuous: bool,
) -> Option<Vec<Caution>> {
    let settings = &Settings { continuous, all_orders: true, ..Settings::default() };
    let exactly = |x: &Matrix<f64>| of_floats(settings, x.view()).unwrap();
    let [[a, b, c], [matrix, g, h]] = [given, found].map(|system| system.each_ref().map(exactly));
    let ports = [b, c];
    let claim = Claim { matrix, transform: exactly(p), ports: Some([g, h]) };
    let accepted = Given::new(settings, &a, Some(&ports), 1).accept(claim).unwrap()?;
    Some(accepted.drifts.iter().map(|drift| drift.caution).collect())
}

/// Lags side by side, with these poles and residues.
fn lags(poles: &[f64], residues: &[f64]) -> System {
    let n = poles.len();
    [
        diagonal(n, n, poles),
        Matrix::from_fn(n, 1, |_, _| 1.0),
        Matrix::from_fn(1, n, |_, j| residues[j]),
    ]
}

const STIFF: [f64; 3] = [-1e12, -1.0, -1e-6];

/// The residual cannot see these changes, which are all far below the fastest rate.
#[rstest]
#[case::the_same(STIFF, [1.0, 1.0, 1.0], true)]
#[case::a_slow_pole_within_its_digits([-1e12, -1.0, -1.000000001e-6], [1.0, 1.0, 1.0], true)]
#[case::a_slow_pole_moved([-1e12, -1.0, -1.000001e-6], [1.0, 1.0, 1.0], false)]
#[case::a_slow_pole_made_unstable([-1e12, -1.0, 1e-6], [1.0, 1.0, 1.0], false)]
#[case::a_fast_mode_that_the_gain_does_not_see(STIFF, [1.000001, 1.0, 1.0], false)]
#[case::a_middle_mode(STIFF, [1.0, 1.000001, 1.0], false)]
fn a_stiff_system_keeps_each_mode(
    #[case] poles: [f64; 3],
    #[case] residues: [f64; 3],
    #[case] passes: bool,
) {
    let p = diagonal(3, 3, &[2.0; 3]);
    let found = verdict(&lags(&STIFF, &[1.0; 3]), &lags(&poles, &residues), &p, true);
    assert_eq!(found, passes.then(Vec::new));
}

#[rstest]
#[case::dust(-1e-15, true)]
#[case::small_in_the_peak_but_not_in_the_gain(-1e-12, false)]
#[case::large(-1e-3, false)]
fn only_dust_may_be_dropped(#[case] residue: f64, #[case] passes: bool) {
    let [given, found] = [residue, 0.0].map(|residue| lags(&STIFF, &[1.0, 1.0, residue]));
    assert_eq!(verdict(&given, &found, &Matrix::identity(3), true).is_some(), passes);
    assert_eq!(verdict(&given, &given, &Matrix::identity(3), true), None, "a sign is wrong");
}

#[test]
fn a_pole_near_one_keeps_its_distance_from_one() {
    let [given, found] = [1e-6, 1e-6 + 1e-12].map(|gap| lags(&[0.5, 1.0 - gap], &[1.0, 0.0]));
    assert_eq!(verdict(&given, &found, &Matrix::identity(2), false), None);
    assert_eq!(verdict(&given, &found, &Matrix::identity(2), true), Some(vec![]));
}

#[rstest]
#[case::singular([[1.0, 0.0], [0.0, 0.0]])]
#[case::zero([[0.0; 2]; 2])]
#[case::no_similarity([[1.0, 1e-9], [0.0, 1.0]])]
#[case::the_wrong_order([[0.0, 1.0], [1.0, 0.0]])]
fn the_transform_is_an_invertible_similarity(#[case] p: [[f64; 2]; 2]) {
    let system = lags(&[-1.0, -2.0], &[1.0, 1.0]);
    assert_eq!(verdict(&system, &system, &rows(&p), true), None);
}

/// The poles are −2 and about `-gap`/2, and the second is a difference of entries near 1.
#[rstest]
#[case::rounding(2f64.powi(-40), 1e-3, Some(2))]
#[case::more_than_rounding(2f64.powi(-40), 0.5, None)]
#[case::a_hidden_integrator(2f64.powi(-52), 0.5, Some(1))]
fn cancellation_excuses_what_rounding_explains_with_a_caution(
    #[case] gap: f64,
    #[case] change: f64,
    #[case] cautions: Option<usize>,
) {
    let given =
        [rows(&[[-1.0, -1.0], [-1.0, -1.0 - gap]]), rows(&[[2.0], [0.0]]), rows(&[[1.0, 0.0]])];
    let found = lags(&[-2.0, -gap / 2.0 * (1.0 + change)], &[1.0, 1.0]);
    let found = verdict(&given, &found, &rows(&[[1.0, 1.0], [1.0, -1.0]]), true);
    assert_eq!(found.as_ref().map(Vec::len), cautions, "{found:?}");
    assert!(
        found.is_none_or(|found| matches!(found.last(), Some(Caution::ResponseMoved(0 | 2 | 3))))
    );
}
