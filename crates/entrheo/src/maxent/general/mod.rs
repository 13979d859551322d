//! The paper's general method: any macroscopic variables, by plain quadrature.

mod cloud;
mod sampled;

use super::closure::Closure;
use super::family::CanonicalState;
use super::stepping::Stepping;
use crate::error::{Error, Result, within};
use crate::method::Solve;
use crate::recorder::Recorder;
use crate::tensor::largest;
use crate::{Output, Polymer, Problem, Solution};
use cloud::Cloud;
use sampled::Sampled;
use std::{fmt, sync::Arc};

const MAX_VARIABLES: usize = 100;
/// Points times variables.
const MAX_TABLE: usize = 30_000_000;
/// The largest gap between the two stress formulas, relative to 1 + |τ|.
const QUADRATURE_TOLERANCE: f64 = 1e-3;

type Function = dyn Fn(&[f64], &mut [f64]) -> f64 + Send + Sync;

/// A function m(Q) of the conformation.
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
/// `mean_NAME` for each variable and `defect_NAME` for each further moment.
#[derive(Clone, Debug)]
pub struct General {
    variables: Vec<Variable>,
    further: Vec<Variable>,
    lengths: usize,
    rings: usize,
    stepping: Stepping,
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
            stepping: Stepping::default(),
        })
    }

    /// Reports the paper's Δ_ℓ of a further moment.
    pub fn with_defect_of(mut self, moment: Variable) -> Self {
        self.further.push(moment);
        self
    }

    /// A rule of `lengths` (64) Gauss nodes in |Q|, and `rings` (16) by 2·`rings` in direction.
    pub fn with_quadrature(self, lengths: usize, rings: usize) -> Result<Self> {
        Ok(Self {
            lengths: within("quadrature", lengths, 8, 2000)?,
            rings: within("quadrature", rings, 2, 200)?,
            ..self
        })
    }

    /// The paper's explicit first-order scheme, with steps of at most `dt`.
    pub fn with_fixed_step(self, dt: f64) -> Result<Self> {
        Ok(Self { stepping: Stepping::fixed(dt)?, ..self })
    }

    /// The canonical distribution Ψ_eq exp(Λ·m − G).
    pub fn state(&self, polymer: &Polymer, multipliers: &[f64]) -> Result<CanonicalState> {
        let size = self.variables.len();
        super::check_count("multipliers", multipliers, size)?;
        let own: Vec<_> = (0..size)
            .map(|index| ((0..size).map(|k| f64::from(k == index)).collect(), 0.0))
            .collect();
        CanonicalState::new(&mut self.family(polymer)?, multipliers, &own, multipliers)
            .map_err(Error::failed)
    }

    fn family(&self, polymer: &Polymer) -> Result<Sampled> {
        polymer.refuse_oseen("the general closure")?;
        if polymer.beads() > 2 {
            return Err(Error::invalid(
                "beads",
                "the general closure is for dumbbells; use 2 beads",
            ));
        }
        let all: Vec<&Variable> = self.variables.iter().chain(&self.further).collect();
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

impl Solve for General {
    fn name(&self) -> &'static str {
        "general"
    }

    fn outputs(&self) -> &'static [Output] {
        &[Output::Multipliers]
    }

    fn solve(&self, problem: &Problem) -> Result<Solution> {
        if problem.start.is_some() {
            return Err(Error::invalid(
                "start",
                "the general closure starts from rest; drop the start, or use maxent",
            ));
        }
        let size = self.variables.len();
        let shown = if problem.wants(Output::Multipliers) { size } else { 0 };
        let mut columns: Vec<String> =
            ["entropy", "entropy_production", "quadrature_error"].map(String::from).into();
        for (prefix, variables) in [
            ("mean", &self.variables[..]),
            ("defect", &self.further),
            ("lambda", &self.variables[..shown]),
        ] {
            columns.extend(variables.iter().map(|variable| format!("{prefix}_{}", variable.name)));
        }
        let mut recorder = Recorder::new(problem, columns);
        let mut closure = Closure::new(self.family(&problem.polymer)?, 1e-8);
        let state = closure.state(&vec![0.0; size]).map_err(|_| {
            Error::invalid(
                "variables",
                "the variables and a constant are linearly dependent; remove one",
            )
        })?;
        let steps = self.stepping.run(problem, &mut closure, state, |closure, due, _, multipliers| {
            let averages = &closure.averages;
            let error = largest(&closure.family.kramers_stress().plus(-1.0, &averages.stress).tensor());
            if error > QUADRATURE_TOLERANCE * (1.0 + largest(&averages.stress.tensor())) {
                let reason = "the two stress formulas disagree; use a finer quadrature, and check the gradients";
                return Err(Error::failed_at(due.time, reason));
            }
            recorder.begin(due.time, &averages.stress, &averages.conformation);
            recorder.values(&[averages.entropy, averages.production, error]).values(&averages.means[..size]);
            for further in 0..self.further.len() {
                recorder.values(&[averages.defect(further, &closure.multiplier_rates)]);
            }
            recorder.values(&multipliers[..shown]).end()
        });
        recorder.finish(steps)
    }
}
