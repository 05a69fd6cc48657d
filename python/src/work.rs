//! Runs work on the solver's threads, while the calling thread releases the GIL and watches for Ctrl-C.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;
use std::{mem, process};

use kalnajs::Monitor;
use pyo3::prelude::*;
use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::errors::{exception, failure};
use crate::records;

const SIGNAL_INTERVAL: Duration = Duration::from_millis(20);

/// The package's pool. Rayon's global one cannot be replaced after a fork, which leaves its threads behind.
struct Threads {
    /// 0 leaves the number to rayon.
    count: usize,
    owner: u32,
    pool: Option<Arc<ThreadPool>>,
    /// The channel for the log records of every pool of this process.
    records: Option<(Sender<String>, Receiver<String>)>,
}

/// The pool of this process. Python forks while it holds the GIL, so no child finds this lock taken.
fn threads(_: Python<'_>) -> MutexGuard<'static, Threads> {
    static THREADS: Mutex<Threads> = Mutex::new(Threads { count: 0, owner: 0, pool: None, records: None });
    let mut threads = THREADS.lock().unwrap_or_else(PoisonError::into_inner);
    if mem::replace(&mut threads.owner, process::id()) != threads.owner {
        // Dropping these would signal, or wait for, threads that only the parent has.
        mem::forget((threads.pool.take(), threads.records.take()));
    }
    threads
}

fn pool(py: Python<'_>) -> PyResult<Arc<ThreadPool>> {
    let mut threads = threads(py);
    if let Some(pool) = &threads.pool {
        return Ok(Arc::clone(pool));
    }
    let builder = ThreadPoolBuilder::new().num_threads(threads.count).thread_name(|i| format!("kalnajs-{i}"));
    let outbox = threads.records.get_or_insert_with(mpsc::channel).0.clone();
    let builder = builder.start_handler(move |_| records::send_to(outbox.clone()));
    let pool = Arc::new(builder.stack_size(8 << 20).build().map_err(failure)?);
    Ok(Arc::clone(threads.pool.insert(pool)))
}

#[pyfunction]
pub fn set_threads(py: Python<'_>, count: usize) {
    let mut threads = threads(py);
    if mem::replace(&mut threads.count, count) != count {
        threads.pool = None;
    }
}

/// Logs what the workers have recorded. Handlers run with no lock held, as they may release the GIL or call the solver.
fn log_records(py: Python<'_>) -> PyResult<()> {
    let messages = threads(py).records.iter().flat_map(|(_, inbox)| inbox.try_iter()).collect();
    records::emit(py, messages)
}

/// Waits for `work`. If a handler raises, so does this, at once; the work ends when it next checks its monitor.
pub fn run<T: Send + 'static>(
    py: Python<'_>,
    work: impl FnOnce(&Monitor) -> kalnajs::Result<T> + Send + 'static,
) -> PyResult<T> {
    records::follow_level(py)?;
    let (monitor, (sender, receiver)) = (Monitor::default(), mpsc::channel());
    let (pool, shared) = (pool(py)?, monitor.clone());
    pool.spawn(move || drop(sender.send(catch_unwind(AssertUnwindSafe(|| work(&shared))))));
    let mut receiver = receiver;
    loop {
        let waiting = &mut receiver;
        let outcome = py.detach(move || waiting.recv_timeout(SIGNAL_INTERVAL));
        log_records(py).inspect_err(|_| monitor.stop())?;
        match outcome {
            Ok(Ok(result)) => return result.map_err(exception),
            Err(RecvTimeoutError::Timeout) => py.check_signals().inspect_err(|_| monitor.stop())?,
            _ => return Err(failure("the solver failed; please report this with the message on standard error")),
        }
    }
}

/// Joins the bytes that `each` gives for the `items`, computed in parallel.
pub fn over<T: Send + 'static>(
    py: Python<'_>,
    items: Vec<T>,
    each: impl Fn(T) -> kalnajs::Result<Vec<u8>> + Send + Sync + 'static,
) -> PyResult<Vec<u8>> {
    run(py, move |monitor| {
        let parts = items.into_par_iter().map(|item| monitor.check().and_then(|()| each(item)));
        Ok(parts.collect::<kalnajs::Result<Vec<_>>>()?.concat())
    })
}
