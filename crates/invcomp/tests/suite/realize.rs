//! k-positive realisations, held against exact minors.

use invcomp::{Complex64, Error, Matrix, Realization, Scalar, Sign};
use testkit::{Plant, Random, diagonal, exact_compound, hidden_k_positive, rows, singular_values};

use crate::Number;

fn realize<T: Scalar>(a: &Matrix<T>, k: usize) -> Realization<Matrix<T>> {
    f64::solver().realize(a, k).unwrap()
}

/// Checks all that "found" promises, and returns the sign and P.
#[track_caller]
fn found<T: Scalar>(a: &Matrix<T>, k: usize) -> (Sign, Matrix<f64>) {
    let Realization::Found { matrix, transform, sign, residual, condition, .. } = realize(a, k)
    else {
        panic!("k = {k}, {a:?}: {:?}", realize(a, k));
    };
    let e = a.view().max_size().exponent().unwrap_or(0);
    let [a, n] = [a, &matrix].map(|x| x.map(|x| x.widen().re.ldexp(-e)));
    let p = transform.map(|x| x.widen().re);
    let fits = |x: &f64| match sign {
        Sign::Positive => *x > 0.0,
        Sign::Negative => *x < 0.0,
        Sign::Nonnegative => *x >= 0.0,
        Sign::Nonpositive => *x <= 0.0,
        _ => *x == 0.0,
    };
    assert!(exact_compound(&n, k).as_slice().iter().all(fits), "{sign}");
    let miss = (&(&a * &p) - &(&p * &n)).norm() / (a.norm() * p.norm()).max(f64::MIN_POSITIVE);
    assert!(
        miss <= T::EPSILON.powf(2.0 / 3.0) && (miss - residual).abs() < 1e-14,
        "{miss:e}, {residual:e}"
    );
    assert!(
        testkit::similar(&testkit::complex_fractions(&a), &testkit::complex_fractions(&p))
            .is_some(),
        "P is singular"
    );
    let sigma = singular_values(&p);
    assert!(condition > 1e8 || (condition * sigma[sigma.len() - 1] / sigma[0] - 1.0).abs() < 1e-6);
    (sign, p)
}

fn in_other_coordinates(a: &Matrix<f64>, seed: u64) -> Matrix<f64> {
    let mut random = Random::new(seed);
    let (q, n) = (random.unitary::<f64>(a.nrows()), a.nrows());
    let stretched = Matrix::from_fn(n, n, |i, j| a[(i, j)] * (i + 1) as f64 / (j + 1) as f64);
    &(&q * &stretched) * &q.transpose()
}

#[test]
fn a_hidden_k_positive_matrix_is_found() {
    for (n, k) in [(2, 1), (3, 2), (4, 1), (4, 2), (4, 3), (5, 2), (6, 3), (7, 2)] {
        for seed in 0..4 {
            let (sign, _) = found(&hidden_k_positive(n, k, seed), k);
            assert!([Sign::Positive, Sign::Negative].contains(&sign), "({n}, {k}), seed {seed}");
        }
    }
}

#[test]
fn scale_units_and_precision_do_not_matter() {
    let a = hidden_k_positive(5, 2, 1);
    for e in [-900, 900] {
        found(&a.map(|x| x.ldexp(e)), 2);
    }
    found(&Matrix::from_fn(5, 5, |i, j| a[(i, j)] * 1e4f64.powi(i as i32 - j as i32)), 2);
    found(&a.map(f32::of), 2);
    found(&a.map(Complex64::of), 2);
}

#[test]
fn what_is_k_positive_already_stays_as_it_is() {
    let any = Random::new(1).gaussian::<f64>(4, 4);
    for (a, k) in
        [(Matrix::identity(4), 2), (Matrix::zeros(4, 4), 2), (any.map(|x| -x.abs()), 1), (any, 4)]
    {
        assert_eq!(found(&a, k).1, Matrix::identity(4));
    }
}

#[test]
fn forms_with_zeros_serve_where_no_strict_one_exists() {
    let jordan = rows::<f64, 3>(&[[2.0, 1.0, 0.0], [0.0, 2.0, 1.0], [0.0, 0.0, 2.0]]);
    for (a, k) in [
        (diagonal(4, 4, &[3.0, 2.0, 2.0, 0.0]), 2),
        (diagonal(3, 3, &[-1.0, -1.0, -0.5]), 1),
        (jordan, 2),
    ] {
        let (sign, _) = found(&in_other_coordinates(&a, 1), k);
        assert!([Sign::Nonnegative, Sign::Nonpositive].contains(&sign));
    }
    found(&rows::<f64, 3>(&[[0.0, -1.0, 0.0], [0.0, 0.0, -1.0], [1.0, 0.0, 0.0]]), 1);
}

#[test]
fn impossible_comes_with_its_proof() {
    let proof = |a: Matrix<f64>, k| match realize(&a, k) {
        Realization::Impossible { message, .. } => message,
        other => panic!("{other:?}"),
    };
    assert!(proof(rows(&[[0.0, 1.0], [-1.0, 0.0]]), 1).contains("t(2) = -2.000 is negative"));
    // The eigenvalues are 1 and 0.5 ± 0.5i: the traces 2 and 1 break 2² ≤ 3·1.
    let turning = rows(&[[1.0, 0.0, 0.0], [0.0, 0.5, 0.5], [0.0, -0.5, 0.5]]);
    assert!(proof(turning, 1).contains("t(1) = 2.000 and t(2) = 1.000 break"));
    let both = proof(diagonal(3, 3, &[3.0, -2.0, -2.0]), 1);
    assert!(
        both.contains("t(1) = -1.000 is negative") && both.contains("t(3) = 11.00 is positive"),
        "{both}"
    );
}

/// Their traces are zero or on the edge of an inequality, and rounding pushes them over it.
#[test]
fn a_rounded_nonnegative_matrix_is_never_called_impossible() {
    for seed in 0..30 {
        let n = 3 + seed as usize % 3;
        let cycle = Matrix::from_fn(n, n, |i, j| f64::from((i + 1) % n == j));
        let nilpotent = Matrix::from_fn(n, n, |i, j| f64::from(i + 1 == j));
        for (a, k) in [(cycle, 1), (nilpotent, 2), (Matrix::identity(n), 2)] {
            let outcome = realize(&in_other_coordinates(&a, seed), k);
            assert_ne!(outcome.verdict(), "impossible", "seed {seed}: {outcome:?}");
        }
    }
}

#[test]
fn the_seed_repeats_the_answer_and_bad_input_is_refused() {
    let a = hidden_k_positive(5, 2, 3);
    let with = |seed| format!("{:?}", f64::solver().seed(seed).realize(&a, 2).unwrap());
    assert_eq!(with(1), with(1));
    let refusals = [
        f64::solver().realize(&a, 0).err(),
        f64::solver().realize(&a, 6).err(),
        f64::solver().realize(&Matrix::<f64>::zeros(2, 3), 1).err(),
        f64::solver().realize(&a.map(|x| Complex64::I * x), 2).err(),
    ];
    assert!(
        refusals.iter().all(|error| matches!(error, Some(Error::InvalidArgument(_)))),
        "{refusals:?}"
    );
}

#[test]
fn hidden_plants_with_zeros_are_found() {
    for plant in Plant::OF_ANY_ORDER.into_iter().chain(Plant::NONNEGATIVE) {
        for (n, k) in [(4, 1), (4, 2), (5, 3), (6, 1), (6, 4)] {
            if k == 1 || Plant::OF_ANY_ORDER.contains(&plant) {
                found(&plant.hidden(n, k, n as u64), k);
            }
        }
    }
    found(&diagonal::<f64>(2, 2, &[1.0, -1.0]), 1);
    found(&diagonal::<f64>(4, 4, &[6.0, -1.0, -2.0, -3.0]), 1);
}

#[test]
fn states_that_were_only_shuffled_are_put_back() {
    let mut random = Random::new(5);
    for (plant, n, k) in [
        (Plant::GaussianKernel, 7, 2),
        (Plant::GaussianKernel, 6, 4),
        (Plant::Loop, 9, 4),
        (Plant::Leslie, 8, 1),
    ] {
        let a = plant.plain(n, k, &mut random);
        let mut states: Vec<(usize, f64)> =
            (0..n).map(|i| (i, if i % 3 == 0 { -1.0 } else { 1.0 })).collect();
        random.0.shuffle(&mut states);
        let shuffled =
            Matrix::from_fn(n, n, |i, j| states[i].1 * states[j].1 * a[(states[i].0, states[j].0)]);
        assert!(
            found(&shuffled, k).1.as_slice().iter().all(|x| [0.0, 1.0].contains(&x.abs())),
            "{plant:?}"
        );
    }
}

#[test]
fn a_fault_near_the_identity_is_proven_too() {
    let plant = rows::<f64, 4>(&[
        [0.0; 4],
        [0.0, -0.1, 1.0, 0.0],
        [0.0, -1.0, -0.1, 0.0],
        [0.0, 0.0, 0.0, -3.0],
    ]);
    for (step, k) in [(1e-2, 1), (1e-6, 1), (1e-4, 2)] {
        let sampled = &Matrix::identity(4) - &plant.map(|x| -step * x);
        assert_eq!(realize(&in_other_coordinates(&sampled, 1), k).verdict(), "impossible");
    }
}

#[test]
fn parts_that_nearly_coincide_and_periods_are_found() {
    for values in [
        &[1.0, -1.0, 0.999999, -0.999999][..],
        &[1.0, -0.9999999, 0.999999, -0.999998, 0.5],
        &[1.0, -1.0, 0.9999, -0.9999, 0.9998, -0.5, -0.4998],
    ] {
        let a = diagonal(values.len(), values.len(), values);
        found(&a, 1);
        found(&in_other_coordinates(&a, 1), 1);
    }
    let ring = rows::<f64, 6>(&[
        [2.0, 0.0, 0.0, 0.0, 0.0, 1.0],
        [2.0, -1.0, 1.0, 1.0, -1.0, 1.0],
        [0.0, 1.0, 1.0, 1.0, -1.0, 1.0],
        [0.0, 0.0, 2.0, -1.0, 1.0, 1.0],
        [0.0, 0.0, 0.0, 1.0, 1.0, 1.0],
        [0.0, 0.0, 0.0, 0.0, 2.0, -2.0],
    ]);
    found(&ring, 1);
    for (period, seed) in [2, 3].repeat(4).into_iter().zip(0..) {
        let weights = Random::new(seed).gaussian::<f64>(3 * period, 3 * period);
        let passes_on = |i: usize, j: usize| f64::from(i % period == (j + 1) % period);
        let a =
            Matrix::from_fn(3 * period, 3 * period, |i, j| passes_on(i, j) * weights[(i, j)].abs());
        found(&in_other_coordinates(&a, seed), 1);
    }
}
