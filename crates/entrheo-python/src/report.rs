//! What a command gave. It stays in Rust, so that the front end's writers can save it.

use crate::errors::exception;
use crate::plain::{self, Dictionary};
use entrheo::Level;
use entrheo_frontend::case::keys::OUT;
use entrheo_frontend::commands::{Content, Report};
use pyo3::{prelude::*, types::PyDict};
use std::path::PathBuf;

#[pyclass(frozen, name = "Report", module = "entrheo._native")]
pub struct PyReport(pub Report);

#[pymethods]
impl PyReport {
    /// Why the rows are incomplete.
    #[getter]
    fn failure(&self) -> Option<String> {
        self.0.failure.as_ref().map(ToString::to_string)
    }

    fn table<'py>(&self, py: Python<'py>) -> Dictionary<'py> {
        match &self.0.content {
            Content::Solution(solution) => plain::table(py, &solution.table),
            Content::Comparison(comparison) => plain::comparison(py, comparison),
        }
    }

    fn fields<'py>(&self, py: Python<'py>) -> PyResult<Vec<(&str, Bound<'py, PyDict>)>> {
        let tables = self.0.fields().iter();
        tables.map(|(name, table)| Ok((name.as_str(), plain::table(py, table)?))).collect()
    }

    /// Each as it is printed, with its level and its bare message.
    fn notes(&self) -> Vec<(String, &str, &str)> {
        let level = |level| match level {
            Level::Warning => "warning",
            Level::Remark => "remark",
            _ => "info",
        };
        let notes = self.0.notes().iter();
        notes.map(|note| (note.to_string(), level(note.level), note.message.as_str())).collect()
    }

    fn choice<'py>(&self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyDict>>> {
        let choice = self.0.solution().and_then(|solution| solution.choice.as_ref());
        choice.map(|choice| plain::choice(py, choice)).transpose()
    }

    fn statistics(&self) -> Vec<(&'static str, f64)> {
        let Some(solution) = self.0.solution() else { return vec![] };
        let steps = (solution.steps > 0).then_some(("steps", solution.steps as f64));
        steps.into_iter().chain(solution.statistics.entries()).collect()
    }

    fn figure<'py>(&self, py: Python<'py>) -> Dictionary<'py> {
        plain::figure(py, self.0.figure())
    }

    /// Writes the figure or the table, by the extension.
    fn save(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        py.detach(|| self.0.save(&path)).map_err(exception)
    }

    /// Writes the files that the keys `out`, `fields` and `plot` name.
    fn deliver(&self, py: Python<'_>) -> PyResult<()> {
        let save = || {
            self.0.case.path(OUT).map_or(Ok(()), |path| self.0.save_table(&path))?;
            self.0.save_fields_and_plot()
        };
        py.detach(save).map_err(exception)
    }
}
