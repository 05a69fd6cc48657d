//! `--verbose`: the solver's log records on standard error, each after the seconds since the start.

use std::time::Instant;

use log::{LevelFilter, Log, Metadata, Record};

use super::{progress, tell};

/// The logger, with the time at which the work started.
struct StandardError(Instant);

pub(super) fn show_records() {
    // A program that embeds this one may have a logger already, which then gets the records.
    log::set_logger(Box::leak(Box::new(StandardError(Instant::now())))).ok();
    log::set_max_level(LevelFilter::Debug);
}

impl Log for StandardError {
    fn enabled(&self, metadata: &Metadata<'_>) -> bool {
        metadata.target().starts_with("kalnajs")
    }

    fn log(&self, record: &Record<'_>) {
        if self.enabled(record.metadata()) {
            let line = format!("[{:8.3}] {}", self.0.elapsed().as_secs_f64(), record.args());
            progress::above_the_bar(|| tell(&line));
        }
    }

    fn flush(&self) {}
}
