//! What a command gave. It stays in Rust, so that the front end's writers can save it.

use crate::errors::exception;
use crate::plain::{self, Dictionary};
use entrheo::Level;
use entrheo_frontend::case::keys::OUT;
use entrheo_frontend::commands::Report;
use pyo3::{
    prelude::*,
    types::{IntoPyDict, PyDict},
};
use std::path::PathBuf;

#[pyclass(frozen, name = "Report", module = "entrheo._native")]
pub struct PyReport(pub Report);

#[pymethods]
impl PyReport {
    /// Why the rows are incomplete.
    #[getter]
    fn failure(&self) -> Option<String> {
        self.0.findings.failure.as_ref().map(ToString::to_string)
    }

    fn table<'py>(&self, py: Python<'py>) -> Dictionary<'py> {
        let columns = self.0.findings.labels.clone().into_py_dict(py)?;
        columns.update(plain::table(py, &self.0.findings.solution.table)?.as_mapping())?;
        columns.update(self.0.findings.texts.clone().into_py_dict(py)?.as_mapping())?;
        Ok(columns)
    }

    /// The unit of each column, if the table is one row.
    #[getter]
    fn units(&self) -> Vec<String> {
        self.0.findings.units.clone()
    }

    /// The fitted model as a case file.
    #[getter]
    fn model(&self) -> Option<&str> {
        self.0.findings.model.as_deref()
    }

    #[getter]
    fn export(&self) -> Option<&str> {
        self.0.findings.export.as_deref()
    }

    fn fields<'py>(&self, py: Python<'py>) -> PyResult<Vec<(&str, Bound<'py, PyDict>)>> {
        let tables = self.0.findings.solution.fields.iter();
        tables.map(|(name, table)| Ok((name.as_str(), plain::table(py, table)?))).collect()
    }

    /// Each as it is printed, with its level and its bare message.
    fn notes(&self) -> Vec<(String, &str, &str)> {
        let level = |level| match level {
            Level::Warning => "warning",
            Level::Remark => "remark",
            _ => "info",
        };
        let notes = self.0.findings.solution.remarks.iter();
        notes.map(|note| (note.to_string(), level(note.level), note.message.as_str())).collect()
    }

    fn choice<'py>(&self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyDict>>> {
        let choice = self.0.findings.solution.choice.as_ref();
        choice.map(|choice| plain::choice(py, choice)).transpose()
    }

    fn statistics(&self) -> Vec<(&'static str, f64)> {
        let solution = &self.0.findings.solution;
        let steps = (solution.steps > 0).then_some(("steps", solution.steps as f64));
        steps.into_iter().chain(solution.statistics.entries()).collect()
    }

    fn figure<'py>(&self, py: Python<'py>) -> Dictionary<'py> {
        plain::figure(py, self.0.figure().map_err(exception)?)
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
