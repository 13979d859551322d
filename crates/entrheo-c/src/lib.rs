//! The C interface to [`entrheo::Cells`]. `include/entrheo.h` is generated from this crate.

#![allow(unsafe_code)]

mod arrays;
/// cbindgen:ignore
mod host;
mod settings;
mod status;

pub use settings::*;
pub use status::{
    ENTRHEO_BAD_CELLS, ENTRHEO_FAILED, ENTRHEO_FLAW_FACTOR, ENTRHEO_FLAW_GRADIENT,
    ENTRHEO_FLAW_NOT_FINITE, ENTRHEO_FLAW_NOT_NORMALISED, ENTRHEO_FLAW_NOT_POSITIVE,
    ENTRHEO_FLAW_OVERFLOW, ENTRHEO_FLAW_OVERSTRETCHED, ENTRHEO_INTERNAL, ENTRHEO_INVALID,
    ENTRHEO_OK, entrheo_bad_cells, entrheo_flaws, entrheo_message,
};

use arrays::{input, output};
use entrheo::{CellModel, Cells, Fluid};
use status::{BadCells, Outcome, guard, invalid};
use std::ffi::{CStr, c_char, c_int};

/// A batch with fewer numbers of state is not worth another thread, and `Cells` starts none for it.
const SMALL_BATCH: usize = 1 << 16;

/// A constitutive model. It holds no states and never changes, so threads may share it.
pub struct EntrheoCells(Cells);

/// Runs `call` on the model and the size of its state.
fn with(
    cells: Option<&EntrheoCells>,
    call: impl FnOnce(&Cells, usize) -> Outcome<BadCells>,
) -> c_int {
    guard(|| {
        let cells = &cells.ok_or_else(|| invalid("cells is null; make it with entrheo_new"))?.0;
        call(cells, cells.rest_state().len())
    })
}

/// Does the `work` on this many numbers of state, on this process's threads if they are many.
fn shared(
    numbers: usize,
    work: impl FnOnce() -> entrheo::Result<Vec<usize>> + Send,
) -> Outcome<Vec<usize>> {
    Ok(if numbers < SMALL_BATCH { work() } else { host::pool()?.install(work) }?)
}

/// The `bad` cells with their flaws. What the call did not take is empty, or a `dt` of 0.
fn explained(
    cells: &Cells,
    bad: Vec<usize>,
    [states, gradients, factors]: [&[f64]; 3],
    dt: f64,
) -> Outcome<BadCells> {
    let size = cells.rest_state().len();
    let flaw = |cell: usize| {
        let gradient = gradients.get(9 * cell..9 * cell + 9).unwrap_or_default();
        Ok((
            cell,
            cells.flaw(
                &states[size * cell..][..size],
                gradient,
                *factors.get(cell).unwrap_or(&1.0),
                dt,
            )?,
        ))
    };
    bad.into_iter().map(flaw).collect()
}

/// Puts the model from `make` into `*cells`, or else null.
unsafe fn create(cells: *mut *mut EntrheoCells, make: impl FnOnce() -> Outcome<Cells>) -> c_int {
    guard(|| {
        // SAFETY: the caller gives room for one pointer, and null is refused.
        let place = unsafe { output("cells", cells, 1, 1)? };
        place[0] = std::ptr::null_mut();
        place[0] = Box::into_raw(Box::new(EntrheoCells(make()?)));
        Ok(vec![])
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
    let make = || settings.ok_or_else(|| invalid("settings is null; pass its address"))?.cells();
    // SAFETY: the caller vouches for the pointer.
    unsafe { create(cells, make) }
}

/// The same for `count` FENE-P modes, from 1 to 100. A state holds 6 numbers for each in turn.
///
/// # Safety
/// Each pointer is null or valid, and `modes` holds `count` modes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn entrheo_new_modes(
    count: usize,
    modes: *const EntrheoMode,
    gradient_order: c_int,
    cells: *mut *mut EntrheoCells,
) -> c_int {
    let make = || {
        // SAFETY: the caller vouches for the length.
        let modes = unsafe { input("modes", modes, count, 1, &[])? };
        let mode = |(mode, number): (&EntrheoMode, usize)| {
            mode.mode().map_err(|error| invalid(format!("mode {number}: {error}")))
        };
        let fluid = Fluid::new(modes.iter().zip(1..).map(mode).collect::<Outcome<_>>()?)?;
        Ok(Cells::of_fluid(CellModel::Gaussian, &fluid, order(gradient_order)?)?)
    };
    // SAFETY: the caller vouches for the pointer.
    unsafe { create(cells, make) }
}

/// The same for the modes in a file that `entrheo reduce` wrote. The file's times and moduli are
/// multiplied by `time_unit` and `stress_unit`: give 1 to keep its units.
///
/// # Safety
/// Each pointer is null or valid, and `path` ends with a zero byte.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn entrheo_read_modes(
    path: *const c_char,
    time_unit: f64,
    stress_unit: f64,
    gradient_order: c_int,
    cells: *mut *mut EntrheoCells,
) -> c_int {
    let make = || {
        // SAFETY: the caller vouches for the zero byte.
        let path =
            (!path.is_null()).then(|| unsafe { CStr::from_ptr(path) }.to_str().ok()).flatten();
        let path =
            path.ok_or_else(|| invalid("path is null, or not UTF-8; pass the name of a file"))?;
        let (model, fluid) =
            entrheo_frontend::read_cell_model(path).map_err(|error| invalid(error.to_string()))?;
        Ok(Cells::of_fluid(model, &fluid, order(gradient_order)?)?
            .with_units(time_unit, stress_unit)?)
    };
    // SAFETY: the caller vouches for the pointer.
    unsafe { create(cells, make) }
}

/// The Newtonian part of a file's modes, or 0. It is not in their stress: add it to the solvent's viscosity.
#[unsafe(no_mangle)]
pub extern "C" fn entrheo_added_viscosity(cells: Option<&EntrheoCells>) -> f64 {
    host::without_traps(|| cells.map_or(0.0, |cells| cells.0.added_viscosity()))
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
    // SAFETY: the caller vouches for the lengths.
    unsafe { entrheo_advance_scaled(cells, count, states, gradients, std::ptr::null(), dt) }
}

/// The same, with each cell's relaxation times multiplied by its own factor. At 0 it comes to rest.
///
/// # Safety
/// As above, and `time_factors` is null or holds `count` numbers.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn entrheo_advance_scaled(
    cells: Option<&EntrheoCells>,
    count: usize,
    states: *mut f64,
    gradients: *const f64,
    time_factors: *const f64,
    dt: f64,
) -> c_int {
    with(cells, |cells, size| {
        // SAFETY: the caller vouches for the length.
        let states = unsafe { output("states", states, count, size)? };
        // SAFETY: the caller vouches for the length.
        let gradients = unsafe { input("gradients", gradients, count, 9, states)? };
        // SAFETY: the caller vouches for the length.
        let factors = unsafe {
            input(
                "time_factors",
                time_factors,
                count,
                usize::from(!time_factors.is_null()),
                states,
            )?
        };
        let bad = shared(states.len(), || match factors {
            [] => cells.advance(states, gradients, dt),
            _ => cells.advance_scaled(states, gradients, factors, dt),
        })?;
        explained(cells, bad, [states, gradients, factors], dt)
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
        let bad = shared(states.len(), || cells.repair(states))?;
        explained(cells, bad, [states, &[], &[]], 0.0)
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
    unsafe { entrheo_stress_scaled(cells, count, states, std::ptr::null(), out) }
}

/// The same, with each cell's moduli multiplied by its own factor, which may be 0.
///
/// # Safety
/// As above, and `modulus_factors` is null or holds `count` numbers.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn entrheo_stress_scaled(
    cells: Option<&EntrheoCells>,
    count: usize,
    states: *const f64,
    modulus_factors: *const f64,
    out: *mut f64,
) -> c_int {
    with(cells, |cells, size| {
        // SAFETY: the caller vouches for the length.
        let out = unsafe { output("out", out, count, 6)? };
        // SAFETY: the caller vouches for the length.
        let states = unsafe { input("states", states, count, size, out)? };
        // SAFETY: the caller vouches for the length.
        let factors = unsafe {
            input(
                "modulus_factors",
                modulus_factors,
                count,
                usize::from(!modulus_factors.is_null()),
                out,
            )?
        };
        let bad = shared(states.len(), || match factors {
            [] => cells.stress(states, out),
            _ => cells.stress_scaled(states, factors, out),
        })?;
        explained(cells, bad, [states, &[], factors], 0.0)
    })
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
    with(cells, |cells, size| {
        // SAFETY: the caller vouches for the length.
        let out = unsafe { output("out", out, count, 6)? };
        // SAFETY: the caller vouches for the length.
        let states = unsafe { input("states", states, count, size, out)? };
        let bad = shared(states.len(), || cells.conformation(states, out))?;
        explained(cells, bad, [states, &[], &[]], 0.0)
    })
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
        let bad = shared(states.len(), || cells.indicator(states, gradients, out))?;
        explained(cells, bad, [states, gradients, &[]], 0.0)
    })
}
