//! What a host's process may do to a library: trap floating-point exceptions, and fork.

use crate::status::{Outcome, failed};
use rayon::{ThreadPool, ThreadPoolBuilder};
use std::ffi::c_int;
use std::sync::atomic::{AtomicPtr, Ordering};

/// Room for any platform's `fenv_t`.
#[repr(C, align(16))]
struct Environment([u64; 16]);

unsafe extern "C" {
    fn feholdexcept(environment: *mut Environment) -> c_int;
    fn fesetenv(environment: *const Environment) -> c_int;
}

/// Runs `work` without traps, as the kernels mark bad lanes by NaN, and then puts the host's traps and
/// flags back. Threads that start within it inherit the absence of traps.
pub fn without_traps<T>(work: impl FnOnce() -> T) -> T {
    /// No arithmetic can be moved out of a call that is not inlined.
    #[inline(never)]
    fn apart<T>(work: impl FnOnce() -> T) -> T {
        work()
    }
    let mut saved = Environment([0; 16]);
    // SAFETY: there is room for an `fenv_t`.
    unsafe { feholdexcept(&raw mut saved) };
    let outcome = std::hint::black_box(apart(std::hint::black_box(work)));
    // SAFETY: `feholdexcept` has filled it.
    unsafe { fesetenv(&raw const saved) };
    outcome
}

struct Workers {
    process: u32,
    pool: ThreadPool,
}

/// A lock could be held at the moment of a fork, and would then never open in the child.
static WORKERS: AtomicPtr<Workers> = AtomicPtr::new(std::ptr::null_mut());

/// The threads of this process. A child has none of its parent's, so it starts its own.
pub fn pool() -> Outcome<&'static ThreadPool> {
    let process = std::process::id();
    loop {
        let known = WORKERS.load(Ordering::Acquire);
        // SAFETY: it is null, or from a box that is never freed.
        if let Some(workers) = unsafe { known.as_ref() }.filter(|it| it.process == process) {
            return Ok(&workers.pool);
        }
        let pool = ThreadPoolBuilder::new().build().map_err(|error| {
            failed(format!("cannot start the threads: {error}; lower RAYON_NUM_THREADS"))
        })?;
        let fresh = Box::into_raw(Box::new(Workers { process, pool }));
        if WORKERS.compare_exchange(known, fresh, Ordering::AcqRel, Ordering::Acquire).is_err() {
            // SAFETY: another thread was first, so no one has seen this box.
            drop(unsafe { Box::from_raw(fresh) });
        }
    }
}
