use invcomp::{Complex64, Error, Matrix, Order, Reason, Scalar, compound};
use rstest::rstest;
use testkit::{
    C32, C64, F32, F64, Kind, Random, diagonal, error, error_up_to_root, exact_compound,
    lu_compound, singular_values,
};

use crate::{Number, firm_no, invert, shapes};

/// Inverts a correctly rounded M, and one from floating-point determinants.
#[track_caller]
fn check<T: Number>(a: &Matrix<T>, k: usize, label: &str) {
    let label =
        format!("{label}, {}×{} {}, k = {k}", a.nrows(), a.ncols(), std::any::type_name::<T>());
    let (m, sigma) = (exact_compound(a, k), singular_values(a));
    let next = if k == 1 { sigma[0] } else { sigma.get(k).copied().unwrap_or(0.0) };
    let (condition, rounding) = (sigma[0] / next, T::ROUNDOFF * sigma[0] / sigma[k - 1]);
    let exponent = m.norm().exponent().unwrap_or(i32::MIN);
    if !(T::DIGITS * 2 - T::MAX_EXP..T::MAX_EXP).contains(&exponent) {
        return;
    }
    for (m, correctly_rounded) in [(m, true), (lu_compound(a, k), false)] {
        match invert(&m, k) {
            Ok(found) if found.verdict() == "unique" => {
                let (error, report) = (error_up_to_root(found.matrix(), a, k), found.report());
                assert!(error <= report.error_estimate, "{label}: error {error:e}, {report:?}");
                let ratio = error / (T::ROUNDOFF * condition);
                assert!(!correctly_rounded || ratio < 100.0, "{label}: {ratio}·ε·κ");
            }
            Ok(found) => {
                let square = a.nrows().max(a.ncols()) == k + 1;
                let blurred = if correctly_rounded {
                    condition * T::EPSILON > 1e-3
                } else {
                    condition * rounding > 1e-3
                };
                assert!(
                    blurred || (square && next / sigma[k - 1] < 10.0 * T::EPSILON.powf(0.7)),
                    "{label}: {found:?}"
                );
            }
            Err(Error::Inconclusive(_)) if 50.0 * rounding > T::EPSILON.sqrt() => {}
            Err(_) if !correctly_rounded && rounding > 0.01 => {}
            Err(error) => panic!("{label}: {error}"),
        }
    }
}

/// These are inverted from a local search, and from a scan where that falls short.
#[test]
fn large_compounds() {
    for (kind, (n, k)) in Kind::WELL_CONDITIONED
        .into_iter()
        .chain([Kind::Sparse, Kind::OneLarge])
        .zip([(33, 2), (16, 3)].into_iter().cycle())
    {
        let a = kind.make::<f64>(n, n, 1);
        let (mut m, sigma) = (exact_compound(&a, k), singular_values(&a));
        let found = invert(&m, k).unwrap();
        let bound = 100.0 * f64::ROUNDOFF * sigma[0] / sigma[k];
        assert!(
            error_up_to_root(found.matrix(), &a, k) < bound.min(found.report().error_estimate),
            "{kind:?}"
        );
        m[(400, 300)] += 1e-5 * m.norm();
        assert_eq!(firm_no(invert(&m, k)).0, Reason::Mismatch, "{kind:?}");
        m[(400, 300)] = f64::NAN;
        assert!(
            matches!(invert(&m, k), Err(Error::NonFinite { row: 400, col: 300, .. })),
            "{kind:?}"
        );
    }
}

#[rstest]
fn every_rank_gets_its_verdict<T: Number>(#[values(F64, C64)] _scalar: T) {
    for (n, m, k, seed) in shapes(8) {
        for rank in (k - 1..=n.min(m))
            .filter(|rank| !T::IS_COMPLEX || (rank + seed as usize).is_multiple_of(3))
        {
            let mut random = Random::new(seed);
            let a = &random.integers::<T>(n, rank, 9) * &random.integers::<T>(rank, m, 9);
            let rank = singular_values(&a).iter().filter(|&&s| s > 1e-9).count();
            let found = invert(&exact_compound(&a, k), k).unwrap();
            let verdict = if rank < k {
                "zero"
            } else if rank == k && k > 1 {
                "family"
            } else {
                "unique"
            };
            assert_eq!(
                (found.verdict(), found.report().rank),
                (verdict, if rank < k { 0 } else { rank }),
                "seed {seed}"
            );
            assert_eq!((found.matrix().nrows(), found.matrix().ncols()), (n, m));
            assert!(found.family().is_none_or(|family| family.contains(&a)), "seed {seed}");
            check(&a, k, &format!("rank {rank}, seed {seed}"));
        }
    }
}

#[test]
fn entries_near_the_ends_of_the_range() {
    for (n, m, k, seed) in shapes(6) {
        for size in [1e200_f64, 1e-200, 1e290, 1e-270] {
            let scale = size.powf(1.0 / k as f64);
            let a = Random::new(seed).gaussian::<Complex64>(n, m).map(|x| x * scale);
            let (complex, real) = (exact_compound(&a, k), exact_compound(&a.map(|x| x.re), k));
            if k < n.min(m) {
                let bound = 100.0 * f64::ROUNDOFF;
                let found = invert(&complex, k).unwrap();
                assert!(
                    error_up_to_root(found.matrix(), &a, k) < bound * found.report().condition,
                    "seed {seed}"
                );
            }
            assert!(
                error(&exact_compound(invert(&real, k).unwrap().matrix(), k), &real) < 1e-12,
                "seed {seed}"
            );
        }
    }
    let subnormal = diagonal::<f64>(3, 3, &[2e-320, 2e-320, 2e-320]);
    assert!(
        (invert(&subnormal, 2).unwrap().matrix()[(0, 0)] / 2e-320_f64.sqrt() - 1.0).abs() < 1e-15
    );
}

#[rstest]
fn rank_k_products_are_families_of_either_sign<T: Number>(
    #[values(F64, F32, C64, C32)] _scalar: T,
) {
    for (n, m, k, seed) in shapes(7).filter(|shape| shape.2 > 1) {
        let mut random = Random::new(seed);
        let a = &random.gaussian::<T>(n, k) * &random.gaussian::<T>(k, m);
        let sigma = singular_values(&a);
        if T::EPSILON.powf(0.25) * sigma[0] > sigma[k - 1] {
            continue;
        }
        for m in [exact_compound(&a, k), lu_compound(&a, k), compound(&a, k).unwrap()] {
            let (found, negated) = (invert(&m, k).unwrap(), invert(&m.map(|x| -x), k).unwrap());
            assert_eq!((found.verdict(), negated.verdict()), ("family", "family"), "seed {seed}");
            assert!(
                found.family().unwrap().contains(&a) && !negated.family().unwrap().contains(&a),
                "seed {seed}"
            );
        }
    }
}

#[test]
fn a_gap_of_1e_minus_10_is_unique() {
    for (n, m, k, seed) in shapes(7).filter(|&(n, m, k, _)| 1 < k && k < n.min(m)) {
        for first in [1.0, 300.0] {
            let sigma: Vec<f64> = (0..=k)
                .map(|i| {
                    if i == 0 {
                        first
                    } else if i < k {
                        1.0
                    } else {
                        1e-10
                    }
                })
                .collect();
            let a = Random::new(seed).with_spectrum::<f64>(n, m, &sigma);
            let found = invert(&exact_compound(&a, k), k).unwrap();
            assert_eq!((found.verdict(), found.report().rank), ("unique", k + 1), "seed {seed}");
            assert!(error_up_to_root(found.matrix(), &a, k) < 100.0 * f64::ROUNDOFF * first * 1e10);
        }
    }
}

#[test]
fn a_family_builds_and_recognises_its_members() {
    let mut random = Random::new(2);
    let a = &random.gaussian::<Complex64>(6, 3) * &random.gaussian(3, 5);
    let m = exact_compound(&a, 3);
    let found = invert(&m, 3).unwrap();
    let family = found.family().unwrap();
    let t = random.gaussian::<Complex64>(3, 3);
    let root = exact_compound(&t, 3)[(0, 0)].cbrt();
    let member = family.member(&t.map(|x| x / root)).unwrap();
    assert!(error(&exact_compound(&member, 3), &m) < 1e-13 && family.contains(&member));
    assert!(family.member(&t).is_err() && family.member(&Matrix::identity(2)).is_err());
    for outsider in
        [random.perturb(&a, 1e-5), a.map(|x| x * 1.001), a.transpose(), Matrix::zeros(6, 5)]
    {
        assert!(!family.contains(&outsider));
    }
}

#[test]
fn all_multiples_solve_and_one_rule_picks_among_them() {
    for k in 2..=5 {
        let a = Random::new(k as u64).gaussian::<Complex64>(6, 6);
        let (m, real) = (exact_compound(&a, k), exact_compound(&a.map(|x| x.re), k));
        let found = invert(&m, k).unwrap();
        let multiples = found.multiples().unwrap();
        assert_eq!(
            (multiples.len(), invert(&real, k).unwrap().multiples().unwrap().len()),
            (k, 2 - k % 2)
        );
        assert!(multiples.iter().all(|b| error(&exact_compound(b, k), &m) < 1e-13));
        assert!(multiples.iter().any(|b| error(b, &a) < 1e-13));
        let largest = a.as_slice().iter().map(|x| x.norm()).fold(0.0, f64::max);
        let first = found
            .matrix()
            .transpose()
            .into_vec()
            .into_iter()
            .find(|x| x.norm() >= largest / std::f64::consts::E);
        assert!(first.unwrap().arg().abs() < 1.01 * std::f64::consts::PI / k as f64);
    }
}

#[test]
fn what_is_no_compound_gets_a_no_with_its_residual() {
    for (n, k, seed) in [(4, 2, 1), (5, 2, 2), (6, 3, 3), (7, 4, 4), (8, 4, 5)] {
        let mut random = Random::new(seed);
        let exact = exact_compound(&random.gaussian::<f64>(n, n), k);
        let len = exact.nrows();
        for (i, j) in [(0, 0), (1, len - 1), (len / 2, 2), (len - 1, len - 1)] {
            let mut m = exact.clone();
            m[(i, j)] += 1e-5 * exact.norm();
            let (reason, residual) = firm_no(invert(&m, k));
            assert!(
                reason == Reason::Mismatch && (1e-7..=1e-5).contains(&residual),
                "({n}, {k}): {residual:e}"
            );
        }
        assert!(firm_no(invert(&random.gaussian::<f64>(len, len), k)).1 > 0.1);
        let no_wedge = &random.gaussian::<f64>(len, 1) * &exact_compound(&random.gaussian(k, n), k);
        assert!(
            firm_no(invert(&no_wedge, k)).1 > 1e-3
                && firm_no(invert(&no_wedge.transpose(), k)).1 > 1e-3
        );
    }
    let (reason, residual) = firm_no(invert(&diagonal::<f64>(3, 3, &[1.0, 1.0, 0.0]), 2));
    assert!(reason == Reason::Mismatch && (residual - 0.5f64.sqrt()).abs() < 1e-15);
    firm_no(invert(&diagonal::<f64>(3, 3, &[1.0, 1e-3, 0.0]), 2));
}

#[test]
fn a_negated_even_compound_is_complex_only() {
    for (n, k) in [(3, 2), (5, 2), (6, 4)] {
        let m = exact_compound(&Random::new(1).gaussian::<f64>(n, n), k).map(|x| -x);
        assert_eq!(firm_no(invert(&m, k)).0, Reason::ComplexOnly);
        let complex = m.map(f64::widen);
        assert!(error(&exact_compound(invert(&complex, k).unwrap().matrix(), k), &complex) < 1e-13);
    }
}

#[test]
fn a_miss_that_rounding_explains_is_inconclusive() {
    let a = Random::new(1).with_spectrum::<f64>(5, 5, &[1e11, 1.0, 1.0, 1.0, 1.0]);
    let tight = f64::solver()
        .tolerance(1e-19)
        .invert(&exact_compound(&Kind::Gaussian.make::<f64>(5, 5, 1), 2), 2);
    for result in [invert(&lu_compound(&a, 2), 2), tight] {
        assert!(
            matches!(&result, Err(Error::Inconclusive(no)) if no.reason == Reason::Rounding),
            "{result:?}"
        );
    }
}

/// Each M is the correctly rounded compound of an A whose numerical rank is below k, and is singular or nearly so.
#[test]
fn a_compound_that_rounding_made_is_no_firm_no() {
    let nudged = 1.0 + f64::EPSILON;
    for a in [
        [[0.3, 0.12, 0.36], [0.25, 0.1, 0.3], [0.1, 0.04, 0.12]],
        [[1.0, 1.0, 1.0], [1.0, nudged, 1.0], [1.0, 1.0, nudged]],
    ] {
        let result = invert(&exact_compound(&testkit::rows::<f64, 3>(&a), 2), 2);
        assert!(matches!(result, Ok(_) | Err(Error::Inconclusive(_))), "{result:?}");
    }
    // This one leads to a singular block too, but is far from any compound.
    let far = testkit::rows::<f64, 6>(&[
        [14.0, 20.0, 20.0, 14.0, 24.0, 16.0],
        [14.0, 20.0, 20.0, 14.0, 24.0, 16.0],
        [7.0, 10.0, 10.0, 7.0, 12.0, 8.0],
        [8.0, 8.0, 11.0, 8.0, 12.0, 10.0],
        [11.0, 10.0, 15.0, 11.0, 16.0, 14.0],
        [16.0, 16.0, 22.0, 16.0, 24.0, 20.0],
    ]);
    assert_eq!(firm_no(invert(&far, 2)).0, Reason::Mismatch);
}

#[test]
fn a_near_miss_is_refined_before_it_is_refused() {
    for (rank, verdict) in [(7, "unique"), (3, "family")] {
        let mut random = Random::new(6);
        let a = random.with_spectrum::<f64>(7, 7, &[3.0, 2.5, 2.0, 1.5, 1.0, 1.0, 0.5][..rank]);
        let noisy = random.perturb(&exact_compound(&a, 3), 1e-4);
        let found = f64::solver().tolerance(1e-4).invert(&noisy, 3).unwrap();
        assert_eq!(
            (found.verdict(), found.report().rank, found.report().refined),
            (verdict, rank, true)
        );
        assert!(error(&exact_compound(found.matrix(), 3), &noisy) <= 1e-4);
    }
}

#[test]
fn a_compound_in_the_other_order_is_recognised() {
    let a = Random::new(3).gaussian::<f64>(5, 6);
    for (written, read) in [(Order::Colex, Order::Lex), (Order::Lex, Order::Colex)] {
        let m = f64::solver().order(written).compound(&a, 3).unwrap();
        assert_eq!(firm_no(f64::solver().order(read).invert(&m, 3)).0, Reason::OtherOrder(written));
    }
}

#[test]
fn membership() {
    let m = exact_compound(&Random::new(1).gaussian::<f64>(5, 5), 2);
    let answers = [2, 3, 4, 9].map(|k| f64::solver().is_compound(&m, k));
    // In five dimensions C₂ and C₃ differ by signs and order, and any invertible 10×10 is a C₉.
    assert_eq!(answers, [Ok(true), Ok(false), Ok(false), Ok(true)]);
}
