//! Material functions from any method, each with its error.

mod moduli;
mod oscillation;
pub mod properties;
pub mod rheometer;
mod sample;
mod small_step;
pub mod spectrum;
mod steady;
pub mod step_strain;
mod sweep;
