//! A progress bar that appears only once the work has proved long.

use std::sync::Arc;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

use crate::Monitor;
use crate::numerics::memo::Memo;

const PATIENCE: Duration = Duration::from_millis(400);

/// Owns the bar, and wipes it from the terminal when dropped.
pub(super) struct Progress {
    bar: Option<Arc<Memo<ProgressBar>>>,
}

impl Progress {
    pub(super) fn new(visible: bool) -> Self {
        Self { bar: visible.then(Arc::default) }
    }

    pub(super) fn monitor(&self) -> Monitor {
        let Some(bar) = self.bar.clone() else { return Monitor::default() };
        let start = Instant::now();
        Monitor::new(move |stage, done, total| {
            if start.elapsed() >= PATIENCE {
                let bar = bar.get_or_init(|| new_bar(start, done as u64, total as u64));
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
        if let Some(bar) = self.bar.as_ref().and_then(|bar| bar.get()) {
            bar.finish_and_clear();
        }
    }
}
