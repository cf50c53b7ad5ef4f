//! Ctrl-C, and its like, while a file is being written.

use std::ffi::c_int;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Once};
use std::time::Duration;

use signal_hook::consts;

#[cfg(unix)]
const SIGNALS: [c_int; 3] = [consts::SIGINT, consts::SIGTERM, consts::SIGHUP];
#[cfg(not(unix))]
const SIGNALS: [c_int; 2] = [consts::SIGINT, consts::SIGTERM];

const POLL: Duration = Duration::from_millis(20);

/// From now on, a signal removes the unfinished files before it ends the process.
pub(crate) fn clean_up_on_signals() {
    static START: Once = Once::new();
    START.call_once(|| {
        let caught = Arc::new(AtomicUsize::new(0));
        let watched = Arc::clone(&caught);
        // With no thread to act on a signal, it is better left to end the process at once.
        if std::thread::Builder::new().spawn(move || watch(&watched)).is_err() {
            return;
        }
        for signal in SIGNALS.into_iter().filter(|&signal| !is_ignored(signal)) {
            let _ = signal_hook::flag::register_usize(signal, Arc::clone(&caught), signal as usize);
        }
    });
}

fn watch(caught: &AtomicUsize) {
    while caught.load(Ordering::Relaxed) == 0 {
        std::thread::sleep(POLL);
    }
    let signal = caught.load(Ordering::Relaxed) as c_int;
    invcomp_io::abandon_drafts(|| {
        let _ = signal_hook::low_level::emulate_default_handler(signal);
        std::process::exit(128 + signal)
    })
}

/// As under `nohup`, or in a script's background job.
#[cfg(unix)]
fn is_ignored(signal: c_int) -> bool {
    // SAFETY: all zeros are a valid `sigaction`, and with no new action the call only fills it in.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action) == 0
            && action.sa_sigaction == libc::SIG_IGN
    }
}

#[cfg(not(unix))]
fn is_ignored(_: c_int) -> bool {
    false
}
