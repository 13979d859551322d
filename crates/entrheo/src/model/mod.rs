//! What is simulated: the molecules and the flow.

pub mod flow;
pub mod fluid;
pub mod polymer;
