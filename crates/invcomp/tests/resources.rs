//! Memory and threads. One test, in a process of its own, so that nothing else allocates.

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

use invcomp::{Error, Faer, Solver};
use testkit::Random;

static LIVE: AtomicUsize = AtomicUsize::new(0);
static PEAK: AtomicUsize = AtomicUsize::new(0);

/// Counts bytes, and refuses more than a terabyte at once whatever the system would do.
struct Counting;

// SAFETY: every call is passed on to the system's allocator unchanged, or refused.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        if layout.size() as u64 > 1 << 40 {
            return std::ptr::null_mut();
        }
        PEAK.fetch_max(LIVE.fetch_add(layout.size(), SeqCst) + layout.size(), SeqCst);
        // SAFETY: the caller's promises are the same.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, ptr: *mut u8, layout: Layout) {
        LIVE.fetch_sub(layout.size(), SeqCst);
        // SAFETY: the caller's promises are the same.
        unsafe { System.dealloc(ptr, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

fn extra_bytes<R>(work: impl FnOnce() -> R) -> usize {
    let before = LIVE.load(SeqCst);
    PEAK.store(before, SeqCst);
    work();
    PEAK.load(SeqCst) - before
}

#[test]
fn memory_and_threads_stay_within_their_bounds() {
    let (mut random, solver) = (Random::new(1), Solver::new(Faer));
    let small = solver.compound(&random.gaussian::<f64>(4, 4), 2).unwrap();
    solver.invert(&small, 2).unwrap();
    let pool = rayon::ThreadPoolBuilder::new().num_threads(2).build_global();
    assert!(pool.is_ok(), "a small problem started rayon's threads");

    for (n, k) in [(60, 2), (24, 3), (16, 4), (14, 7)] {
        let m = solver.compound(&random.gaussian::<f64>(n, n), k).unwrap();
        let extra = extra_bytes(|| solver.invert(&m.view().transposed(), k).unwrap());
        assert!(extra < size_of_val(m.as_slice()) / 4, "({n}, {k}): {extra} bytes");
    }

    let exact = solver.compound(&random.gaussian::<f64>(11, 11), 5).unwrap();
    let noisy = random.perturb(&exact, 0.5);
    let extra = extra_bytes(|| solver.nearest(&noisy, 5).unwrap());
    assert!(extra < 4 * size_of_val(noisy.as_slice()), "nearest: {extra} bytes");

    let (a, x) = (random.gaussian::<f64>(18, 18), random.gaussian::<f64>(48620, 1));
    let extra = extra_bytes(|| solver.apply(&a, 9, &x).unwrap());
    assert!(extra < 12 * size_of_val(x.as_slice()), "apply: {extra} bytes");

    let a = random.gaussian::<f64>(24, 24);
    let extra =
        extra_bytes(|| assert!(matches!(solver.compound(&a, 12), Err(Error::TooLarge { .. }))));
    assert_eq!(extra, 0);
    let unlimited = solver.size_limit(u64::MAX);
    assert!(matches!(unlimited.compound(&a, 12), Err(Error::OutOfMemory { .. })));
    assert!(matches!(
        unlimited.compound(&faer::Mat::<f64>::identity(24, 24), 12),
        Err(Error::OutOfMemory { .. })
    ));
}
