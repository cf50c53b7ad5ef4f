//! The routes that serve particular shapes: maximal minors, large eliminations, batches, many vectors,
//! the sparse additive compound and the gradient.

use invcomp::{Complex64, Error, MatRef, Matrix, Order, Scalar, Solver, compound};
use rstest::rstest;
use testkit::{
    C32, C64, F32, F64, Kind, Random, error, error_up_to_root, exact_compound, lu_compound,
    singular_values,
};

use crate::{Number, invert, shapes};

fn has_the_same_zeros<T: Scalar>(a: &Matrix<T>, b: &Matrix<T>) -> bool {
    a.as_slice().iter().zip(b.as_slice()).all(|(x, y)| x.is_zero() == y.is_zero())
}

#[rstest]
fn maximal_minors_in_every_layout<T: Number>(#[values(F64, F32, C64, C32)] _scalar: T) {
    for (seed, (k, m)) in (0..).zip([(2, 90), (3, 40), (4, 19), (6, 13), (9, 12), (8, 13)]) {
        let mut random = Random::new(seed);
        for wide in
            [random.gaussian::<T>(k, m), Kind::OneLarge.make(k, m, seed), random.integers(k, m, 9)]
        {
            let (exact, sigma) = (exact_compound(&wide, k), singular_values(&wide));
            let colex =
                Solver::new(()).order(Order::Colex).compound(&wide.clone().reversed(), k).unwrap();
            let padded = compound(&faer::Mat::from_fn(k, m, |i, j| wide[(i, j)]), k).unwrap();
            let padded = Matrix::from_fn(1, padded.ncols(), |i, j| padded[(i, j)]);
            for found in
                [compound(&wide.transpose(), k).unwrap().transpose(), colex.reversed(), padded]
            {
                assert!(
                    error(&found, &exact) < 25.0 * T::EPSILON * sigma[0] / sigma[k - 1],
                    "{k}×{m}"
                );
            }
        }
    }
}

#[test]
fn maximal_minors_keep_forced_zeros() {
    for seed in 0..300 {
        let (k, m) = [(3, 11), (4, 10), (5, 9), (7, 10)][seed as usize % 4];
        let a = Random::new(seed)
            .patterned::<f64>(m, m)
            .select(&(0..k).collect::<Vec<_>>(), &(0..m).collect::<Vec<_>>());
        assert!(
            has_the_same_zeros(&compound(&a, k).unwrap(), &exact_compound(&a, k)),
            "seed {seed}"
        );
    }
}

/// These shapes have walks abreast: for rows, with annihilators for k above m/2, and for the tails of one walk.
#[rstest]
fn a_few_long_rows_in_every_layout<T: Number>(#[values(F64, F32, C64, C32)] _scalar: T) {
    for (seed, (n, m, k)) in
        (0..).zip([(3, 95, 2), (7, 38, 3), (6, 20, 4), (10, 15, 9), (8, 20, 8), (12, 20, 12)])
    {
        let mut random = Random::new(seed);
        let dense = random.gaussian::<T>(n, m);
        let repeated =
            Matrix::from_fn(n, m, |i, j| dense[(i, j % (m - 2))] * T::of(f64::from(j != 3)));
        let graded = dense.scale_columns(|j| T::of(if j % 9 == 1 { 1e-12 } else { 1.0 }));
        for wide in [repeated, graded, dense] {
            let expected = lu_compound(&wide.map(T::widen), k);
            let colex =
                Solver::new(()).order(Order::Colex).compound(&wide.clone().reversed(), k).unwrap();
            let mut by_rows = Matrix::zeros(expected.ncols(), expected.nrows());
            Solver::new(()).compound_into_rows(&wide, k, by_rows.as_mut_slice()).unwrap();
            let tall = compound(&wide.transpose(), k).unwrap();
            for found in [
                compound(&wide, k).unwrap(),
                tall.transpose(),
                colex.reversed(),
                by_rows.transpose(),
            ] {
                assert!(error(&found.map(T::widen), &expected) < 25.0 * T::EPSILON, "{n}×{m}");
            }
            let mut spoilt = tall.clone();
            spoilt[(tall.nrows() - 2, tall.ncols() - 1)] += T::of(0.1 * tall.norm());
            assert!(
                T::solver().is_compound(&tall, k).unwrap()
                    && T::solver().invert(&spoilt, k).is_err()
            );
        }
    }
}

#[test]
fn a_few_long_rows_keep_forced_zeros() {
    let banded = Random::new(1).gaussian::<f64>(5, 20);
    let banded = Matrix::from_fn(5, 20, |i, j| if j / 4 < i { 0.0 } else { banded[(i, j)] });
    assert!(has_the_same_zeros(&compound(&banded, 4).unwrap(), &exact_compound(&banded, 4)));
}

#[rstest]
fn the_gradient_for_k_near_n_at_any_rank<T: Number>(#[values(F64, F32, C64, C32)] _scalar: T) {
    let [n, k] = [12, 9];
    for (rank, rest) in [(12, 0.0), (11, 0.0), (10, 1e-7), (9, 0.05), (8, 0.0), (7, 0.0)] {
        let mut random = Random::new(rank as u64);
        let sigma: Vec<f64> =
            (0..n).map(|i| if i < rank { 2.0 - 0.14 * i as f64 } else { rest }).collect();
        let a = random.with_spectrum::<T>(n, n, &sigma);
        let w = random.gaussian::<T>(220, 220);
        let gradient = T::solver().compound_gradient(&a, k, &w).unwrap();
        let sum = |a: &Matrix<Complex64>| -> Complex64 {
            lu_compound(a, k).as_slice().iter().zip(w.as_slice()).map(|(x, y)| x * y.widen()).sum()
        };
        // A minor is affine along any matrix of rank one.
        let along = &random.gaussian::<Complex64>(n, 1) * &random.gaussian(1, n);
        let expected = sum(&Matrix::from_fn(n, n, |i, j| a[(i, j)].widen() + along[(i, j)]))
            - sum(&a.map(T::widen));
        let found: Complex64 =
            gradient.as_slice().iter().zip(along.as_slice()).map(|(x, y)| x.widen() * y).sum();
        let scale = sigma[..k - 2].iter().product::<f64>() * w.norm() * along.norm();
        assert!((found - expected).norm() < 25.0 * T::EPSILON * scale, "rank {rank}");
    }
}

#[rstest]
fn maximal_minors_of_integers_are_exact_at_any_rank<T: Number>(
    #[values(F64, F32, C64, C32)] _scalar: T,
) {
    for seed in 0..120 {
        let (k, m) = [(3, 14), (4, 13), (5, 9), (7, 9)][seed as usize % 4];
        let a = Random::new(seed).integers::<T>(k, m, [1, 2, 9, 200, 9000][seed as usize % 5]);
        let a = Matrix::from_fn(
            k,
            m,
            |i, j| if seed % 3 == 0 { a[(i, j % (k + 1))] } else { a[(i, j)] },
        );
        assert_eq!(compound(&a, k).unwrap(), exact_compound(&a, k), "seed {seed}");
    }
}

#[test]
fn the_gradient_of_maximal_minors_across_jobs() {
    let mut random = Random::new(1);
    let (a, w) = (random.gaussian::<f64>(100, 3), random.gaussian::<f64>(161_700, 1));
    let gradient = Solver::new(invcomp::Faer).compound_gradient(&a, 3, &w).unwrap();
    let sum = |a: &Matrix<f64>| (&w.transpose() * &lu_compound(a, 3))[(0, 0)];
    for place in [(0, 0), (3, 1), (4, 2), (57, 1), (99, 2)] {
        let mut moved = a.clone();
        moved[place] += 1.0;
        assert!((sum(&moved) - sum(&a) - gradient[place]).abs() < 1e-12 * gradient.norm());
    }
}

#[test]
fn maximal_minors_across_jobs_and_blocks_and_back() {
    for (n, k) in [(42, 5), (23, 13)] {
        let a = Random::new(1).gaussian::<f64>(n, k);
        let m = compound(&a, k).unwrap();
        assert!(error(&m, &lu_compound(&a, k)) < 2e-16 * k as f64);
        for order in [Order::Lex, Order::Colex] {
            let (solver, mut streamed) = (f64::solver().order(order), Vec::new());
            let sink = |block: MatRef<'_, f64>| {
                streamed.extend(block.entries());
                Ok::<(), Error>(())
            };
            solver.compound_in_blocks(&a, k, sink).unwrap();
            let mut m = solver.compound(&a, k).unwrap();
            assert!(streamed == m.as_slice());
            assert!(solver.invert(&m, k).unwrap().family().unwrap().contains(&a));
            m[(700_001, 0)] += 1e-5 * m.norm();
            assert!(solver.invert(&m.view().transposed(), k).is_err());
        }
    }
}

#[rstest]
fn a_large_adjugate_and_its_inverse_whatever_the_rank<T: Number>(#[values(F64, C64)] _scalar: T) {
    for (n, rank) in [(101, 101), (130, 129)] {
        let sigma: Vec<f64> = (0..rank).map(|i| 1.3 - 0.6 * i as f64 / n as f64).collect();
        let mut a = Random::new(1).with_spectrum::<T>(n, n, &sigma);
        for dependent_start in [false, true] {
            let adjugate = invcomp::adjugate(&a, 1).unwrap();
            let det = compound(&a, n).unwrap()[(0, 0)];
            let miss = (&(&a * &adjugate) - &Matrix::identity(n).map(|x: T| x * det)).norm();
            assert!(
                miss < 50.0 * T::EPSILON * a.norm() * adjugate.norm() && adjugate.norm() > 0.0,
                "{n}"
            );
            if dependent_start || rank < n {
                break;
            }
            let found = invert(&compound(&a, n - 1).unwrap(), n - 1).unwrap();
            assert!(error_up_to_root(found.matrix(), &a, n - 1) < 1e3 * T::EPSILON);
            // Pivoting in the order of the columns now meets a zero at once.
            let first = a.col(0).to_vec();
            a.col_mut(1).copy_from_slice(&first);
        }
    }
}

#[rstest]
fn a_batch_keeps_every_promise_of_a_single_call<T: Number>(
    #[values(F64, F32, C64, C32)] _scalar: T,
) {
    for (n, m, k, seed) in
        shapes(6).filter(|shape| shape.3 % 2 == 0).chain([(3, 3, 0, 1), (3, 4, 4, 1), (9, 9, 4, 1)])
    {
        let mut random = Random::new(seed);
        let kinds = if seed % 4 == 0 { 6 } else { 1 };
        let draw = |at: usize| match (at + seed as usize / 2) % kinds + seed as usize % 3 {
            0 | 6 => random.gaussian::<T>(n, m),
            1 => random.integers(n, m, 3),
            2 | 7 => random.patterned(n, m),
            3 => random.integers(n, m, 1 << 18),
            4 => Kind::OneLarge.make(n, m, seed),
            _ => random.gaussian::<T>(n, m).map(|x| x.ldexp(-T::MAX_EXP / 7)),
        };
        let matrices: Vec<Matrix<T>> = (0..if n < 9 { 19 } else { 2 }).map(draw).collect();
        let batch = invcomp::compound_batch(&matrices, k).unwrap();
        for (a, found) in matrices.iter().zip(batch.iter().map(MatRef::to_matrix)) {
            let (exact, sigma) = (exact_compound(a, k), singular_values(a));
            let is_integer = a.as_slice().iter().all(|x| x.widen().re.fract() == 0.0);
            if is_integer || k > n.min(m) || k == 0 || exact.norm() == 0.0 {
                assert_eq!(found, exact, "seed {seed}");
            } else {
                assert!(
                    error(&found, &exact) < 25.0 * T::EPSILON * sigma[0] / sigma[k - 1],
                    "seed {seed}"
                );
                assert!(T::DIGITS < 53 || has_the_same_zeros(&found, &exact), "seed {seed}");
            }
        }
    }
}

#[test]
fn a_batch_names_its_failures() {
    let mut matrices = vec![Matrix::<f64>::identity(3); 9000];
    (matrices[8000][(1, 2)], matrices[5000]) =
        (f64::NAN, Matrix::identity(3).map(|x: f64| x * 1e200));
    let failure = invcomp::compound_batch(&matrices, 2).unwrap_err();
    assert!(
        matches!(&failure, Error::InBatch { index: 5000, cause, .. } if **cause == Error::Overflow)
    );
    matrices[7] = Matrix::identity(4);
    assert!(matches!(invcomp::compound_batch(&matrices, 2), Err(Error::InBatch { index: 7, .. })));
    let answers = Solver::new(invcomp::Faer).invert_batch(&matrices, 2);
    assert_eq!((0..9000).filter(|&at| answers[at].is_err()).collect::<Vec<_>>(), [7, 8000]);
}

#[rstest]
fn many_vectors_in_any_layout_are_each_applied<T: Number>(
    #[values(F64, F32, C64, C32)] _scalar: T,
) {
    for ((n, m, k), order) in [(7, 7, 3), (8, 5, 2), (5, 8, 4), (11, 11, 5)]
        .into_iter()
        .zip([Order::Lex, Order::Colex].into_iter().cycle())
    {
        let (solver, mut random) = (Solver::new(()).order(order), Random::new(k as u64));
        let a = random.gaussian::<T>(n, m);
        let full = solver.compound(&a, k).unwrap();
        let x = random.gaussian::<T>(full.ncols(), 37);
        for found in
            [solver.apply(&a, k, &x), solver.apply(&a, k, &x.transpose().view().transposed())]
        {
            assert!(error(&found.unwrap(), &(&full * &x)) < 100.0 * T::EPSILON, "{n}×{m}, k = {k}");
        }
    }
}

#[test]
fn the_sparse_additive_compound_holds_the_nonzero_entries_of_the_dense_one() {
    for (n, _, k, seed) in
        shapes(8).filter(|shape| shape.0 == shape.1).chain([(3, 3, 0, 0), (3, 3, 4, 0)])
    {
        let solver = Solver::new(()).order([Order::Lex, Order::Colex][seed as usize % 2]);
        let a = Random::new(seed).patterned::<Complex64>(n, n);
        let (dense, sparse) = (
            solver.additive_compound(&a, k).unwrap(),
            solver.additive_compound_sparse(&a, k).unwrap(),
        );
        assert_eq!(sparse.size(), dense.nrows());
        for (i, range) in sparse.row_starts.windows(2).enumerate() {
            let stored = (range[0]..range[1]).map(|at| (sparse.columns[at], sparse.values[at]));
            assert!(
                stored.eq((0..dense.ncols())
                    .map(|j| (j, dense[(i, j)]))
                    .filter(|entry| entry.1 != Complex64::ZERO))
            );
        }
        // A product adds up the diagonal in another order.
        let product = solver.apply_additive(&a, k, &Matrix::identity(dense.nrows())).unwrap();
        assert!((&product - &dense).view().max_size() <= k as f64 * f64::EPSILON * a.norm());
    }
    // The eigenvalues of the additive compound are sums of k of A's, and its eigenvectors wedges.
    let n = 60;
    let path = Matrix::from_fn(n, n, |i, j| f64::from(i.abs_diff(j) == 1));
    let angle = |mode: usize| std::f64::consts::PI * (mode + 1) as f64 / (n + 1) as f64;
    let wedge = compound(&Matrix::from_fn(n, 3, |i, mode| ((i + 1) as f64 * angle(mode)).sin()), 3)
        .unwrap();
    let sum: f64 = (0..3).map(|mode| 2.0 * angle(mode).cos()).sum();
    assert!(
        error(&invcomp::apply_additive(&path, 3, &wedge).unwrap(), &wedge.map(|x| x * sum)) < 1e-13
    );
    assert!(matches!(
        Solver::new(()).size_limit(1 << 20).additive_compound_sparse(&path, 3),
        Err(Error::TooLarge { .. })
    ));
}

#[test]
fn the_gradient_is_right_where_minors_are_singular_too() {
    for (n, m, k, seed) in shapes(5).chain([
        (3, 3, 0, 1),
        (3, 4, 4, 1),
        (5, 9, 5, 1),
        (8, 6, 6, 1),
        (11, 11, 10, 1),
        (12, 12, 12, 1),
    ]) {
        let mut random = Random::new(seed);
        let low_rank =
            &random.gaussian::<Complex64>(n, k.max(1) - 1) * &random.gaussian(k.max(1) - 1, m);
        let mut matrices = vec![
            low_rank,
            Kind::Identity.make(n, m, seed),
            Matrix::zeros(n, m),
            random.gaussian(n, m),
        ];
        matrices.truncate(if n < 9 { 4 } else { 2 });
        let [nrows, ncols] = lu_compound(&Matrix::<f64>::zeros(n, m), k.max(1))
            .shape()
            .map(|len| if k == 0 { 1 } else { len });
        let w = vec![random.gaussian::<Complex64>(nrows, ncols); matrices.len()];
        let solver = Solver::new(invcomp::Faer);
        let batch = solver.compound_gradient_batch(&matrices, k, &w).unwrap();
        for (a, in_batch) in matrices.iter().zip(batch.iter()) {
            let sum = |a: &Matrix<Complex64>| -> Complex64 {
                let minors = if k == 0 { Matrix::identity(1) } else { lu_compound(a, k) };
                minors.as_slice().iter().zip(w[0].as_slice()).map(|(x, y)| x * y).sum()
            };
            // A minor is affine in each entry, so a difference over any step is exact.
            let expected = Matrix::from_fn(n, m, |i, j| {
                let mut moved = a.clone();
                moved[(i, j)] += 1.0;
                sum(&moved) - sum(a)
            });
            let colex = solver.clone().order(Order::Colex).compound_gradient(
                &a.clone().reversed(),
                k,
                &w[0].clone().reversed(),
            );
            for found in [
                solver.compound_gradient(a, k, &w[0]).unwrap(),
                in_batch.to_matrix(),
                colex.unwrap().reversed(),
            ] {
                assert!(
                    (&found - &expected).norm() < 1e-11 * expected.norm().max(1.0),
                    "{n}×{m}, k = {k}"
                );
            }
        }
    }
    let a = Matrix::<f64>::identity(3);
    assert!(matches!(
        f64::solver().compound_gradient(&a, 2, &Matrix::identity(2)),
        Err(Error::InvalidArgument(_))
    ));
    let w = [a.clone(), a.map(|x| 1.0 / x)];
    let not_finite = Solver::new(invcomp::Faer).compound_gradient_batch(&[a.clone(), a], 2, &w);
    assert!(matches!(not_finite, Err(Error::InBatch { index: 1, .. })));
}
