//! Our two eigenvalue solvers, on matrices whose eigenvalues are known by construction. As in LAPACK's tests, each
//! error is a ratio to n·ε·‖A‖.

use std::f64::consts::{PI, TAU};

use invcomp_traits::{Complex64, Matrix, Scalar};
use rstest::rstest;
use testkit::{Random, diagonal};

use super::{Balance, eigenvalues, hermitian_eigenvalues};
use crate::call::Settings;

const THRESHOLD: f64 = 10.0;
const SIZES: [usize; 9] = [1, 2, 3, 4, 5, 6, 10, 17, 40];
const EXPONENTS: [i32; 3] = [0, 960, -960];

#[derive(Clone, Copy, Debug)]
enum Spread {
    Zero,
    Equal,
    TwoValues,
    Even,
    Clustered,
    WithinRounding,
    Graded,
    SteeplyGraded,
    OneLarge,
}

impl Spread {
    fn values(self, n: usize) -> Vec<f64> {
        let value = |i: usize| match self {
            Self::Zero => 0.0,
            Self::Equal => -1.0,
            Self::TwoValues => [1.0, -1.0][i % 2],
            Self::Even => i as f64 - n as f64 / 2.0,
            Self::Clustered => (i % 3) as f64 + 1e-9 * i as f64,
            Self::WithinRounding => 1.0 + i as f64 * f64::EPSILON,
            Self::Graded => f64::EPSILON.powf(i as f64 / n as f64) * [1.0, -1.0][i % 2],
            Self::SteeplyGraded => 1e-30f64.powi(i as i32),
            Self::OneLarge => [1.0, f64::EPSILON][i.min(1)],
        };
        (0..n).map(value).collect()
    }
}

/// Each known value must have a found one of its own within `allowed`.
#[track_caller]
fn assert_near(mut found: Vec<Complex64>, known: &[Complex64], allowed: impl Fn(Complex64) -> f64) {
    assert_eq!(found.len(), known.len());
    for &z in known {
        let miss = |&at: &usize| (found[at] - z).norm();
        let nearest = (0..found.len()).min_by(|i, j| miss(i).total_cmp(&miss(j))).unwrap();
        assert!(miss(&nearest) <= allowed(z), "{z} of {known:?} is not among {found:?}");
        found.swap_remove(nearest);
    }
}

fn allowed<T: Scalar>(a: &Matrix<T>) -> impl Fn(Complex64) -> f64 {
    let allowed = THRESHOLD * a.nrows() as f64 * f64::EPSILON * a.norm();
    move |_| allowed
}

#[track_caller]
fn check_hermitian<T: Scalar>(a: &Matrix<T>, known: &[f64]) {
    for e in EXPONENTS {
        let found = hermitian_eigenvalues(&Settings::default(), a.map(|x| x.ldexp(e))).unwrap();
        assert!(found.is_sorted_by(|x, y| x >= y));
        let found = found.iter().map(|x| x.ldexp(-e).into()).collect();
        assert_near(found, &known.iter().map(Complex64::from).collect::<Vec<_>>(), allowed(a));
    }
}

#[track_caller]
fn check_general(a: &Matrix<f64>, known: &[Complex64], allowed: impl Fn(Complex64) -> f64) {
    for e in EXPONENTS {
        let found = eigenvalues(&Settings::default(), &a.map(|x| x.ldexp(e))).unwrap().unwrap();
        assert!(found.iter().all(|z| found.contains(&z.conj())));
        assert_near(found.iter().map(|z| z.ldexp(-e)).collect(), known, &allowed);
    }
}

fn turned<T: Scalar>(a: &Matrix<T>, seed: u64) -> Matrix<T> {
    let q = Random::new(seed).unitary::<T>(a.nrows());
    &(&q * a) * &q.adjoint()
}

#[rstest]
fn real_eigenvalues_in_any_orthonormal_coordinates(
    #[values(
        Spread::Zero,
        Spread::Equal,
        Spread::TwoValues,
        Spread::Even,
        Spread::Clustered,
        Spread::WithinRounding,
        Spread::Graded,
        Spread::SteeplyGraded,
        Spread::OneLarge
    )]
    spread: Spread,
) {
    for (n, seed) in SIZES.into_iter().flat_map(|n| (0..400 / n as u64).map(move |seed| (n, seed)))
    {
        let known = spread.values(n);
        let a = turned(&diagonal::<f64>(n, n, &known), seed);
        check_hermitian(&a, &known);
        check_hermitian(&turned(&diagonal::<Complex64>(n, n, &known), seed), &known);
        check_general(&a, &known.iter().map(Complex64::from).collect::<Vec<_>>(), allowed(&a));
    }
}

#[rstest]
fn a_constant_tridiagonal_matrix(
    #[values(0.0, -1.0, 0.6)] on: f64,
    #[values(1.0, 1e-8, 1e-15, 5e-16, 2e-16, 1e-16, 6e-17, 1e-200)] beside: f64,
) {
    // With a zero diagonal `beside` is only a scale, and the checks try the extremes of that.
    let beside = if on == 0.0 { 1.0 } else { beside };
    // For n = 1 the formula's own cos(π / 2) is all that could differ.
    for n in SIZES.into_iter().filter(|&n| n > 1) {
        let a = Matrix::from_fn(n, n, |i, j| [on, beside, 0.0][i.abs_diff(j).min(2)]);
        let value = |j: usize| on + 2.0 * beside * (PI * j as f64 / (n + 1) as f64).cos();
        let known: Vec<f64> = (1..=n).map(value).collect();
        check_hermitian(&a, &known);
        check_general(&a, &known.iter().map(Complex64::from).collect::<Vec<_>>(), allowed(&a));
    }
}

#[rstest]
fn a_cycle(#[values(1.0, -1.0)] corner: f64, #[values(0.0, -0.6, 1e6)] shift: f64) {
    for n in 3..30 {
        let link = |i, j| if (i, j) == (0, n - 1) { corner } else { f64::from(i == j + 1) };
        let a = Matrix::from_fn(n, n, |i, j| link(i, j) + shift * f64::from(i == j));
        let angle = |j: usize| TAU * (j as f64 + f64::from(corner < 0.0) / 2.0) / n as f64;
        let known: Vec<Complex64> = (0..n).map(|j| Complex64::cis(angle(j)) + shift).collect();
        check_general(&a, &known, allowed(&a));
        check_general(&turned(&a, 1), &known, allowed(&a));
        let symmetric = Matrix::from_fn(n, n, |i, j| (a[(i, j)] + a[(j, i)]) / 2.0);
        check_hermitian(&symmetric, &known.iter().map(|z| z.re).collect::<Vec<_>>());
    }
}

#[rstest]
#[case::integers(&[1.0, 2.0, 3.0, 4.0, 5.0], 1e-10)]
#[case::opposite(&[1.0, -1.0, 2.0, -2.0], 1e-13)]
#[case::double(&[1.0, 1.0, -1.0, -1.0], 1e-7)]
#[case::triple(&[2.0, 2.0, 2.0, 0.0], 1e-4)]
#[case::nilpotent(&[0.0; 6], 1e-2)]
fn a_companion_matrix(#[case] roots: &[f64], #[case] sensitivity: f64) {
    let mut coefficients = vec![1.0];
    for root in roots {
        coefficients.push(0.0);
        (1..coefficients.len()).rev().for_each(|j| coefficients[j] -= root * coefficients[j - 1]);
    }
    let entry =
        |i: usize, j: usize| if i == 0 { -coefficients[j + 1] } else { f64::from(i == j + 1) };
    let a = Matrix::from_fn(roots.len(), roots.len(), entry);
    let known: Vec<Complex64> = roots.iter().map(Complex64::from).collect();
    for a in [&a, &a.transpose(), &a.clone().reversed()] {
        check_general(a, &known, |_| sensitivity);
    }
}

/// Such matrices make the usual shifts go round in cycles. The sums of powers are the oracle.
#[test]
fn small_integers_with_many_zeros() {
    let mut random = Random::new(1);
    for n in (2..8).cycle().take(6000) {
        let dense = random.integers::<f64>(n, n, 1);
        let a = Matrix::from_fn(n, n, |i, j| dense[(i, j)] * f64::from(random.0.u8(0..2)));
        let symmetric = Matrix::from_fn(n, n, |i, j| a[(i, j)] + a[(j, i)]);
        let general = eigenvalues(&Settings::default(), &a).unwrap().unwrap();
        let real = hermitian_eigenvalues(&Settings::default(), symmetric.clone()).unwrap();
        for (a, values) in [(a, general), (symmetric, real.iter().map(Complex64::from).collect())] {
            let mut power = Matrix::identity(n);
            for p in 1..=n as i32 {
                power = &power * &a;
                let miss = values.iter().map(|z| z.powi(p)).sum::<Complex64>()
                    - (0..n).map(|i| power[(i, i)]).sum::<f64>();
                assert!(
                    miss.norm() <= 100.0 * f64::from(p) * f64::EPSILON * a.norm().powi(p),
                    "{a:?}"
                );
            }
        }
    }
}

#[test]
fn slow_modes_keep_their_digits_beside_fast_ones() {
    // The first state follows the second at once, which leaves it the rate −1 + 1e-12.
    let a = testkit::rows(&[[-1e12, 1.0, 0.0], [1.0, -1.0, 2.0], [0.0, -2.0, -1.0]]);
    let known = [(-1e12, 0.0), (-1.0 + 5e-13, 2.0), (-1.0 + 5e-13, -2.0)]
        .map(|(re, im)| Complex64::new(re, im));
    assert_near(eigenvalues(&Settings::default(), &a).unwrap().unwrap(), &known, |z| {
        1e-14 * z.norm()
    });
}

#[test]
fn balancing_gives_one_matrix_whatever_the_units_and_the_order() {
    let balanced = |a: &Matrix<f64>| {
        let units = Balance::of(&Settings::default(), a).unwrap().units;
        Matrix::from_fn(a.nrows(), a.nrows(), |i, j| a[(i, j)] * (units[j] - units[i]).exp2())
    };
    let mut random = Random::new(2);
    for n in (1..9).cycle().take(2000) {
        let mut a = random.patterned::<f64>(n, n);
        a[(0, 0)] = 1.0;
        let mut order: Vec<usize> = (0..n).collect();
        random.0.shuffle(&mut order);
        let units: Vec<f64> = (0..n).map(|_| 1e40f64.powf(random.0.f64())).collect();
        let other = Matrix::from_fn(n, n, |i, j| a[(order[i], order[j])] * units[j] / units[i]);
        let [expected, found] = [balanced(&a).select(&order, &order), balanced(&other)];
        let mut pairs = expected.as_slice().iter().zip(found.as_slice());
        assert!(pairs.all(|(x, y)| (x - y).abs() <= 1e-10 * x.abs()), "{a:?}");
    }
}
