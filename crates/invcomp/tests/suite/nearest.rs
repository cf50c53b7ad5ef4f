use invcomp::{Complex64, Matrix, Scalar, Stop};
use rstest::rstest;
use testkit::{
    C32, C64, F32, F64, Kind, Random, diagonal, error, error_up_to_root, exact_compound,
    lu_compound,
};

use crate::{Number, shapes};

fn fit_is_as_good_as_the_truth<T: Number>() {
    for (n, m, k, seed) in shapes(8).filter(|&(n, m, ..)| n.abs_diff(m) < 3) {
        for (level, kind) in [1e-6, 1e-3, 0.1, 0.3, 1.0]
            .into_iter()
            .flat_map(|level| [(level, Kind::Gaussian), (level, Kind::Orthogonal)])
        {
            let exact = lu_compound(&kind.make::<T>(n, m, seed), k);
            let noisy = Random::new(!seed).perturb(&exact, level);
            let fit = T::solver().nearest(&noisy, k).unwrap();
            let label = format!(
                "{kind:?} {n}×{m}, k = {k}, noise {level}, seed {seed}: {:?}",
                (fit.stop, fit.iterations)
            );
            let distance = (&lu_compound(&fit.matrix, k) - &noisy).norm();
            assert!(distance <= (&exact - &noisy).norm() * (1.0 + 1e-9), "{label}");
            assert!((fit.distance - distance).abs() <= 1e-9 * noisy.norm(), "{label}");
            assert!(
                level > 1e-3 || matches!(fit.stop, Stop::Exact | Stop::LocalMinimum),
                "{label}"
            );
        }
    }
}

#[test]
fn real_fits() {
    fit_is_as_good_as_the_truth::<f64>();
}

#[test]
fn complex_fits() {
    fit_is_as_good_as_the_truth::<Complex64>();
}

#[rstest]
fn k_near_n_and_extreme_scales<T: Number>(#[values(F64, F32, C64, C32)] _scalar: T) {
    for (n, m, k, e) in
        [(16, 16, 14, 0), (15, 16, 14, 0), (6, 5, 3, T::MAX_EXP / 4), (5, 6, 3, -T::MAX_EXP / 4)]
    {
        let exact = lu_compound(&Kind::Repeated.make::<T>(n, m, 1), k).map(|x| x.ldexp(3 * e));
        let fit = T::solver().nearest(&Random::new(2).perturb(&exact, 0.01), k).unwrap();
        assert!(
            fit.distance < 0.01 * exact.norm() && fit.stop == Stop::LocalMinimum,
            "{n}×{m}, k = {k}: {fit:?}"
        );
    }
}

#[test]
fn zero_rank_one_negated_and_first_compounds() {
    let (solver, mut random) = (f64::solver(), Random::new(1));
    let zero = solver.nearest(&Matrix::zeros(6, 10), 2).unwrap();
    assert_eq!((zero.matrix, zero.distance, zero.stop), (Matrix::zeros(4, 5), 0.0, Stop::Exact));
    let any = random.gaussian::<f64>(3, 7);
    assert_eq!(solver.nearest(&any, 1).unwrap().matrix, any);

    let rank_one = exact_compound(&(&random.gaussian::<f64>(6, 2) * &random.gaussian(2, 5)), 2);
    for m in [rank_one.map(|x| -x), rank_one] {
        let fit = solver.nearest(&m, 2).unwrap();
        assert!(
            fit.stop == Stop::Exact && error(&exact_compound(&fit.matrix, 2), &m) < 1e-13,
            "{fit:?}"
        );
    }

    // Flipping σ₁ matches the products that hold it. The others, 6, 3 and 2, can at best be shrunk
    // to nothing as σ₁ grows, so the distance tends to 7.
    let negated =
        exact_compound(&random.with_spectrum::<f64>(4, 4, &[4.0, 3.0, 2.0, 1.0]), 2).map(|x| -x);
    let fit = solver.nearest(&negated, 2).unwrap();
    assert!(fit.stop == Stop::Diverging && (7.0..7.001).contains(&fit.distance), "{fit:?}");
    // In the same way three of the six entries of −I can be matched. A saddle point matches one.
    assert!(solver.nearest(&diagonal(6, 6, &[-1.0; 6]), 2).unwrap().distance < 1.001 * 3f64.sqrt());
    assert_eq!(Complex64::solver().nearest(&negated.map(f64::widen), 2).unwrap().stop, Stop::Exact);
}

#[test]
fn iterates_that_run_off_are_flagged() {
    let mut random = Random::new(5);
    for m in [
        diagonal::<f64>(3, 3, &[1.0, 1.0, 0.0]),
        diagonal(3, 3, &[1.0, 1.0, -0.1]),
        random.with_spectrum(3, 3, &[2.0, 1.0, 0.0]),
    ] {
        let fit = f64::solver().nearest(&m, 2).unwrap();
        assert!(fit.stop == Stop::Diverging && fit.residual < 0.08, "{fit:?}");
    }
}

#[test]
fn a_start_is_followed_and_the_limit_is_kept() {
    let mut random = Random::new(8);
    let a = random.gaussian::<f64>(6, 6);
    let (m, solver) = (exact_compound(&a, 2), f64::solver());
    for truth in [a.clone(), a.map(|x| -x)] {
        let fit = solver.nearest_from(&m, 2, &random.perturb(&truth, 0.2)).unwrap();
        assert!(
            fit.stop == Stop::Exact && fit.iterations < 10 && error(&fit.matrix, &truth) < 1e-13,
            "{fit:?}"
        );
    }
    assert!(
        error_up_to_root(&solver.nearest_from(&m, 2, &Matrix::zeros(6, 6)).unwrap().matrix, &a, 2)
            < 1e-13
    );
    let fit = solver.max_iterations(1).nearest_from(&m, 2, &random.perturb(&a, 0.2)).unwrap();
    assert_eq!((fit.stop, fit.iterations), (Stop::IterationLimit, 1));
}
