//! A from minors that are missing, wrong or unequally noisy.

use invcomp::{
    Doubt, Error, Matrix, Measurement, Order, Recovery, Scalar, Solver, nearest_measured,
};
use rstest::rstest;
use testkit::{
    C32, C64, F32, F64, Kind, Random, error, error_up_to_root, lu_compound, lu_minor, subsets,
};

/// This many places of M, in a random order.
fn places<T: Scalar>(m: &Matrix<T>, count: usize, seed: u64) -> Vec<(usize, usize)> {
    let keys = Random::new(seed).gaussian::<f64>(m.nrows(), m.ncols());
    let mut all: Vec<_> =
        (0..m.nrows()).flat_map(|i| (0..m.ncols()).map(move |j| (i, j))).collect();
    all.sort_by(|&x, &y| keys[x].total_cmp(&keys[y]));
    all[..count].to_vec()
}

/// Makes this many entries wrong, and gives their places in order.
fn spoil<T: Scalar>(m: &mut Matrix<T>, count: usize, seed: u64) -> Vec<(usize, usize)> {
    let size = m.norm() / (m.as_slice().len() as f64).sqrt();
    let mut wrong = places(m, count, seed);
    for (at, &place) in (seed..).zip(&wrong) {
        let x = m[place];
        m[place] = match at % 4 {
            0 if x.magnitude() > 0.1 * size => -x,
            1 if x.magnitude() > 0.1 * size => x * T::of(10.0),
            2 => T::of(-9999.0),
            _ => x + T::of(size * (1.5 + (at as f64).sin())),
        };
    }
    wrong.sort();
    wrong
}

fn outliers<M>(found: &Recovery<M>) -> Vec<(usize, usize)> {
    found.outliers.iter().map(|outlier| (outlier.row, outlier.col)).collect()
}

fn robust<'a, T>() -> Measurement<'a, T> {
    Measurement::new().robust(true)
}

#[rstest]
fn eight_known_entries_for_each_of_a_are_enough(
    #[values((6, 6, 3), (8, 8, 4), (9, 6, 2), (12, 12, 3))] shape: (usize, usize, usize),
) {
    let (n, m, k) = shape;
    let a = Random::new(1).gaussian::<f64>(n, m);
    let whole = lu_compound(&a, k);
    let mut given = whole.map(|_| f64::NAN);
    places(&whole, 8 * n * m, 2).into_iter().for_each(|place| given[place] = whole[place]);
    let found = nearest_measured(&given, k, &Measurement::new().missing(true)).unwrap();
    assert!(found.determined && error_up_to_root(&found.fit.matrix, &a, k) < 1e-9, "{found}");
}

#[rstest]
fn wrong_entries_are_named_with_their_right_values<T: Scalar>(
    #[values(F64, F32, C64, C32)] _scalar: T,
    #[values(Order::Lex, Order::Colex)] order: Order,
) {
    for (seed, (n, m, k)) in (0..).zip([(5, 5, 2), (6, 7, 3), (7, 7, 5), (8, 3, 3)]) {
        let a = Random::new(seed).gaussian::<T>(n, m);
        let solver = Solver::new(()).order(order);
        let whole = solver.compound(&a, k).unwrap();
        let mut given = whole.clone();
        let wrong = spoil(&mut given, whole.as_slice().len() / 8, seed);
        let found = solver.nearest_measured(&given, k, &robust()).unwrap();
        assert!(found.determined && outliers(&found) == wrong, "{n}×{m}, k = {k}: {found}");
        assert!(error(&solver.compound(&found.fit.matrix, k).unwrap(), &whole) < 1e3 * T::EPSILON);
        assert_eq!(found.standard_error.is_some(), k < m);
        for outlier in &found.outliers {
            let minor =
                lu_minor(&a, &outlier.minor.rows, &outlier.minor.cols, &mut vec![T::zero(); k * k]);
            assert!((outlier.fitted - minor.widen()).norm() < 1e3 * T::EPSILON * whole.norm());
            assert_eq!(outlier.read, given[(outlier.row, outlier.col)].widen());
        }
    }
}

#[rstest]
fn one_wrong_entry_is_found_whatever_the_structure(
    #[values(
        Kind::Orthogonal,
        Kind::Identity,
        Kind::Permutation,
        Kind::RankDeficient,
        Kind::Jordan,
        Kind::Sparse,
        Kind::Pascal,
        Kind::Units
    )]
    kind: Kind,
) {
    for (seed, k) in (0..8).zip([2, 3].into_iter().cycle()) {
        let whole = lu_compound(&kind.make::<f64>(6, 6, seed), k);
        let mut given = whole.clone();
        let wrong = spoil(&mut given, 1, seed);
        let found = nearest_measured(&given, k, &robust()).unwrap();
        assert!(found.determined && outliers(&found) == wrong, "seed {seed}: {found}");
        assert!(error(&lu_compound(&found.fit.matrix, k), &whole) < 1e-9, "seed {seed}");
    }
}

#[rstest]
fn gaussian_noise_has_no_outliers_and_the_errors_stated(#[values(false, true)] has_sigma: bool) {
    let sigma = Matrix::from_fn(1, 1, |_, _| 1e-3);
    let mut squares = 0.0;
    // The errors of one A go together, so it takes many to see their size.
    for seed in 0..200 {
        let mut random = Random::new(seed);
        let a = random.gaussian::<f64>(6, 6);
        let given = &lu_compound(&a, 3) - &random.gaussian::<f64>(20, 20).map(|x| 1e-3 * x);
        let how = if has_sigma { robust().sigma(sigma.view()) } else { robust() };
        let found = nearest_measured(&given, 3, &how).unwrap();
        assert!(found.outliers.is_empty(), "seed {seed}: {found}");
        let plain = Solver::new(invcomp::Faer).nearest(&given, 3).unwrap();
        assert!((found.fit.distance / plain.distance - 1.0).abs() < 1e-6);
        let (errors, misses) = (found.standard_error.unwrap(), &found.fit.matrix - &a);
        squares += misses
            .as_slice()
            .iter()
            .zip(errors.as_slice())
            .map(|(x, s)| (x / s).powi(2))
            .sum::<f64>();
    }
    assert!((0.8..1.25).contains(&(squares / 7200.0)), "{squares}");
}

#[test]
fn relative_noise_leaves_each_entry_right_in_its_own_units() {
    let share = Matrix::from_fn(1, 1, |_, _| 1e-3);
    for seed in 0..10 {
        let mut random = Random::new(seed);
        let units = random.in_units(&Matrix::from_fn(6, 6, |_, _| 1.0), 1.0);
        let [plain, noise] = [6, 20].map(|side| random.gaussian::<f64>(side, side));
        let whole = lu_compound(&Matrix::from_fn(6, 6, |i, j| plain[(i, j)] * units[(i, j)]), 3);
        let given = Matrix::from_fn(20, 20, |i, j| whole[(i, j)] * (1.0 + 1e-3 * noise[(i, j)]));
        let found =
            nearest_measured(&given, 3, &Measurement::new().sigma(share.view()).relative(true))
                .unwrap();
        let misses =
            Matrix::from_fn(6, 6, |i, j| found.fit.matrix[(i, j)] / units[(i, j)] - plain[(i, j)]);
        assert!(
            found.determined && misses.as_slice().iter().all(|x| x.abs() < 0.01),
            "seed {seed}"
        );
    }
}

#[rstest]
#[case::principal_minors(|rows: &[usize], cols: &[usize]| rows == cols, Doubt::NothingToSpare)]
#[case::a_row_never_seen(|rows: &[usize], _: &[usize]| !rows.contains(&2), Doubt::Unseen)]
#[case::an_entry_never_seen(|rows: &[usize], cols: &[usize]| !(rows[0] == 0 && cols[0] == 0), Doubt::Unseen)]
#[case::signs_never_seen(|rows: &[usize], cols: &[usize]| (rows[0] == 0) ^ rows.contains(&1) == (cols[0] == 0), Doubt::AnotherFit)]
fn some_patterns_of_known_entries_leave_a_open(
    #[case] is_known: fn(&[usize], &[usize]) -> bool,
    #[case] doubt: Doubt,
) {
    let sets = subsets(6, 3);
    let whole = lu_compound(&Random::new(3).gaussian::<f64>(6, 6), 3);
    let given = Matrix::from_fn(20, 20, |i, j| {
        if is_known(&sets[i], &sets[j]) { whole[(i, j)] } else { f64::NAN }
    });
    let found = nearest_measured(&given, 3, &Measurement::new().missing(true)).unwrap();
    assert_eq!((found.determined, found.doubt, found.standard_error), (false, Some(doubt), None));
}

#[rstest]
fn a_wrong_a_is_never_determined(
    #[values((4, 3), (4, 2), (5, 2), (5, 3))] shape: (usize, usize),
    #[values(false, true)] is_robust: bool,
) {
    let (n, k) = shape;
    for seed in 0..4 {
        let mut random = Random::new(seed);
        let a = random.gaussian::<f64>(n, n);
        let whole = lu_compound(&a, k);
        let [mut half_wrong, mut one_wild] = [whole.clone(), whole.clone()];
        spoil(&mut half_wrong, whole.as_slice().len() / 2, seed);
        one_wild[(1, 2)] = -9999.0;
        for given in [half_wrong, one_wild, random.gaussian(whole.nrows(), whole.ncols())] {
            let found = nearest_measured(&given, k, &Measurement::new().robust(is_robust)).unwrap();
            assert!(
                !found.determined || error_up_to_root(&found.fit.matrix, &a, k) < 1e-9,
                "seed {seed}: {found}"
            );
        }
    }
}

#[rstest]
fn extremes_of_scale_change_nothing(#[values(1e-150, 1e150)] scale: f64) {
    let a = Random::new(4).gaussian::<f64>(5, 5);
    let mut given = lu_compound(&a.map(|x| x * scale), 2);
    given[(3, 4)] = f64::MAX;
    let found = nearest_measured(&given, 2, &robust()).unwrap();
    assert!(found.determined && outliers(&found) == [(3, 4)], "{found}");
    assert!(error_up_to_root(&found.fit.matrix.map(|x| x / scale), &a, 2) < 1e-12);
}

#[test]
fn a_start_keeps_its_sign_and_zero_is_a_compound() {
    let a = Random::new(5).gaussian::<f64>(5, 5);
    for start in [a.clone(), a.map(|x| -x)] {
        let found =
            nearest_measured(&lu_compound(&a, 2), 2, &robust().start(start.view())).unwrap();
        assert!(error(&found.fit.matrix, &start) < 1e-12);
    }
    let found = nearest_measured(&Matrix::<f64>::zeros(6, 6), 2, &robust()).unwrap();
    assert!(found.determined && found.fit.matrix == Matrix::zeros(4, 4));
}

#[test]
fn bad_input_is_named_and_a_fit_can_be_cancelled() {
    let refusal = |m: &Matrix<f64>, how: Measurement<'_, f64>| {
        nearest_measured(m, 2, &how).unwrap_err().to_string()
    };
    let mut m = Matrix::identity(6);
    for (bad, words) in
        [(-1.0, "negative"), (0.0, "zero"), (f64::NAN, "NaN"), (f64::INFINITY, "inf")]
    {
        let sigma = Matrix::from_fn(6, 1, |i, _| if i == 4 { bad } else { 1.0 });
        let message = refusal(&m, robust().sigma(sigma.view()));
        assert!(message.contains(words) && message.contains("row 5"), "{message}");
    }
    assert!(refusal(&m, robust().sigma(Matrix::zeros(6, 5).view())).contains("6×5"));
    assert!(refusal(&m, robust().relative(true)).contains("sigma"));
    assert!(refusal(&m.map(|_| f64::NAN), robust().missing(true)).contains("no entry"));
    assert!(refusal(&Matrix::zeros(820, 820), robust()).contains("1600"));
    let cancelled = Solver::new(()).cancel_when(|| true).nearest_measured(&m, 2, &robust());
    assert_eq!(cancelled.unwrap_err(), Error::Cancelled);
    m[(2, 1)] = f64::INFINITY;
    assert!(refusal(&m, robust().missing(true)).contains("row 3, column 2"));
}
