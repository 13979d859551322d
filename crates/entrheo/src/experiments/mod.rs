//! Material functions from any method, each with its error.

mod moduli;
mod oscillation;
pub mod rheometer;
mod small_step;
pub mod spectrum;
mod steady;
pub mod step_strain;
mod sweep;
