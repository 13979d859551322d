//! What the methods for a dumbbell share.

pub mod fene_p;
pub mod mean_field;
pub mod radial;
pub mod reach;
pub mod response;
pub mod snapshot;
