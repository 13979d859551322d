//! From a case to its solution.

use super::{Case, problem::NAMED_FLOWS};
use crate::Outcome;
use crate::columns::{derive, put_errors_last};
use crate::fluid::Scales;
use entrheo::{Method, Monitor, Problem, Solution};
use std::sync::Arc;

/// A case made ready to run.
pub struct Job {
    /// The polymer, the flow and the outputs.
    pub problem: Problem,
    /// How to solve it.
    pub method: Method,
    /// Remarks on how the case was read.
    pub notes: Vec<String>,
    pub(super) scales: Option<Scales>,
}

impl Case {
    /// Checks the case and builds what it describes.
    pub fn job(&self) -> Outcome<Job> {
        let mut notes = Vec::new();
        if self.has("gradient_order") && !self.has("history") {
            notes.push("note: without a history file, gradient_order is not used".into());
        }
        let case = self.with_model_name_expanded(&mut notes)?.with_plain_numbers(&mut notes)?;
        let polymer = case.polymer(&mut notes)?;
        let scales = case.scales(&polymer)?;
        let case = case.with_reduced_times(Scales::time_unit(scales))?;
        let problem = case.problem(polymer, Scales::time_unit(scales), &mut notes)?;
        let method = case.method(problem.polymer(), &mut notes)?;
        Ok(Job { problem, method, notes, scales })
    }

    /// Runs a job of this case. After a step of strain each row is held to its own size.
    pub fn run(&self, job: &Job, monitor: Arc<dyn Monitor>) -> Outcome<Solution> {
        let solve = if self.strain()?.is_some() { entrheo::step_strain } else { Problem::solve };
        self.run_by(solve, job, monitor)
    }

    fn strain(&self) -> Outcome<Option<f64>> {
        Ok(self.number("strain")?.filter(|strain| *strain != 0.0))
    }

    /// Runs a job of this case with `solve`.
    pub(crate) fn run_by(
        &self,
        solve: fn(&Problem, Method) -> entrheo::Result<Solution>,
        job: &Job,
        monitor: Arc<dyn Monitor>,
    ) -> Outcome<Solution> {
        let strain = self.strain()?;
        let outcome =
            self.check(solve(&job.problem.clone().with_monitor(monitor), job.method.clone()));
        finished(outcome, |solution| {
            solution.notes.splice(0..0, job.notes.iter().cloned());
            let first = solution["t"].get(1).map(|time| job.problem.flow().kappa(*time));
            if strain.is_some() && first == Some([[0.0; 3]; 3]) {
                let note = "note: the ramp ends before the first row, so the peak is not among them; raise samples";
                solution.notes.push(note.into());
            }
            let shear = entrheo::Flow::shear(1.0).kappa(0.0);
            let is_shear = self
                .choice("flow", &NAMED_FLOWS)
                .is_ok_and(|flow| flow.is_some_and(|flow| flow(1.0).kappa(0.0) == shear));
            if let Some(strain) = strain.filter(|_| is_shear) {
                derive(&mut solution.table, "modulus", "tau_xy", strain.recip(), 0.0);
            }
            if let Some(scales) = &job.scales {
                scales.convert(solution);
                scales.add_total_stress(&mut solution.table, job.problem.flow());
            }
            if strain.is_some() {
                put_errors_last(&mut solution.table);
            }
        })
    }

    /// The relaxation modes of the polymer at rest.
    pub fn spectrum(&self) -> Outcome<Solution> {
        let mut notes = Vec::new();
        let polymer = self.with_model_name_expanded(&mut notes)?.polymer(&mut notes)?;
        let mut solution =
            self.check(entrheo::spectrum(&polymer, self.count("modes")?.unwrap_or(8)))?;
        self.scales(&polymer)?.inspect(|scales| scales.convert(&mut solution));
        solution.notes.extend(notes);
        Ok(solution)
    }
}

/// Applies `finish` to the solution, or to the rows that a failure kept.
pub(crate) fn finished(
    mut outcome: Outcome<Solution>,
    finish: impl FnOnce(&mut Solution),
) -> Outcome<Solution> {
    outcome.as_mut().map_or_else(|failure| failure.partial.as_deref_mut(), Some).map(finish);
    outcome
}
