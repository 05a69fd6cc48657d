//! Hands the solver's log records to Python's logger `kalnajs`.
//!
//! A worker never takes the GIL, nor a lock that a forked child could find taken. It only sends the text into a channel,
//! which the Python thread that waits for the work empties.

use std::cell::OnceCell;
use std::sync::mpsc::Sender;

use log::{LevelFilter, Log, Metadata, Record};
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;

/// The value of `logging.DEBUG`.
const DEBUG: u8 = 10;

thread_local! {
    static OUTBOX: OnceCell<Sender<String>> = const { OnceCell::new() };
}

/// Sends the records of the current thread to `outbox`.
pub fn send_to(outbox: Sender<String>) {
    OUTBOX.with(|cell| drop(cell.set(outbox)));
}

struct ToOutbox;

impl Log for ToOutbox {
    fn enabled(&self, metadata: &Metadata<'_>) -> bool {
        metadata.target().starts_with("kalnajs")
    }

    fn log(&self, record: &Record<'_>) {
        if self.enabled(record.metadata()) {
            OUTBOX.with(|cell| cell.get().map(|outbox| outbox.send(record.args().to_string())));
        }
    }

    fn flush(&self) {}
}

/// Python's logger. The module asks for it on import, so that no fork can come while it is being looked up.
pub fn logger(py: Python<'_>) -> PyResult<&Bound<'_, PyAny>> {
    static LOGGER: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
    let find = || py.import("logging")?.call_method1("getLogger", ("kalnajs",)).map(Bound::unbind);
    Ok(LOGGER.get_or_try_init(py, find)?.bind(py))
}

/// Lets the solver make records only if Python's logger wants them now.
pub fn follow_level(py: Python<'_>) -> PyResult<()> {
    let is_wanted = logger(py)?.call_method1("isEnabledFor", (DEBUG,))?.is_truthy()?;
    if is_wanted {
        // This waits until now so that the program, run as `python -m kalnajs`, can set its logger instead.
        log::set_logger(&ToOutbox).ok();
    }
    log::set_max_level(if is_wanted { LevelFilter::Debug } else { LevelFilter::Off });
    Ok(())
}

pub fn emit(py: Python<'_>, messages: Vec<String>) -> PyResult<()> {
    messages.into_iter().try_for_each(|message| logger(py)?.call_method1("debug", (message,)).map(drop))
}
