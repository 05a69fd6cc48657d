//! A signal ends the program as it always would, but only once its temporary files are gone.
//!
//! A search for modes is the exception: the first Ctrl-C makes it give what it has verified.

use std::sync::{Arc, Mutex, PoisonError};

use crate::Monitor;
use crate::report::temporary;

/// The search that the next Ctrl-C winds up, while there is one.
#[derive(Clone, Default)]
pub(super) struct Interruptible(Arc<Mutex<Option<Monitor>>>);

impl Interruptible {
    /// Puts `search` in the place of any other, and returns that.
    pub fn replace(&self, search: Option<Monitor>) -> Option<Monitor> {
        std::mem::replace(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner), search)
    }
}

#[cfg(unix)]
pub(super) fn listen(search: Interruptible) {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
    temporary::track();
    let heard = [SIGINT, SIGTERM, SIGHUP].into_iter().filter(|&signal| !is_ignored(signal));
    // If this cannot be set up, a later run removes what is left.
    if let Ok(mut signals) = signal_hook::iterator::Signals::new(heard) {
        std::thread::spawn(move || {
            for signal in signals.forever() {
                match search.replace(None).filter(|_| signal == SIGINT) {
                    Some(monitor) => monitor.wind_up(),
                    None => end_by(signal),
                }
            }
        });
    }
}

/// A shell ignores Ctrl-C in its background jobs, and `nohup` a hang-up. Listening would undo that.
#[cfg(unix)]
fn is_ignored(signal: libc::c_int) -> bool {
    // SAFETY: with no new action the call only fills in the present one, for which all zeros are a valid start.
    unsafe {
        let mut present: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut present) == 0 && present.sa_sigaction == libc::SIG_IGN
    }
}

#[cfg(unix)]
fn end_by(signal: libc::c_int) {
    temporary::abandon_writing_then(|| signal_hook::low_level::emulate_default_handler(signal).ok());
}

/// Ends the program as Ctrl-C would have, so that a script which runs it stops too.
pub(super) fn end_as_interrupted() {
    #[cfg(unix)]
    end_by(signal_hook::consts::SIGINT);
}

#[cfg(not(unix))]
pub(super) fn listen(_: Interruptible) {
    temporary::track();
}
