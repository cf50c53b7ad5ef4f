//! Memory and threads. One test, in a process of its own, so that nothing else allocates.

use invcomp::{Error, Faer, Scalar, Solver};
use testkit::{Counting, Random};

#[global_allocator]
static ALLOCATOR: Counting = Counting;

fn small_calls_allocate_only_their_result<T: Scalar>() {
    let (mut random, solver) = (Random::new(1), Solver::new(()));
    for (n, m) in (1..=6).flat_map(|n| (1..=6).map(move |m| (n, m))) {
        for a in [random.gaussian::<T>(n, m), random.patterned(n, m), random.integers(n, m, 5000)] {
            for k in 0..=n.min(m) {
                let mut counts = vec![Counting::allocations(|| solver.compound(&a, k).unwrap())];
                if n == m {
                    counts.push(Counting::allocations(|| solver.adjugate(&a, k).unwrap()));
                    counts.push(Counting::allocations(|| solver.additive_compound(&a, k).unwrap()));
                }
                assert!(counts.iter().all(|&count| count == 1), "{a:?}, k = {k}: {counts:?}");
            }
        }
    }
}

#[test]
fn memory_and_threads_stay_within_their_bounds() {
    let (mut random, solver) = (Random::new(1), Solver::new(Faer));
    let small = solver.compound(&random.gaussian::<f64>(4, 4), 2).unwrap();
    assert!(Counting::allocations(|| solver.invert(&small, 2).unwrap()) <= 25);
    small_calls_allocate_only_their_result::<f64>();
    small_calls_allocate_only_their_result::<f32>();
    small_calls_allocate_only_their_result::<invcomp::Complex64>();
    let pool = rayon::ThreadPoolBuilder::new().num_threads(2).build_global();
    assert!(pool.is_ok(), "a small problem started rayon's threads");

    for (n, k) in [(60, 2), (24, 3), (16, 4), (14, 7)] {
        let m = solver.compound(&random.gaussian::<f64>(n, n), k).unwrap();
        let extra = Counting::extra_bytes(|| solver.invert(&m.view().transposed(), k).unwrap());
        assert!(extra < size_of_val(m.as_slice()) / 4, "({n}, {k}): {extra} bytes");
    }

    let exact = solver.compound(&random.gaussian::<f64>(11, 11), 5).unwrap();
    let noisy = random.perturb(&exact, 0.5);
    let extra = Counting::extra_bytes(|| solver.nearest(&noisy, 5).unwrap());
    assert!(extra < 4 * size_of_val(noisy.as_slice()), "nearest: {extra} bytes");

    let (a, x) = (random.gaussian::<f64>(18, 18), random.gaussian::<f64>(48620, 1));
    let extra = Counting::extra_bytes(|| solver.apply(&a, 9, &x).unwrap());
    assert!(extra < 12 * size_of_val(x.as_slice()), "apply: {extra} bytes");

    let a = random.gaussian::<f64>(24, 24);
    let extra = Counting::extra_bytes(|| {
        assert!(matches!(solver.compound(&a, 12), Err(Error::TooLarge { .. })))
    });
    assert_eq!(extra, 0);
    let unlimited = solver.size_limit(u64::MAX);
    assert!(matches!(unlimited.compound(&a, 12), Err(Error::OutOfMemory { .. })));
    assert!(matches!(
        unlimited.compound(&faer::Mat::<f64>::identity(24, 24), 12),
        Err(Error::OutOfMemory { .. })
    ));
}
