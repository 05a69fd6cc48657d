//! Progress reports, interruption, and the limits on the work of a search.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::time::Instant;

use crate::reason::Limit;
use crate::{Error, Result};

type Listener = dyn Fn(&str, usize, usize) + Send + Sync;

/// The work that a default search may do, in seconds of a nominal core. It is counted in operations and not timed, so
/// that the answer is the same on every machine.
pub(crate) const DEFAULT_WORK: f64 = 30.0;
/// The steps in which a search reports its progress.
const STEPS: f64 = 1000.0;

/// Hears how long work is going, and can stop it. Clones share one stop flag.
#[derive(Clone, Default)]
pub struct Monitor {
    listener: Option<Arc<Listener>>,
    stopped: Arc<AtomicBool>,
    winding_up: Arc<AtomicBool>,
    /// It is `None` outside a mode search.
    allowance: Option<Arc<Allowance>>,
}

/// What one mode search may spend.
struct Allowance {
    work: f64,
    deadline: Option<Instant>,
    /// In nanoseconds of the nominal core. Whole numbers add up alike in any order.
    spent: AtomicU64,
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

    /// Makes any mode search end soon, and return what it has verified so far with a shortfall.
    pub fn wind_up(&self) {
        self.winding_up.store(true, Ordering::Relaxed);
    }

    /// Whether [`Monitor::wind_up`] has been called.
    pub(crate) fn is_winding_up(&self) -> bool {
        self.winding_up.load(Ordering::Relaxed)
    }

    /// This monitor with no listener, for the inner parts of a study that reports for itself.
    pub(crate) fn silent(&self) -> Self {
        Self { listener: None, ..self.clone() }
    }

    /// This monitor for one mode search, which may do so much `work` and must end by any `deadline`.
    pub(crate) fn for_search(&self, work: f64, deadline: Option<Instant>) -> Self {
        Self { allowance: Some(Arc::new(Allowance { work, deadline, spent: AtomicU64::new(0) })), ..self.clone() }
    }

    /// Fails with [`Error::Interrupted`] once [`Monitor::stop`] has been called.
    pub fn check(&self) -> Result<()> {
        if self.stopped.load(Ordering::Relaxed) || self.limit().is_some() { Err(Error::Interrupted) } else { Ok(()) }
    }

    /// Why a search must end now with what it has, if it must.
    fn limit(&self) -> Option<Limit> {
        let is_late = self.allowance.as_ref()?.deadline.is_some_and(|deadline| Instant::now() >= deadline);
        self.is_winding_up().then_some(Limit::Request).or(is_late.then_some(Limit::Time))
    }

    /// The value of `result`, or the limit that cut it short. Any other failure is passed on.
    pub(crate) fn unless_cut_short<T>(&self, result: Result<T>) -> Result<std::result::Result<T, Limit>> {
        match (result, self.limit()) {
            (Err(Error::Interrupted), Some(limit)) if !self.stopped.load(Ordering::Relaxed) => Ok(Err(limit)),
            (result, _) => result.map(Ok),
        }
    }

    /// Counts so many nominal `seconds` of work.
    pub(crate) fn charge(&self, seconds: f64) {
        if let Some(allowance) = &self.allowance {
            allowance.spent.fetch_add((1e9 * seconds) as u64, Ordering::Relaxed);
        }
    }

    /// The nominal seconds that the search has spent.
    pub(crate) fn spent(&self) -> f64 {
        self.allowance.as_ref().map_or(0.0, |allowance| 1e-9 * allowance.spent.load(Ordering::Relaxed) as f64)
    }

    /// Whether the search may spend so many more `seconds`. Ask only while no other thread is charging work.
    pub(crate) fn affords(&self, seconds: f64) -> bool {
        self.allowance.as_ref().is_none_or(|allowance| self.spent() + seconds <= allowance.work)
    }

    /// Within a search, the stage is shown against the work of the whole run, so that the bar never starts again.
    pub(crate) fn report(&self, stage: &str, done: usize, total: usize) -> Result<()> {
        match (&self.listener, &self.allowance) {
            (None, _) => {}
            (Some(listener), None) => listener(stage, done, total),
            (Some(listener), Some(allowance)) => {
                let whole = if allowance.work.is_finite() { allowance.work } else { self.spent() + DEFAULT_WORK };
                listener(stage, (STEPS * (self.spent() / whole).min(1.0)) as usize, STEPS as usize);
            }
        }
        self.check()
    }
}

impl fmt::Debug for Monitor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Monitor").field("stopped", &self.stopped).finish_non_exhaustive()
    }
}
