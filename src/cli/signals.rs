//! Ctrl-C ends the program as it always would, but only once its temporary files are gone.

use crate::report::temporary;

#[cfg(unix)]
pub(super) fn clean_up_on_interruption() {
    use signal_hook::consts::{SIGINT, SIGTERM};
    temporary::track();
    // If this cannot be set up, a later run removes what is left.
    if let Ok(mut signals) = signal_hook::iterator::Signals::new([SIGINT, SIGTERM]) {
        std::thread::spawn(move || {
            for signal in signals.forever() {
                temporary::abandon_writing_then(|| signal_hook::low_level::emulate_default_handler(signal).ok());
            }
        });
    }
}

#[cfg(not(unix))]
pub(super) fn clean_up_on_interruption() {
    temporary::track();
}
