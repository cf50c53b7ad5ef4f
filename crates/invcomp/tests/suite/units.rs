//! What must not depend on the units of rows and columns, or on the method.

use invcomp::{Caution, Error, Matrix, Method, Order, Reason, Solver, Verify, compound};
use rstest::rstest;
use testkit::{C64, F64, Random, error, error_up_to_root, exact_compound, singular_values};

use crate::{Number, invert, shapes};

/// The shapes in which A can be unique.
fn roomy(limit: usize) -> impl Iterator<Item = (usize, usize, usize, u64)> {
    shapes(limit).filter(|&(n, m, k, _)| 1 < k && k < n.min(m))
}

#[rstest]
fn verdict_rank_and_estimate_survive_units<T: Number>(#[values(F64, C64)] _scalar: T) {
    for (n, m, k, seed) in roomy(8) {
        for rank in k..=n.min(m) {
            let mut random = Random::new(100 * seed + rank as u64);
            let sigma: Vec<f64> = (0..rank).map(|_| 1.0 + 3.0 * random.0.f64()).collect();
            let b = random.with_spectrum::<T>(n, m, &sigma);
            let a = random.in_units(&b, 7.0);
            let found = invert(&exact_compound(&a, k), k).unwrap();
            let (report, verdict) = (found.report(), if rank == k { "family" } else { "unique" });
            assert_eq!((found.verdict(), report.rank), (verdict, rank), "seed {seed}: {report:?}");
            let wrong = if rank == k { 0.0 } else { error_up_to_root(found.matrix(), &a, k) };
            assert!(
                wrong <= report.error_estimate.min(1e-12),
                "seed {seed}: {wrong:e}, {report:?}"
            );
            assert!(report.error_estimate < 1e-9, "seed {seed}: {report:?}");
        }
    }
}

#[test]
fn patterned_matrices_keep_their_verdict_and_rank_too() {
    for ((n, m, k, seed), draw) in roomy(7).flat_map(|shape| (0..6).map(move |draw| (shape, draw)))
    {
        let mut random = Random::new(100 * seed + draw);
        let b = random.patterned::<f64>(n, m);
        let a = random.in_units(&b, 7.0);
        let [plain, scaled] = [&b, &a].map(|a| invert(&exact_compound(a, k), k).unwrap());
        let label = format!("seed {seed}, {draw}: {:?}", scaled.report());
        assert_eq!(
            (plain.verdict(), plain.report().rank),
            (scaled.verdict(), scaled.report().rank),
            "{label}"
        );
        if scaled.verdict() == "unique" {
            assert!(
                error_up_to_root(scaled.matrix(), &a, k) <= scaled.report().error_estimate,
                "{label}"
            );
        }
    }
}

#[test]
fn every_way_in_sees_through_units() {
    for (seed, (n, k)) in (0..).zip([(6, 2), (7, 3), (6, 4), (33, 2)]) {
        let mut random = Random::new(seed);
        let b = random.unitary::<f64>(n);
        let a = random.in_units(&b, 7.0);
        let m = exact_compound(&a, k);
        let colex = f64::solver().order(Order::Colex).exact(true).compound(&a, k).unwrap();
        let mut results = vec![
            invert(&m, k),
            f64::solver().invert(&m.transpose().view().transposed(), k),
            f64::solver().verify(Verify::Sampled).invert(&m, k),
            f64::solver().order(Order::Colex).invert(&colex, k),
        ];
        if n < 10 {
            results.extend(
                [Method::Svd, Method::Dual]
                    .map(|method| f64::solver().method(method).invert(&m, k)),
            );
        }
        for found in results.into_iter().map(Result::unwrap) {
            let report = found.report();
            assert!(report.rank == n && report.error_estimate < 1e-9, "seed {seed}: {report:?}");
            assert!(
                error_up_to_root(found.matrix(), &a, k) <= report.error_estimate,
                "seed {seed}"
            );
        }
        if k % 2 == 0 {
            assert_eq!(crate::firm_no(invert(&m.map(|x| -x), k)).0, Reason::ComplexOnly);
        }
    }
}

#[test]
fn the_estimate_covers_noise_of_one_size_in_all_of_m() {
    let mut covered = 0;
    // For n = m = k + 1, a noisy M is the correctly rounded compound of another matrix.
    let seeing = roomy(6).filter(|&(n, m, k, _)| n.max(m) > k + 1);
    for ((n, m, k, seed), draw) in seeing.flat_map(|shape| (0..40).map(move |draw| (shape, draw))) {
        let mut random = Random::new(100 * seed + draw);
        let b = random.gaussian::<f64>(n, m);
        let a = random.in_units(&b, [1.0, 2.0, 4.0, 7.0][draw as usize % 4]);
        let level = [1e-16, 1e-14, 1e-12, 1e-10, 1e-9][draw as usize % 5];
        let noisy = random.perturb(&exact_compound(&a, k), level);
        if let Ok(found) = invert(&noisy, k)
            && found.verdict() == "unique"
        {
            let wrong = error_up_to_root(found.matrix(), &a, k);
            assert!(
                wrong <= found.report().error_estimate,
                "seed {seed}, {draw}: {wrong:e}, {:?}",
                found.report()
            );
            covered += 1;
        }
    }
    assert!(covered > 800, "{covered}");
}

#[test]
fn a_compound_is_accurate_in_the_units_of_each_entry_and_raises_no_alarm() {
    for (n, m, k, seed) in
        shapes(8).chain([(11, 11, 9, 1), (11, 11, 10, 2), (12, 10, 9, 3), (10, 12, 10, 4)])
    {
        let mut random = Random::new(seed);
        let b = if seed % 3 == 0 { random.patterned::<f64>(n, m) } else { random.gaussian(n, m) };
        let units = random.in_units(&Matrix::from_fn(n, m, |_, _| 1.0_f64), 7.0);
        let a = Matrix::from_fn(n, m, |i, j| b[(i, j)] * units[(i, j)]);
        let (rows, cols) = (testkit::subsets(n, k), testkit::subsets(m, k));
        let unit = |i: usize, j: usize| {
            rows[i].iter().zip(&cols[j]).map(|(&i, &j)| units[(i, j)]).product::<f64>()
        };
        let without_units =
            |m: Matrix<f64>| Matrix::from_fn(m.nrows(), m.ncols(), |i, j| m[(i, j)] / unit(i, j));
        let wrong =
            error(&without_units(compound(&a, k).unwrap()), &without_units(exact_compound(&a, k)));
        assert!(wrong < 1e-11, "{n}×{m}, k = {k}: {wrong:e}");
        assert_eq!(Solver::new(()).compound_cautions(&a, k).unwrap(), []);
    }
    let hilbert = testkit::Kind::Hilbert.make::<f64>(10, 10, 0);
    let sigma = singular_values(&hilbert);
    let cautions = Solver::new(()).compound_cautions(&hilbert, 9).unwrap();
    let [Caution::FewDigits(digits)] = cautions[..] else { panic!("{cautions:?}") };
    assert!(0.1f64.powi(digits as i32) < 100.0 * f64::EPSILON * sigma[0] / sigma[8], "{digits}");
}

#[test]
fn no_method_takes_a_small_gap_for_a_family() {
    for ((n, m, k, seed), gap) in
        roomy(6).flat_map(|shape| [1e-6, 1e-8, 1e-9, 1e-10, 1e-12].map(|gap| (shape, gap)))
    {
        let sigma: Vec<f64> =
            (0..=k).map(|i| if i < k { 1.0 + 0.3 * i as f64 } else { gap }).collect();
        let compound = exact_compound(&Random::new(seed).with_spectrum::<f64>(n, m, &sigma), k);
        let verdict = invert(&compound, k).unwrap().verdict();
        assert!(verdict == "unique" || (n.max(m) == k + 1 && gap < 1e-10), "seed {seed}, {gap:e}");
        for method in [Method::Svd, Method::Dual, Method::Adjugate] {
            match f64::solver().method(method).invert(&compound, k) {
                Ok(found) => assert_eq!(found.verdict(), verdict, "seed {seed}, {gap:e}, {method}"),
                Err(Error::Inconclusive(_) | Error::NotApplicable { .. }) => {}
                Err(error) => panic!("seed {seed}, {gap:e}, {method}: {error}"),
            }
        }
    }
}

#[test]
fn complex_only_names_the_other_order_if_that_has_a_real_solution() {
    let mut named = 0;
    for seed in 0..20 {
        let m = exact_compound(&Random::new(seed).gaussian::<f64>(4, 4), 2).map(|x| -x);
        let Err(Error::NotCompound(no)) = invert(&m, 2) else { panic!("seed {seed}") };
        let real_in_colex = f64::solver().order(Order::Colex).invert(&m, 2).is_ok();
        assert_eq!(
            (no.reason, no.other_order),
            (Reason::ComplexOnly, real_in_colex.then_some(Order::Colex))
        );
        assert_eq!(no.to_string().contains("colex"), real_in_colex);
        named += u32::from(real_in_colex);
    }
    assert!((1..20).contains(&named));
}
