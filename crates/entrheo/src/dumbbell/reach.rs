//! How far a dumbbell's run stretches it, from a quick mean-field one: grids are laid out by it.

use super::mean_field;
use super::radial::Span;
use crate::canonical::dumbbell::start_multiplier;
use crate::model::polymer::Polymer;
use crate::numerics::eigen::eigen;
use crate::numerics::tensor::Sym;
use crate::report::error::Result;
use crate::run::problem::Problem;

/// No dumbbell gets longer than this many mean-field root-mean-square lengths.
const TAIL: f64 = 7.0;
/// A length in the coil, whose mobility is below the mean.
const COIL: f64 = 1.5;

pub struct Reach {
    /// The mean-field conformation with the largest trace.
    pub most_stretched: Sym,
    /// Λ₀ of the start.
    pub start: Sym,
    /// The largest principal strain rate, or the one that would hold the start.
    stretching: f64,
    /// A length that no dumbbell reaches.
    longest: f64,
}

impl Reach {
    pub fn new(problem: &Problem) -> Result<Self> {
        let principal = |tensor: Sym| {
            if problem.polymer.dimensions() == 1 { tensor.diag[0] } else { eigen(tensor).values[0] }
        };
        let start = start_multiplier(problem)?;
        let stretching = problem
            .extreme_gradients()
            .map(|kappa| principal(Sym::of(&kappa)))
            .fold(principal(start).max(0.0), f64::max);
        let polymer = &problem.polymer;
        let most_stretched = mean_field::most_stretched(problem, 1.0)?;
        let reach = |conformation: Sym| TAIL * eigen(conformation).values[0].max(1.0).sqrt();
        // Hydrodynamic interaction slows the relaxation, so the free-draining bound does not hold.
        let longest = if polymer.is_free_draining() {
            reach(most_stretched)
        } else {
            reach(mean_field::most_stretched(problem, polymer.diffusion(COIL)[0])?)
        };
        Ok(Self { most_stretched, start, stretching, longest })
    }

    pub fn span(&self, polymer: &Polymer) -> Span {
        Span::new(polymer, self.stretching, self.longest)
    }
}
