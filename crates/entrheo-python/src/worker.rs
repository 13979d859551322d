//! Work without the GIL, which Ctrl-C or an exception in a callback can stop.

use crate::errors::{ComputationError, exception};
use entrheo::Monitor;
use entrheo_frontend::case::{Case, keys::THREADS};
use pyo3::prelude::*;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

const SIGNAL_INTERVAL: Duration = Duration::from_millis(50);
/// As much as a main thread has, since callbacks run here.
const STACK_BYTES: usize = 8 << 20;

/// The first exception of a run, which stops it.
#[derive(Default)]
pub struct Stop(OnceLock<PyErr>);

impl Stop {
    pub fn raise(&self, error: PyErr) {
        let _ = self.0.set(error);
    }

    pub fn is_raised(&self) -> bool {
        self.0.get().is_some()
    }
}

impl Monitor for Stop {
    fn proceed(&self, _: f64) -> bool {
        !self.is_raised()
    }
}

/// Each call has its own pool: a global one could not change its size, nor survive a fork.
pub fn pool(threads: Option<usize>) -> PyResult<rayon::ThreadPool> {
    rayon::ThreadPoolBuilder::new()
        .num_threads(threads.unwrap_or(0))
        .stack_size(STACK_BYTES)
        .build()
        .map_err(|error| {
            ComputationError::new_err(format!("cannot start the threads: {error}; lower threads"))
        })
}

/// Runs `work` on the case's threads, while this thread polls signals, as no other can.
pub fn run<T: Send>(
    py: Python<'_>,
    case: &Case,
    stop: &Arc<Stop>,
    work: impl FnOnce(&Arc<dyn Monitor>) -> T + Send,
) -> PyResult<T> {
    let pool = pool(case.get(THREADS).map_err(exception)?)?;
    let monitor: Arc<dyn Monitor> = stop.clone();
    let mut outcome = None;
    py.detach(|| {
        let (running, ended) = mpsc::channel::<()>();
        pool.in_place_scope(|scope| {
            scope.spawn(|_| {
                outcome = Some(work(&monitor));
                drop(running);
            });
            while ended.recv_timeout(SIGNAL_INTERVAL) == Err(RecvTimeoutError::Timeout) {
                if let Err(signal) = Python::attach(|py| py.check_signals()) {
                    stop.raise(signal);
                }
            }
        });
    });
    match stop.0.get() {
        Some(error) => Err(error.clone_ref(py)),
        None => outcome.ok_or_else(|| ComputationError::new_err("no result; please report this")),
    }
}
