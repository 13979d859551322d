//! The free-draining dumbbell: dc/dt = κ·c + c·κᵀ − τ, with τ = f(tr c) c − I.

use crate::error::{Attempt, Error, Result};
use crate::march::march;
use crate::numerics::bdf::Dynamics;
use crate::numerics::dense::Lu;
use crate::recorder::Recorder;
use crate::tensor::{self, Sym, Tensor};
use crate::{Polymer, Problem, Solution};

const TOLERANCE: f64 = 2e-8;
/// A Hookean model is stopped at this mean square length.
const LONGEST: f64 = 1e100;

/// The state is c − c_rest, so that a weak flow keeps its digits.
struct Dumbbell<'a> {
    polymer: &'a Polymer,
    rest: f64,
    identity: Sym,
    tolerance: f64,
    newton: Lu,
    /// The conformation with the largest trace so far.
    most_stretched: Sym,
}

/// The variance of each component of a spring at rest, where f c = 1.
pub fn rest_variance(polymer: &Polymer) -> f64 {
    let dimensions = polymer.dimensions() as f64;
    let (mut low, mut high) = (0.0, (polymer.b() / dimensions).min(1.0));
    for _ in 0..60 {
        let middle = 0.5 * (low + high);
        *(if middle * polymer.stiffness(dimensions * middle).0 < 1.0 {
            &mut low
        } else {
            &mut high
        }) = middle;
    }
    high
}

/// κ·c + c·κᵀ.
fn convected(kappa: &Tensor, c: &Sym) -> Sym {
    Sym::of(&tensor::product(kappa, &c.tensor())).times(2.0)
}

impl Dumbbell<'_> {
    fn conformation(&self, state: &[f64]) -> Sym {
        Sym::from_components(state).plus(self.rest, &self.identity)
    }

    fn stress(&self, c: &Sym) -> Sym {
        c.times(self.polymer.stiffness(c.trace()).0).plus(-1.0, &self.identity)
    }
}

impl Dynamics for Dumbbell<'_> {
    fn moment_count(&self) -> usize {
        self.polymer.components()
    }

    fn rates(&mut self, kappa: &Tensor, state: &[f64], rates: &mut [f64]) -> Attempt {
        let c = self.conformation(state);
        rates.copy_from_slice(
            &convected(kappa, &c).plus(-1.0, &self.stress(&c)).components()[..state.len()],
        );
        Ok(())
    }

    fn solve(&mut self, kappa: &Tensor, gamma: f64, target: &[f64], state: &mut [f64]) -> Attempt {
        let (size, mut step) = (state.len(), [0.0; 6]);
        for _ in 0..12 {
            let c = self.conformation(state);
            if !(c.trace() > 0.0 && c.trace() < self.polymer.b()) {
                return Err("the conformation has left the range of the spring");
            }
            let (stiffness, slope) = self.polymer.stiffness(c.trace());
            for j in 0..size {
                let unit =
                    Sym::from_components(&std::array::from_fn::<_, 6, _>(|k| f64::from(k == j)));
                let change =
                    convected(kappa, &unit).plus(-stiffness, &unit).plus(-slope * unit.trace(), &c);
                for (i, entry) in unit.plus(-gamma, &change).components()[..size].iter().enumerate()
                {
                    self.newton.matrix[i * size + j] = *entry;
                }
            }
            self.rates(kappa, state, &mut step[..size])?;
            (0..size).for_each(|k| step[k] = target[k] + gamma * step[k] - state[k]);
            if !self.newton.factorise() {
                break;
            }
            self.newton.solve(&mut step[..size]);
            (0..size).for_each(|k| state[k] += step[k]);
            // Convergence is quadratic in the relative change of f.
            let change = (slope * Sym::from_components(&step).trace() / stiffness).abs();
            if change < 1e-3 && self.error(state, &mut step[..size]) * change < 0.01 {
                return Ok(());
            }
        }
        Err("the implicit step does not converge")
    }

    fn error(&mut self, state: &[f64], change: &mut [f64]) -> f64 {
        let (c, change) = (self.conformation(state), Sym::from_components(change));
        let (stiffness, slope) = self.polymer.stiffness(c.trace());
        let relative = |(_, i, j): &(&str, usize, usize)| {
            change.at(*i, *j).powi(2) / (c.diag[*i] * c.diag[*j]).abs()
        };
        let sum: f64 = tensor::COMPONENTS[..state.len()].iter().map(relative).sum();
        (sum + (slope * change.trace() / stiffness).powi(2)).sqrt() / self.tolerance
    }

    fn accept(&mut self, states: &mut [Vec<f64>]) -> Attempt {
        let unbounded = "the stress grows without bound, as a Hookean spring's does above the coil–stretch transition; use a finitely extensible spring";
        let c = self.conformation(&states[0]);
        if c.trace() > self.most_stretched.trace() {
            self.most_stretched = c;
        }
        if c.trace() < LONGEST { Ok(()) } else { Err(unbounded) }
    }
}

/// The model and its state at the start.
fn model(problem: &Problem, tolerance: f64) -> (Dumbbell<'_>, Vec<f64>) {
    let (polymer, size) = (&problem.polymer, problem.polymer.components());
    let identity = Sym::from_components(&Sym::isotropic(1.0).components()[..size]);
    let (rest, tolerance) =
        (rest_variance(polymer), (tolerance * problem.disturbance()).max(1e-12));
    let most_stretched = problem.start.unwrap_or(identity.times(rest));
    let state = most_stretched.plus(-rest, &identity).components()[..size].to_vec();
    (Dumbbell { polymer, rest, identity, tolerance, newton: Lu::new(size), most_stretched }, state)
}

/// Roughly, the conformation with the largest trace in the run.
pub fn most_stretched(problem: &Problem) -> Result<Sym> {
    let (mut model, state) = model(problem, 1e-4);
    march(problem, &mut model, state, |_, _, _| Ok(()))?;
    Ok(model.most_stretched)
}

pub fn solve(problem: &Problem) -> Result<Solution> {
    let (polymer, (mut model, state)) = (&problem.polymer, model(problem, TOLERANCE));
    let mut recorder = Recorder::new(problem, vec![]);
    let steps = march(problem, &mut model, state, |model, due, state| {
        let c = model.conformation(state);
        if c.trace() >= polymer.b() {
            return Err(Error::failed_at(
                due.time,
                "the conformation has left the range of the spring",
            ));
        }
        recorder.begin(due.time, &model.stress(&c), &c).end()
    });
    recorder.finish(steps)
}
