//! A fluid's result as the sum of its modes' results.

use super::combination::Combination;
use super::estimate::with_estimate;
use super::masses::{Demand, Masses};
use super::method::Method;
use super::surrogate::normal_modes;
use crate::methods::gaussian::Gaussian;
use crate::model::fluid::{Fluid, Mode};
use crate::model::mass_sum::MAX_MODES;
use crate::numerics::tensor::{COMPONENTS, Tensor};
use crate::report::column::{Column, Role};
use crate::report::error::{Error, ErrorKind, Result};
use crate::report::note::Note;
use crate::report::prose::in_time_unit;
use crate::report::solution::Solution;
use crate::report::table::Table;
use crate::report::uncertainty::Uncertainty;
use crate::run::progress::Progress;
use std::sync::Arc;
use std::time::{Duration, Instant};

pub const REGULARISED: &str = "Oseen's tensor has no kinetic equation, so auto takes RPY's with the same h*, which is Oseen's where beads are apart; the gaussian method keeps Oseen's";

/// The modes that add little to a distribution get looser tolerances, up to the loosest. Together
/// they add at most this share of the tolerance.
const SLACK_SHARE: f64 = 0.1;
const LOOSEST: f64 = 0.3;
/// How long the modes that an interruption left out may take by the mean field.
const GRACE: Duration = Duration::from_secs(2);

/// Solves one mode, in its reduced units.
pub type OfMode<'a> = &'a dyn Fn(&Mode, &Method, Progress) -> Result<Solution>;

pub struct Superposition<'a> {
    pub fluid: &'a Fluid,
    pub method: &'a Method,
    pub progress: &'a Progress,
    /// Whether each mode's own columns are wanted.
    pub has_shares: bool,
    pub demand: Demand,
    pub solve: OfMode<'a>,
    /// The same without optional results.
    pub solve_plainly: OfMode<'a>,
    /// The same again, as cheaply as will show the error of a sum over molar masses.
    pub proxy: OfMode<'a>,
}

fn in_fluid_units(mut part: Solution, mode: &Mode) -> Solution {
    if (mode.relaxation_time(), mode.modulus()) != (1.0, 1.0) {
        for note in &mut part.remarks {
            note.message = in_time_unit(&note.message, mode.relaxation_time(), "λ_H");
        }
        for table in part.fields.iter_mut().map(|field| &mut field.1).chain([&mut part.table]) {
            table.convert(mode.relaxation_time(), mode.modulus());
        }
    }
    part
}

fn mean_field(solve: OfMode, dumbbell: &Mode, progress: &Progress) -> Result<Solution> {
    Ok(in_fluid_units(solve(dumbbell, &Gaussian::new().into(), progress.clone())?, dumbbell))
}

impl Superposition<'_> {
    /// A mode by the mean field of its normal modes. Each error is as large as its value.
    fn estimated(&self, mode: &Mode, progress: &Progress) -> Result<Solution> {
        let fluid = &Fluid::new(normal_modes(mode)?.into_iter().take(MAX_MODES).collect())?;
        let parts = fluid.modes().iter().map(|it| mean_field(self.solve_plainly, it, progress));
        let combination = Combination { fluid, masses: None, has_shares: false };
        let mut sum = combination.of(&parts.collect::<Result<Vec<_>>>()?);
        let values: Vec<Column> =
            sum.table.headings().filter(|it| it.role == Role::Value).cloned().collect();
        for column in values.iter().filter(|it| it.dimension.stress != 0) {
            let errors = sum[&column.name].iter().map(|it| Uncertainty::within(it.abs())).collect();
            sum.table.set_errors(column, errors);
        }
        if self.method.is_automatic() && sum.table.column("t").is_some() {
            let rows = sum.table.rows();
            sum = with_estimate(sum, vec![0.0; rows]);
        }
        sum.remarks = vec![Note::warning(
            "the modes that were not finished come from the Gaussian closure, and count as wholly uncertain",
        )];
        Ok(sum)
    }

    /// If a mode fails, so does the sum, with the rows that all modes have.
    pub fn sum(&self) -> Result<Solution> {
        // A checkpoint holds the modes that the fluid lists.
        let samples = self.fluid.modes().iter().any(|mode| self.method.is_noisy(mode.polymer()));
        let is_fixed = self.has_shares || (samples && !self.method.is_automatic());
        let demand = Demand { may_refine: self.demand.may_refine && !is_fixed, ..self.demand };
        let masses = Masses::new(self.fluid, demand, |dumbbell| {
            Ok(mean_field(self.proxy, dumbbell, &self.progress.as_task().part(0.0))?.table)
        })?;
        let fluid = masses.as_ref().map_or(self.fluid, |it| &it.fluid);
        let (modes, count) = (fluid.modes(), fluid.modes().len());
        let tasks = match count {
            1 => vec![self.progress.clone()],
            _ => self.progress.tasks(&vec![1.0; count]).iter().map(|task| task.part(1.0)).collect(),
        };
        let mut parts = Vec::new();
        let mut failure: Option<Error> = None;
        for (index, (mode, task)) in modes.iter().zip(tasks).enumerate() {
            let slack =
                masses.as_ref().map_or(0.0, |it| SLACK_SHARE / (count as f64 * it.shares[index]));
            let method = self.method.for_mode(index, count, mode.relaxation_time());
            let method = method.with_tolerance(|own| (slack * own).min(LOOSEST).max(own));
            let polymer = method.polymer_for(mode.polymer())?;
            let note = (polymer != *mode.polymer()).then(|| Note::remark(REGULARISED));
            let mode = &Mode::new(polymer, mode.modulus(), mode.relaxation_time())?;
            let part = match (self.solve)(mode, &method, task) {
                Ok(solution) => solution,
                Err(error) if error.kind() == ErrorKind::Interrupted && count > 1 => {
                    let (start, error) = (Instant::now(), error.without_partial());
                    let grace = Progress::to(Arc::new(move |_| start.elapsed() < GRACE));
                    for mode in &modes[index..] {
                        let Ok(part) = self.estimated(mode, &grace) else { return Err(error) };
                        parts.push(part);
                    }
                    failure = Some(error);
                    break;
                }
                Err(mut error) => {
                    let partial = error.take_partial();
                    error = error.with_time_unit(mode.relaxation_time());
                    if count > 1 {
                        error = error.with_subject(&format!("mode {}", index + 1));
                    }
                    let Some(partial) = partial else { return Err(error) };
                    failure.get_or_insert(error);
                    partial
                }
            };
            parts.push(in_fluid_units(part, mode).with_notes(note));
        }
        let mut solution = match count {
            1 if !self.has_shares => parts.swap_remove(0),
            _ => Combination { fluid, masses: masses.as_ref(), has_shares: self.has_shares }
                .of(&parts),
        };
        let added = (count > self.fluid.modes().len())
            .then(|| Note::info(format!("this result takes {count} modes of the distribution")));
        solution.add_notes(added.into_iter().chain(masses.and_then(|it| it.warning)));
        match failure {
            Some(error) => Err(error.with_partial(solution)),
            None => Ok(solution),
        }
    }
}

/// Adds η (κ + κᵀ) to the stress, for the `gradient` of each row.
pub fn add_viscous_stress(table: &mut Table, viscosity: f64, gradient: impl Fn(usize) -> Tensor) {
    for (name, i, j) in COMPONENTS.into_iter().filter(|_| viscosity != 0.0) {
        table.update(&format!("tau_{name}"), |row, stress| {
            let kappa = gradient(row);
            stress + viscosity * (kappa[i][j] + kappa[j][i])
        });
    }
}
