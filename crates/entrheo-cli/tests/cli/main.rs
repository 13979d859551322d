//! The command line, as users call it.

mod bad_input;
mod brownian;
mod common;
mod histories;
mod pictures;
mod reference;
mod run;
mod units;
