//! What a command gave, and how it is saved.

use super::command::{Command, Work};
use super::compare::Comparison;
use super::title::title;
use crate::base::{Failure, Outcome};
use crate::case::Case;
use crate::case::keys::{FIELDS, PLOT, STOP};
use crate::plot::{self, Figure};
use crate::read::{file::extension, record::is_record};
use crate::write::file::{check_target, write_atomically};
use crate::write::{csv, record};
use entrheo::{Note, Solution, Table};
use std::io::{self, Write};
use std::path::Path;

/// The result of a command, whole or partial.
pub struct Report {
    pub(super) command: &'static Command,
    /// The case as it was given.
    pub case: Case,
    /// The numbers.
    pub content: Content,
    /// Why they are incomplete.
    pub failure: Option<Failure>,
}

/// The numbers of a report.
pub enum Content {
    /// The tables of one solution.
    Solution(Box<Solution>),
    /// Error against cost.
    Comparison(Box<Comparison>),
}

impl Report {
    /// The solution, unless this is a comparison.
    pub fn solution(&self) -> Option<&Solution> {
        match &self.content {
            Content::Solution(solution) => Some(solution),
            Content::Comparison(_) => None,
        }
    }

    /// For the user.
    pub fn notes(&self) -> &[Note] {
        match &self.content {
            Content::Solution(solution) => &solution.remarks,
            Content::Comparison(comparison) => &comparison.notes,
        }
    }

    /// The further tables by name.
    pub fn fields(&self) -> &[(String, Table)] {
        self.solution().map_or(&[], |solution| &solution.fields)
    }

    /// The command's natural picture.
    pub fn figure(&self) -> Figure {
        let units = self.case.units();
        let panels = match (&self.content, self.command.work) {
            (Content::Comparison(comparison), _) => comparison.panels(units, self.case.has(STOP)),
            (Content::Solution(solution), Work::Solve(_, draw) | Work::Describe(_, draw)) => {
                draw(solution, units)
            }
            _ => return Figure::default(),
        };
        Figure { title: title(&self.case), panels }
    }

    /// Writes the main table.
    pub fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        match &self.content {
            Content::Solution(solution) => csv::write(&solution.table, out),
            Content::Comparison(comparison) => comparison.write_csv(out),
        }
    }

    /// Writes the result whole or not at all, in the format that the name ends with.
    pub fn save_table(&self, path: &Path) -> Outcome<()> {
        check_target(path, self.command.formats())?;
        match self.solution().filter(|_| is_record(path)) {
            Some(solution) => {
                record::save(path, self.command.name, self.case.recorded()?, solution)
            }
            None => write_atomically(path, |out| self.write_csv(out)),
        }
    }

    /// Writes the figure or the table, by the extension.
    pub fn save(&self, path: &Path) -> Outcome<()> {
        check_target(path, &[&record::FORMATS[..], &plot::FORMATS].concat())?;
        match plot::FORMATS.contains(&extension(path).as_str()) {
            true => self.figure().save(path),
            false => self.save_table(path),
        }
    }

    /// Writes the files that the keys `fields` and `plot` name.
    pub fn save_fields_and_plot(&self) -> Outcome<()> {
        if let Some(folder) = self.case.path(FIELDS) {
            for (name, table) in self.fields() {
                csv::save(&folder.join(format!("{name}.csv")), table)?;
            }
        }
        self.case.path(PLOT).map_or(Ok(()), |path| self.figure().save(&path))
    }
}
