//! The additive compound, the adjugate and `apply`.

use invcomp::{
    Complex64, Matrix, additive_compound, adjugate, apply, apply_vector, invert_additive,
};
use rstest::rstest;
use testkit::{C32, C64, F32, F64, Kind, Random, error, exact_compound, subsets};

use crate::{Number, firm_no, shapes};

/// By its Taylor series, for a matrix of modest norm.
fn exp(a: &Matrix<Complex64>) -> Matrix<Complex64> {
    let identity = Matrix::identity(a.nrows());
    (1..40)
        .rev()
        .fold(identity.clone(), |sum, j| &identity - &(a * &sum).map(|x| -x / f64::from(j)))
}

#[test]
fn the_additive_compound_is_the_logarithm_of_the_multiplicative() {
    for (n, k) in (1..=6).flat_map(|n| (0..=n).map(move |k| (n, k))) {
        let a = Random::new(n as u64).gaussian::<Complex64>(n, n).map(|x| x * 0.2);
        assert!(
            error(&exp(&additive_compound(&a, k).unwrap()), &exact_compound(&exp(&a), k)) < 1e-13,
            "({n}, {k})"
        );
    }
}

#[rstest]
fn the_additive_compound_inverts<T: Number>(#[values(F64, F32, C64, C32)] _scalar: T) {
    for (n, _, k, seed) in shapes(7).filter(|shape| shape.0 == shape.1) {
        let mut random = Random::new(seed);
        let a = random
            .gaussian::<T>(n, n)
            .map(|x| x.ldexp([0, T::MAX_EXP - 9, 30 - T::MAX_EXP][n % 3]));
        let m = additive_compound(&a, k).unwrap();
        let found = invert_additive(&m.transpose().view().transposed(), k).unwrap();
        assert_eq!(found.unique, k < n || n == 1);
        assert!(error(&additive_compound(&found.matrix, k).unwrap(), &m) < 20.0 * T::EPSILON);
        assert!(!found.unique || error(&found.matrix, &a) < 20.0 * T::EPSILON);
        if 1 < k && k + 1 < n {
            assert!(
                (0.001..=0.01).contains(&firm_no(invert_additive(&random.perturb(&m, 0.01), k)).1)
            );
        }
    }
}

#[test]
fn the_adjugate_is_made_of_complementary_minors() {
    for (n, k, rank) in (1..=6).flat_map(|n| (0..=n).flat_map(move |k| [(n, k, n), (n, k, n - 1)]))
    {
        let mut random = Random::new(k as u64);
        let a = &random.integers::<Complex64>(n, rank, 2) * &random.integers(rank, n, 2);
        let (adjugate, sets) = (adjugate(&a, k).unwrap(), subsets(n, k));
        let det = exact_compound(&a, n)[(0, 0)];
        assert_eq!(
            &adjugate * &exact_compound(&a, k),
            Matrix::identity(sets.len()).scale_columns(|_| det)
        );
        let rest = |set: &[usize]| (0..n).filter(|i| !set.contains(i)).collect::<Vec<_>>();
        let cofactor = |i: usize, j: usize| {
            let sign = (-1f64).powi(sets[i].iter().chain(&sets[j]).sum::<usize>() as i32);
            exact_compound(&a.select(&rest(&sets[j]), &rest(&sets[i])), n - k)[(0, 0)] * sign
        };
        assert_eq!(adjugate, Matrix::from_fn(sets.len(), sets.len(), cofactor));
    }
}

#[rstest]
fn apply_is_the_product_with_the_compound<T: Number>(#[values(F64, F32, C64, C32)] _scalar: T) {
    for (n, m, k, seed) in shapes(7) {
        for kind in [Kind::Gaussian, Kind::WELL_CONDITIONED[seed as usize % 8], Kind::Sparse] {
            let a = kind.make::<T>(n, m, seed);
            let x = Random::new(seed).gaussian::<T>(subsets(m, k).len(), 1 + k % 3);
            let sigma = testkit::singular_values(&a);
            let unit = T::EPSILON * sigma[0] * sigma[..k - 1].iter().product::<f64>() * x.norm();
            let difference = (&apply(&a, k, &x).unwrap() - &(&exact_compound(&a, k) * &x)).norm();
            assert!(difference <= 20.0 * unit, "{kind:?} {n}×{m}, k = {k}: {}", difference / unit);
        }
    }
}

#[test]
fn apply_for_orders_without_minors() {
    let a = Random::new(1).gaussian::<f64>(4, 2);
    assert_eq!(
        (apply_vector(&a, 0, &[3.0]), apply_vector(&a, 3, &[])),
        (Ok(vec![3.0]), Ok(vec![0.0; 4]))
    );
}

#[test]
fn apply_at_sizes_where_the_compound_is_out_of_reach() {
    let mut random = Random::new(1);
    let (a, vectors) = (random.gaussian::<Complex64>(18, 17), random.gaussian(17, 8));
    let image = apply_vector(&a, 8, &invcomp::wedge(&vectors).unwrap()).unwrap();
    let expected = testkit::lu_compound(&(&a * &vectors), 8);
    assert!(error(&Matrix::column_major(image, 43758, 1).unwrap(), &expected) < 1e-13);

    let (unitary, vectors) = (random.unitary::<Complex64>(19), random.gaussian(19, 9));
    let image = apply(&unitary, 9, &testkit::lu_compound(&vectors, 9)).unwrap();
    assert!(error(&image, &testkit::lu_compound(&(&unitary * &vectors), 9)) < 1e-13);

    let (a, many) = (random.gaussian::<f64>(10, 10), random.gaussian(252, 600));
    assert!(error(&apply(&a, 5, &many).unwrap(), &(&testkit::lu_compound(&a, 5) * &many)) < 1e-13);
}
