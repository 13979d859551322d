//! Error estimates, and the choice of a method and of its resolution.

pub mod auto;
mod course;
pub mod estimate;
pub mod experiment;
pub mod measurement;
pub mod method;
mod pool;
pub mod route;
pub mod sampled;
pub mod smooth;
pub mod superposition;
