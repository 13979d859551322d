//! The host's pointers as slices, after every check that can be made.

use crate::status::{Outcome, invalid};
use std::ops::Range;

/// The addresses of `count` cells of `width` entries.
fn extent<T>(name: &str, start: *const T, count: usize, width: usize) -> Outcome<Range<usize>> {
    if count > 0 && (start.is_null() || !start.is_aligned()) {
        return Err(invalid(format!("{name} is null or misaligned; pass an array")));
    }
    let bytes =
        count.checked_mul(width * size_of::<T>()).and_then(|bytes| isize::try_from(bytes).ok());
    let end = bytes.and_then(|bytes| start.addr().checked_add_signed(bytes));
    end.map(|end| start.addr()..end)
        .ok_or_else(|| invalid(format!("count is {count}; pass the number of cells")))
}

/// An array to read, which must lie apart from the one that the call writes.
///
/// # Safety
/// `start` is null, or holds `count * width` numbers that no other thread writes.
pub unsafe fn input<'a, T>(
    name: &str,
    start: *const T,
    count: usize,
    width: usize,
    written: &[f64],
) -> Outcome<&'a [T]> {
    if count == 0 || width == 0 {
        return Ok(&[]);
    }
    let own = extent(name, start, count, width)?;
    let other = written.as_ptr_range();
    if own.start < other.end.addr() && other.start.addr() < own.end {
        return Err(invalid(format!(
            "{name} overlaps the array to be written; pass separate arrays"
        )));
    }
    // SAFETY: the pointer is aligned, not null and not aliased; the caller vouches for the length.
    Ok(unsafe { std::slice::from_raw_parts(start, count * width) })
}

/// An array to write.
///
/// # Safety
/// `start` is null, or holds `count * width` entries that no other thread uses.
pub unsafe fn output<'a, T>(
    name: &str,
    start: *mut T,
    count: usize,
    width: usize,
) -> Outcome<&'a mut [T]> {
    extent(name, start, count, width)?;
    if count == 0 {
        return Ok(&mut []);
    }
    // SAFETY: the pointer is aligned and not null; the caller vouches for the length.
    Ok(unsafe { std::slice::from_raw_parts_mut(start, count * width) })
}
