//! Products with compounds that are never formed, and their gradients.

use invcomp::{Complex64, Error, Matrix, Operator, Order, Scalar, Solver, binomial};
use rstest::rstest;
use testkit::{C32, C64, F32, F64, Random, error, exact_compound};

use crate::{Number, shapes};

/// Σ y·(C·x).
fn form<T: Scalar>(c: &Matrix<T>, x: &Matrix<T>, y: &Matrix<T>) -> T {
    (c * x).as_slice().iter().zip(y.as_slice()).map(|(&p, &y)| p * y).sum()
}

/// All is in small integers and affine in each entry of A, so these differences are the derivatives with no error.
fn by_differences<T: Scalar>(
    a: &Matrix<T>,
    value: impl Fn(&Matrix<Complex64>) -> Complex64,
) -> Matrix<Complex64> {
    let a = a.map(T::widen);
    let base = value(&a);
    Matrix::from_fn(a.nrows(), a.ncols(), |i, j| {
        let mut moved = a.clone();
        moved[(i, j)] += 1.0;
        value(&moved) - base
    })
}

#[rstest]
fn gradients_are_the_exact_differences_at_any_rank<T: Number>(
    #[values(F64, F32, C64, C32)] _scalar: T,
) {
    for (n, m, k, seed) in shapes(5) {
        let random = &mut Random::new(seed);
        let [len, height] = [m, n].map(|side| binomial(side, k).unwrap());
        for rank in [0, k - 1, k, n.min(m)] {
            let a = &random.integers::<T>(n, rank, 2) * &random.integers(rank, m, 2);
            let count = [1, 2, 9][(seed as usize + rank) % 3];
            let [x, y] = [len, height].map(|rows| random.integers::<T>(rows, count, 3));
            let (wide_x, wide_y) = (x.map(T::widen), y.map(T::widen));
            let expected = by_differences(&a, |a| form(&exact_compound(a, k), &wide_x, &wide_y));
            let found = T::solver().apply_gradient(&a, k, &x, &y).unwrap().map(T::widen);
            let scale = a.norm().powi(k as i32 - 1) * x.norm() * y.norm();
            assert!(
                (&found - &expected).norm() <= 20.0 * T::EPSILON * scale,
                "{:?}",
                (n, m, k, rank)
            );
            if n == m {
                let sum = |a: &Matrix<Complex64>| {
                    form(&invcomp::additive_compound(a, k).unwrap(), &wide_x, &wide_y)
                };
                let found = invcomp::apply_additive_gradient(&a, k, &x, &y).unwrap();
                assert_eq!(found.map(T::widen), by_differences(&a, sum));
            }
        }
    }
}

#[rstest]
fn an_operator_is_its_compound<T: Number>(
    #[values(F64, F32, C64, C32)] _scalar: T,
    #[values(Order::Lex, Order::Colex)] order: Order,
) {
    let (solver, random) = (T::solver().order(order), &mut Random::new(1));
    let small = (1..9).flat_map(|n| (0..n + 2).map(move |k| (n, k)));
    for (n, k) in small.chain([(27, 2), (51, 1), (26, 24), (51, 50)]) {
        let dense = random.integers::<T>(n, n, 9);
        let sparse =
            Matrix::from_fn(
                n,
                n,
                |i, j| if j == (3 * i + 1) % n { dense[(i, j)] } else { T::zero() },
            );
        for (a, count) in [(&dense, 0), (&dense, 1), (&dense, 3), (&dense, 19), (&sparse, 2)] {
            let x = random.integers::<T>(binomial(n, k).unwrap(), count, 9);
            let expected = &solver.additive_compound(a, k).unwrap() * &x;
            assert_eq!(
                solver.additive_operator(a, k).unwrap().apply(&x).unwrap(),
                expected,
                "{:?}",
                (n, k, count)
            );
            if n < 9 {
                assert_eq!(solver.operator(a, k).unwrap().apply(&x), solver.apply(a, k, &x));
                let y = random.integers::<T>(x.nrows(), count, 9);
                let weights = &y * &x.transpose();
                let expected = solver.compound_gradient(a, k, &weights).unwrap();
                let miss = (&solver.apply_gradient(a, k, &x, &y).unwrap() - &expected).norm();
                assert!(
                    miss <= 50.0
                        * T::EPSILON
                        * a.norm().max(1.0).powi(k as i32 - 1)
                        * x.norm()
                        * y.norm()
                );
            }
        }
    }
}

#[test]
fn threads_change_no_bits_and_a_long_product_can_be_cancelled() {
    let random = &mut Random::new(2);
    let [a, x, y] = [(19, 19), (92_378, 1), (92_378, 1)].map(|(n, m)| random.gaussian::<f64>(n, m));
    let (all, one) = (f64::solver(), f64::solver().parallel(false));
    let product = all.apply_additive(&a, 9, &x).unwrap();
    let density = all.apply_additive_gradient(&a, 9, &x, &y).unwrap();
    assert_eq!(product, one.apply_additive(&a, 9, &x).unwrap());
    assert_eq!(density, one.apply_additive_gradient(&a, 9, &x, &y).unwrap());
    // The form is linear in A, and by Euler's theorem the multiplicative one is of degree k.
    let sum = |x: &Matrix<f64>, y: &Matrix<f64>| {
        x.as_slice().iter().zip(y.as_slice()).map(|(x, y)| x * y).sum::<f64>()
    };
    assert!((sum(&density, &a) / sum(&product, &y) - 1.0).abs() < 1e-10);
    let gradient = all.apply_gradient(&a, 9, &x, &y).unwrap();
    assert!((sum(&gradient, &a) / sum(&all.apply(&a, 9, &x).unwrap(), &y) - 9.0).abs() < 1e-9);
    let cancelled = f64::solver().cancel_when(|| true);
    assert_eq!(cancelled.apply_additive(&a, 9, &x), Err(Error::Cancelled));
    assert_eq!(cancelled.apply_gradient(&a, 9, &x, &y), Err(Error::Cancelled));
}

#[test]
fn extremes_of_scale_and_bad_input() {
    let random = &mut Random::new(3);
    let [a, x, y] = [(5, 4), (4, 1), (10, 1)].map(|(n, m)| random.gaussian::<f64>(n, m));
    let solver = f64::solver();
    let [huge, tiny_x, tiny_y] =
        [(&a, 600), (&x, -600), (&y, -600)].map(|(m, e)| m.map(|x| x.ldexp(e)));
    let plain = solver.apply_gradient(&a, 3, &x, &y).unwrap();
    assert!(error(&solver.apply_gradient(&huge, 3, &tiny_x, &tiny_y).unwrap(), &plain) < 1e-14);
    assert_eq!(solver.apply_gradient(&huge, 3, &x, &y), Err(Error::Overflow));
    let refusal = |x: &Matrix<f64>, y: &Matrix<f64>| {
        solver.apply_gradient(&a, 3, x, y).unwrap_err().to_string()
    };
    assert!(refusal(&y, &y).contains("x has 10 rows") && refusal(&x, &x).contains("y is 4×1"));
    assert!(refusal(&x, &y.map(|_| f64::NAN)).contains("in y"));
    assert!(Operator::additive(&a, 2).unwrap_err().to_string().contains("square"));
    assert!(matches!(Operator::new(&Matrix::<f64>::identity(60), 30), Err(Error::TooLarge { .. })));
    assert!(matches!(
        Solver::new(()).size_limit(64).additive_operator(&Matrix::<f64>::identity(5), 2),
        Err(Error::TooLarge { .. })
    ));
}

/// It is built in stretches of 2¹⁴ rows.
#[rstest]
fn a_long_sparse_compound_has_its_rows_in_order(#[values(Order::Lex, Order::Colex)] order: Order) {
    let (n, solver) = (300, Solver::new(()).order(order));
    let a = Matrix::from_fn(n, n, |i, j| f64::from(j == i || j == i + 1) * (i * i + 1) as f64);
    let sparse = solver.additive_compound_sparse(&a, 2).unwrap();
    for (row, set) in solver.index_sets(n, 2).unwrap().iter().enumerate() {
        let at = sparse.row_starts[row];
        let trace = a[(set[0], set[0])] + a[(set[1], set[1])];
        assert_eq!((sparse.columns[at], sparse.values[at]), (row, trace));
    }
}

#[test]
fn a_subnormal_vector_keeps_its_digits() {
    let a = testkit::rows(&[[1.0, 2.0, 0.0], [0.0, 1.0, 3.0], [4.0, 0.0, 1.0]])
        .map(|x: f64| x.ldexp(300));
    let y = invcomp::apply_vector(&a, 2, &[1.0, 2.0, 3.0].map(|x| x * 5e-324)).unwrap();
    assert!(
        y.iter()
            .zip([25.0, 0.0, -25.0])
            .all(|(y, right)| (y.ldexp(1074 - 600) - right).abs() < 1e-13)
    );
}
