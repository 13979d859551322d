//! A case that Python fills key by key, and runs once.

use crate::errors::{InputError, exception};
use crate::report::{Content, Report};
use crate::variables::{self, Functions};
use crate::worker::{self, Stop};
use entrheo::{ErrorKind, Tensor};
use entrheo_frontend::case::{Case, KEYS, Key};
use entrheo_frontend::commands::COMMANDS;
use entrheo_frontend::{Outcome, compare::Comparison, paper, write};
use numpy::PyReadonlyArray2;
use pyo3::prelude::*;
use std::{array, path::PathBuf, sync::Arc};

#[pyclass(name = "Case", module = "entrheo._native")]
pub struct PyCase {
    pub case: Case,
    /// A command refuses keywords that it does not read, but a case file may serve several.
    keywords: Vec<String>,
    stop: Arc<Stop>,
}

impl PyCase {
    fn check(&self, command: &str, takes: fn(&Key) -> bool) -> Outcome<()> {
        let is_given = |key: &&Key| self.keywords.iter().any(|keyword| keyword == key.name);
        match KEYS.iter().filter(is_given).find(|key| key.name != "threads" && !takes(key)) {
            Some(Key { name, .. }) => {
                Err(self.case.refuse(name, format!("{command} does not take {name}; drop it")))
            }
            None if ["out", "plot", "fields"].iter().any(|key| self.case.has(key)) => {
                let formats: &[&str] =
                    if command == "compare" { &["csv"] } else { &write::FORMATS };
                entrheo_cli::check_targets(&self.case, formats)
            }
            None => Ok(()),
        }
    }
}

#[pymethods]
impl PyCase {
    #[new]
    fn new(file: Option<PathBuf>) -> PyResult<Self> {
        let case = file.map_or_else(|| Ok(Case::default()), |path| Case::read(&path));
        Ok(Self { case: case.map_err(exception)?, keywords: vec![], stop: Arc::default() })
    }

    fn set(&mut self, name: &str, text: &str) -> PyResult<()> {
        self.keywords.push(name.into());
        self.case.set(name, text, "keyword", &format!("{name}=")).map_err(exception)
    }

    fn text(&self, name: &str) -> Option<&str> {
        self.case.text(name)
    }

    /// The tensor that `rate` multiplies.
    fn gradient(&self) -> PyResult<Tensor> {
        // A bare case has no rate, stop or units that would scale it.
        let mut bare = Self::new(None)?;
        let given = ["flow", "kappa", "dimensions"].map(|key| Some((key, self.case.text(key)?)));
        for (key, text) in
            given.into_iter().flatten().chain([("spring", "hookean"), ("until", "1")])
        {
            bare.set(key, text)?;
        }
        Ok(bare.case.job().map_err(exception)?.problem.flow().kappa(0.0))
    }

    /// Each row is a time, then κ by rows.
    fn set_history(&mut self, rows: PyReadonlyArray2<'_, f64>) -> PyResult<()> {
        let rows = rows.as_array();
        if rows.ncols() != 10 {
            return Err(InputError::new_err("give each row a time and nine components"));
        }
        let rows = rows.outer_iter();
        let rows =
            rows.map(|row| (row[0], array::from_fn(|i| array::from_fn(|j| row[1 + 3 * i + j]))));
        self.case = self.case.with_history(rows.collect());
        Ok(())
    }

    fn set_variables(
        &mut self,
        variables: Functions,
        defects: Functions,
        quadrature: Option<(usize, usize)>,
    ) -> PyResult<()> {
        let general = variables::closure(variables, defects, quadrature, &self.stop)?;
        self.case = self.case.with_general(general);
        Ok(())
    }

    /// Runs a command by name. A failure with rows is no exception yet, so that they can be wrapped.
    fn execute(&self, py: Python<'_>, name: &str) -> PyResult<Report> {
        let command = COMMANDS.iter().find(|command| command.name == name).ok_or_else(|| {
            InputError::new_err(format!("this build has no command {name}; reinstall entrheo"))
        })?;
        self.check(name, command.takes).map_err(exception)?;
        let case = &self.case;
        let outcome = worker::run(py, case, &self.stop, |monitor| command.execute(case, monitor));
        let (solution, failure) = match outcome? {
            Ok(solution) => (solution, None),
            Err(mut failure) => match failure.partial.take() {
                Some(partial) if failure.kind == ErrorKind::Failed => (*partial, Some(failure)),
                _ => return Err(exception(failure)),
            },
        };
        Ok(Report::new(case, Content::Solution(command, solution), failure))
    }

    fn compare(&self, py: Python<'_>) -> PyResult<Report> {
        self.check("compare", Comparison::takes).map_err(exception)?;
        let case = &self.case;
        let outcome = worker::run(py, case, &self.stop, |monitor| Comparison::run(case, monitor));
        let mut comparison = outcome?.map_err(exception)?;
        let failure = comparison.failure.take();
        Ok(Report::new(case, Content::Comparison(Box::new(comparison)), failure))
    }

    fn paper(&self, py: Python<'_>, folder: PathBuf) -> PyResult<String> {
        worker::run(py, &self.case, &self.stop, |monitor| paper::reproduce(&folder, monitor))?
            .map_err(exception)
    }
}
