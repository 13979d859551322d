//! The methods against exact results, against each other, and against their order of convergence.

mod auto;
mod brownian;
mod cells;
mod chains;
mod checkpoints;
mod common;
mod distributions;
mod feedback;
mod flows;
mod fokker_planck;
mod gaussian;
mod general;
mod linear_response;
mod maxent;
mod modes;
mod onset;
mod oscillation;
mod reports;
mod row_times;
mod shells;
mod short_chains;
mod spectrum;
mod steady;
mod step_strain;
mod stepped;
mod two_state;
