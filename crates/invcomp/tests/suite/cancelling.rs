//! A call that is cancelled says so, and never passes off what it had as an answer.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

use invcomp::exact::{Integer, Rational};
use invcomp::{Complex64, Error, Faer, Matrix, Method, Solver, Strictness};
use testkit::Random;

/// Says yes at just one of the times that the call asks, for each such time.
#[track_caller]
fn heeds_each_request<R>(call: impl Fn(Solver<Faer>) -> Result<R, Error>) {
    let run = |at: usize| {
        let asked = Arc::new(AtomicUsize::new(0));
        let counter = Arc::clone(&asked);
        let solver = Solver::new(Faer).cancel_when(move || counter.fetch_add(1, SeqCst) == at);
        (call(solver).err(), asked.load(SeqCst))
    };
    let (error, times) = run(usize::MAX);
    assert!(times > 0 && error != Some(Error::Cancelled));
    for at in (0..times).step_by(times / 60 + 1).chain([times - 1]) {
        assert_eq!(run(at).0, Some(Error::Cancelled), "at {at} of {times}");
    }
}

#[test]
fn in_floats() {
    let mut random = Random::new(1);
    let a = random.gaussian::<f64>(6, 6);
    let m = invcomp::compound(&a, 3).unwrap();
    let (noisy, batch) = (random.perturb(&m, 0.1), [a.clone(), a.clone()]);
    heeds_each_request(|solver| solver.compound(&a, 3));
    heeds_each_request(|solver| solver.exact(true).adjugate(&a, 2));
    heeds_each_request(|solver| solver.additive_compound(&a, 3));
    heeds_each_request(|solver| solver.additive_compound_sparse(&a, 3));
    heeds_each_request(|solver| solver.apply(&a, 3, &m.view().columns(0..1)));
    heeds_each_request(|solver| solver.compound_gradient(&a, 3, &m));
    heeds_each_request(|solver| solver.compound_batch(&batch, 3));
    heeds_each_request(|solver| solver.invert_additive(&m, 3));
    heeds_each_request(|solver| solver.nearest(&noisy, 3));
    for m in [&m, &noisy] {
        heeds_each_request(|solver| solver.is_compound(m, 3));
        heeds_each_request(|solver| solver.method(Method::Svd).invert(m, 3));
        heeds_each_request(|solver| solver.invert_batch(std::slice::from_ref(m), 3).remove(0));
    }
}

#[test]
fn in_exact_arithmetic() {
    let a = Random::new(2).integers::<f64>(6, 6, 1_000_000);
    let whole = a.map(|x| Integer::from(x as i64));
    let m = invcomp::exact::compound(&whole, 3).unwrap().map(Rational::from);
    heeds_each_request(|solver| solver.exact_compound(&whole, 4));
    heeds_each_request(|solver| solver.exact_invert(&m, 3));

    let band = Matrix::from_fn(6, 6, |i, j| [2.0, 1.0].get(i.abs_diff(j)).copied().unwrap_or(0.0));
    for a in [&a, &band] {
        heeds_each_request(|solver| solver.all_signs(a));
    }
    heeds_each_request(|solver| solver.is_totally_positive(&band, Some(3), Strictness::Weak));
    let small = Matrix::from_fn(3, 3, |i, j| band[(i, j)] * if i == j { 1.0 } else { -1.0 });
    heeds_each_request(|solver| solver.realize(&small, 2));
    let [a, b, c] = testkit::Network::Series.hidden(3, 1, false, 1);
    heeds_each_request(|solver| solver.realize_system(&a, &b, &c, 2));
    for norm in [invcomp::Norm::One, invcomp::Norm::Two] {
        heeds_each_request(|solver| solver.contraction(&[a.clone(), a.transpose()], 2, norm));
    }
}

#[test]
fn in_the_proof_that_no_coordinates_will_do() {
    let turning = testkit::rows::<f64, 3>(&[[0.0, 1.0, 1e-300], [-1.0, 0.0, 0.0], [0.0, 0.0, 0.1]]);
    assert_eq!(Solver::new(Faer).realize(&turning, 1).unwrap().verdict(), "impossible");
    heeds_each_request(|solver| solver.realize(&turning, 1));
    let feedback = testkit::Plant::EqualRates.hidden(5, 2, 0);
    for k in 1..4 {
        heeds_each_request(|solver| solver.continuous(true).realize(&feedback, k));
    }
    heeds_each_request(|solver| solver.log_norm(&feedback, 2, invcomp::Norm::Two));
}

/// Exact work on a matrix that is not small must ask often. Counting the questions needs no clock.
#[test]
fn each_stage_of_exact_work_asks() {
    let times = |call: &dyn Fn(Solver<Faer>) -> bool| {
        let asked = Arc::new(AtomicUsize::new(0));
        let counter = Arc::clone(&asked);
        assert!(call(
            Solver::new(Faer)
                .exact(true)
                .cancel_when(move || counter.fetch_add(1, SeqCst) == usize::MAX)
        ));
        asked.load(SeqCst)
    };
    let n = 13;
    let a = Random::new(3).gaussian::<f64>(n, n).map(|x| (x * 1e14).round());
    // Eliminating and multiplying take n² operations on columns each, and there is a wedge for each prime and column.
    assert!(times(&|solver| solver.invert(&a.map(Complex64::from), n - 1).is_ok()) > 2 * n * n);
    assert!(times(&|solver| solver.compound(&a, n - 2).is_ok()) > 5 * n * (n - 1) / 2);
}
