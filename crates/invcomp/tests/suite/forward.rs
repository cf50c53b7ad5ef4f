use invcomp::{Complex64, Error, IndexSets, Matrix, Order, Scalar, Solver, compound};
use testkit::{
    Kind, Random, diagonal, error, exact_compound, lu_compound, lu_minor, rows, singular_values,
    subsets,
};

use crate::{Number, shapes};

#[track_caller]
fn check<T: Number>(a: &Matrix<T>, k: usize, label: &str) {
    let (exact, sigma) = (exact_compound(a, k), singular_values(a));
    if (2 - T::MAX_EXP / 2..T::MAX_EXP - 20).contains(&exact.norm().exponent().unwrap_or(i32::MIN))
    {
        let ratio =
            error(&compound(a, k).unwrap(), &exact) / (T::ROUNDOFF * sigma[0] / sigma[k - 1]);
        assert!(ratio < 50.0, "{label} {}×{}, k = {k}: {ratio}", a.nrows(), a.ncols());
    }
}

#[test]
fn error_is_what_rounding_a_costs_for_k_near_n_and_for_long_thin_shapes() {
    for (n, m, k) in [
        (11, 11, 9),
        (11, 11, 10),
        (12, 12, 12),
        (11, 10, 9),
        (10, 12, 9),
        (10, 12, 10),
        (30, 3, 3),
        (4, 30, 3),
    ] {
        for kind in Kind::WELL_CONDITIONED.into_iter().chain(Kind::HARD) {
            check(&kind.make::<f64>(n, m, 5), k, &format!("{kind:?}"));
        }
        check(&Kind::Gaussian.make::<Complex64>(n, m, 5), k, "complex");
    }
}

#[test]
fn integers_give_exact_integers() {
    for (n, m, k, seed) in
        shapes(7).chain([(11, 11, 9, 1), (11, 11, 10, 2), (12, 11, 11, 3), (10, 12, 10, 4)])
    {
        let mut random = Random::new(seed);
        let bound = (2f64.powf(40.0 / k as f64) / (2.0 * n.max(m) as f64).sqrt()).min(1e9) as i32;
        let (real, complex) =
            (random.integers::<f64>(n, m, bound), random.integers::<Complex64>(n, m, bound));
        assert_eq!(compound(&real, k).unwrap(), exact_compound(&real, k), "{n}×{m}, k = {k}");
        assert_eq!(compound(&complex, k).unwrap(), exact_compound(&complex, k), "{n}×{m}, k = {k}");
        let small = random.integers::<f32>(n, m, 1);
        assert_eq!(compound(&small, k).unwrap(), exact_compound(&small, k), "{n}×{m}, k = {k}");
        // One row or column holds nearly all of Hadamard's bound.
        let lopsided = random
            .integers::<f64>(n, m, 1)
            .scale_columns(|j| if j == m / 2 { 4_000_037.0 } else { 1.0 });
        for a in [lopsided.transpose(), lopsided] {
            assert_eq!(compound(&a, k).unwrap(), exact_compound(&a, k), "{n}×{m}, k = {k}");
        }
    }
}

#[test]
fn thirty_by_thirty_with_k_28_singular_or_not() {
    let (sets, mut lu) = (subsets(30, 28), [0.0; 28 * 28]);
    for rank in [30, 29, 28] {
        let a = Random::new(3).with_spectrum::<f64>(30, 30, &vec![1.0; rank]);
        let m = compound(&a, 28).unwrap();
        for (i, j) in (0..435).map(|i| (i, i * 37 % 435)) {
            assert!(
                (m[(i, j)] - lu_minor(&a, &sets[i], &sets[j], &mut lu)).abs() < 1e-14,
                "rank {rank}"
            );
        }
    }
    assert_eq!(
        compound(&diagonal::<f64>(30, 30, &[0.5; 27]), 28).unwrap(),
        Matrix::zeros(435, 435)
    );
}

#[test]
fn edge_orders_and_empty_matrices() {
    let a = Random::new(1).gaussian::<f64>(3, 5);
    assert_eq!(
        (compound(&a, 0).unwrap(), compound(&a, 1).unwrap()),
        (Matrix::identity(1), a.clone())
    );
    assert_eq!(
        (compound(&a, 4).unwrap(), compound(&a, usize::MAX).unwrap()),
        (Matrix::zeros(0, 5), Matrix::zeros(0, 0))
    );
    assert_eq!(compound(&Matrix::<f64>::zeros(0, 3), 0).unwrap(), Matrix::identity(1));
    assert_eq!(compound(&Matrix::<f64>::zeros(4, 4), 3).unwrap(), Matrix::zeros(4, 4));
}

#[test]
fn only_results_out_of_range_are_refused() {
    let det = |a: Matrix<f64>| compound(&a, a.nrows()).map(|m| m[(0, 0)]);
    assert!((det(diagonal(4, 4, &[1e200, 1e200, 1e-200, 1e-200])).unwrap() - 1.0).abs() < 1e-15);
    assert!((det(rows(&[[1e200, 1e200], [1e-200, 2e-200]])).unwrap() - 1.0).abs() < 1e-15);
    assert_eq!(det(diagonal(3, 3, &[1e200, 1e200, 0.0])), Ok(0.0));
    for n in [2, 9, 20] {
        let scaled = |x: f64| compound(&Random::new(2).gaussian::<f64>(n, n).map(|y| x * y), 2);
        assert_eq!((scaled(1e200), scaled(1e-200)), (Err(Error::Overflow), Err(Error::Underflow)));
    }
    for (e, k) in [(330, 3), (-330, 3), (100, 10), (-100, 10)] {
        let a = Random::new(4).unitary::<f64>(11);
        let expected = compound(&a, k).unwrap().map(|x| x.ldexp(e * k as i32));
        assert!(error(&compound(&a.map(|x| x.ldexp(e)), k).unwrap(), &expected) < 1e-15);
    }
}

#[test]
fn threads_and_blocks_leave_the_bits_alone() {
    let a = Random::new(7).gaussian::<f64>(23, 23);
    let on = |threads| rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
    let m = on(1).install(|| compound(&a, 3).unwrap());
    assert!(m == on(3).install(|| compound(&a, 3).unwrap()));
    assert!(error(&m, &lu_compound(&a, 3)) < 1e-15);
    let report = |threads| on(threads).install(|| crate::invert(&m, 3).unwrap().report().clone());
    assert_eq!(report(1), report(3));

    for order in [Order::Lex, Order::Colex] {
        let (solver, mut streamed) = (Solver::new(()).order(order), Vec::new());
        let sink = |block: invcomp::MatRef<'_, f64>| {
            streamed.extend(block.transposed().entries());
            Ok::<(), Error>(())
        };
        solver.compound_in_blocks(&a.transpose(), 3, sink).unwrap();
        assert!(streamed == solver.compound(&a, 3).unwrap().into_vec());
    }
}

#[test]
fn colex_order_is_the_permutation_on_offer() {
    let (solver, mut random) = (f64::solver().order(Order::Colex), Random::new(9));
    let permute = |m: Matrix<f64>, (n, k): (usize, usize), (p, l): (usize, usize)| {
        let order = |n, k| IndexSets::new(n, k).unwrap().colex_permutation().unwrap();
        m.select(&order(n, k), &order(p, l))
    };
    for k in [2, 3] {
        let (a, square) = (random.integers::<f64>(6, 5, 9), random.integers::<f64>(6, 6, 9));
        let colex = permute(exact_compound(&a, k), (6, k), (5, k));
        assert_eq!(solver.compound(&a, k).unwrap(), colex);
        assert_eq!(
            solver.invert(&colex, k).unwrap().matrix(),
            crate::invert(&exact_compound(&a, k), k).unwrap().matrix()
        );
        assert!(
            testkit::error_up_to_root(&solver.nearest(&colex, k).unwrap().matrix, &a, k) < 1e-13
        );
        assert!(error(&solver.apply(&a, k, &Matrix::identity(10)).unwrap(), &colex) < 1e-14);
        assert_eq!(
            solver.adjugate(&square, k).unwrap(),
            permute(invcomp::adjugate(&square, k).unwrap(), (6, k), (6, k))
        );
        let additive = permute(invcomp::additive_compound(&square, k).unwrap(), (6, k), (6, k));
        assert_eq!(solver.additive_compound(&square, k).unwrap(), additive);
        assert_eq!(solver.invert_additive(&additive, k).unwrap().matrix, square);
        let thin = random.integers::<f64>(6, k, 9);
        let (z, lex) = (solver.wedge(&thin).unwrap(), invcomp::wedge(&thin).unwrap());
        assert_eq!(
            solver.wedge_matrix(&z, k),
            Ok(permute(invcomp::wedge_matrix(&lex, k).unwrap(), (6, k + 1), (6, 1)))
        );
        assert!(
            solver
                .invert(&solver.compound(&thin, k).unwrap(), k)
                .unwrap()
                .family()
                .unwrap()
                .contains(&thin)
        );
    }
}
