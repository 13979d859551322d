//! Status codes, and what each thread remembers of its last call.

use crate::arrays;
use entrheo::ErrorKind;
use std::cell::RefCell;
use std::ffi::{CString, c_char, c_int};
use std::panic::{AssertUnwindSafe, catch_unwind};

/// The call did all its work.
pub const ENTRHEO_OK: c_int = 0;
/// The call did its work on all cells but those that `entrheo_bad_cells` lists.
pub const ENTRHEO_BAD_CELLS: c_int = 1;
/// An argument is wrong. No array was changed.
pub const ENTRHEO_INVALID: c_int = 2;
/// The arguments are valid, but the computation failed.
pub const ENTRHEO_FAILED: c_int = 3;
/// A bug in the library. The arrays that the call writes may be partly written.
pub const ENTRHEO_INTERNAL: c_int = 4;

pub struct Refusal {
    status: c_int,
    message: String,
}

pub type Outcome<T> = Result<T, Refusal>;

pub fn invalid(message: impl Into<String>) -> Refusal {
    Refusal { status: ENTRHEO_INVALID, message: message.into() }
}

impl From<entrheo::Error> for Refusal {
    fn from(error: entrheo::Error) -> Self {
        let status =
            if error.kind() == ErrorKind::Invalid { ENTRHEO_INVALID } else { ENTRHEO_FAILED };
        Self { status, message: error.to_string() }
    }
}

#[derive(Default)]
struct Report {
    message: CString,
    bad_cells: Vec<usize>,
}

thread_local! {
    // Reached with `try_with`, as a host's exit handlers may call in after it is destroyed.
    static LAST: RefCell<Report> = RefCell::default();
}

/// Runs a call that returns its bad cells, records the outcome, and lets no panic out.
pub fn guard(call: impl FnOnce() -> Outcome<Vec<usize>>) -> c_int {
    let (status, message, bad_cells) = match catch_unwind(AssertUnwindSafe(call)) {
        Ok(Ok(bad)) if bad.is_empty() => (ENTRHEO_OK, String::new(), bad),
        Ok(Ok(bad)) => {
            let message = format!(
                "bad cells: {}, the first at index {}; check their states and gradients",
                bad.len(),
                bad[0]
            );
            (ENTRHEO_BAD_CELLS, message, bad)
        }
        Ok(Err(refusal)) => (refusal.status, refusal.message, vec![]),
        Err(panic) => {
            let reason = panic.downcast_ref::<String>().map(String::as_str);
            let reason = reason.or(panic.downcast_ref::<&str>().copied()).unwrap_or("unknown");
            (ENTRHEO_INTERNAL, format!("internal error: {reason}; please report it"), vec![])
        }
    };
    let message = CString::new(message).unwrap_or_default();
    let _ = LAST.try_with(|last| last.replace(Report { message, bad_cells }));
    status
}

/// Explains the last status that this thread got: UTF-8, and empty after `ENTRHEO_OK`.
/// The text lasts until the thread's next call that returns a status.
#[unsafe(no_mangle)]
pub extern "C" fn entrheo_message() -> *const c_char {
    LAST.try_with(|last| last.borrow().message.as_ptr()).unwrap_or(c"".as_ptr())
}

/// Returns the number of bad cells behind the last status that this thread got, and writes up to
/// `capacity` of their indices, counted from 0 and ascending.
///
/// # Safety
/// `indices` is null, or has room for `capacity` entries.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn entrheo_bad_cells(indices: *mut usize, capacity: usize) -> usize {
    let copy = |last: &RefCell<Report>| {
        let bad = &last.borrow().bad_cells;
        let count = capacity.min(bad.len());
        // SAFETY: the caller gives room for `capacity` entries, and null is refused.
        if let Ok(out) = unsafe { arrays::output("indices", indices, count, 1) } {
            out.copy_from_slice(&bad[..count]);
        }
        bad.len()
    };
    LAST.try_with(copy).unwrap_or(0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_a_status_and_a_message() {
        assert_eq!(guard(|| panic!("out of order")), ENTRHEO_INTERNAL);
        LAST.with_borrow(|last| assert!(last.message.to_string_lossy().contains("out of order")));
    }
}
