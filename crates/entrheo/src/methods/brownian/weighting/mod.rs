//! Samples a tail on purpose: by a wider start, and where later noise makes the tail, by splitting.
//! Molecules then have weights, which keep every mean exact.

pub mod outlook;
pub mod plan;
mod splitting;
pub mod sums;
mod widening;
