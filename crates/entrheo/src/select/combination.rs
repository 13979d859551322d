//! The tables and notes of several modes, made into one.
//!
//! Stresses add. So do bounds on their errors, and standard errors in squares, since each mode has
//! its own random numbers. Any other value is a mean over the molecules, whose number goes as nkT.

use super::masses::Masses;
use crate::model::fluid::{Fluid, Mode};
use crate::report::column::{Column, Role};
use crate::report::note::{Level, Note};
use crate::report::solution::Solution;
use crate::report::table::Table;
use crate::report::uncertainty::Uncertainty;

/// Rows of two modes are the same if their first columns agree this well.
const ROUNDING: f64 = 1e-9;

pub struct Combination<'a> {
    pub fluid: &'a Fluid,
    pub masses: Option<&'a Masses>,
    /// Whether each mode's own columns are wanted.
    pub has_shares: bool,
}

impl Combination<'_> {
    pub fn of(&self, parts: &[Solution]) -> Solution {
        let mut solution =
            Solution::of(self.sum(parts.iter().map(|part| &part.table).collect(), true));
        solution.steps = parts.iter().map(|part| part.steps).sum();
        for (name, field) in parts.iter().flat_map(|part| &part.fields) {
            if solution.field(name).is_some() {
                continue;
            }
            let tables: Vec<Option<&Table>> = parts.iter().map(|part| part.field(name)).collect();
            let has_stress = field.headings().any(|column| column.dimension.stress != 0);
            let table = match tables.iter().copied().collect::<Option<Vec<_>>>() {
                Some(tables) if has_stress => self.sum(tables, false),
                _ => stacked(field, &tables),
            };
            solution.fields.push((name.clone(), table));
        }
        solution.with_notes(notes(parts))
    }

    /// Each mode's share of the molecules. Those that a distribution leaves out count as its lightest.
    fn molecule_shares(&self) -> Vec<f64> {
        let mut moduli: Vec<f64> = self.fluid.modes().iter().map(Mode::modulus).collect();
        let listed: f64 = moduli.iter().sum();
        let whole = self.fluid.mass_sum().map_or(listed, |sum| sum.modulus());
        moduli[0] += whole - listed;
        moduli.into_iter().map(|modulus| modulus / whole).collect()
    }

    /// The columns that all `tables` have, at the rows that all have. A method without noise has
    /// standard errors of zero.
    fn sum(&self, tables: Vec<&Table>, is_main: bool) -> Table {
        let rows = common_rows(&tables);
        let shares = self.molecule_shares();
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
            let weights =
                if column.dimension.stress == 0 { shares.clone() } else { vec![1.0; shares.len()] };
            let errors: Option<Vec<_>> = tables.iter().map(|it| it.errors(&column.name)).collect();
            if let Some(errors) = errors {
                let at = |(row, places): (usize, &Vec<usize>)| {
                    let (mut error, mut size) = (Uncertainty::default(), 0.0);
                    for (mode, &place) in places.iter().enumerate() {
                        error = error.plus_independent(errors[mode][place].times(weights[mode]));
                        size += parts[mode].map_or(0.0, |part| (part[place] * weights[mode]).abs());
                    }
                    let compared = is_main.then_some(rows.len());
                    error.widened(
                        self.masses.map_or(0.0, |it| it.error(&column.name, row, compared, size)),
                    )
                };
                sum.set_errors(column, rows.iter().enumerate().map(at).collect());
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
