//! Quantities with their errors, and what is said of them.

use super::method::Method;
use crate::methods::brownian::Brownian;
use crate::methods::fokker_planck::FokkerPlanck;
use crate::methods::gaussian::Gaussian;
use crate::methods::maxent::MaxEnt;
use crate::report::error::{Error, Result};
use crate::report::note::Note;
use crate::report::prose::percent;
use crate::report::solution::Solution;
use crate::run::goal::{Goal, Priority};
use crate::run::solve::Solve;

/// The methods that `auto` uses in an experiment.
fn candidates() -> [Method; 4] {
    let order_one = MaxEnt::of_order_one();
    [Gaussian::new().into(), order_one.into(), FokkerPlanck::new().into(), Brownian::new().into()]
}

/// The outcome of an experiment.
#[derive(Clone, Default)]
pub struct Measurement {
    pub values: Vec<f64>,
    pub errors: Vec<f64>,
    /// Empty for a method without noise.
    pub standard_errors: Vec<f64>,
    pub goals: Vec<Goal>,
    /// The method's number. Zero is a row without a result.
    pub method: usize,
    /// The run itself, if there was a single one; else only its notes.
    pub run: Solution,
    /// Whether an interruption ended its sampling early.
    pub is_interrupted: bool,
}

impl Measurement {
    /// The error of a quantity over the one allowed.
    fn excess(&self, index: usize, tolerance: f64) -> f64 {
        match self.errors[index] {
            0.0 => 0.0,
            error => error / self.goals[index].allowed(self.values[index], tolerance),
        }
    }

    /// The largest of those among the leading quantities.
    pub fn worst_excess(&self, tolerance: f64) -> f64 {
        let leading =
            (0..self.values.len()).filter(|index| self.goals[*index].priority == Priority::Leading);
        leading.map(|index| self.excess(index, tolerance)).fold(0.0, f64::max)
    }

    /// The quantities that miss their goals.
    pub fn unresolved(&self, tolerance: f64) -> impl Iterator<Item = usize> {
        (0..self.values.len()).filter(move |index| {
            self.goals[*index].priority > Priority::Unchecked
                && self.excess(*index, tolerance) > 1.0
        })
    }

    /// A closure's result, with its distance from a `reference` as its error.
    pub fn judged_by(mut self, reference: &Self) -> Self {
        let pairs = self.values.iter().zip(&reference.values).zip(&reference.errors);
        self.is_interrupted = reference.is_interrupted;
        self.errors = pairs.map(|((own, other), error)| (own - other).abs() + error).collect();
        self
    }
}

/// The `solution`, as the rows of an interruption if there was one.
pub fn finished(solution: Solution, is_interrupted: bool) -> Result<Solution> {
    if !is_interrupted {
        return Ok(solution);
    }
    let warning = Note::warning(
        "these rows are from the trajectories that were finished, and have their larger errors",
    );
    Err(Error::interrupted().with_partial(solution.with_notes([warning])))
}

/// The notes on a table whose `unresolved` cells are in these columns, and whose rows came from
/// these `methods`.
pub fn remarks<'a>(
    method: &Method,
    tolerance: f64,
    unresolved: impl Iterator<Item = &'a str>,
    methods: &[f64],
) -> Vec<Note> {
    let mut counts: Vec<(&str, usize)> = Vec::new();
    for name in unresolved {
        match counts.iter_mut().find(|known| known.0 == name) {
            Some(known) => known.1 += 1,
            None => counts.push((name, 1)),
        }
    }
    let mut notes = Vec::new();
    if !counts.is_empty() {
        let rows = methods.len();
        let columns: Vec<String> = counts
            .iter()
            .map(|(name, count)| format!("{name} in {count} of {rows} rows"))
            .collect();
        let remedy = match method {
            Method::Auto(_) if methods.contains(&(Brownian::new().number() as f64)) => {
                "for less noise, use the brownian method with a larger ensemble"
            }
            Method::Auto(_) | Method::FokkerPlanck(_) => "a lower tolerance may refine them",
            Method::Gaussian(_) => "rounding limits them",
            Method::Brownian(_) => "raise the ensemble, or drop the method",
            _ => "drop the method for a more exact one",
        };
        notes.push(Note::warning(format!(
            "not resolved to {} of their size: {}. Their _error columns say how far; {remedy}",
            percent(tolerance),
            columns.join(", ")
        )));
    }
    if matches!(method, Method::Auto(_)) {
        let used = candidates().into_iter().filter(|it| methods.contains(&(it.number() as f64)));
        let used: Vec<String> =
            used.map(|it| format!("{} (method {})", it.name(), it.number())).collect();
        notes.extend(
            (!used.is_empty()).then(|| Note::info(format!("auto: chose {}", used.join(" and ")))),
        );
    }
    notes
}
