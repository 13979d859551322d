//! The linear moduli. Dumbbells and Gaussian chains have them from their equations at rest, and any
//! other polymer from a small step.

use super::sample::Sample;
use super::small_step::{SmallStep, goals};
use crate::dumbbell::response::{self, MaxwellMode};
use crate::methods::fokker_planck::FokkerPlanck;
use crate::methods::gaussian::{Averaging, Gaussian, relaxation_modes};
use crate::model::polymer::Polymer;
use crate::report::column::{Column, Dimension};
use crate::report::error::{Error, Result, between, positive, within};
use crate::report::note::Note;
use crate::report::solution::Solution;
use crate::report::table::Table;
use crate::select::experiment::Experiment;
use crate::select::measurement::{Measurement, finished, remarks};
use crate::select::method::Method;
use crate::select::route;
use crate::select::smooth::closed;

/// The quantities are G′ and G″ at each frequency.
fn exact(method: Method, values: Vec<f64>, errors: Vec<f64>) -> Measurement {
    Measurement {
        goals: goals(&values),
        values,
        errors,
        method: method.number(),
        ..Measurement::default()
    }
}

impl SmallStep<'_> {
    fn gaussian(&self, polymer: &Polymer, averaging: Averaging) -> Result<Measurement> {
        let (modes, error) = relaxation_modes(polymer, averaging)?;
        let values = MaxwellMode::moduli(&modes, self.frequencies);
        let errors = values.iter().map(|value| error * value).collect();
        Ok(exact(Gaussian::new().into(), values, errors))
    }

    fn radial(&self) -> Result<Measurement> {
        self.polymer().refuse_oseen("the kinetic equation")?;
        let found = response::moduli(self.polymer(), self.frequencies);
        let [values, errors] =
            [0, 1].map(|part| found.iter().flat_map(|pair| pair[part]).collect());
        Ok(exact(FokkerPlanck::new().into(), values, errors))
    }

    pub(super) fn kinetic(&self, auto: &Method) -> Result<Measurement> {
        match self.polymer() {
            polymer if route::is_gaussian(polymer) => self.gaussian(polymer, Averaging::default()),
            polymer if polymer.beads() == 2 => self.radial(),
            _ => self.sampled(auto),
        }
    }

    fn measure(&self) -> Result<Measurement> {
        let Sample { polymer, method, .. } = self.sample;
        match method {
            Method::Auto(_) => self.kinetic(method),
            Method::Gaussian(_) => self.gaussian(polymer, method.averaging()),
            // Near rest the shells close nothing.
            Method::Shells(_) | Method::FokkerPlanck(_) => {
                polymer.require_finite_dumbbell(method.name())?;
                self.radial()
            }
            Method::MaxEnt(closure) if polymer.beads() == 2 => {
                closure.check(polymer)?;
                let modes = response::closure_modes(polymer, closure.order);
                let values = MaxwellMode::moduli(&modes, self.frequencies);
                Ok(exact(method.clone(), values, vec![]).judged_by(&self.radial()?))
            }
            Method::General(_) if polymer.beads() == 2 => {
                Ok(closed(self, method)?.judged_by(&self.radial()?))
            }
            _ => self.sampled(method),
        }
    }
}

impl Sample {
    pub fn moduli(&self, frequencies: &[f64]) -> Result<Solution> {
        within("frequencies", frequencies.len(), 1, 10_000)?;
        for &frequency in frequencies {
            between("frequencies", positive("frequencies", frequency)?, 1e-30, 1e30)?;
        }
        self.require_shear()?;
        let found =
            SmallStep { sample: self, frequencies }.measure().map_err(Error::without_partial)?;

        let part = |values: &[f64], part: usize| -> Vec<f64> {
            (0..frequencies.len())
                .map(|row| values.get(2 * row + part).copied().unwrap_or(0.0))
                .collect()
        };
        let moduli = Column::MODULI;
        let mut table = Table::default()
            .with_column(Column::coordinate("omega", Dimension::RATE), frequencies.into());
        for (index, column) in moduli.iter().enumerate() {
            table = table.with_column(column.clone(), part(&found.values, index));
            if self.has_noise() {
                table =
                    table.with_column(column.standard_error(), part(&found.standard_errors, index));
            }
        }
        for (index, column) in moduli.iter().enumerate() {
            table = table.with_column(column.error(), part(&found.errors, index));
        }
        table = table.with_column(Column::METHOD, vec![found.method as f64; frequencies.len()]);
        let tolerance = route::tolerance(&self.method);
        let unresolved = found.unresolved(tolerance).map(|index| &*moduli[index % 2].name);
        let mut notes = remarks(&self.method, tolerance, unresolved, &table["method"]);
        if matches!(self.method, Method::Shells(_)) {
            notes.push(Note::remark("near rest the shell closure is the kinetic equation, so these are its moduli for any number of shells"));
        }
        let table = table.rows_where(|row| !found.values[2 * row].is_nan());
        finished(
            Solution { table, fields: vec![], ..found.run }.with_notes(notes),
            found.is_interrupted,
        )
    }
}
