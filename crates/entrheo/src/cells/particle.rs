//! One cell alone, whose modes may be of both kinds, for flows that answer to its stress.

use super::conformation::Conformation;
use super::modes::Modes;
use super::shells::ShellCells;
use crate::model::fluid::Mode;
use crate::numerics::tensor::{self, Sym, Tensor};
use crate::report::error::Result;

const MAX_WEISSENBERG: f64 = 1e6;

pub struct Particle {
    mean_field: Modes<Conformation>,
    shells: Modes<ShellCells>,
}

impl Particle {
    /// The grids of the `kinetic` modes hold rates up to `max_rate`, with `refinement` times the usual shells.
    pub fn new(
        mean_field: &[Mode],
        kinetic: &[Mode],
        max_rate: f64,
        refinement: usize,
    ) -> Result<Self> {
        let grid = |mode: &Mode| {
            let weissenberg = (max_rate * mode.relaxation_time()).clamp(1.0, MAX_WEISSENBERG);
            ShellCells::new(mode.polymer(), weissenberg, refinement)
        };
        Ok(Self {
            mean_field: Modes::new(mean_field, |mode| Conformation::new(mode.polymer(), false))?,
            shells: Modes::new(kinetic, grid)?,
        })
    }

    pub fn rest(&self) -> Vec<f64> {
        [&self.mean_field.rest[..], &self.shells.rest].concat()
    }

    pub fn work_space(&self) -> Vec<f64> {
        vec![0.0; self.shells.work_size()]
    }

    pub fn modulus(&self) -> f64 {
        self.mean_field.modulus() + self.shells.modulus()
    }

    /// By `dt`, in κ = `rate` · `shape`.
    pub fn advance(&self, state: &mut [f64], shape: &Tensor, rate: f64, dt: f64, work: &mut [f64]) {
        let (first, second) = state.split_at_mut(self.mean_field.rest.len());
        let strain = tensor::scaled(shape, rate * dt);
        self.mean_field.advance(first, &strain, dt, work);
        self.shells.advance(second, &strain, dt, work);
    }

    pub fn stress(&self, state: &[f64]) -> Sym {
        let (first, second) = state.split_at(self.mean_field.rest.len());
        self.mean_field.stress(first, 1.0).plus(1.0, &self.shells.stress(second, 1.0))
    }

    pub fn conformation(&self, state: &[f64]) -> Sym {
        let (first, second) = state.split_at(self.mean_field.rest.len());
        let share = self.modulus().recip();
        self.mean_field
            .conformation(first, share)
            .plus(1.0, &self.shells.conformation(second, share))
    }
}
