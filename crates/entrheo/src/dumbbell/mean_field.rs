//! Independent mean-field dumbbells, each with its own mobility m:
//! dc/dt = κ·c + c·κᵀ − m τ, τ = f(tr c) c − I.

use crate::model::polymer::Polymer;
use crate::numerics::attempt::Attempt;
use crate::numerics::bdf::Dynamics;
use crate::numerics::dense::Lu;
use crate::numerics::tensor::{self, Sym, Tensor, convected};
use crate::report::error::Result;
use crate::run::march::march;
use crate::run::problem::Problem;

/// A Hookean model is stopped at this mean square length, before rounding swamps its width.
pub const LONGEST: f64 = 1e15;
pub const UNBOUNDED: &str = "the stress grows without bound, as a Hookean spring's does above the coil–stretch transition; use a finitely extensible spring";
pub const OVERSTRETCHED: &str = "the conformation has left the range of the springs";

/// The state is c − c_rest of each, so that a weak flow keeps its digits.
pub struct Dumbbells<'a> {
    pub polymer: &'a Polymer,
    pub mobilities: Vec<f64>,
    pub rest: f64,
    pub identity: Sym,
    pub tolerance: f64,
    newton: Lu,
    /// The conformation with the largest trace so far.
    most_stretched: Sym,
}

/// The variance of each component of a spring at rest, where f c = 1.
pub fn rest_variance(polymer: &Polymer) -> f64 {
    let dimensions = polymer.dimensions() as f64;
    // Newton's method from above, kept off the wall: f c is convex in c.
    let mut variance = (0.9 * polymer.b() / dimensions).min(1.0);
    for _ in 0..50 {
        let (stiffness, slope) = polymer.stiffness(dimensions * variance);
        let step = (variance * stiffness - 1.0) / (stiffness + dimensions * variance * slope);
        variance -= step;
        if step.abs() < 1e-12 {
            break;
        }
    }
    variance
}

/// Roughly, the conformation with the largest trace in the run of a dumbbell with this `mobility`,
/// which is 1 if it drains freely.
pub fn most_stretched(problem: &Problem, mobility: f64) -> Result<Sym> {
    let (mut model, state) = Dumbbells::new(problem, vec![mobility], 1e-4 * problem.disturbance());
    march(problem, &mut model, state, |_, _, _| Ok(()))?;
    Ok(model.most_stretched)
}

impl<'a> Dumbbells<'a> {
    /// The model and its state at the start.
    pub fn new(problem: &'a Problem, mobilities: Vec<f64>, tolerance: f64) -> (Self, Vec<f64>) {
        let polymer = &problem.polymer;
        let size = problem.polymer.components();
        let identity = Sym::from_components(&Sym::isotropic(1.0).components()[..size]);
        let rest = rest_variance(polymer);
        let tolerance = tolerance.max(1e-12 * problem.stepping.looseness);
        let most_stretched = problem.start.unwrap_or(identity.times(rest));
        let state =
            most_stretched.plus(-rest, &identity).components()[..size].repeat(mobilities.len());
        (
            Self {
                polymer,
                mobilities,
                rest,
                identity,
                tolerance,
                newton: Lu::new(size),
                most_stretched,
            },
            state,
        )
    }

    pub fn conformation(&self, state: &[f64]) -> Sym {
        Sym::from_components(state).plus(self.rest, &self.identity)
    }

    /// τ, given the `stiffness` f(tr c).
    #[inline]
    pub fn stress(&self, c: &Sym, stiffness: f64) -> Sym {
        c.times(stiffness).plus(-1.0, &self.identity)
    }

    fn rate(&self, kappa: &Tensor, mobility: f64, c: &Sym, stiffness: f64) -> [f64; 6] {
        convected(kappa, c).plus(-mobility, &self.stress(c, stiffness)).components()
    }

    /// The relative size of a change, in the conformation and in the stiffness.
    pub fn relative(&self, c: &Sym, change: &[f64]) -> f64 {
        let (stiffness, slope) = self.polymer.stiffness(c.trace());
        let entries = tensor::COMPONENTS
            .iter()
            .zip(change)
            .map(|((_, i, j), change)| change * change / (c.diag[*i] * c.diag[*j]).abs());
        (entries.sum::<f64>() + (slope * Sym::from_components(change).trace() / stiffness).powi(2))
            .sqrt()
    }

    fn solve_one(
        &mut self,
        kappa: &Tensor,
        mobility: f64,
        gamma: f64,
        target: &[f64],
        state: &mut [f64],
    ) -> Attempt {
        let size = state.len();
        for _ in 0..12 {
            let c = self.conformation(state);
            if !(c.trace() > 0.0 && c.trace() < self.polymer.b()) {
                return Err(OVERSTRETCHED);
            }
            let (stiffness, slope) = self.polymer.stiffness(c.trace());
            for j in 0..size {
                let unit =
                    Sym::from_components(&std::array::from_fn::<_, 6, _>(|k| f64::from(k == j)));
                let change = convected(kappa, &unit)
                    .plus(-mobility * stiffness, &unit)
                    .plus(-mobility * slope * unit.trace(), &c);
                for (i, entry) in unit.plus(-gamma, &change).components()[..size].iter().enumerate()
                {
                    self.newton.matrix[i * size + j] = *entry;
                }
            }
            let mut step = self.rate(kappa, mobility, &c, stiffness);
            let step = &mut step[..size];
            (0..size).for_each(|k| step[k] = target[k] + gamma * step[k] - state[k]);
            if !self.newton.factorise() {
                break;
            }
            self.newton.solve(step);
            (0..size).for_each(|k| state[k] += step[k]);
            // Convergence is quadratic in the relative change of f.
            let change = (slope * Sym::from_components(step).trace() / stiffness).abs();
            if change < 1e-3 && self.relative(&c, step) * change < 0.01 * self.tolerance {
                return Ok(());
            }
        }
        Err("the implicit step does not converge")
    }
}

impl Dynamics for Dumbbells<'_> {
    fn moment_count(&self) -> usize {
        self.polymer.components() * self.mobilities.len()
    }

    fn rates(&mut self, kappa: &Tensor, state: &[f64], rates: &mut [f64]) -> Attempt {
        let size = self.polymer.components();
        for ((rates, state), mobility) in
            rates.chunks_exact_mut(size).zip(state.chunks_exact(size)).zip(&self.mobilities)
        {
            let c = self.conformation(state);
            let stiffness = self.polymer.stiffness(c.trace()).0;
            rates.copy_from_slice(&self.rate(kappa, *mobility, &c, stiffness)[..size]);
        }
        Ok(())
    }

    fn solve(&mut self, kappa: &Tensor, gamma: f64, target: &[f64], state: &mut [f64]) -> Attempt {
        let size = self.polymer.components();
        let mut parts = state.chunks_exact_mut(size).zip(target.chunks_exact(size)).enumerate();
        parts.try_for_each(|(p, (state, target))| {
            self.solve_one(kappa, self.mobilities[p], gamma, target, state)
        })
    }

    fn error(&mut self, state: &[f64], change: &mut [f64]) -> f64 {
        let size = self.polymer.components();
        let errors = state
            .chunks_exact(size)
            .zip(change.chunks_exact(size))
            .map(|(state, change)| self.relative(&self.conformation(state), change));
        errors.map(|error| error * error).sum::<f64>().sqrt() / self.tolerance
    }

    fn accept(&mut self, states: &mut [Vec<f64>]) -> Attempt {
        for state in states[0].chunks_exact(self.polymer.components()) {
            let c = self.conformation(state);
            if c.trace() > self.most_stretched.trace() {
                self.most_stretched = c;
            }
        }
        if self.most_stretched.trace() < LONGEST { Ok(()) } else { Err(UNBOUNDED) }
    }
}
