//! An allocator that keeps count.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::sync::atomic::{AtomicBool, AtomicIsize, Ordering::Relaxed};

static IS_WATCHED: AtomicBool = AtomicBool::new(false);
static LIVE: AtomicIsize = AtomicIsize::new(0);
static PEAK: AtomicIsize = AtomicIsize::new(0);

thread_local!(static CALLS: Cell<usize> = const { Cell::new(0) });

/// As the global allocator, it counts. It refuses more than a terabyte at once, whatever the system would do.
pub struct Counting;

impl Counting {
    /// How often `work` allocates or reallocates on this thread.
    pub fn allocations<R>(work: impl FnOnce() -> R) -> usize {
        let before = CALLS.get();
        std::hint::black_box(work());
        CALLS.get() - before
    }

    /// The most bytes that all threads hold during `work`, beyond those that they held before.
    pub fn extra_bytes<R>(work: impl FnOnce() -> R) -> usize {
        LIVE.store(0, Relaxed);
        PEAK.store(0, Relaxed);
        IS_WATCHED.store(true, Relaxed);
        work();
        IS_WATCHED.store(false, Relaxed);
        PEAK.load(Relaxed) as usize
    }
}

/// Atomic sums would slow a benchmark, so they are taken only on request.
fn note(bytes: isize) {
    if IS_WATCHED.load(Relaxed) {
        PEAK.fetch_max(LIVE.fetch_add(bytes, Relaxed) + bytes, Relaxed);
    }
}

// SAFETY: every call is passed on to the system's allocator unchanged, or refused.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        if layout.size() as u64 > 1 << 40 {
            return std::ptr::null_mut();
        }
        CALLS.set(CALLS.get() + 1);
        note(layout.size() as isize);
        // SAFETY: the caller's promises are the same.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, ptr: *mut u8, layout: Layout) {
        note(-(layout.size() as isize));
        // SAFETY: the caller's promises are the same.
        unsafe { System.dealloc(ptr, layout) }
    }
}
