//! Models that are fitted: to the kinetic equation, or to measurements.

pub mod check;
mod evolution;
mod flows;
mod least_squares;
mod mode_fit;
pub mod reduce;
mod target;
