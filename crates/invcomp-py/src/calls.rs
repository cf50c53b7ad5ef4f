//! Runs Rust for Python: without the GIL, and so that Ctrl-C is heard.
//!
//! Only the calling thread can hear it. So work that may be long runs on a thread of its own, and owns
//! all that it reads. It is told to stop, and if it is deep in a factorisation it is left to do so alone.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError, sync_channel};
use std::time::Duration;

use invcomp::{Error, Solver};
use pyo3::prelude::*;

use crate::convert::raise;
use crate::length::Length;

/// The time between two looks for a signal.
const POLL: Duration = Duration::from_millis(50);

/// How long cancelled work is waited for.
const GRACE: Duration = Duration::from_millis(500);

/// As much as a main thread usually has.
const STACK_BYTES: usize = 8 << 20;

/// Runs `work` on a solver, if the options have made one.
pub(crate) fn run<B: Send + Sync + 'static, R: Send + 'static>(
    py: Python<'_>,
    solver: Result<Solver<B>, Error>,
    length: Length,
    work: impl Fn(&Solver<B>) -> Result<R, Error> + Send + Sync + 'static,
) -> PyResult<R> {
    let outcome = match (solver, length) {
        (Err(error), _) => Err(error),
        (Ok(solver), Length::Instant) => work(&solver),
        (Ok(solver), Length::Brief) => py.detach(|| work(&solver)),
        (Ok(solver), Length::Any) => interruptibly(py, solver, work)?,
    };
    outcome.map_err(|error| raise(py, &error))
}

/// Fails with the exception of a signal's handler.
fn interruptibly<B: Send + Sync + 'static, R: Send + 'static>(
    py: Python<'_>,
    solver: Solver<B>,
    work: impl Fn(&Solver<B>) -> R + Send + Sync + 'static,
) -> PyResult<R> {
    let stop = Arc::new(AtomicBool::new(false));
    let stopped = Arc::clone(&stop);
    let solver = solver.cancel_when(move || stopped.load(Ordering::Relaxed));
    let job = Arc::new(move || work(&solver));
    let (sender, mut receiver) = sync_channel(1);
    let shared = Arc::clone(&job);
    let thread = std::thread::Builder::new().stack_size(STACK_BYTES).spawn(move || {
        let result = shared();
        // The caller is then the last to hold the arrays, and lets go of them before it returns.
        drop(shared);
        let _ = sender.send(result);
    });
    let Ok(thread) = thread else { return Ok(py.detach(|| job())) };
    // The GIL is taken back only by `detach` returning. `Python::attach` must not be called while the
    // interpreter shuts down, which it may do at any time under a daemon thread.
    let wait = move |receiver: Receiver<R>, time| {
        py.detach(move || (receiver.recv_timeout(time), receiver))
    };
    loop {
        let answer;
        (answer, receiver) = wait(receiver, POLL);
        match answer {
            Ok(result) => return Ok(result),
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => {
                std::panic::resume_unwind(thread.join().expect_err("it ended with no result"))
            }
        }
        if let Err(exception) = py.check_signals() {
            stop.store(true, Ordering::Relaxed);
            let _ = wait(receiver, GRACE);
            return Err(exception);
        }
    }
}
