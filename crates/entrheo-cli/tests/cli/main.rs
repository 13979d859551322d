//! The command line, as users call it.

mod bad_input;
mod brownian;
mod common;
mod pictures;
mod reference;
mod run;
mod units;
