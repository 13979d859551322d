//! The paper's general method: any macroscopic variables, by plain quadrature.

mod cloud;
mod diffusion;
mod sampled;

pub(super) use cloud::Cloud;
pub(super) use sampled::Sampled;

use super::chain::{self, Integrands, Replicas, Sampling};
use super::stepping::Stepping;
use crate::canonical::closure::Closure;
use crate::canonical::family::{Averages, CanonicalState, Detail, Family};
use crate::model::polymer::Polymer;
use crate::numerics::tensor::ZERO;
use crate::report::column::{Column, Dimension};
use crate::report::error::{Error, Result, within};
use crate::report::solution::Solution;
use crate::run::problem::{Output, Problem};
use crate::run::recorder::Recorder;
use crate::run::solve::{Facts, Part, Solve};
use std::{fmt, sync::Arc};

const MAX_VARIABLES: usize = 100;
/// Points times variables.
const MAX_TABLE: usize = 30_000_000;
/// The largest gap between the two stress formulas, relative to 1 + |τ|.
const QUADRATURE_TOLERANCE: f64 = 1e-3;

type Function = dyn Fn(&[f64], &mut [f64]) -> f64 + Send + Sync;

/// A function m(Q) of the conformation. A chain's Q is its 3(N − 1) connector components, spring
/// after spring.
#[derive(Clone)]
pub struct Variable {
    name: String,
    function: Arc<Function>,
}

impl Variable {
    /// `function(q, gradient)` returns m(Q) and writes ∇m into `gradient`, which starts as zeros.
    pub fn new(
        name: impl Into<String>,
        function: impl Fn(&[f64], &mut [f64]) -> f64 + Send + Sync + 'static,
    ) -> Self {
        Self { name: name.into(), function: Arc::new(function) }
    }
}

impl fmt::Debug for Variable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.name)
    }
}

/// The maximum-entropy closure for the user's own variables.
///
/// Its columns are `entropy`, `entropy_production`, `quadrature_error` (in stress units), then
/// `mean_NAME` for each variable and `defect_NAME` for each further moment. A chain has
/// `NAME_se` for every column in the place of `quadrature_error`.
#[derive(Clone, Debug)]
pub struct General {
    variables: Vec<Variable>,
    further: Vec<Variable>,
    lengths: usize,
    rings: usize,
    sampling: Sampling,
    stepping: Option<Stepping>,
}

impl General {
    /// Up to 100 linearly independent variables.
    pub fn new(variables: Vec<Variable>) -> Result<Self> {
        within("variables", variables.len(), 1, MAX_VARIABLES)?;
        Ok(Self {
            variables,
            further: vec![],
            lengths: 64,
            rings: 16,
            sampling: Sampling::default(),
            stepping: None,
        })
    }

    /// Reports the paper's Δ_ℓ of a further moment.
    pub fn with_defect_of(mut self, moment: Variable) -> Self {
        self.further.push(moment);
        self
    }

    /// A dumbbell's rule: `lengths` (64) Gauss nodes in |Q|, and `rings` (16) by 2·`rings` in direction.
    pub fn with_quadrature(self, lengths: usize, rings: usize) -> Result<Self> {
        Ok(Self {
            lengths: within("quadrature", lengths, 8, 2000)?,
            rings: within("quadrature", rings, 2, 200)?,
            ..self
        })
    }

    /// The quadrature points in each of a chain's eight replicas: 512 to 65536, by default 2048.
    pub fn with_points(self, points: usize) -> Result<Self> {
        Ok(Self { sampling: self.sampling.with_points(points)?, ..self })
    }

    /// The seed that scrambles a chain's quadrature points; by default 0.
    pub fn with_seed(mut self, seed: u64) -> Self {
        self.sampling.seed = seed;
        self
    }

    /// The paper's explicit first-order scheme, with steps of at most `dt`.
    pub fn with_fixed_step(self, dt: f64) -> Result<Self> {
        Ok(Self { stepping: Some(Stepping::fixed(dt)?), ..self })
    }

    /// A dumbbell's canonical distribution Ψ_eq exp(Λ·m − G).
    pub fn state(&self, polymer: &Polymer, multipliers: &[f64]) -> Result<CanonicalState> {
        let size = self.variables.len();
        super::require_dumbbell(polymer, "beads", "single states")?;
        super::check_count("multipliers", multipliers, size)?;
        let own: Vec<_> = (0..size)
            .map(|index| ((0..size).map(|k| f64::from(k == index)).collect(), 0.0))
            .collect();
        CanonicalState::new(&mut self.family(polymer)?, multipliers, &own, multipliers)
            .map_err(Error::failed)
    }

    fn integrands(&self) -> Vec<&Variable> {
        self.variables.iter().chain(&self.further).collect()
    }

    fn solve_chain(&self, problem: &Problem) -> Result<Solution> {
        chain::check_length(&problem.polymer)?;
        problem.polymer.refuse_oseen("the general closure")?;
        let variables = &self.integrands();
        if variables.len() * 2 * self.sampling.points * (problem.polymer.beads() - 1) > MAX_TABLE {
            return Err(Error::invalid(
                "points",
                "too many points for so many variables; use fewer",
            ));
        }
        Replicas {
            integrands: Integrands { variables, size: self.variables.len(), even: false },
            sampling: self.sampling,
            stepping: self.stepping,
            coupling: [[true; 3]; 3],
            columns: self.columns(problem, &[]),
            report: &|averages, rates, multipliers| {
                self.row(problem, averages, &[], rates, multipliers)
            },
        }
        .solve(problem)
    }

    /// The variables whose multipliers are columns.
    fn shown(&self, problem: &Problem) -> &[Variable] {
        if problem.wants(Output::Multipliers) { &self.variables } else { &[] }
    }

    fn columns(&self, problem: &Problem, checks: &[Column]) -> Vec<Column> {
        let mut columns = [&[Column::ENTROPY, Column::ENTROPY_PRODUCTION], checks].concat();
        for (prefix, dimension, variables) in [
            ("mean", Dimension::NONE, &self.variables[..]),
            ("defect", Dimension::RATE, &self.further),
            ("lambda", Dimension::NONE, self.shown(problem)),
        ] {
            let names = variables.iter().map(|variable| format!("{prefix}_{}", variable.name));
            columns.extend(names.map(|name| Column::new(name, dimension)));
        }
        columns
    }

    /// The values of [`Self::columns`].
    fn row(
        &self,
        problem: &Problem,
        averages: &Averages,
        checks: &[f64],
        multiplier_rates: &[f64],
        multipliers: &[f64],
    ) -> Vec<f64> {
        let mut row =
            [&[averages.entropy, averages.production], checks, &averages.means[..averages.size]]
                .concat();
        row.extend(
            (0..self.further.len()).map(|further| averages.defect(further, multiplier_rates)),
        );
        row.extend(&multipliers[..self.shown(problem).len()]);
        row
    }

    fn family(&self, polymer: &Polymer) -> Result<Sampled> {
        polymer.refuse_oseen("the general closure")?;
        let all = self.integrands();
        let directions = if polymer.dimensions() == 1 { 2 } else { 2 * self.rings * self.rings };
        if all.len() * self.lengths * directions > MAX_TABLE {
            return Err(Error::invalid(
                "quadrature",
                "the rule is too large for so many variables; use fewer nodes",
            ));
        }
        Sampled::new(
            polymer,
            Cloud::product(polymer, self.lengths, self.rings),
            &all,
            self.variables.len(),
        )
    }
}

/// The closure of a family, and its state at Λ = 0.
pub(super) fn at_rest<F: Family>(family: F) -> Result<(Closure<F>, Vec<f64>)> {
    let mut closure = Closure::new(family, 1e-8);
    closure
        .evaluate(&vec![0.0; 2 * closure.size()], &ZERO, Detail::Basic)
        .map_err(Error::failed)?;
    let state = closure.state(&vec![0.0; closure.size()]).map_err(|_| {
        Error::invalid(
            "variables",
            "the variables and a constant are linearly dependent; remove one",
        )
    })?;
    Ok((closure, state))
}

impl Solve for General {
    fn facts(&self) -> Facts {
        Facts { outputs: &[Output::Multipliers], ..Facts::closure("general", 2) }
    }

    fn takes(&self, polymer: &Polymer) -> Result<()> {
        polymer.refuse_excluded_volume("general")
    }

    fn is_noisy(&self, polymer: &Polymer) -> bool {
        polymer.beads() > 2
    }

    fn adapt_to(&mut self, part: Part) {
        self.sampling.seed = self.sampling.seed.wrapping_add(part.seed_shift);
        self.stepping = self.stepping.map(|stepping| stepping.in_unit(part.time_unit));
    }

    fn solve(&self, problem: &Problem) -> Result<Solution> {
        if problem.start.is_some() {
            return Err(Error::invalid(
                "start",
                "the general closure starts from rest; drop the start, or use maxent",
            ));
        }
        if problem.polymer.beads() > 2 {
            return self.solve_chain(problem);
        }
        let mut recorder = Recorder::new(
            problem,
            self.columns(problem, &[Column::fixed("quadrature_error", Dimension::STRESS)]),
        );
        let (mut closure, state) = at_rest(self.family(&problem.polymer)?)?;
        let stepping = self.stepping.unwrap_or_default();
        let steps = stepping.run(problem, &mut closure, state, |closure, due, _, multipliers| {
            let averages = &closure.averages;
            let error = closure.family.stress_gap(averages).largest();
            if error > QUADRATURE_TOLERANCE * (1.0 + averages.stress.largest()) {
                let reason = "the two stress formulas disagree; use a finer quadrature, and check the gradients";
                return Err(Error::failed_at(due.time, reason));
            }
            let row = self.row(problem, averages, &[error], &closure.multiplier_rates, multipliers);
            recorder.begin(due.time, &averages.stress, &averages.conformation).values(&row).end()
        });
        recorder.finish(steps)
    }
}
