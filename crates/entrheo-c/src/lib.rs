//! The C interface to [`entrheo::Cells`]. `include/entrheo.h` is generated from this crate.

#![allow(unsafe_code)]

mod arrays;
mod settings;
mod status;

pub use settings::*;
pub use status::{
    ENTRHEO_BAD_CELLS, ENTRHEO_FAILED, ENTRHEO_INTERNAL, ENTRHEO_INVALID, ENTRHEO_OK,
    entrheo_bad_cells, entrheo_message,
};

use arrays::{input, output};
use entrheo::Cells;
use status::{Outcome, guard, invalid};
use std::ffi::c_int;

/// A constitutive model. It holds no states and never changes, so threads may share it.
pub struct EntrheoCells(Cells);

/// Runs `call` on the model and the size of its state.
fn with(
    cells: Option<&EntrheoCells>,
    call: impl FnOnce(&Cells, usize) -> Outcome<Vec<usize>>,
) -> c_int {
    guard(|| {
        let cells = &cells.ok_or_else(|| invalid("cells is null; make it with entrheo_new"))?.0;
        call(cells, cells.rest_state().len())
    })
}

/// Makes a model in `*cells`, or sets that to null if it fails.
///
/// # Safety
/// Each pointer is null or valid.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn entrheo_new(
    settings: Option<&EntrheoSettings>,
    cells: *mut *mut EntrheoCells,
) -> c_int {
    guard(|| {
        // SAFETY: the caller gives room for one pointer, and null is refused.
        let place = unsafe { output("cells", cells, 1, 1)? };
        place[0] = std::ptr::null_mut();
        let settings = settings.ok_or_else(|| invalid("settings is null; pass its address"))?;
        place[0] = Box::into_raw(Box::new(EntrheoCells(settings.cells()?)));
        Ok(vec![])
    })
}

/// Frees a model.
///
/// # Safety
/// `cells` is null or from `entrheo_new`, and is not used again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn entrheo_free(cells: *mut EntrheoCells) {
    if !cells.is_null() {
        // SAFETY: `entrheo_new` made it from a box, and the caller gives it up.
        drop(unsafe { Box::from_raw(cells) });
    }
}

/// The numbers in the state of one cell, or 0 if `cells` is null.
#[unsafe(no_mangle)]
pub extern "C" fn entrheo_state_size(cells: Option<&EntrheoCells>) -> usize {
    cells.map_or(0, |cells| cells.0.rest_state().len())
}

/// Sets the states to rest.
///
/// # Safety
/// `states` holds `count` states.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn entrheo_rest(
    cells: Option<&EntrheoCells>,
    count: usize,
    states: *mut f64,
) -> c_int {
    with(cells, |cells, size| {
        // SAFETY: the caller vouches for the length.
        let states = unsafe { output("states", states, count, size)? };
        states.chunks_mut(size).for_each(|state| state.copy_from_slice(cells.rest_state()));
        Ok(vec![])
    })
}

/// Advances each state by `dt` in its own constant gradient. Bad cells stay as they were.
///
/// # Safety
/// For each of `count` cells, `states` holds a state and `gradients` 9 numbers.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn entrheo_advance(
    cells: Option<&EntrheoCells>,
    count: usize,
    states: *mut f64,
    gradients: *const f64,
    dt: f64,
) -> c_int {
    with(cells, |cells, size| {
        // SAFETY: the caller vouches for the length.
        let states = unsafe { output("states", states, count, size)? };
        // SAFETY: the caller vouches for the length.
        let gradients = unsafe { input("gradients", gradients, count, 9, states)? };
        Ok(cells.advance(states, gradients, dt)?)
    })
}

/// Moves states that advection has pushed out of bounds back in. Bad cells stay as they were.
///
/// # Safety
/// `states` holds `count` states.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn entrheo_repair(
    cells: Option<&EntrheoCells>,
    count: usize,
    states: *mut f64,
) -> c_int {
    with(cells, |cells, size| {
        // SAFETY: the caller vouches for the length.
        let states = unsafe { output("states", states, count, size)? };
        Ok(cells.repair(states)?)
    })
}

/// Writes one tensor for each state, by `read`.
unsafe fn read_tensors(
    read: impl Fn(&Cells, &[f64], &mut [f64]) -> entrheo::Result<Vec<usize>>,
    cells: Option<&EntrheoCells>,
    count: usize,
    states: *const f64,
    out: *mut f64,
) -> c_int {
    with(cells, |cells, size| {
        // SAFETY: the caller vouches for the length.
        let out = unsafe { output("out", out, count, 6)? };
        // SAFETY: the caller vouches for the length.
        let states = unsafe { input("states", states, count, size, out)? };
        Ok(read(cells, states, out)?)
    })
}

/// Writes the polymer stress as xx, xy, xz, yy, yz, zz. Bad cells get zeros.
///
/// # Safety
/// For each of `count` cells, `states` holds a state and `out` 6 numbers.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn entrheo_stress(
    cells: Option<&EntrheoCells>,
    count: usize,
    states: *const f64,
    out: *mut f64,
) -> c_int {
    // SAFETY: the caller vouches for the lengths.
    unsafe { read_tensors(Cells::stress, cells, count, states, out) }
}

/// Writes the conformation in units of kT/H as xx, xy, xz, yy, yz, zz. Bad cells get zeros.
///
/// # Safety
/// For each of `count` cells, `states` holds a state and `out` 6 numbers.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn entrheo_conformation(
    cells: Option<&EntrheoCells>,
    count: usize,
    states: *const f64,
    out: *mut f64,
) -> c_int {
    // SAFETY: the caller vouches for the lengths.
    unsafe { read_tensors(Cells::conformation, cells, count, states, out) }
}

/// Writes a number that is small where the model can be trusted. The Gaussian model has none.
///
/// # Safety
/// For each of `count` cells, `states` holds a state, `gradients` 9 numbers and `out` 1.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn entrheo_indicator(
    cells: Option<&EntrheoCells>,
    count: usize,
    states: *const f64,
    gradients: *const f64,
    out: *mut f64,
) -> c_int {
    with(cells, |cells, size| {
        // SAFETY: the caller vouches for the length.
        let out = unsafe { output("out", out, count, 1)? };
        // SAFETY: the caller vouches for the length.
        let states = unsafe { input("states", states, count, size, out)? };
        // SAFETY: the caller vouches for the length.
        let gradients = unsafe { input("gradients", gradients, count, 9, out)? };
        Ok(cells.indicator(states, gradients, out)?)
    })
}
