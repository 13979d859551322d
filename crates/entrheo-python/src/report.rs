//! What a command gave. It stays in Rust, so that the front end's writers can save it.

use crate::errors::exception;
use crate::plain;
use entrheo::Solution;
use entrheo_frontend::plot::{self, Figure};
use entrheo_frontend::{Failure, Outcome, files, write};
use entrheo_frontend::{case::Case, commands::Command, compare::Comparison};
use pyo3::{prelude::*, types::PyDict};
use std::path::{Path, PathBuf};

pub enum Content {
    Solution(&'static Command, Solution),
    Comparison(Box<Comparison>),
}

#[pyclass(frozen, module = "entrheo._native")]
pub struct Report {
    case: Case,
    content: Content,
    /// Why the rows are incomplete.
    #[pyo3(get)]
    failure: Option<String>,
}

impl Report {
    pub fn new(case: &Case, content: Content, failure: Option<Failure>) -> Self {
        Self { case: case.clone(), content, failure: failure.map(|failure| failure.to_string()) }
    }

    fn picture(&self) -> Figure {
        match &self.content {
            Content::Solution(command, solution) => (command.figure)(&self.case, solution),
            Content::Comparison(comparison) => {
                comparison.figure(self.case.title(), self.case.has("stop"))
            }
        }
    }

    fn further_tables(&self) -> &[(String, entrheo::Table)] {
        match &self.content {
            Content::Solution(_, solution) => &solution.fields,
            Content::Comparison(_) => &[],
        }
    }

    fn save_table(&self, path: &Path) -> Outcome<()> {
        match &self.content {
            Content::Solution(command, solution) => {
                write::save(path, command.name, &self.case, solution)
            }
            Content::Comparison(comparison) => {
                files::check_target(path, &["csv"])?;
                files::write_atomically(path, |out| comparison.write_csv(out))
            }
        }
    }

    fn save_targets(&self) -> Outcome<()> {
        self.case.path("out").map_or(Ok(()), |path| self.save_table(&path))?;
        if let Some(folder) = self.case.path("fields") {
            for (name, table) in self.further_tables() {
                let path = folder.join(format!("{name}.csv"));
                files::write_atomically(&path, |out| write::csv(table, out))?;
            }
        }
        self.case.path("plot").map_or(Ok(()), |path| self.picture().save(&path))
    }
}

#[pymethods]
impl Report {
    fn table<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        match &self.content {
            Content::Solution(_, solution) => plain::table(py, &solution.table),
            Content::Comparison(comparison) => plain::comparison(py, comparison),
        }
    }

    fn fields<'py>(&self, py: Python<'py>) -> PyResult<Vec<(&str, Bound<'py, PyDict>)>> {
        let tables = self.further_tables().iter();
        tables.map(|(name, table)| Ok((name.as_str(), plain::table(py, table)?))).collect()
    }

    fn notes(&self) -> Vec<String> {
        match &self.content {
            Content::Solution(_, solution) => solution.notes.clone(),
            Content::Comparison(comparison) => comparison.notes.clone(),
        }
    }

    fn figure<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        plain::figure(py, self.picture())
    }

    /// Writes the figure or the table, by the extension.
    fn save(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        files::check_target(&path, &[&write::FORMATS[..], &plot::FORMATS].concat())
            .map_err(exception)?;
        let is_picture = plot::FORMATS.contains(&files::extension(&path).as_str());
        py.detach(|| if is_picture { self.picture().save(&path) } else { self.save_table(&path) })
            .map_err(exception)
    }

    /// Writes the files that the keys `out`, `fields` and `plot` name.
    fn deliver(&self, py: Python<'_>) -> PyResult<()> {
        py.detach(|| self.save_targets()).map_err(exception)
    }
}
