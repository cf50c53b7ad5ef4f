//! Single entries of a compound of floats: forced zeros, integers, and correct rounding.

use invcomp::{Caution, Complex64, Error, Matrix, Scalar, Solver, compound};
use rstest::rstest;
use testkit::{C32, C64, F32, F64, Kind, Random, diagonal, error, rows};

use crate::Number;

fn zeros<T: Scalar>(m: &Matrix<T>) -> Vec<bool> {
    m.as_slice().iter().map(T::is_zero).collect()
}

fn exactly() -> Solver<()> {
    Solver::new(()).exact(true)
}

#[test]
fn a_positive_tridiagonal_matrix_has_no_negative_minor() {
    for (n, k) in [(8, 3), (8, 5), (8, 6), (8, 7), (30, 28), (70, 69)] {
        let band =
            |i: usize, j: usize| *[0.3, 2.1, 0.7].get((j + 1).wrapping_sub(i)).unwrap_or(&0.0);
        let m = compound(&Matrix::from_fn(n, n, band), k).unwrap();
        let exact = exactly().compound(&Matrix::from_fn(n, n, band), k).unwrap();
        assert!(m.as_slice().iter().all(|&x| x >= 0.0), "({n}, {k})");
        assert_eq!(zeros(&m), zeros(&exact), "({n}, {k})");
    }
}

#[test]
fn integers_that_cancel_heavily() {
    assert_eq!(compound(&Kind::Pascal.make::<f64>(20, 20, 0), 20).unwrap()[(0, 0)], 1.0);
    let fibonacci = rows::<f64, 2>(&[[1836311903.0, 1134903170.0], [1134903170.0, 701408733.0]]);
    assert_eq!(compound(&fibonacci, 2).unwrap()[(0, 0)], -1.0);
    let cancelling = diagonal::<f64>(3, 3, &[1e17, 1.0, -1e17]);
    assert_eq!(invcomp::additive_compound(&cancelling, 3).unwrap()[(0, 0)], 1.0);
}

#[test]
fn past_the_work_limit_integers_are_known_to_be_inexact() {
    let mut random = Random::new(1);
    let mut a = random.integers::<f64>(400, 400, 1 << 30);
    let sum: Vec<f64> = a.col(0).iter().zip(a.col(1)).map(|(x, y)| x + y).collect();
    a.col_mut(2).copy_from_slice(&sum);
    let cautions = |a: &Matrix<f64>| Solver::new(()).compound_cautions(a, a.nrows()).unwrap();
    assert!(matches!(cautions(&a)[..], [Caution::IntegersRounded, Caution::FewDigits(0..3)]));
    assert_eq!(cautions(&Kind::Pascal.make(20, 20, 0)), []);
}

#[rstest]
fn ties_go_to_even_and_the_least_excess_breaks_them<T: Number>(
    #[values(F64, F32, C64, C32)] _scalar: T,
) {
    let (half_ulp, tiny) = (T::EPSILON / 2.0, T::EPSILON.powi(5));
    for (excess, expected) in [(0.0, 1.0), (tiny, 1.0 + T::EPSILON), (-tiny, 1.0)] {
        // The determinant is 1 + half_ulp + excess.
        let block = [[1.0, half_ulp, excess], [-1.0, 1.0, 0.0], [-1.0, 0.0, 1.0]];
        let a = Matrix::from_fn(9, 9, |i, j| {
            T::of(if i.max(j) < 3 { block[i][j] } else { (i * j) as f64 })
        });
        assert_eq!(exactly().compound(&a, 3).unwrap()[(0, 0)], T::of(expected));
        let terms = diagonal::<T>(3, 3, &[1.0, half_ulp, excess]);
        assert_eq!(exactly().additive_compound(&terms, 3).unwrap()[(0, 0)], T::of(expected));
    }
}

#[test]
fn a_large_exact_compound_spans_jobs_and_has_exact_zeros_among_its_entries() {
    let mut a = Random::new(1).gaussian::<Complex64>(18, 18);
    a = &a - &a.adjoint().map(|x| -x);
    let m = exactly().compound(&a, 3).unwrap();
    assert!(m == m.adjoint() && error(&m, &compound(&a, 3).unwrap()) < 1e-15);
}

#[test]
fn what_has_no_exact_form_is_refused() {
    let (solver, a) = (f64::solver().exact(true), Matrix::<f64>::identity(3));
    assert!(matches!(solver.apply(&a, 2, &a), Err(Error::InvalidArgument(_))));
    assert!(matches!(solver.nearest(&a, 2), Err(Error::InvalidArgument(_))));
    let by_svd = solver.method(invcomp::Method::Svd).invert(&a, 2);
    assert!(matches!(by_svd, Err(Error::NotApplicable { .. })));
}
