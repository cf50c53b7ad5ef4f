//! Single entries of a compound of floats: forced zeros, integers, and correct rounding.

use invcomp::{
    Caution, Complex64, Error, MatRef, Matrix, Order, Scalar, Solver, adjugate, compound, wedge,
};
use rstest::rstest;
use testkit::{C32, C64, F32, F64, Kind, Random, diagonal, error, exact_compound, rows};

use crate::{Number, shapes};

/// Shapes that take the dual route, or have more than one word of columns.
const LARGER: [(usize, usize, usize, u64); 9] = [
    (10, 10, 7, 1),
    (10, 10, 8, 2),
    (11, 11, 10, 3),
    (11, 11, 11, 4),
    (12, 10, 9, 5),
    (9, 12, 9, 6),
    (9, 12, 8, 7),
    (4, 13, 3, 8),
    (12, 12, 9, 9),
];

fn zeros<T: Scalar>(m: &Matrix<T>) -> Vec<bool> {
    m.as_slice().iter().map(T::is_zero).collect()
}

fn exactly() -> Solver<()> {
    Solver::new(()).exact(true)
}

/// With Gaussian entries, only the pattern makes an exact minor zero.
#[rstest]
fn the_zeros_that_a_pattern_forces_are_exact_and_there_are_no_others<T: Number>(
    #[values(F64, F32, C64, C32)] _scalar: T,
) {
    for ((n, m, k, seed), draw) in
        shapes(7).chain(LARGER).flat_map(|shape| [(shape, 0), (shape, 1000)])
    {
        let a = Random::new(seed + draw).patterned::<T>(n, m);
        let (exact, label) =
            (exact_compound(&a, k), format!("{n}×{m}, k = {k}, seed {seed} + {draw}"));
        let found = compound(&a, k).unwrap();
        let forced = zeros(&exact).into_iter().zip(zeros(&found));
        let (mut missed, mut added) = (0, 0);
        for (exact, found) in forced {
            (missed, added) =
                (missed + u32::from(exact && !found), added + u32::from(found && !exact));
        }
        // In single precision, a minor may cancel to zero by chance.
        assert!(missed == 0 && (added == 0 || T::DIGITS < 53), "{label}: {missed}, {added}");
        assert!(error(&found, &exact) < T::EPSILON.sqrt(), "{label}");
    }
}

#[test]
fn forced_zeros_hold_in_every_layout_and_operation() {
    for seed in 0..40 {
        let (n, k) = [(8, 3), (8, 6), (9, 5), (10, 9)][seed as usize % 4];
        let a = Random::new(seed).patterned::<f64>(n, n);
        let exact = exact_compound(&a, k);
        let colex = Solver::new(()).order(Order::Colex).compound(&a.clone().reversed(), k).unwrap();
        assert_eq!(zeros(&colex.reversed()), zeros(&exact), "seed {seed}");
        let mut streamed = Vec::new();
        let sink = |block: MatRef<'_, f64>| {
            streamed.extend(block.transposed().entries().map(|x| x == 0.0));
            Ok::<(), Error>(())
        };
        Solver::new(()).compound_in_blocks(&a, k, sink).unwrap();
        assert_eq!(streamed, zeros(&exact.transpose()), "seed {seed}");
        let cofactors = adjugate(&a, n - k).unwrap().transpose().reversed();
        assert_eq!(zeros(&cofactors), zeros(&exact), "seed {seed}");
        let plucker = wedge(&a.view().columns(0..k)).unwrap();
        assert!(
            plucker.iter().zip(exact.col(0)).all(|(x, y)| (*x == 0.0) == (*y == 0.0)),
            "seed {seed}"
        );
    }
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

#[rstest]
fn integers_give_each_minor_rounded_once<T: Number>(#[values(F64, F32, C64, C32)] _scalar: T) {
    for (n, m, k, seed) in shapes(6).chain(LARGER.into_iter().take(6)) {
        let bound = [3, 999, 1 << 23, i32::MAX][seed as usize % 4];
        let a = Random::new(seed).integers::<T>(n, m, bound);
        let exact = exact_compound(&a, k);
        let expected = if exact.is_finite() { Ok(exact) } else { Err(Error::Overflow) };
        assert_eq!(compound(&a, k), expected, "{n}×{m}, k = {k}");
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
fn exact_minors_of_floats_are_correctly_rounded<T: Number>(
    #[values(F64, F32, C64, C32)] _scalar: T,
) {
    for (n, m, k, seed) in shapes(6).chain(LARGER.into_iter().take(6)) {
        let mut random = Random::new(seed);
        let dense = random.gaussian::<T>(n, m);
        let near_underflow = -(T::MAX_EXP + seed as i32 % 20) / k as i32;
        let scattered =
            Matrix::from_fn(n, m, |i, j| dense[(i, j)].ldexp(-random.0.i32(0..T::MAX_EXP / 4)));
        let nonnegative = random.totally_nonnegative(n.max(m), 12);
        let matrices = [
            random.patterned(n, m),
            Kind::Hilbert.make(n, m, seed),
            Kind::Units.make(n, m, seed),
            Kind::RankDeficient.make(n, m, seed),
            Matrix::from_fn(n, m, |i, j| T::of(0.1 * nonnegative[(i, j)])),
            Matrix::from_fn(n, m, |i, j| dense[(i, j % 2)]),
            dense.map(|x| x.ldexp(near_underflow)),
            scattered,
            dense,
        ];
        for (which, a) in
            matrices.iter().enumerate().filter(|(which, _)| n < 7 || which % 3 == seed as usize % 3)
        {
            let (exact, label) = (exact_compound(a, k), format!("{which}, {n}×{m}, k = {k}"));
            match exactly().compound(a, k) {
                Ok(found) => assert_eq!(found, exact, "{label}"),
                Err(Error::Overflow) => assert!(!exact.is_finite(), "{label}"),
                Err(Error::Underflow) => {
                    assert!(exact.norm() < 1.0.ldexp(8 - T::MAX_EXP), "{label}")
                }
                Err(error) => panic!("{label}: {error}"),
            }
        }
    }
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
