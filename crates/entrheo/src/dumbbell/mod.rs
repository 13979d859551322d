//! What the methods for a dumbbell share.

pub mod mean_field;
pub mod radial;
pub mod reach;
pub mod response;
pub mod snapshot;
