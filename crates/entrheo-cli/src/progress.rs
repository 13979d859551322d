//! A progress bar for long runs, and a clean stop on Ctrl-C.

use entrheo::Monitor;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use signal_hook::{consts, flag};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock, OnceLock};
use std::thread;
use std::time::{Duration, Instant};

const QUIET: Duration = Duration::from_secs(1);
const TICKS: f64 = 10_000.0;

/// `timeout` and job schedulers send a signal twice at once, which must not cost the checkpoint.
const GRACE: Duration = Duration::from_millis(500);

/// Set by the first signal. One that comes a moment later ends the process at once.
static INTERRUPTED: LazyLock<Arc<AtomicBool>> = LazyLock::new(|| {
    let interrupted = Arc::new(AtomicBool::new(false));
    let ends_at_once = Arc::new(AtomicBool::new(false));
    for signal in [consts::SIGINT, consts::SIGTERM] {
        let _ = flag::register_conditional_shutdown(signal, 130, Arc::clone(&ends_at_once));
        let _ = flag::register(signal, Arc::clone(&interrupted));
    }
    let watched = Arc::clone(&interrupted);
    let _ = thread::Builder::new().spawn(move || {
        loop {
            let was_interrupted = watched.load(Ordering::Relaxed);
            thread::sleep(GRACE);
            ends_at_once.store(was_interrupted, Ordering::Relaxed);
        }
    });
    interrupted
});

/// The bar shows only on a terminal, and goes when the monitor is dropped.
pub fn monitor() -> Arc<dyn Monitor> {
    let start = Instant::now();
    let bar = OnceLock::new();
    let interrupted = &*INTERRUPTED;
    Arc::new(move |done: f64| {
        if start.elapsed() > QUIET {
            let bar = bar.get_or_init(|| {
                let style = ProgressStyle::with_template("{wide_bar} {percent:>3}%  {eta} left")
                    .unwrap_or_else(|_| ProgressStyle::default_bar());
                ProgressBar::new(TICKS as u64)
                    .with_style(style)
                    .with_finish(ProgressFinish::AndClear)
            });
            bar.set_position((done * TICKS) as u64);
        }
        !interrupted.load(Ordering::Relaxed)
    })
}
