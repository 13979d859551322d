//! A progress bar for long runs, and a clean stop on Ctrl-C.

use crate::terminal;
use entrheo::Monitor;
use entrheo_frontend::commands::Forecast;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use signal_hook::{consts, flag};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock, Mutex, OnceLock};
use std::thread;
use std::time::{Duration, Instant};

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

/// The bar shows only on a terminal, and goes when the monitor is dropped. A long run says so,
/// if there is a `forecast` with advice.
pub fn monitor(forecast: Forecast) -> Arc<dyn Monitor> {
    let start = Instant::now();
    let bar = OnceLock::new();
    let forecast = Mutex::new(forecast);
    let interrupted = &*INTERRUPTED;
    Arc::new(move |done: f64| {
        // Threads do not queue up to report.
        if let Ok(mut forecast) = forecast.try_lock() {
            let elapsed = start.elapsed().as_secs_f64();
            let note = forecast.update(elapsed, done);
            if let Some(left) = forecast.time_left(elapsed) {
                let bar = bar.get_or_init(new_bar);
                note.inspect(|note| bar.suspend(|| terminal::remark(&note.to_string())));
                if bar.message() != left {
                    bar.set_message(left);
                }
                bar.set_position((done * TICKS) as u64);
            }
        }
        !interrupted.load(Ordering::Relaxed)
    })
}

fn new_bar() -> ProgressBar {
    let style = ProgressStyle::with_template("{wide_bar} {percent:>3}%  {msg:>6} left")
        .unwrap_or_else(|_| ProgressStyle::default_bar());
    ProgressBar::new(TICKS as u64).with_style(style).with_finish(ProgressFinish::AndClear)
}
