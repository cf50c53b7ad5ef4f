//! k-positivity in continuous time, against the additive compound itself and against brute force.

use invcomp::{Complex64, Error, Faer, Matrix, Realization, Scalar, Sign, Solver};
use testkit::{
    Fraction, Plant, Random, additive_compound, fractions, has_real_roots, rows, subsets,
};

fn solver() -> Solver<Faer> {
    Solver::new(Faer).continuous(true)
}

fn sparse_integers(random: &mut Random, n: usize) -> Matrix<f64> {
    let share = random.0.f64();
    let a = random.integers::<f64>(n, n, 2);
    Matrix::from_fn(n, n, |i, j| if i == j || random.0.f64() < share { a[(i, j)] } else { 0.0 })
}

/// The rule of Weiss and Margaliot.
fn is_k_positive(a: &Matrix<f64>, k: usize) -> bool {
    let n = a.nrows();
    let fits = |i: usize, j: usize| match i.abs_diff(j) {
        0 => true,
        _ if k == 1 => a[(i, j)] >= 0.0,
        apart if k + 1 == n => a[(i, j)] * (-1f64).powi(apart as i32 + 1) >= 0.0,
        1 => a[(i, j)] >= 0.0,
        apart if apart + 1 == n => a[(i, j)] * (-1f64).powi(k as i32 - 1) >= 0.0,
        _ => a[(i, j)] == 0.0,
    };
    k == n || (0..n).all(|i| (0..n).all(|j| fits(i, j)))
}

/// The verdict, once all that "found" promises has been checked.
#[track_caller]
fn verdict<T: Scalar>(a: &Matrix<T>, k: usize) -> &'static str {
    let outcome = solver().realize(a, k).unwrap();
    if let Realization::Found { matrix, transform, .. } = &outcome {
        let [a, n, p] = [a, matrix, transform].map(|x| x.map(|x| x.widen().re));
        let miss = (&(&a * &p) - &(&p * &n)).norm();
        assert!(
            is_k_positive(&n, k) && miss <= T::EPSILON.powf(2.0 / 3.0) * a.norm() * p.norm(),
            "{a:?}"
        );
    }
    outcome.verdict()
}

#[test]
fn signs_are_those_off_the_diagonal_of_the_additive_compound() {
    let mut random = Random::new(1);
    for n in (1..=6).cycle().take(120) {
        let a = sparse_integers(&mut random, n);
        for (k, signs) in (1..).zip(solver().all_signs(&a).unwrap().orders) {
            let signs = signs.unwrap();
            let m = additive_compound(&a, k);
            let sets = subsets(n, k);
            let place = |set| sets.iter().position(|other| other == set).unwrap();
            let witnesses = &signs.witnesses;
            for (witness, sign) in
                [(&witnesses.negative, -1), (&witnesses.zero, 0), (&witnesses.positive, 1)]
            {
                let has_it = |i, j| i != j && m[(i, j)].partial_cmp(&0.0) == Some(sign.cmp(&0));
                match witness {
                    Some(at) => assert!(has_it(place(&at.rows), place(&at.cols)), "{a:?}, k = {k}"),
                    None => {
                        assert!(!(0..sets.len()).any(|i| (0..sets.len()).any(|j| has_it(i, j))))
                    }
                }
            }
            assert_eq!(signs.is_k_positive(), is_k_positive(&a, k));
            if let Some(((i, j), at)) = signs.entry.zip(witnesses.negative.as_ref()) {
                assert!(!at.cols.contains(&i) && !at.rows.contains(&j));
                assert_eq!(m[(place(&at.rows), place(&at.cols))], -a[(i, j)].abs());
            }
        }
    }
}

fn permutations(n: usize) -> Vec<Vec<usize>> {
    let inserted = |p: Vec<usize>| (0..n).map(move |at| [&p[..at], &[n - 1], &p[at..]].concat());
    if n == 0 {
        vec![Vec::new()]
    } else {
        permutations(n - 1).into_iter().flat_map(inserted).collect()
    }
}

fn relabelled(a: &Matrix<f64>, order: &[usize], flips: usize) -> Matrix<f64> {
    let sign = |i: usize| if flips >> (i % 64) & 1 == 1 { -1.0 } else { 1.0 };
    Matrix::from_fn(a.nrows(), a.nrows(), |i, j| sign(i) * sign(j) * a[(order[i], order[j])])
}

fn is_relabelled(a: &Matrix<f64>, k: usize) -> bool {
    match solver().realize(a, k).unwrap() {
        Realization::Found { message: Some(message), matrix, transform, .. } => {
            assert!(a * &transform == &transform * &matrix && is_k_positive(&matrix, k));
            assert!(transform.as_slice().iter().map(|x| x.abs()).sum::<f64>() == a.nrows() as f64);
            message.contains("every matrix")
        }
        _ => false,
    }
}

#[test]
fn the_states_are_relabelled_whenever_that_can_work() {
    let mut random = Random::new(2);
    let mut successes = 0;
    for (n, k) in [(3, 1), (3, 2), (4, 1), (4, 2), (4, 3), (5, 2), (5, 3), (5, 4)].repeat(25) {
        let a = sparse_integers(&mut random, n);
        let works = |order: &Vec<usize>| {
            (0..1 << n).any(|flips| is_k_positive(&relabelled(&a, order, flips), k))
        };
        let can_work = permutations(n).iter().any(works);
        assert_eq!(is_relabelled(&a, k), can_work, "{a:?}, k = {k}");
        successes += usize::from(can_work);
    }
    assert!(successes > 30);
    let mut order: Vec<usize> = (0..150).collect();
    random.0.shuffle(&mut order);
    for k in [1, 2, 75, 149] {
        assert!(is_relabelled(
            &relabelled(&Plant::TwoWayLoop.plain(150, k, &mut random), &order, 0x5eed),
            k
        ));
    }
}

/// The theorem both ways: a form that exists is found, and a τ on a grid refutes "impossible".
#[test]
fn between_the_extremes_the_question_is_decided() {
    let mut random = Random::new(3);
    let mut counts = [0; 2];
    for (n, k) in [(4, 2), (5, 2), (5, 3), (6, 3)].repeat(30) {
        let a = &sparse_integers(&mut random, n)
            - &Matrix::identity(n).scale_columns(|j| (j % 3) as f64);
        let s = if k % 2 == 0 { -1 } else { 1 };
        let grid = (0..60).map(|step: i64| Fraction::new((s * step.pow(3)).into(), 64.into()));
        let verdict = verdict(&a, k);
        assert!(
            verdict == "found" || verdict == "impossible" && !has_real_roots(&fractions(&a), grid),
            "{a:?}"
        );
        counts[usize::from(verdict == "found")] += 1;
    }
    assert!(counts.iter().all(|&count| count > 20), "{counts:?}");

    // Integer loops, also two-way or broken, in other integer coordinates.
    for (n, k) in [(4, 2), (5, 2), (5, 3), (6, 4)].repeat(25) {
        let mut a = Plant::TwoWayLoop.plain(n, k, &mut random).map(|x| (1.3 * x).trunc());
        for i in 1..n {
            let before = a.clone();
            (0..n).for_each(|j| a[(i, j)] += before[(i / 2, j)]);
            let before = a.clone();
            (0..n).for_each(|j| a[(j, i / 2)] -= before[(j, i)]);
        }
        assert_eq!(verdict(&a, k), "found", "{a:?}, k = {k}");
    }
}

#[test]
fn hidden_loops_are_found_and_those_of_the_wrong_sign_are_not() {
    for (plant, seed) in Plant::LOOPS.into_iter().zip(0..) {
        for (n, k) in [(3, 2), (4, 1), (4, 2), (6, 3), (6, 5), (12, 2), (12, 7), (30, 4)] {
            assert_eq!(verdict(&plant.hidden(n, k, seed), k), "found", "{plant:?} ({n}, {k})");
        }
        assert_eq!(verdict(&plant.hidden(6, 2, seed).map(f32::of), 2), "found");
        assert_eq!(
            verdict(&plant.hidden(6, 2, seed).map(|x| Complex64::of(x.ldexp(-700))), 2),
            "found"
        );
    }
    for n in [5, 12] {
        assert_eq!(verdict(&Plant::EqualRates.hidden(n, 3, 0), 2), "impossible");
    }
}

#[test]
fn a_second_eigenvector_beside_complex_eigenvalues_is_impossible() {
    let mut a = testkit::diagonal::<f64>(5, 5, &[0.0, 0.0, 5.0, 5.0, -7.0]);
    [a[(0, 1)], a[(1, 0)]] = [1.0, -1.0];
    assert_eq!(verdict(&a, 2), "impossible");
    a[(2, 3)] = 1.0;
    assert_eq!(verdict(&a, 2), "found");
}

#[test]
fn the_extremes_get_a_search_and_their_own_proof() {
    for seed in 0..6 {
        let a = Plant::Metzler.hidden(6, 1, seed);
        assert_eq!([verdict(&a, 1), verdict(&a.map(|x| -x), 5)], ["found"; 2]);
    }
    // For n = 3 the eigenvalues −d ± i need d ≥ tan 60° = 1.732, which a cycle of three states attains.
    let damped = |d: f64| rows::<f64, 3>(&[[0.0, 0.0, 0.0], [0.0, -d, 1.0], [0.0, -1.0, -d]]);
    assert_eq!([verdict(&damped(1.72), 1), verdict(&damped(1.74), 1)], ["impossible", "found"]);
    assert_eq!(verdict(&damped(-1.72), 2), "impossible");
}

#[test]
fn beyond_the_reach_of_a_proof_the_limit_is_named() {
    let outcome = solver().realize(&Random::new(1).gaussian::<f64>(201, 201), 2).unwrap();
    assert!(
        matches!(outcome, Realization::NotFound { message, .. } if message.contains("n ≤ 200"))
    );
}

#[test]
fn bad_input_is_refused_and_the_diagonal_is_free() {
    let wide = Matrix::<f64>::zeros(2, 3);
    let complex = Matrix::from_fn(2, 2, |_, _| Complex64::I);
    for refusal in [
        solver().signs(&wide, 1),
        solver().signs(&complex, 1),
        solver().signs(&Matrix::<f64>::identity(2), 3),
    ] {
        assert!(matches!(refusal, Err(Error::InvalidArgument(_))));
    }
    assert_eq!(
        solver().signs(&rows::<f64, 2>(&[[-1.0, 1.0], [2.0, -3.0]]), 1).unwrap().sign,
        Sign::Positive
    );
}
