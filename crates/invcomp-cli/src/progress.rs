//! A progress bar for long work, when standard error is a terminal.

use std::io::IsTerminal;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};
use invcomp::Progress;

/// Work that ends sooner than this shows nothing. It is also the time between redrawings.
const REDRAW_INTERVAL: Duration = Duration::from_millis(200);

static LATEST: Mutex<Option<Progress>> = Mutex::new(None);

fn latest() -> MutexGuard<'static, Option<Progress>> {
    LATEST.lock().unwrap_or_else(PoisonError::into_inner)
}

/// For the solver to call.
pub(crate) fn record(progress: Progress) {
    *latest() = Some(progress);
}

/// Runs `work`, which must print nothing. Between stages that report their progress, such as during
/// a backend's SVD, the bar gives way to a spinner.
pub(crate) fn during<R>(activity: &'static str, work: impl FnOnce() -> R) -> R {
    if !std::io::stderr().is_terminal() {
        return work();
    }
    let (finished, waiting) = channel::<()>();
    std::thread::scope(|scope| {
        // If the system refuses a thread, the work goes on with no bar.
        let _ = std::thread::Builder::new().spawn_scoped(scope, move || {
            let bar = ProgressBar::new(1);
            while waiting.recv_timeout(REDRAW_INTERVAL) == Err(RecvTimeoutError::Timeout) {
                let stage = latest().filter(|stage| stage.done < stage.total);
                let template = stage.map_or(
                    "{spinner} {msg} {elapsed}",
                    |_| "{spinner} {msg} {wide_bar} {percent:>3}% {elapsed}",
                );
                bar.set_style(
                    ProgressStyle::with_template(template).expect("the template is valid"),
                );
                bar.set_message(stage.map_or(activity, |stage| stage.stage));
                bar.update(|state| {
                    state.set_len(stage.map_or(1, |stage| stage.total as u64));
                    state.set_pos(stage.map_or(0, |stage| stage.done as u64));
                });
            }
            bar.finish_and_clear();
        });
        let _finished = finished;
        work()
    })
}
