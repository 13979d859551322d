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

/// Hands the list of the methods to the macro `define`, which makes the enum `Method` of it.
macro_rules! with_methods {
    ($define:ident) => {
        $define! {
            /// The maximum-entropy closure of a given order.
            MaxEnt,
            /// The closure on shells of the length.
            Shells,
            /// The kinetic equation on a grid.
            FokkerPlanck,
            /// The maximum-entropy closure for the user's own variables.
            General,
            /// Gaussian closures, from Oldroyd-B and FENE-P to chains with hydrodynamic interaction.
            Gaussian,
            /// Brownian dynamics.
            Brownian,
        }
    };
}
pub(crate) use with_methods;
