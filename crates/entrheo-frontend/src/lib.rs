//! Case files, tables and plots, shared by the entrheo command line and Python package.
//!
//! Each module is a layer, and imports only from those before it: [`base`], [`units`], [`read`],
//! [`mod@write`], [`plot`], [`case`], [`commands`].
//!
//! This crate is internal to those two: its items may change in any release.

pub mod base;
pub mod case;
pub mod commands;
pub mod plot;
pub mod read;
pub mod units;
pub mod write;
