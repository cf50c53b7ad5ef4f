use invcomp::{Complex64, Error, Matrix, Method, Reason, compound};
use rstest::rstest;
use testkit::{
    C64, F64, Kind, Random, diagonal, error, error_up_to_root, exact_compound, lu_compound,
    singular_values,
};

use crate::{Number, firm_no};

fn svd_method_is_accurate<T: Number>(sizes: &[(usize, usize)], kinds: &[Kind]) {
    for (&(n, m), &kind) in sizes.iter().flat_map(|size| kinds.iter().map(move |kind| (size, kind)))
    {
        for k in 1..=n.min(m) {
            let size = [1.0, 1e200_f64, 1e-200][(n + k) % 3];
            let a =
                kind.make::<T>(n, m, (n * k) as u64).map(|x| x * T::of(size.powf(1.0 / k as f64)));
            let sigma = singular_values(&a);
            let rank = sigma.iter().filter(|&&s| s > 1e-12 * sigma[0]).count();
            if rank < k {
                continue;
            }
            let label = format!("{kind:?} {n}×{m}, k = {k}");
            let found =
                T::solver().method(Method::Svd).invert(&compound(&a, k).unwrap(), k).expect(&label);
            let report = found.report();
            assert_eq!(
                (report.method, report.rank, report.refined),
                (Method::Svd, rank, false),
                "{label}"
            );
            match found.family() {
                Some(family) => assert!(rank == k && family.contains_within(&a, 1e-10), "{label}"),
                None => assert!(
                    error_up_to_root(found.matrix(), &a, k) < report.error_estimate.min(1e-10),
                    "{label}: {report:?}"
                ),
            }
        }
    }
}

#[test]
fn svd_method_on_real_matrices_to_ten_by_ten() {
    let sizes: Vec<_> = (2..=10).map(|n| (n, n)).chain([(7, 4), (5, 9), (10, 7)]).collect();
    svd_method_is_accurate::<f64>(&sizes, &Kind::WELL_CONDITIONED);
}

#[test]
fn svd_method_on_complex_matrices() {
    svd_method_is_accurate::<Complex64>(
        &[(3, 3), (6, 6), (8, 8), (7, 4), (5, 8)],
        &Kind::WELL_CONDITIONED,
    );
    svd_method_is_accurate::<Complex64>(&[(10, 10)], &[Kind::Gaussian]);
}

#[rstest]
fn all_methods_return_the_same_matrix<T: Number>(#[values(F64, C64)] _scalar: T) {
    for (n, k) in (2..=7).flat_map(|n| (1..n).map(move |k| (n, k))) {
        for kind in [Kind::Gaussian, Kind::Permutation, Kind::Repeated] {
            let m = lu_compound(&kind.make::<T>(n, n, (n + k) as u64), k);
            let by = |method| T::solver().method(method).invert(&m, k).unwrap().into_matrix();
            for method in [Method::Svd, Method::Dual, Method::Adjugate]
                .into_iter()
                .take(if k + 1 == n { 3 } else { 2 })
            {
                assert!(
                    error(&by(method), &by(Method::Pivot)) < 1e-10,
                    "{kind:?} ({n}, {k}) {method}"
                );
            }
        }
    }
    let m = exact_compound(&Kind::RankDeficient.make::<T>(4, 6, 1), 3);
    let by = |method| T::solver().method(method).invert(&m, 3).unwrap().into_matrix();
    assert!(error(&by(Method::Svd), &by(Method::Pivot)) < 1e-12);
}

#[test]
fn the_papers_methods_can_say_no() {
    let mut random = Random::new(1);
    let exact = exact_compound(&random.gaussian::<f64>(5, 5), 2);
    for method in [Method::Svd, Method::Dual] {
        let invert = |m: &Matrix<f64>| f64::solver().method(method).invert(m, 2);
        assert_eq!(firm_no(invert(&random.gaussian(10, 10))).0, Reason::Mismatch);
        assert_eq!(firm_no(invert(&random.perturb(&exact, 1e-5))).0, Reason::Mismatch);
        assert_eq!(firm_no(invert(&exact.map(|x| -x))).0, Reason::ComplexOnly);
    }
    let odd_n_negative_det = diagonal::<f64>(3, 3, &[1.0, 2.0, -3.0]);
    assert_eq!(
        firm_no(f64::solver().method(Method::Adjugate).invert(&odd_n_negative_det, 2)).0,
        Reason::ComplexOnly
    );
}

#[test]
fn a_method_that_does_not_apply_says_why() {
    let why = |method, a: Matrix<f64>, k| match f64::solver()
        .method(method)
        .invert(&exact_compound(&a, k), k)
    {
        Err(Error::NotApplicable { why, .. }) => why,
        other => panic!("{other:?}"),
    };
    assert!(why(Method::Adjugate, Matrix::identity(4), 2).contains("k = n − 1"));
    assert!(why(Method::Dual, Kind::Gaussian.make(4, 5, 1), 2).contains("square"));
    for (method, k) in [(Method::Adjugate, 4), (Method::Dual, 4), (Method::Dual, 2)] {
        assert!(why(method, Kind::RankDeficient.make(5, 5, 1), k).contains("invertible"));
        assert!(why(method, Matrix::zeros(5, 5), k).contains("invertible"));
    }
}

#[test]
fn the_svd_method_repeats_for_a_seed() {
    let m = exact_compound(&Kind::Orthogonal.make::<f64>(6, 6, 1), 3);
    let with =
        |seed| f64::solver().method(Method::Svd).seed(seed).invert(&m, 3).unwrap().into_matrix();
    assert!(with(1) == with(1) && with(1) != with(2));
}
