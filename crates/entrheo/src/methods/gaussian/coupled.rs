//! Runs of chains whose modes are coupled, by finite springs or by hydrodynamics that follow σ.

use super::chain::{Chain, Terms, block, to_tensor, traces};
use super::implicit::Stepper;
use super::output::{self, View};
use super::variance::Variance;
use super::{Averaging, kramers};
use crate::dumbbell::mean_field::UNBOUNDED;
use crate::numerics::tensor::{Sym, Tensor, ZERO};
use crate::report::error::{Error, Result};
use crate::report::solution::Solution;
use crate::run::march::march;
use crate::run::problem::Problem;
use nalgebra::{DMatrix, Matrix3};

const TOLERANCE: f64 = 3e-7;
pub const MAX_BEADS: usize = 300;

struct Dense<'a> {
    chain: &'a Chain,
    sigma: &'a DMatrix<f64>,
    terms: &'a Terms,
    variance: Variance<'a>,
}

impl View for Dense<'_> {
    fn stress(&self) -> Sym {
        let tension =
            |k: usize| block(self.sigma, k, k) * self.terms.stiffness[k] - Matrix3::identity();
        Sym::of(&to_tensor(&(0..self.chain.springs).map(tension).sum()))
    }

    fn end_to_end(&self) -> Sym {
        let springs = self.chain.springs;
        Sym::of(&to_tensor(
            &(0..springs * springs).map(|n| block(self.sigma, n / springs, n % springs)).sum(),
        ))
    }

    /// The paper's `S_QEA_sigma`, and −Λ:dσ/dt without flow.
    fn entropy(&self) -> [f64; 2] {
        let Chain { polymer, rest, springs, .. } = self.chain;
        let energy: f64 = (0..*springs)
            .map(|k| polymer.energy(self.square_length(k)) - polymer.energy(3.0 * rest))
            .sum();
        let entropy =
            0.5 * (self.variance.log_determinant - (3 * springs) as f64 * rest.ln()) - energy;
        [entropy.min(0.0), -self.variance.multipliers.dot(&self.terms.rates(&ZERO, self.sigma))]
    }

    fn gyration(&self) -> f64 {
        kramers(self.chain.springs).dot(&traces(self.sigma)) / (self.chain.springs + 1) as f64
    }

    fn square_length(&self, spring: usize) -> f64 {
        block(self.sigma, spring, spring).trace()
    }

    fn multiplier(&self, i: usize, j: usize) -> Tensor {
        to_tensor(&block(&self.variance.multipliers, i, j))
    }

    fn defect_norm(&self) -> [f64; 2] {
        self.variance.norm()
    }

    fn defect_ratio(&self) -> impl Fn([f64; 3]) -> f64 {
        self.variance.ratio_at_ends()
    }
}

pub fn solve(problem: &Problem, chain: Chain) -> Result<Solution> {
    let start = match problem.start {
        Some(start) => start.plus(-chain.rest, &Sym::isotropic(1.0)).tensor().concat(),
        None => vec![0.0; 9 * chain.springs * chain.springs],
    };
    let tolerance = problem.step_tolerance(TOLERANCE).max(1e-10 * problem.stepping.looseness);
    let mut stepper = Stepper { chain, tolerance };
    let mut recorder = output::recorder(problem);
    let steps = march(problem, &mut stepper, start, |stepper, due, state| {
        let chain = &stepper.chain;
        let stopped = |reason| Error::failed_at(due.time, reason);
        let sigma = chain.sigma(state);
        let terms = chain.terms(&sigma).map_err(stopped)?;
        if chain.averaging != Averaging::Equilibrium && terms.diffusion.clone().cholesky().is_none()
        {
            return Err(stopped(
                "the averaged diffusion matrix is no longer positive definite; lower h*, or use rpy hydrodynamics",
            ));
        }
        let degenerate = if chain.polymer.is_hookean() {
            UNBOUNDED
        } else {
            "the conformation is no longer positive definite; lower the rate"
        };
        let variance = Variance::new(chain, &sigma, &terms).ok_or_else(|| stopped(degenerate))?;
        output::record(
            problem,
            &mut recorder,
            due,
            &Dense { chain, sigma: &sigma, terms: &terms, variance },
        )
    });
    recorder.finish(steps)
}
