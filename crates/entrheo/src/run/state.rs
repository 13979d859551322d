//! The means that experiments read off a run.

use crate::numerics::tensor::{COMPONENTS, Sym};
use crate::report::table::Table;

/// The means over the molecules at one time.
#[derive(Clone, Copy, Default)]
pub(crate) struct State {
    pub stress: Sym,
    pub conformation: Sym,
    /// K = 2N times the gyration tensor. Only Brownian dynamics gives more than its trace.
    pub giesekus: Sym,
}

impl State {
    /// From each row of a run of a polymer of so many `beads`.
    pub fn rows(table: &Table, beads: usize) -> Vec<Self> {
        let [stress, conformation] = ["tau", "c"]
            .map(|prefix| COMPONENTS.map(|(name, ..)| table.column(&format!("{prefix}_{name}"))));
        let radii = table.column("gyration_radius");
        let state = |row: usize| {
            let value = |column: Option<&[f64]>| column.map_or(0.0, |column| column[row]);
            Self {
                stress: Sym::from_array(stress.map(value)),
                conformation: Sym::from_array(conformation.map(value)),
                giesekus: Sym::isotropic(2.0 * beads as f64 * value(radii).powi(2) / 3.0),
            }
        };
        (0..table.rows()).map(state).collect()
    }

    /// R_g² of a polymer of so many `beads`.
    pub fn square_radius(&self, beads: usize) -> f64 {
        self.giesekus.trace() / (2 * beads) as f64
    }

    /// self + factor · other.
    pub fn plus(&self, factor: f64, other: &Self) -> Self {
        Self {
            stress: self.stress.plus(factor, &other.stress),
            conformation: self.conformation.plus(factor, &other.conformation),
            giesekus: self.giesekus.plus(factor, &other.giesekus),
        }
    }

    /// The state with only this one of the six components of each tensor.
    pub fn component(&self, index: usize) -> Self {
        let keep = |tensor: &Sym| {
            Sym::from_array(std::array::from_fn(|at| {
                if at == index { tensor.components()[at] } else { 0.0 }
            }))
        };
        Self {
            stress: keep(&self.stress),
            conformation: keep(&self.conformation),
            giesekus: keep(&self.giesekus),
        }
    }

    pub fn times(&self, factor: f64) -> Self {
        Self::default().plus(factor, self)
    }
}
