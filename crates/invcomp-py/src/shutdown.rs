//! Lets the interpreter exit while daemon threads are in our calls.
//!
//! Before version 3.14, Python ends such a thread by unwinding its stack as soon as it wants the GIL.
//! PyO3 guards against that where Rust asks for the GIL, but not where Rust has called Python code that
//! does. So the exit first waits for such code to return, and then lets no more of it start.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::thread::{self, ThreadId};
use std::time::{Duration, Instant};

use pyo3::exceptions::PySystemExit;
use pyo3::prelude::*;

/// The longest that the exit waits.
const EXIT_TIMEOUT: Duration = Duration::from_secs(2);

static EXITING: OnceLock<ThreadId> = OnceLock::new();
static IN_PYTHON: AtomicUsize = AtomicUsize::new(0);

/// Runs `work`, which may run Python code, unless a signal's handler or the exit comes first.
pub(crate) fn in_python<R>(py: Python<'_>, work: impl FnOnce() -> PyResult<R>) -> PyResult<R> {
    if EXITING.get().is_some_and(|&exiting| exiting != thread::current().id()) {
        return Err(PySystemExit::new_err(()));
    }
    IN_PYTHON.fetch_add(1, SeqCst);
    let result = py.check_signals().and_then(|()| work());
    IN_PYTHON.fetch_sub(1, SeqCst);
    result
}

/// For `atexit`.
#[pyfunction]
pub(crate) fn before_exit(py: Python<'_>) {
    EXITING.get_or_init(|| thread::current().id());
    let started = Instant::now();
    while IN_PYTHON.load(SeqCst) > 0 && started.elapsed() < EXIT_TIMEOUT {
        py.detach(|| thread::sleep(Duration::from_millis(1)));
    }
}
