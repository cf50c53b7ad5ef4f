//! A progress bar for long work. indicatif draws it only if standard error is a terminal.

use std::sync::{LazyLock, Mutex, PoisonError};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use invcomp::Progress;

/// Work that ends sooner than this shows nothing.
const PATIENCE: Duration = Duration::from_millis(200);

static STARTED: LazyLock<Instant> = LazyLock::new(Instant::now);
static BAR: Mutex<Option<ProgressBar>> = Mutex::new(None);

pub(crate) fn show(Progress { stage, done, total, .. }: Progress) {
    if STARTED.elapsed() >= PATIENCE {
        let style = || {
            ProgressStyle::with_template("{msg:10} {wide_bar} {percent:>3}%")
                .expect("the template is valid")
        };
        let mut bar = BAR.lock().unwrap_or_else(PoisonError::into_inner);
        let bar = bar.get_or_insert_with(|| ProgressBar::no_length().with_style(style()));
        bar.update(|state| {
            state.set_len(total as u64);
            state.set_pos(done as u64);
        });
        bar.set_message(stage);
    }
}

/// Takes the bar away, before anything else is printed.
pub(crate) fn clear() {
    if let Some(bar) = BAR.lock().unwrap_or_else(PoisonError::into_inner).take() {
        bar.finish_and_clear();
    }
}
