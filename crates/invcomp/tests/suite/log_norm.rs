//! Logarithmic norms, against those of the additive compound itself.

use invcomp::{Error, Matrix, Norm, Scalar, Solver, log_norm};
use rstest::rstest;
use testkit::{C32, C64, F32, F64, Fraction, Random, additive_compound, rows, singular_values};

fn by_columns<T: Scalar>(m: &Matrix<T>) -> f64 {
    let entry = |i, j| if i == j { m[(i, j)].widen().re } else { m[(i, j)].magnitude() };
    (0..m.ncols()).map(|j| (0..m.nrows()).map(|i| entry(i, j)).sum()).fold(f64::MIN, f64::max)
}

#[rstest]
fn each_norm_is_that_of_the_compound<T: Scalar>(#[values(F64, F32, C64, C32)] _scalar: T) {
    let mut random = Random::new(1);
    for (n, k) in (1..=6).flat_map(|n| (1..=n).map(move |k| (n, k))) {
        for a in [random.gaussian::<T>(n, n), random.patterned(n, n), random.integers(n, n, 1)] {
            let m = additive_compound(&a.map(T::widen), k);
            // Shifted far enough, the eigenvalues of the Hermitian part are its singular values.
            let shifted = Matrix::from_fn(m.nrows(), m.nrows(), |i, j| {
                (m[(i, j)] + m[(j, i)].conj()) / 2.0 + 50.0 * f64::from(i == j)
            });
            let expected =
                [by_columns(&m), singular_values(&shifted)[0] - 50.0, by_columns(&m.transpose())];
            for (norm, expected) in [Norm::One, Norm::Two, Norm::Infinity].into_iter().zip(expected)
            {
                let found = log_norm(&a, k, norm).unwrap();
                assert!(
                    (found - expected).abs() < 1e-11,
                    "({n}, {k}), {norm}: {found}, not {expected}"
                );
            }
        }
    }
}

#[test]
fn the_search_finds_the_best_of_many_sets_and_settles_ties() {
    let a = Random::new(2).gaussian::<f64>(16, 16);
    for k in [3, 8, 12] {
        let sum = |set: &Vec<usize>| {
            let column = |&j: &usize| {
                a[(j, j)]
                    + (0..16).filter(|i| !set.contains(i)).map(|i| a[(i, j)].abs()).sum::<f64>()
            };
            set.iter().map(column).sum::<f64>()
        };
        let best = testkit::subsets(16, k).iter().map(sum).fold(f64::MIN, f64::max);
        assert!((log_norm(&a, k, Norm::One).unwrap() - best).abs() < 1e-12);
    }
    let even = Matrix::from_fn(100, 100, |_, _| 0.1);
    assert!((log_norm(&even, 50, Norm::Infinity).unwrap() - 255.0).abs() < 1e-9);
    let hard = Random::new(3).gaussian::<f64>(100, 100);
    let times = std::sync::atomic::AtomicUsize::new(0);
    let impatient = Solver::new(())
        .cancel_when(move || times.fetch_add(1, std::sync::atomic::Ordering::SeqCst) > 5);
    assert_eq!(impatient.log_norm(&hard, 50, Norm::One), Err(Error::Cancelled));
}

/// Entries of very different sizes that cancel in each column, against sums of fractions.
#[test]
fn cancelling_columns_get_their_true_sums() {
    let mut random = Random::new(5);
    for (n, k) in [(5, 1), (4, 2), (5, 3), (6, 2), (4, 4)].repeat(60) {
        let huge = [1e16, 1e40, 1e300][random.0.usize(..3)];
        let sizes = [0.0, 0.1, 1.0, 3.0, 1e-300, huge];
        let mut a = Matrix::from_fn(n, n, |i, j| f64::from(i != j) * sizes[random.0.usize(..6)]);
        (0..n)
            .for_each(|j| a[(j, j)] = -a.col(j).iter().sum::<f64>() - f64::from(random.0.u8(..3)));
        let exact = &a.map(|x| Fraction::from_float(x).unwrap());
        let sum = |set: &Vec<usize>| -> Fraction {
            let column = |&j: &usize| {
                (0..n).filter(move |i| *i == j || !set.contains(i)).map(move |i| &exact[(i, j)])
            };
            set.iter().flat_map(column).sum()
        };
        let best = testkit::subsets(n, k).iter().map(sum).max().unwrap();
        for found in [log_norm(&a, k, Norm::One), log_norm(&a.transpose(), k, Norm::Infinity)] {
            let miss = (Fraction::from_float(found.unwrap()).unwrap() - &best)
                * Fraction::from_integer(1_000_000_000.into());
            assert!(&miss * &miss <= &best * &best, "{a:?}, k = {k}");
        }
    }
    let mut a = testkit::diagonal(5, 5, &[-1.0; 4]);
    a.col_mut(4).copy_from_slice(&[1e16, 1.0, 1.0, 1.0, -10000000000000002.0]);
    assert_eq!(log_norm(&a, 1, Norm::One), Ok(1.0));
    let stiff = testkit::diagonal::<f64>(2, 2, &[-1e300, -1e-300]);
    assert_eq!(
        [Norm::One, Norm::Two].map(|norm| log_norm(&stiff, 1, norm)),
        [Ok(-1e-300), Ok(-1e-300)]
    );
}

#[test]
fn equal_eigenvalues_are_no_obstacle() {
    let near = |a: &Matrix<f64>, k, known: f64| {
        assert!((log_norm(a, k, Norm::Two).unwrap() - known).abs() < 1e-14)
    };
    near(&rows(&[[-0.6, 0.0, 1.0], [1.0, -0.6, 0.0], [0.0, 1.0, -0.6]]), 2, -0.7);
    near(&rows(&[[-1.0, 1e-16], [1e-16, -1.0]]), 1, -1.0);
    for (sine, cosine) in (0..400).map(|step| f64::from(step).sin_cos()) {
        let q = rows(&[[cosine, -sine], [sine, cosine]]);
        near(&(&(&q * &rows(&[[-1.0, 1.0], [-1.0, -1.0]])) * &q.transpose()), 1, -1.0);
    }
}

#[test]
fn rounding_and_range_never_show_contraction() {
    let mut random = Random::new(4);
    for n in 2..30 {
        let weights = random.integers::<f64>(n, n, 9).map(f64::abs);
        let w = &weights - &weights.transpose().map(|x| -x);
        let laplacian = &w - &Matrix::identity(n).scale_columns(|j| w.col(j).iter().sum());
        assert!((0.0..1e-11).contains(&log_norm(&laplacian, 1, Norm::Two).unwrap()));
    }
    let turning = rows::<f64, 2>(&[[-1e-200, 1.0], [-1.0, -2e-200]]);
    assert_eq!(log_norm(&turning, 1, Norm::Two), Ok(-1e-200));
    assert_eq!(log_norm(&turning.map(|x| x * 1e300), 1, Norm::One), Ok(1e300));
    assert_eq!(log_norm(&Matrix::from_fn(3, 3, |_, _| 1e308), 1, Norm::Two), Err(Error::Overflow));
    assert!(matches!(
        log_norm(&turning.map(|x| x / 0.0), 1, Norm::Two),
        Err(Error::NonFinite { .. })
    ));
    assert!(matches!(log_norm(&turning, 3, Norm::Two), Err(Error::InvalidArgument(_))));
}
