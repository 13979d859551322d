//! What is simulated: the molecule and the flow.

pub mod flow;
pub mod polymer;
