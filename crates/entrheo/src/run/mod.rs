//! A problem, the trait that a method implements, and what every run does alike.

pub mod goal;
pub mod march;
pub mod problem;
pub mod progress;
pub mod recorder;
pub mod solve;
pub mod state;
