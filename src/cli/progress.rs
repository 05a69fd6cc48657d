//! A progress bar that appears only once the work has proved long.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

use crate::Monitor;

const PATIENCE: Duration = Duration::from_millis(400);

/// The one bar of the process, while it shows.
fn shown_bar() -> MutexGuard<'static, Option<ProgressBar>> {
    static BAR: Mutex<Option<ProgressBar>> = Mutex::new(None);
    BAR.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Wipes any bar while `write` writes to the terminal, and then draws it again underneath.
pub(super) fn above_the_bar(write: impl FnOnce()) {
    match &*shown_bar() {
        Some(bar) => bar.suspend(write),
        None => write(),
    }
}

/// Wipes the bar from the terminal when dropped.
pub(super) struct Progress {
    pub visible: bool,
}

impl Progress {
    pub(super) fn monitor(&self) -> Monitor {
        if !self.visible {
            return Monitor::default();
        }
        let start = Instant::now();
        Monitor::new(move |stage, done, total| {
            if start.elapsed() >= PATIENCE {
                let mut bar = shown_bar();
                let bar = bar.get_or_insert_with(|| new_bar(start, done as u64, total as u64));
                bar.set_message(stage.to_owned());
                bar.set_length(total as u64);
                bar.set_position(done as u64);
            }
        })
    }
}

fn new_bar(start: Instant, done: u64, total: u64) -> ProgressBar {
    let style = ProgressStyle::with_template("{elapsed:>4} [{bar:30}] {pos}/{len} {wide_msg}");
    let style = style.unwrap_or_else(|_| ProgressStyle::default_bar()).progress_chars("=> ");
    let bar = ProgressBar::new(total).with_position(done).with_style(style).with_elapsed(start.elapsed());
    bar.enable_steady_tick(Duration::from_millis(250));
    bar
}

impl Drop for Progress {
    fn drop(&mut self) {
        if let Some(bar) = shown_bar().take() {
            bar.finish_and_clear();
        }
    }
}
