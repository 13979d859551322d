//! The methods against exact results, against each other, and against their order of convergence.

mod brownian;
mod cells;
mod chains;
mod checkpoints;
mod common;
mod flows;
mod fokker_planck;
mod gaussian;
mod general;
mod maxent;
mod rheometry;
mod shells;
mod short_chains;
mod spectrum;
