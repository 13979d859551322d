//! The ways to solve a problem. Each implements [`Solve`](crate::run::solve::Solve), and none uses
//! another.

pub mod brownian;
pub mod fokker_planck;
pub mod gaussian;
pub mod maxent;
pub mod shells;

/// What the crate exports of them.
pub mod public {
    pub use crate::canonical::family::CanonicalState;
    pub use crate::methods::brownian::{Brownian, CheckpointStore};
    pub use crate::methods::fokker_planck::FokkerPlanck;
    pub use crate::methods::gaussian::{Averaging, Gaussian};
    pub use crate::methods::maxent::{General, MaxEnt, Variable};
    pub use crate::methods::shells::Shells;
}
