//! The share of the work that is done.
//!
//! A search does not know its work in advance. So it is a *task*, which says what it still expects
//! and runs each solve as a *stage* of known work. Work is in seconds of the benchmarks' core.

use crate::report::error::{Error, Result};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// Until the end, at least this share of the work so far counts as still to come.
const RESERVE: f64 = 0.02;

/// Watches a run, and may stop it.
pub trait Monitor: Send + Sync {
    /// Called often, from any thread, with the share of the work that is done.
    /// Return false to stop the run.
    fn proceed(&self, done: f64) -> bool;
}

impl<F: Fn(f64) -> bool + Send + Sync> Monitor for F {
    fn proceed(&self, done: f64) -> bool {
        self(done)
    }
}

struct Ledger {
    monitor: Arc<dyn Monitor>,
    books: Mutex<Books>,
}

struct Books {
    /// The work that each task still expects.
    remaining: Vec<f64>,
    spent: f64,
    done: f64,
}

impl Ledger {
    fn books(&self) -> MutexGuard<'_, Books> {
        self.books.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The rest of the share shrinks in proportion to the rest of the work. So the share never falls
    /// when more work turns up, and its slope gives the time left.
    fn spend(&self, task: usize, work: f64) -> bool {
        let done = {
            let mut books = self.books();
            if work > 0.0 {
                books.spent += work;
                books.remaining[task] = (books.remaining[task] - work).max(0.0);
                let left = books.remaining.iter().sum::<f64>().max(RESERVE * books.spent);
                books.done += (1.0 - books.done) * work / (work + left);
            }
            books.done
        };
        self.monitor.proceed(done)
    }
}

/// Where a computation reports to.
#[derive(Clone, Default)]
pub struct Progress(Option<Listener>);

#[derive(Clone)]
enum Listener {
    Monitor(Arc<dyn Monitor>),
    Task(Arc<Ledger>, usize),
}

impl Progress {
    pub fn to(monitor: Arc<dyn Monitor>) -> Self {
        Self(Some(Listener::Monitor(monitor)))
    }

    /// Fails if the monitor asks to stop. A task counts only its stages, so there it ignores `done`.
    pub fn report(&self, done: f64) -> Result<()> {
        let proceeds = match &self.0 {
            None => true,
            Some(Listener::Monitor(monitor)) => monitor.proceed(done),
            Some(Listener::Task(ledger, task)) => ledger.spend(*task, 0.0),
        };
        if proceeds { Ok(()) } else { Err(Error::interrupted()) }
    }

    /// Tasks that share the whole, with the work that each is `expected` to take.
    pub fn tasks(&self, expected: &[f64]) -> Vec<Self> {
        let Some(Listener::Monitor(monitor)) = &self.0 else {
            return vec![self.clone(); expected.len()];
        };
        let books = Mutex::new(Books { remaining: expected.into(), spent: 0.0, done: 0.0 });
        let ledger = Arc::new(Ledger { monitor: monitor.clone(), books });
        (0..expected.len()).map(|task| Self(Some(Listener::Task(ledger.clone(), task)))).collect()
    }

    /// The whole as one task, unless it is one already.
    pub fn as_task(&self) -> Self {
        self.tasks(&[1.0]).remove(0)
    }

    /// The work that this task still expects.
    pub fn expected(&self) -> f64 {
        match &self.0 {
            Some(Listener::Task(ledger, task)) => ledger.books().remaining[*task],
            _ => 0.0,
        }
    }

    pub fn expect(&self, work: f64) {
        if let Some(Listener::Task(ledger, task)) = &self.0 {
            ledger.books().remaining[*task] = work;
        }
    }

    /// For a solve that takes this much of the task's work, and reports its own share.
    pub fn stage(&self, work: f64) -> Self {
        let Some(Listener::Task(ledger, task)) = &self.0 else { return self.clone() };
        let (ledger, task) = (ledger.clone(), *task);
        let reached = AtomicU64::new(0);
        Self::to(Arc::new(move |done: f64| {
            // Numbers from zero up are in the order of their bits.
            let done = done.clamp(0.0, 1.0).abs();
            let before = f64::from_bits(reached.fetch_max(done.to_bits(), Relaxed));
            ledger.spend(task, (done - before) * work)
        }))
    }

    /// The same for a solve that is taken to be this share of what the task still expects.
    pub fn part(&self, share: f64) -> Self {
        self.stage(share * self.expected())
    }
}
