//! The linear moduli. Dumbbells and Gaussian chains have them from their equations at rest, and any
//! other polymer from a small step.

use super::small_step::{SmallStep, goals};
use super::specimen::Specimen;
use crate::dumbbell::response;
use crate::methods::fokker_planck::FokkerPlanck;
use crate::report::column::{Column, Dimension};
use crate::report::error::{Error, Result, between, positive, unless_failed, within};
use crate::report::note::Note;
use crate::report::solution::Solution;
use crate::report::table::Table;
use crate::report::uncertainty::Uncertainty;
use crate::run::solve::{Facts, Fidelity, LinearResponse, Solve};
use crate::select::auto::Auto;
use crate::select::candidates::{Candidates, Purpose, candidates};
use crate::select::experiment::Experiment;
use crate::select::measurement::{Measurement, finished, part_of, remarks};
use crate::select::method::Method;
use crate::select::smooth::closed;

/// The quantities are G′ and G″ at each frequency.
fn exact(method: Facts, values: Vec<f64>, errors: Vec<f64>) -> Measurement {
    let errors = errors.into_iter().map(Uncertainty::within).collect();
    Measurement {
        goals: goals(&values),
        values,
        errors,
        method: method.number,
        ..Default::default()
    }
}

impl SmallStep<'_> {
    /// The kinetic equation of a dumbbell.
    fn radial(&self) -> Result<Measurement> {
        self.polymer().refuse_oseen("the kinetic equation")?;
        let found = response::moduli(self.polymer(), self.frequencies);
        let [values, errors] =
            [0, 1].map(|part| found.iter().flat_map(|pair| pair[part]).collect());
        Ok(exact(FokkerPlanck::new().facts(), values, errors))
    }

    pub(super) fn measure(&self, method: &Method) -> Result<Measurement> {
        let (polymer, facts) = (self.polymer(), method.facts());
        if let Some(auto) = method.solver().chooser()
            && let Candidates { sole: Some(sole), rival, .. } =
                candidates(auto, &[polymer], Purpose::Rest)?
        {
            let rival = unless_failed(rival.map(|it| self.measure(&it)).transpose())?;
            return Ok(self.measure(&sole)?.doubted_by(rival));
        }
        let is_closure = facts.fidelity == Fidelity::Closure && polymer.fitted().is_none();
        let found = match method.solver().at_rest(polymer, self.frequencies)? {
            LinearResponse::Kinetic => {
                let mut found = self.radial()?;
                let note = "near rest this closure is the kinetic equation, so these are its moduli at any resolution";
                found.run.add_notes(is_closure.then(|| Note::remark(note)));
                return Ok(found);
            }
            LinearResponse::Moduli(values, share) => {
                let errors = values.iter().map(|value| share * value).collect();
                exact(facts, values, errors)
            }
            LinearResponse::Unknown if method.is_noisy(polymer) => return self.sampled(method),
            LinearResponse::Unknown => closed(self, method)?,
        };
        Ok(if is_closure { found.judged_by(&self.measure(&Auto::new().into())?) } else { found })
    }
}

impl Specimen {
    pub fn moduli(&self, frequencies: &[f64]) -> Result<Solution> {
        within("frequencies", frequencies.len(), 1, 10_000)?;
        for &frequency in frequencies {
            between("frequencies", positive("frequencies", frequency)?, 1e-30, 1e30)?;
        }
        self.require_shear()?;
        let step = SmallStep { specimen: self, frequencies };
        let found = step.measure(&self.method).map_err(Error::without_partial)?;

        let moduli = Column::MODULI;
        let mut table = Table::default()
            .with_column(Column::coordinate("omega", Dimension::RATE), frequencies.into());
        for (index, column) in moduli.iter().enumerate() {
            table = table.with_column(column.clone(), part_of(&found.values, index));
            if self.has_noise() {
                table = table.with_noise(column, &part_of(&found.errors, index));
            }
        }
        for (index, column) in moduli.iter().enumerate() {
            table = table.with_errors(column, part_of(&found.errors, index));
        }
        table = table.with_column(Column::METHOD, vec![found.method as f64; frequencies.len()]);
        let unresolved = found.unresolved(self.method.facts().tolerance);
        let unresolved = unresolved.map(|index| &*moduli[index % 2].name);
        let notes = remarks(&self.method, &self.polymer, unresolved, &table["method"]);
        let table = table.rows_where(|row| !found.values[2 * row].is_nan());
        finished(
            Solution { table, fields: vec![], ..found.run }.with_notes(notes),
            found.is_interrupted,
        )
    }
}
