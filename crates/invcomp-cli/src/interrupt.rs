//! Ctrl-C, and its like, while a file is being written.

use std::ffi::c_int;
use std::sync::atomic::Ordering;
use std::sync::{Arc, Once};
use std::time::Duration;

use invcomp_io::CAUGHT_SIGNAL;
use signal_hook::consts::signal::*;

/// What a terminal, a shell or a job scheduler sends to end a process.
#[cfg(unix)]
const SIGNALS: [c_int; 8] = [SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGALRM, SIGUSR1, SIGUSR2, SIGXCPU];
#[cfg(not(unix))]
const SIGNALS: [c_int; 2] = [SIGINT, SIGTERM];

const POLL: Duration = Duration::from_millis(20);

/// From now on, a signal removes the unfinished files before it ends the process.
pub(crate) fn clean_up_on_signals() {
    static START: Once = Once::new();
    START.call_once(|| {
        // With this signal caught, a write past the limit on a file's size is an ordinary error.
        #[cfg(unix)]
        let _ = signal_hook::flag::register(SIGXFSZ, Arc::default());
        let watch = || {
            loop {
                std::thread::sleep(POLL);
                obey_any_signal();
            }
        };
        // With no thread to act on a signal, it is better left to end the process at once.
        if std::thread::Builder::new().spawn(watch).is_err() {
            return;
        }
        for signal in SIGNALS.into_iter().filter(|&signal| !is_ignored(signal)) {
            let caught = Arc::clone(&CAUGHT_SIGNAL);
            let _ = signal_hook::flag::register_usize(signal, caught, signal as usize);
        }
    });
}

/// If a signal has come, removes the unfinished files and lets it end the process.
pub(crate) fn obey_any_signal() {
    let signal = CAUGHT_SIGNAL.load(Ordering::SeqCst) as c_int;
    if signal != 0 {
        invcomp_io::abandon_drafts(|| {
            let _ = signal_hook::low_level::emulate_default_handler(signal);
            std::process::exit(128 + signal)
        })
    }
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
