//! `compare`.

use invcomp::backend::{BackendError, Determinant, Prepared, Svd};
use invcomp::{Comparison, Error, Faer, LinalgBackend, Matrix, Method, Solver, compare, compound};
use testkit::Random;

/// A backend of the user's own, whose SVD fails.
struct Broken;

impl LinalgBackend<f64> for Broken {
    fn name(&self) -> &'static str {
        "broken"
    }

    fn svd(&self, _: Prepared<f64>) -> Result<Svd<f64>, BackendError> {
        Err(BackendError::NoConvergence)
    }

    fn determinant(&self, a: Prepared<f64>) -> Result<Determinant, BackendError> {
        Faer.determinant(a)
    }
}

fn verdicts(rows: &[Comparison]) -> Vec<&str> {
    rows.iter().map(|row| row.verdict).collect()
}

#[test]
fn each_method_runs_on_each_backend_and_a_failure_stays_in_its_row() {
    let m = compound(&Random::new(1).gaussian::<f64>(5, 5), 2).unwrap();
    let rows = compare(&m, 2, &[&Broken, &Faer]).unwrap();
    let expected =
        ["failed", "unique", "failed", "unique", "skipped", "skipped", "failed", "unique"];
    assert_eq!(verdicts(&rows), expected);
    assert_eq!((rows[2].backend, rows[2].method), ("broken", Method::Svd));
    assert!(
        rows[0].reason.as_ref().unwrap().contains("converge")
            && rows[4].reason.as_ref().unwrap().contains("n − 1")
    );
    assert_eq!((rows[1].difference, rows[4].seconds), (Some(0.0), None));
    for row in [&rows[3], &rows[7]] {
        assert!((1e-17..1e-11).contains(&row.difference.unwrap()) && row.residual < Some(1e-11));
        assert!(row.seconds > Some(0.0));
    }
}

#[test]
fn families_are_compared_as_sets_and_a_no_has_its_residual() {
    let line = compound(&Random::new(2).gaussian::<f64>(6, 3), 3).unwrap();
    let rows = compare(&line, 3, &[&Faer]).unwrap();
    assert_eq!(verdicts(&rows), ["family", "family", "skipped", "skipped"]);
    assert!(rows[1].difference.unwrap() < 1e-12);
    let rows = compare(&Random::new(3).gaussian::<f64>(6, 6), 2, &[&Faer]).unwrap();
    assert!(
        rows[0].verdict == "not_compound"
            && rows[0].residual > Some(0.1)
            && rows[0].difference.is_none()
    );
}

#[test]
fn a_large_factorisation_is_not_begun() {
    let m = compound(&Random::new(4).gaussian::<f64>(60, 60), 2).unwrap();
    let rows = compare(&m, 2, &[&Faer]).unwrap();
    assert_eq!(verdicts(&rows), ["unique", "skipped", "skipped", "skipped"]);
    assert!(rows[1].reason.as_ref().unwrap().contains("1770×1770"));
}

#[test]
fn what_fails_in_every_row_is_an_error() {
    let mut m = Matrix::<f64>::identity(6);
    assert!(matches!(compare(&m, 2, &[]), Err(Error::InvalidArgument(_))));
    assert!(matches!(compare(&m, 3, &[&Faer]), Err(Error::Shape { .. })));
    assert_eq!(
        Solver::new(()).cancel_when(|| true).compare(&m, 2, &[&Faer]),
        Err(Error::Cancelled)
    );
    m[(1, 2)] = f64::NAN;
    assert!(matches!(compare(&m, 2, &[&Faer]), Err(Error::NonFinite { .. })));
}
