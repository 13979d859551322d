//! A fluid's result as the sum of its modes' results.
//!
//! Stresses add. So do bounds on their errors, and standard errors in squares, since each mode has
//! its own random numbers. Any other value is a mean over the molecules, whose number goes as nkT.

use super::method::Method;
use crate::model::fluid::{Fluid, Mode};
use crate::numerics::tensor::{COMPONENTS, Tensor};
use crate::report::column::{Column, Role};
use crate::report::error::{Error, ErrorKind, Result};
use crate::report::note::{Level, Note};
use crate::report::prose::in_time_unit;
use crate::report::solution::Solution;
use crate::report::table::Table;
use crate::report::uncertainty::Uncertainty;
use crate::run::progress::Progress;

/// Rows of two modes are the same if their first columns agree this well.
const ROUNDING: f64 = 1e-9;

pub const REGULARISED: &str = "Oseen's tensor has no kinetic equation, so auto takes RPY's with the same h*, which is Oseen's where beads are apart; the gaussian method keeps Oseen's";

pub struct Superposition<'a> {
    pub fluid: &'a Fluid,
    pub method: &'a Method,
    pub progress: &'a Progress,
    /// Whether each mode's own columns are wanted.
    pub has_shares: bool,
}

impl Superposition<'_> {
    /// The sum of what `solve` gives for each mode, in that mode's reduced units. If a mode fails,
    /// so does the sum, with the rows that all modes have.
    pub fn of(
        &self,
        solve: impl Fn(&Mode, &Method, Progress) -> Result<Solution>,
    ) -> Result<Solution> {
        let modes = self.fluid.modes();
        let tasks = match modes.len() {
            1 => vec![self.progress.clone()],
            count => {
                self.progress.tasks(&vec![1.0; count]).iter().map(|task| task.part(1.0)).collect()
            }
        };
        let mut parts = Vec::new();
        let mut failure: Option<Error> = None;
        for (index, (mode, task)) in modes.iter().zip(tasks).enumerate() {
            let method = self.method.for_mode(index, modes.len(), mode.relaxation_time());
            let polymer = method.polymer_for(mode.polymer())?;
            let note = (polymer != *mode.polymer()).then(|| Note::remark(REGULARISED));
            let mode = &Mode::new(polymer, mode.modulus(), mode.relaxation_time())?;
            let mut part = match solve(mode, &method, task) {
                Ok(solution) => solution,
                Err(mut error) => {
                    let is_last = index + 1 == modes.len();
                    let partial = error
                        .take_partial()
                        .filter(|_| is_last || error.kind() == ErrorKind::Failed);
                    error = error.with_time_unit(mode.relaxation_time());
                    if modes.len() > 1 {
                        error = error.with_subject(&format!("mode {}", index + 1));
                    }
                    let Some(partial) = partial else { return Err(error) };
                    if failure.is_none() || error.kind() == ErrorKind::Interrupted {
                        failure = Some(error);
                    }
                    partial
                }
            };
            if (mode.relaxation_time(), mode.modulus()) != (1.0, 1.0) {
                for note in &mut part.remarks {
                    note.message = in_time_unit(&note.message, mode.relaxation_time(), "λ_H");
                }
                let fields = part.fields.iter_mut().map(|field| &mut field.1);
                for table in fields.chain([&mut part.table]) {
                    table.convert(mode.relaxation_time(), mode.modulus());
                }
            }
            parts.push(part.with_notes(note));
        }
        let solution = match parts.len() {
            1 if !self.has_shares => parts.swap_remove(0),
            _ => self.combined(&parts),
        };
        match failure {
            Some(error) => Err(error.with_partial(solution)),
            None => Ok(solution),
        }
    }

    fn combined(&self, parts: &[Solution]) -> Solution {
        let mut solution = Solution::of(self.sum(parts.iter().map(|part| &part.table).collect()));
        solution.steps = parts.iter().map(|part| part.steps).sum();
        for (name, field) in parts.iter().flat_map(|part| &part.fields) {
            if solution.field(name).is_some() {
                continue;
            }
            let tables: Vec<Option<&Table>> = parts.iter().map(|part| part.field(name)).collect();
            let has_stress = field.headings().any(|column| column.dimension.stress != 0);
            let table = match tables.iter().copied().collect::<Option<Vec<_>>>() {
                Some(tables) if has_stress => self.sum(tables),
                _ => stacked(field, &tables),
            };
            solution.fields.push((name.clone(), table));
        }
        solution.with_notes(notes(parts))
    }

    /// The columns that all `tables` have, at the rows that all have. A method without noise has
    /// standard errors of zero.
    fn sum(&self, tables: Vec<&Table>) -> Table {
        let rows = common_rows(&tables);
        let moduli = || self.fluid.modes().iter().map(Mode::modulus);
        let total: f64 = moduli().sum();
        let mut sum = Table::default();
        for column in tables.iter().flat_map(|table| table.headings()) {
            let parts: Vec<Option<&[f64]>> =
                tables.iter().map(|it| it.column(&column.name)).collect();
            let is_shared = !parts.contains(&None)
                || (column.role == Role::StandardError
                    && sum.column(column.name.trim_end_matches("_se")).is_some());
            if !is_shared || sum.column(&column.name).is_some() {
                continue;
            }
            let weights: Vec<f64> = moduli()
                .map(|it| if column.dimension.stress == 0 { it / total } else { 1.0 })
                .collect();
            let errors: Option<Vec<_>> = tables.iter().map(|it| it.errors(&column.name)).collect();
            if let Some(errors) = errors {
                let at = |places: &Vec<usize>| {
                    let terms =
                        (0..tables.len()).map(|it| errors[it][places[it]].times(weights[it]));
                    terms.fold(Uncertainty::default(), Uncertainty::plus_independent)
                };
                sum.set_errors(column, rows.iter().map(at).collect());
            }
            let combine = |places: &Vec<usize>| {
                let values =
                    parts.iter().zip(places).map(|(part, row)| part.map_or(0.0, |part| part[*row]));
                let terms = values.clone().zip(&weights).map(|(value, weight)| value * weight);
                match column.role {
                    Role::Coordinate | Role::Truth => values.fold(f64::INFINITY, f64::min),
                    Role::Method => values.fold(0.0, f64::max),
                    Role::Value | Role::Error => terms.sum(),
                    Role::StandardError => terms.fold(0.0, f64::hypot),
                }
            };
            sum = sum.with_column(column.clone(), rows.iter().map(combine).collect());
        }
        sum.restate_errors();
        for (index, table) in tables.iter().enumerate().filter(|_| self.has_shares) {
            let own =
                table.headings().zip(table.columns()).filter(|it| it.0.role != Role::Coordinate);
            for (column, (name, values)) in own {
                let column = Column::new(format!("{name}_mode{}", index + 1), column.dimension);
                sum = sum
                    .with_column(column, rows.iter().map(|places| values[places[index]]).collect());
            }
        }
        sum
    }
}

/// For each row that all tables have, its place in each. They differ only after a failure.
fn common_rows(tables: &[&Table]) -> Vec<Vec<usize>> {
    if tables.iter().all(|table| table.rows() == tables[0].rows()) {
        return (0..tables[0].rows()).map(|row| vec![row; tables.len()]).collect();
    }
    let keys: Vec<&[f64]> =
        tables.iter().map(|it| it.columns().next().map_or(&[][..], |it| it.1)).collect();
    let mut next = vec![0; tables.len()];
    let mut rows = Vec::new();
    for key in keys.iter().min_by_key(|keys| keys.len()).copied().unwrap_or_default() {
        let is_same = |other: &f64| (other - key).abs() <= ROUNDING * key.abs();
        let place =
            |(keys, from): (&&[f64], &usize)| Some(from + keys[*from..].iter().position(is_same)?);
        if let Some(places) = keys.iter().zip(&next).map(place).collect::<Option<Vec<usize>>>() {
            next = places.iter().map(|place| place + 1).collect();
            rows.push(places);
        }
    }
    rows
}

/// The tables one below another, with the columns of `first` that all have, and then `mode`.
fn stacked(first: &Table, tables: &[Option<&Table>]) -> Table {
    let mut stack = Table::default();
    for column in first.headings() {
        let parts: Option<Vec<&[f64]>> =
            tables.iter().flatten().map(|it| it.column(&column.name)).collect();
        stack = parts
            .into_iter()
            .fold(stack, |stack, parts| stack.with_column(column.clone(), parts.concat()));
    }
    let numbers = tables
        .iter()
        .zip(1..)
        .flat_map(|(table, mode)| vec![f64::from(mode); table.map_or(0, Table::rows)]);
    stack.with("mode", numbers.collect())
}

/// With more modes, their solvers' sizes and counts are left out of the notes.
const DETAILED_MODES: usize = 3;

/// Each note once, with the modes that have it unless all do.
fn notes(parts: &[Solution]) -> Vec<Note> {
    let mut notes: Vec<(Note, Vec<String>)> = Vec::new();
    for (part, mode) in parts.iter().zip(1..) {
        let choice =
            part.choice.iter().map(|it| Note::info(format!("auto: chose {}", it.chosen.method)));
        let is_told = |note: &&Note| parts.len() <= DETAILED_MODES || note.level > Level::Info;
        for note in part.remarks.iter().filter(is_told).cloned().chain(choice) {
            match notes.iter_mut().find(|known| known.0 == note) {
                Some(known) => known.1.push(format!("{mode}")),
                None => notes.push((note, vec![format!("{mode}")])),
            }
        }
    }
    let concerning = |(mut note, modes): (Note, Vec<String>)| {
        if modes.len() < parts.len() {
            let plural = if modes.len() == 1 { "" } else { "s" };
            note.message += &format!(" (mode{plural} {})", modes.join(", "));
        }
        note
    };
    notes.into_iter().map(concerning).collect()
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
