//! Progress reports and interruption.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::{Error, Result};

type Listener = dyn Fn(&str, usize, usize) + Send + Sync;

/// Hears how long work is going, and can stop it. Clones share one stop flag.
#[derive(Clone, Default)]
pub struct Monitor {
    listener: Option<Arc<Listener>>,
    stopped: Arc<AtomicBool>,
}

impl Monitor {
    /// A monitor that calls `listener(stage, done, total)` as the work goes on, from any thread.
    pub fn new(listener: impl Fn(&str, usize, usize) + Send + Sync + 'static) -> Self {
        Self { listener: Some(Arc::new(listener)), ..Self::default() }
    }

    /// Makes the work return [`Error::Interrupted`] soon.
    pub fn stop(&self) {
        self.stopped.store(true, Ordering::Relaxed);
    }

    /// The same stop flag with no listener, for the inner parts of a study that reports for itself.
    pub(crate) fn silent(&self) -> Self {
        Self { listener: None, stopped: Arc::clone(&self.stopped) }
    }

    /// Fails with [`Error::Interrupted`] once [`Monitor::stop`] has been called.
    pub fn check(&self) -> Result<()> {
        if self.stopped.load(Ordering::Relaxed) { Err(Error::Interrupted) } else { Ok(()) }
    }

    pub(crate) fn report(&self, stage: &str, done: usize, total: usize) -> Result<()> {
        if let Some(listener) = &self.listener {
            listener(stage, done, total);
        }
        self.check()
    }
}

impl fmt::Debug for Monitor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Monitor").field("stopped", &self.stopped).finish_non_exhaustive()
    }
}
