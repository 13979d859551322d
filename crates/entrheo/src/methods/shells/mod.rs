//! The shell closure: moments of the direction u on each of some thirty lengths |Q|.
//!
//! With T = ρ ⟨uu⟩ on a shell of probability ρ,
//!
//! ```text
//! dT/dt = κ·T + T·κᵀ − 2 ρ ⟨uuuu⟩:κ + (d⊥/Q²) (ρ I − 3 T) + radial fluxes
//! ```
//!
//! It is the closure of Ilg, Karlin and Öttinger for these variables: maximum entropy puts Bingham's
//! distribution on each shell, which gives ⟨uuuu⟩. The fluxes are of Scharfetter and Gummel's kind.

pub(crate) mod closure;
mod equations;
pub(crate) mod grid;
mod implicit;
mod monomials;
mod orientation;
mod quartic;
pub(crate) mod rates;
pub(crate) mod state;
mod tridiagonal;

use crate::dumbbell::reach::Reach;
use crate::model::polymer::Polymer;
use crate::report::column::Column;
use crate::report::error::{Error, ErrorKind, Result, within};
use crate::report::solution::Solution;
use crate::run::march::march;
use crate::run::problem::{Output, Problem};
use crate::run::recorder::Recorder;
use crate::run::solve::{Facts, LinearResponse, Solve};
use equations::Equations;
use grid::Grid;
use implicit::Stepper;

const MAX_SHELLS: usize = 2000;
/// The seconds that a step takes for each shell, at rank 2 and 4.
const STEP_WORK: [f64; 2] = [0.3e-6, 2e-6];
const STEP_TOLERANCE: f64 = 1e-4;

/// The maximum-entropy closure whose variables are ⟨uu⟩ on each shell of the length |Q|.
///
/// It is nearly exact in extension, where polynomial orders converge slowly. Its columns are
/// `entropy` and `entropy_production`.
#[derive(Clone, Debug)]
pub struct Shells {
    count: Option<usize>,
    rank: usize,
}

impl Default for Shells {
    fn default() -> Self {
        Self { count: None, rank: 2 }
    }
}

impl Shells {
    /// Second moments, on a grid chosen from the spring and the flow.
    pub fn new() -> Self {
        Self::default()
    }

    /// From 8 to 2000 shells.
    pub fn with_count(self, count: usize) -> Result<Self> {
        Ok(Self { count: Some(within("shells", count, 8, MAX_SHELLS)?), ..self })
    }

    /// Rank 4 adds the fourth moments on each shell, and by default doubles the shells. That removes
    /// most of the error in strong shear.
    pub fn with_rank(self, rank: usize) -> Result<Self> {
        if rank != 2 && rank != 4 {
            return Err(Error::invalid("rank", format!("rank is {rank}; choose 2 or 4")));
        }
        Ok(Self { rank, ..self })
    }

    /// It fails where it would take more than this `work`, in seconds of the benchmarks' core.
    pub(crate) fn run_within(&self, problem: &Problem, work: f64) -> Result<Solution> {
        match self.attempt(problem, false, work) {
            // First-order steps damp the noise that can stall a run in extreme flow.
            Err(error) if error.kind() == ErrorKind::Failed && work.is_infinite() => {
                self.attempt(problem, true, work)
            }
            outcome => outcome,
        }
    }

    fn attempt(&self, problem: &Problem, first_order: bool, work: f64) -> Result<Solution> {
        let polymer = &problem.polymer;
        let reach = Reach::new(problem)?;
        let span = reach.span(polymer);
        let count =
            self.count.unwrap_or_else(|| grid::default_count(polymer, &span) * self.rank / 2);
        let moments =
            if self.rank == 4 && polymer.dimensions() == 3 { 15 } else { polymer.components() };
        let equations = Equations::new(Grid::new(polymer, &span, count), moments, polymer.b());
        let state = equations.start(reach.start, problem.start.map(|start| start.trace()));
        let mut stepper =
            Stepper::new(equations, &problem.coupling(), problem.step_tolerance(STEP_TOLERANCE));
        stepper.steps_left = (work / (count as f64 * STEP_WORK[self.rank / 4])) as usize;
        if first_order {
            stepper.max_order = 1;
        }
        let mut recorder =
            Recorder::new(problem, vec![Column::ENTROPY, Column::ENTROPY_PRODUCTION]);
        recorder.solution.statistics.shells = Some(count);
        let mut relaxation = state.clone();
        let mut terms = [(); 3].map(|()| state.clone());
        let steps = march(problem, &mut stepper, state, |stepper, due, state| {
            stepper.equations.repair(state);
            if due.row {
                let [stress, conformation] = stepper.equations.observables(state);
                stepper.equations.relaxation(state, &mut terms, &mut relaxation);
                let entropy = stepper.equations.entropy(state, &relaxation);
                recorder.begin(due.time, &stress, &conformation).values(&entropy).end()?;
            }
            if due.snapshot {
                stepper.equations.record_distribution(&mut recorder, due.time, state, polymer.b())
            } else {
                Ok(())
            }
        });
        recorder.finish(steps)
    }
}

impl Solve for Shells {
    fn facts(&self) -> Facts {
        let outputs = &[Output::ErrorEstimate];
        Facts { outputs, has_snapshots: true, ..Facts::closure("shells", 3) }
    }

    fn takes(&self, polymer: &Polymer) -> Result<()> {
        polymer.require_finite_dumbbell("shells")
    }

    /// Near rest the shells close nothing.
    fn at_rest(&self, _: &Polymer, _: &[f64]) -> Result<LinearResponse> {
        Ok(LinearResponse::Kinetic)
    }

    fn solve(&self, problem: &Problem) -> Result<Solution> {
        let advice =
            if self.rank == 4 { "use rank 2" } else { "use more shells, or the brownian method" };
        self.run_within(problem, f64::INFINITY).map_err(|error| error.with_advice(advice))
    }
}
