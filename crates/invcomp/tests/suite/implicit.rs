use invcomp::{Complex64, Error, Inverse, Matrix, Method, Verify};
use testkit::{Kind, Random, error_up_to_root, exact_compound, lu_minor};

use crate::{Number, firm_no, shapes};

/// The inversion from single minors of A, and the number of calls.
fn from_minors<T: Number>(
    a: &Matrix<T>,
    k: usize,
    start: Option<(&[usize], &[usize])>,
) -> (Result<Inverse<Matrix<T>>, Error>, usize) {
    let (mut calls, mut lu) = (0, vec![T::zero(); k * k]);
    let found = T::solver().invert_fn((a.nrows(), a.ncols()), k, start, |rows, cols| {
        calls += 1;
        lu_minor(a, rows, cols, &mut lu)
    });
    (found, calls)
}

#[test]
fn a_compound_of_2e22_entries_takes_under_10_nm_calls() {
    for seed in 0..8 {
        let a = Random::new(seed).gaussian::<f64>(40, 40);
        let (found, calls) = from_minors(&a, 20, None);
        let found = found.unwrap();
        assert!(calls <= 10 * 40 * 40, "seed {seed}: {calls} calls");
        assert!(
            error_up_to_root(found.matrix(), &a, 20) < found.report().error_estimate.min(1e-10)
        );
        assert_eq!((found.report().verify, found.report().rank), (Verify::Sampled, 40));
    }
}

#[test]
fn the_number_of_index_sets_need_not_fit_an_integer() {
    let a = Random::new(1).gaussian::<f64>(72, 70);
    assert_eq!(invcomp::binomial(70, 35), None);
    assert!(error_up_to_root(from_minors(&a, 35, None).0.unwrap().matrix(), &a, 35) < 1e-10);
}

#[test]
fn small_shapes_of_every_kind() {
    for (n, m, k, seed) in shapes(6) {
        for kind in [Kind::Gaussian, Kind::Permutation, Kind::Sparse, Kind::Repeated] {
            let a = kind.make::<Complex64>(n, m, seed);
            let stored =
                Complex64::solver().verify(Verify::Sampled).invert(&exact_compound(&a, k), k);
            for found in [from_minors(&a, k, None).0.unwrap(), stored.unwrap()] {
                match found.family() {
                    Some(family) => {
                        assert!(k == n.min(m) && family.contains(&a), "{kind:?}, seed {seed}")
                    }
                    None => assert!(
                        error_up_to_root(found.matrix(), &a, k) < 1e-11,
                        "{kind:?}, seed {seed}"
                    ),
                }
            }
        }
    }
}

#[test]
fn a_sparse_compound_needs_a_start() {
    let shift = Matrix::from_fn(40, 40, |i, j| f64::from(j == (i + 7) % 40));
    assert!(matches!(from_minors(&shift, 20, None).0, Err(Error::NoNonzeroEntry { .. })));
    let (rows, cols): (Vec<usize>, Vec<usize>) = (0..20).map(|i| (i, i + 7)).unzip();
    assert!(
        error_up_to_root(
            from_minors(&shift, 20, Some((&rows, &cols))).0.unwrap().matrix(),
            &shift,
            20
        ) < 1e-14
    );
    for start in [(&rows[..], &rows[..]), (&rows[1..], &cols[..])] {
        assert!(matches!(from_minors(&shift, 20, Some(start)).0, Err(Error::InvalidArgument(_))));
    }
}

#[test]
fn the_sampled_check_can_fail() {
    let (a, mut lu) = (Random::new(1).gaussian::<f64>(20, 20), [0.0; 100]);
    let solver = f64::solver();
    firm_no(solver.invert_fn::<Matrix<f64>>((20, 20), 10, None, |rows, cols| {
        lu_minor(&a, rows, cols, &mut lu).abs()
    }));
    let nan = solver.invert_fn::<Matrix<f64>>((4, 4), 2, None, |_, _| f64::NAN);
    assert!(matches!(nan, Err(Error::NonFiniteMinor { .. })));
    let by_svd =
        solver.clone().method(Method::Svd).invert_fn::<Matrix<f64>>((4, 4), 2, None, |_, _| 1.0);
    assert!(matches!(by_svd, Err(Error::NotApplicable { .. })));

    let noisy = Random::new(2).perturb(&invcomp::compound(&a, 2).unwrap(), 1e-4);
    let error = solver.verify(Verify::Sampled).invert(&noisy, 2).unwrap_err();
    assert!(
        matches!(error, Error::NotCompound(no) if no.verify == Verify::Sampled && no.residual > 5e-5)
    );
}

#[test]
fn noise_in_the_zeros_does_not_mislead_a_sampled_inversion() {
    let a = Kind::Permutation.make::<f64>(12, 12, 3);
    let m = Random::new(1).perturb(&invcomp::compound(&a, 5).unwrap(), 1e-14);
    let found = f64::solver().verify(Verify::Sampled).invert(&m, 5).unwrap();
    assert!(error_up_to_root(found.matrix(), &a, 5) < 1e-12);
}
