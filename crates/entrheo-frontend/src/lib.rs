//! Case files, tables and plots, shared by the entrheo command line and Python package.
//!
//! This crate is internal to those two: its items may change in any release.

pub mod case;
mod checkpoint;
mod columns;
pub mod commands;
pub mod compare;
mod decimal;
mod decode;
mod failure;
pub mod files;
mod fluid;
mod history;
pub mod paper;
pub mod plot;
pub mod record;
pub mod tracks;
pub mod write;

pub use failure::{Failure, Outcome};
