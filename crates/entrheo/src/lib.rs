//! Stress and conformation of dilute polymer solutions in any homogeneous flow.
//!
//! A [`Polymer`] and a [`Flow`] make a [`Problem`], which any [`Method`] solves:
//!
//! ```
//! use entrheo::{Flow, MaxEnt, Polymer, Problem, Spring};
//!
//! let problem = Problem::new(Polymer::new(Spring::Fene, 50.0)?, Flow::shear(1.0), 30.0)?;
//! let solution = problem.solve(MaxEnt::new(3)?)?;
//! let viscosity = solution["tau_xy"].last().unwrap();
//! assert!((viscosity / 0.86747 - 1.0).abs() < 1e-3); // The kinetic equation gives 0.86747.
//! # Ok::<(), entrheo::Error>(())
//! ```
//!
//! Units are reduced: time λ_H = ζ/4H, length √(kT/H), stress n kT. Tension is positive.

mod auto;
mod brownian;
mod cells;
pub mod cluster;
mod error;
mod estimate;
mod flow;
mod fokker_planck;
mod gaussian;
mod goal;
mod march;
mod maxent;
mod method;
mod numerics;
mod outlook;
mod polymer;
mod problem;
mod radial;
mod recorder;
mod response;
mod rheometry;
mod shells;
mod snapshot;
mod solution;
mod spectrum;
mod tensor;

pub use auto::Auto;
pub use brownian::{Brownian, CheckpointStore};
pub use cells::{CellModel, Cells, GradientOrder};
pub use error::{Error, ErrorKind, Result};
pub use flow::{Flow, Rate};
pub use fokker_planck::FokkerPlanck;
pub use gaussian::{Averaging, Gaussian};
pub use maxent::{CanonicalState, General, MaxEnt, Variable};
pub use method::Method;
pub use polymer::{Hydrodynamics, Polymer, Spring};
pub use problem::{Monitor, Output, Problem};
pub use rheometry::{Rheometer, step_strain};
pub use shells::Shells;
pub use solution::{Solution, Table};
pub use spectrum::spectrum;
pub use tensor::Tensor;
