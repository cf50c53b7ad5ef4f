//! The paper's worked examples and its first lemma.

use invcomp::backend::{determinant, svd};
use invcomp::{
    Complex64, Error, Faer, Matrix, Method, Scalar, compound, singular_values_from_products, wedge,
    wedge_matrix,
};
use testkit::{Random, diagonal, error, exact_compound, rows, singular_values, subsets};

use crate::{Number, invert, shapes};

fn running_example() -> (Matrix<f64>, Matrix<f64>) {
    let a = rows(&[[3., -1., -6., -4.], [3., -3., -2., 4.], [4., 3., 7., 1.], [-5., -1., -1., 1.]]);
    let m = rows(&[
        [-6., 12., 24., -16., -16., -32.],
        [13., 45., 19., 11., 11., 22.],
        [-8., -33., -17., -5., -5., -10.],
        [21., 29., -13., -15., -15., -30.],
        [-18., -13., 23., 1., 1., 2.],
        [11., 31., 9., 4., 4., 8.],
    ]);
    (a, m)
}

#[test]
fn example_1_two_members_of_a_family() {
    let (a, b) = (
        rows::<f64, 3>(&[[1., 0., 1.], [0., 1., 0.], [0., 1., 0.]]),
        rows(&[[1., 1., 1.], [0., 1., 0.], [0., 1., 0.]]),
    );
    let m = rows(&[[1., 0., -1.], [1., 0., -1.], [0., 0., 0.]]);
    assert!(compound(&a, 2).unwrap() == m && compound(&b, 2).unwrap() == m);
    let found = invert(&m, 2).unwrap();
    let family = found.family().unwrap();
    assert_eq!(
        (family.u(), family.v()),
        (&rows(&[[1., 0.], [0., 1.], [0., 1.]]), &rows(&[[1., 0.], [0., 1.], [1., 0.]]))
    );
    assert_eq!((family.matrix(), family.member(&rows(&[[1., 1.], [0., 1.]])).unwrap()), (&a, b));
    assert_eq!(invert(&compound(&a, 3).unwrap(), 3).unwrap().verdict(), "zero");
}

#[test]
fn example_2_the_identity_has_singular_vectors_that_are_no_wedges() {
    let q = [1., 0., 0., 0., 0., 1.].map(|x: f64| x / 2f64.sqrt());
    assert!(matches!(
        f64::solver().wedge_subspace::<Matrix<f64>>(&q, 2),
        Err(Error::NotDecomposable { .. })
    ));
    for method in [Method::Pivot, Method::Svd, Method::Dual] {
        assert_eq!(
            f64::solver().method(method).invert(&Matrix::identity(6), 2).unwrap().into_matrix(),
            Matrix::identity(4)
        );
    }
}

#[test]
fn example_3_the_running_example() {
    let (a, m) = running_example();
    assert_eq!(compound(&a, 2).unwrap(), m);
    for method in [Method::Pivot, Method::Svd] {
        let found = f64::solver().method(method).invert(&m, 2).unwrap();
        assert_eq!((found.matrix(), found.report().rank), (&a, 3));
    }
}

#[test]
fn the_running_examples_intermediate_figures() {
    let near = |x: &[f64], y: &[f64]| x.iter().zip(y).all(|(x, y)| (x - y).abs() < 0.0051);
    let svd = svd(&Faer, running_example().1.view()).unwrap();
    assert!(near(&svd.s, &[79.80, 62.12, 45.01, 0.0]));
    assert!(near(&svd.s.iter().map(|s| s.ln()).collect::<Vec<_>>(), &[4.38, 4.13, 3.81]));
    assert!(near(&singular_values_from_products(&svd.s[..3], 2).unwrap(), &[10.50, 7.60, 5.92]));

    let v = rows::<f64, 3>(&[
        [0.58, -0.60, -0.34],
        [0.13, -0.32, 0.93],
        [-0.79, -0.35, -0.08],
        [0.18, 0.64, 0.10],
    ]);
    let w = rows::<f64, 3>(&[
        [0.19, 0.97, 0.16],
        [0.33, 0.02, -0.47],
        [0.90, -0.16, -0.08],
        [0.23, -0.19, 0.86],
    ]);
    for (wedges, printed) in [(&svd.u, &v), (&svd.v, &w)] {
        let plane = |i| f64::solver().wedge_subspace::<Matrix<f64>>(wedges.col(i), 2).unwrap();
        // The planes of {1,2}, {1,3} and {2,3} meet pairwise in the three lines.
        for (line, (p, q)) in [(0, 1), (0, 2), (1, 2)].into_iter().enumerate() {
            let (p, q) = (plane(p), plane(q));
            let common = &p * &invcomp::backend::svd(&Faer, (&p.adjoint() * &q).view()).unwrap().u;
            assert!(
                [1.0, -1.0]
                    .iter()
                    .any(|&sign| near(common.map(|x| sign * x).col(0), printed.col(line)))
            );
        }
    }
    // With the printed signs, z says to flip the last column of W against the others.
    let z =
        &(&compound(&v, 2).unwrap().adjoint() * &running_example().1) * &compound(&w, 2).unwrap();
    assert!(error(&z, &diagonal(3, 3, &[79.80, -62.12, -45.01])) < 0.02);
}

#[test]
fn the_wedge_matrix_of_example_4() {
    let expected =
        rows(&[[4., -2., 1., 0.], [5., -3., 0., 1.], [6., 0., -3., 2.], [0., 6., -5., 4.]]);
    assert_eq!(wedge_matrix::<Matrix<f64>>(&[1., 2., 3., 4., 5., 6.], 2).unwrap(), expected);
}

#[test]
fn a_wedge_gives_back_its_subspace() {
    for (n, _, k, seed) in shapes(7).filter(|shape| shape.0 == shape.1) {
        let u = Random::new(seed).gaussian::<Complex64>(n, k);
        let z = wedge(&u).unwrap();
        assert!(error(&Matrix::from_fn(z.len(), 1, |i, _| z[i]), &exact_compound(&u, k)) < 1e-14);
        let basis: Matrix<Complex64> = Complex64::solver().wedge_subspace(&z, k).unwrap();
        assert!(basis.ncols() == k && error(&(&basis * &(&basis.adjoint() * &u)), &u) < 1e-13);
    }
    assert!(f64::solver().wedge_subspace::<Matrix<f64>>(&[0.0; 6], 2).is_err());
}

#[test]
fn singular_values_come_back_from_their_products() {
    for sigma in
        [[9.0, 7.0, 5.0, 3.0, 0.1], [1e-30, 1e20, 1.0, 1e5, 1e-9], [3.0, 0.0, 2.0, 2.0, 1.0]]
    {
        for k in 1..4 {
            let products: Vec<f64> =
                subsets(5, k).iter().map(|set| set.iter().map(|&i| sigma[i]).product()).collect();
            let found = singular_values_from_products(&products, k).unwrap();
            assert!(
                found.iter().zip(sigma).all(|(found, s)| (found - s).abs() <= 1e-12 * s),
                "{found:?}"
            );
        }
    }
    for products in [
        &[6.0, 5.0, 4.0, 3.0, 2.0, 1.0][..],
        &[1.0],
        &[1.0, 0.0, 0.0],
        &[1.0, -1.0, 1.0],
        &[1.0, 2.0],
    ] {
        assert!(singular_values_from_products(products, 2).is_err(), "{products:?}");
    }
}

#[test]
fn cauchy_binet_and_lemma_1() {
    let c = |a: &Matrix<Complex64>, k| compound(a, k).unwrap();
    for (n, m, k, seed) in shapes(6) {
        let mut random = Random::new(seed);
        let (a, b) = (random.gaussian::<Complex64>(n, m), random.gaussian(m, 7));
        assert!(
            error(&c(&(&a * &b), k), &(&c(&a, k) * &c(&b, k))) < 1e-12,
            "Cauchy–Binet, seed {seed}"
        );
        let t = Complex64::new(0.3, -1.7);
        assert!(
            error(&c(&a.map(|x| t * x), k), &c(&a, k).map(|x| x * t.powu(k as u32))) < 1e-13,
            "scaling, seed {seed}"
        );

        let sigma = singular_values(&a);
        let mut products: Vec<f64> = subsets(sigma.len(), k)
            .iter()
            .map(|set| set.iter().map(|&i| sigma[i]).product())
            .collect();
        products.sort_by(|a, b| b.total_cmp(a));
        assert!(
            singular_values(&c(&a, k))
                .iter()
                .zip(&products)
                .all(|(s, p)| (s - p).abs() < 1e-12 * products[0])
        );

        let mut of_rank = |r| c(&(&random.integers(n, r, 50) * &random.integers(r, m, 50)), k);
        let spectrum = singular_values(&of_rank(k));
        assert!(
            spectrum[0] > 0.5 && spectrum[1..].iter().all(|&s| s < 1e-12 * spectrum[0]),
            "rank one, seed {seed}"
        );
        let deficient = &random.integers(n, k - 1, 2) * &random.integers(k - 1, m, 2);
        assert_eq!(c(&deficient, k).norm(), 0.0, "zero, seed {seed}");

        if n == m {
            let (u, w, lambda) =
                (random.unitary(n), random.unitary(n), random.gaussian::<Complex64>(n, 1));
            let p = &u.scale_columns(|j| Complex64::of(1.0 + j as f64)) * &w;
            let p_inverse = &w.adjoint().scale_columns(|j| Complex64::of(1.0 / (1.0 + j as f64)))
                * &u.adjoint();
            assert!(
                error(&(&c(&p_inverse, k) * &c(&p, k)), &Matrix::identity(products.len())) < 1e-12,
                "inverse, seed {seed}"
            );
            let (a, sets) = (&p.scale_columns(|j| lambda[(j, 0)]) * &p_inverse, subsets(n, k));
            let scaled =
                c(&p, k).scale_columns(|j| sets[j].iter().map(|&i| lambda[(i, 0)]).product());
            assert!(error(&(&c(&a, k) * &c(&p, k)), &scaled) < 1e-11, "eigenvectors, seed {seed}");
            let power = exact_compound(&p, n)[(0, 0)].powu(subsets(n - 1, k - 1).len() as u32);
            let det: Complex64 = determinant(&Faer, c(&p, k).view()).unwrap().value();
            assert!((det / power - 1.0).norm() < 1e-11, "Sylvester–Franke, seed {seed}");
        }
    }
}
