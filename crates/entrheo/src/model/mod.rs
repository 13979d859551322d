//! What is simulated: the molecules and the flow.

pub mod distribution;
pub mod flow;
pub mod fluid;
pub mod polymer;
