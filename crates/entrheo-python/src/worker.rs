//! Work without the GIL, which Ctrl-C or an exception in a callback can stop.

use crate::errors::{ComputationError, exception};
use entrheo::{Monitor, Note};
use entrheo_frontend::case::{Case, keys::THREADS};
use entrheo_frontend::commands::Forecast;
use pyo3::prelude::*;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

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

fn say(py: Python<'_>, note: &Note) -> PyResult<()> {
    let stream = py.import("sys")?.getattr("stderr")?;
    stream.call_method1("write", (format!("entrheo: {note}\n"),)).map(drop)
}

/// Runs `work` on the case's threads, while this thread polls signals, as no other can.
pub fn run<T: Send>(
    py: Python<'_>,
    case: &Case,
    stop: &Arc<Stop>,
    mut forecast: Forecast,
    work: impl FnOnce(&Arc<dyn Monitor>) -> T + Send,
) -> PyResult<T> {
    let pool = pool(case.get(THREADS).map_err(exception)?)?;
    let progress = Arc::new(AtomicU64::new(0));
    let monitor: Arc<dyn Monitor> = {
        let (progress, stop) = (progress.clone(), stop.clone());
        Arc::new(move |done: f64| {
            progress.store(done.to_bits(), Relaxed);
            !stop.is_raised()
        })
    };
    let start = Instant::now();
    let mut outcome = None;
    py.detach(|| {
        let (running, ended) = mpsc::channel::<()>();
        pool.in_place_scope(|scope| {
            scope.spawn(|_| {
                outcome = Some(work(&monitor));
                drop(running);
            });
            while ended.recv_timeout(SIGNAL_INTERVAL) == Err(RecvTimeoutError::Timeout) {
                let done = f64::from_bits(progress.load(Relaxed));
                let note = forecast.update(start.elapsed().as_secs_f64(), done);
                let poll = |py: Python<'_>| {
                    // A closed or missing stream must not end the run.
                    note.inspect(|note| _ = say(py, note));
                    py.check_signals()
                };
                if let Err(signal) = Python::attach(poll) {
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
