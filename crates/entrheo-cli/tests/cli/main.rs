//! The command line, as users call it.

mod bad_input;
mod common;
mod reference;
mod run;
