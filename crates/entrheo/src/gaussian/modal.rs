//! Runs in which D is fixed and each normal mode is a dumbbell of its own: Rouse and Zimm chains,
//! and dumbbells with any spring. The Gaussian is then exact, and the defect is zero.

use super::chain::{Chain, to_matrix, to_tensor};
use super::dumbbell::Dumbbells;
use super::output::{self, View};
use super::{UNBOUNDED, kramers};
use crate::error::{Error, Result};
use crate::march::march;
use crate::tensor::{Sym, Tensor};
use crate::{Problem, Solution};
use nalgebra::DMatrix;

const TOLERANCE: f64 = 2e-8;

/// σ_ij = Σ shapes_ip shapes_jp c_p.
struct Modes {
    shapes: DMatrix<f64>,
    /// The weight of each mode in ⟨RR⟩ and in ⟨R_g²⟩.
    weights: Vec<[f64; 2]>,
}

/// One mode: c, its inverse, and ln det c.
struct Mode {
    c: Sym,
    inverse: Sym,
    log_determinant: f64,
}

struct Modal<'a> {
    model: &'a Dumbbells<'a>,
    modes: &'a Modes,
    states: &'a [Mode],
}

impl Mode {
    fn new(c: Sym, identity: &Sym) -> Option<Self> {
        // In one dimension the other two axes are padded with ones.
        let padding = Sym::isotropic(1.0).plus(-1.0, identity);
        let matrix = to_matrix(&c.plus(1.0, &padding).tensor());
        let inverse = Sym::of(&to_tensor(&matrix.try_inverse()?)).plus(-1.0, &padding);
        Some(Self { c, inverse, log_determinant: matrix.determinant().ln() })
            .filter(|mode| mode.log_determinant.is_finite())
    }
}

impl Modal<'_> {
    fn sum(&self, term: impl Fn(usize, &Mode) -> Sym) -> Sym {
        self.states
            .iter()
            .enumerate()
            .fold(Sym::default(), |sum, (p, mode)| sum.plus(1.0, &term(p, mode)))
    }

    fn mode_multiplier(&self, mode: &Mode) -> Sym {
        self.model
            .identity
            .times(self.model.polymer.stiffness(mode.c.trace()).0)
            .plus(-1.0, &mode.inverse)
            .times(0.5)
    }
}

impl View for Modal<'_> {
    fn stress(&self) -> Sym {
        self.sum(|_, mode| self.model.stress(&mode.c))
    }

    fn end_to_end(&self) -> Sym {
        self.sum(|p, mode| mode.c.times(self.modes.weights[p][0]))
    }

    fn entropy(&self) -> [f64; 2] {
        let (model, dimensions) = (self.model, self.model.identity.trace());
        let at_rest =
            0.5 * dimensions * model.rest.ln() - model.polymer.energy(dimensions * model.rest);
        let entropy = |mode: &Mode| {
            0.5 * mode.log_determinant - model.polymer.energy(mode.c.trace()) - at_rest
        };
        let production = |(mode, mobility): (&Mode, &f64)| {
            mobility * self.mode_multiplier(mode).contract(&model.stress(&mode.c))
        };
        [
            self.states.iter().map(entropy).sum::<f64>().min(0.0),
            self.states.iter().zip(&model.mobilities).map(production).sum::<f64>().max(0.0),
        ]
    }

    fn gyration(&self) -> f64 {
        self.sum(|p, mode| mode.c.times(self.modes.weights[p][1])).trace()
    }

    fn square_length(&self, spring: usize) -> f64 {
        self.states
            .iter()
            .zip(self.modes.shapes.row(spring).iter())
            .map(|(mode, shape)| shape * shape * mode.c.trace())
            .sum()
    }

    fn multiplier(&self, i: usize, j: usize) -> Tensor {
        self.sum(|p, mode| {
            self.mode_multiplier(mode).times(self.modes.shapes[(i, p)] * self.modes.shapes[(j, p)])
        })
        .tensor()
    }

    fn defect_norm(&self) -> [f64; 2] {
        [0.0; 2]
    }

    fn defect_ratio(&self) -> impl Fn([f64; 3]) -> f64 {
        |_| 0.0
    }
}

pub fn solve(problem: &Problem, chain: &Chain) -> Result<Solution> {
    let solved = chain.rest_diffusion.clone().symmetric_eigen();
    let (shapes, beads) = (solved.eigenvectors, problem.polymer.beads() as f64);
    let spread = kramers(chain.springs) * &shapes;
    let weights = shapes
        .column_iter()
        .zip(spread.column_iter())
        .map(|(shape, spread)| [shape.sum().powi(2), shape.dot(&spread) / beads])
        .collect();
    let modes = Modes { shapes, weights };
    let (mut model, state) = Dumbbells::new(problem, solved.eigenvalues.data.into(), TOLERANCE);
    let (mut recorder, mut states) = (output::recorder(problem), Vec::new());
    let steps = march(problem, &mut model, state, |model, due, state| {
        states.clear();
        for c in
            state.chunks_exact(problem.polymer.components()).map(|state| model.conformation(state))
        {
            let reason =
                if problem.polymer.is_hookean() { UNBOUNDED } else { super::chain::OVERSTRETCHED };
            let mode = Mode::new(c, &model.identity).filter(|_| c.trace() < problem.polymer.b());
            states.push(mode.ok_or_else(|| Error::failed_at(due.time, reason))?);
        }
        output::record(
            problem,
            &mut recorder,
            due,
            &Modal { model, modes: &modes, states: &states },
        )
    });
    recorder.finish(steps)
}
