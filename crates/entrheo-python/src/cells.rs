//! The batch update, on NumPy's own memory.

use crate::case::PyCase;
use crate::errors::{InputError, exception};
use crate::worker;
use entrheo::{CellModel, Cells, GradientOrder};
use entrheo_frontend::case::keys::THREADS;
use numpy::{PyReadonlyArray1, PyReadwriteArray1};
use pyo3::prelude::*;

type In<'py> = PyReadonlyArray1<'py, f64>;
type Out<'py> = PyReadwriteArray1<'py, f64>;
type BadCells = PyResult<Vec<usize>>;

#[pyclass(frozen, name = "Cells", module = "entrheo._native")]
pub struct PyCells {
    cells: Cells,
    threads: Option<usize>,
}

impl PyCells {
    fn run<T: Send>(
        py: Python<'_>,
        threads: Option<usize>,
        work: impl FnOnce() -> entrheo::Result<T> + Send,
    ) -> PyResult<T> {
        let pool = worker::pool(threads)?;
        py.detach(|| pool.install(work)).map_err(exception)
    }
}

#[pymethods]
impl PyCells {
    /// The case gives the polymer and the threads.
    #[new]
    fn new(
        py: Python<'_>,
        case: &PyCase,
        model: &str,
        max_wi: f64,
        transposed: bool,
        units: (f64, f64),
    ) -> PyResult<Self> {
        let model = match model {
            "gaussian" => CellModel::Gaussian,
            "maxent" => CellModel::MaxEnt,
            "shells" => CellModel::Shells(max_wi),
            _ => return Err(InputError::new_err("choose gaussian, maxent or shells")),
        };
        let order = if transposed { GradientOrder::Transposed } else { GradientOrder::Kappa };
        let job = case.case.job().map_err(exception)?;
        let polymer = job.problem.polymer();
        let threads = case.case.get(THREADS).map_err(exception)?;
        let build = || Cells::new(model, polymer, order)?.with_units(units.0, units.1);
        Ok(Self { cells: Self::run(py, threads, build)?, threads })
    }

    fn rest_state(&self) -> Vec<f64> {
        self.cells.rest_state().to_vec()
    }

    fn advance(&self, py: Python<'_>, mut states: Out<'_>, gradients: In<'_>, dt: f64) -> BadCells {
        let states = states.as_slice_mut()?;
        let gradients = gradients.as_slice()?;
        Self::run(py, self.threads, || self.cells.advance(states, gradients, dt))
    }

    fn repair(&self, py: Python<'_>, mut states: Out<'_>) -> BadCells {
        let states = states.as_slice_mut()?;
        Self::run(py, self.threads, || self.cells.repair(states))
    }

    fn stress(&self, py: Python<'_>, states: In<'_>, mut out: Out<'_>) -> BadCells {
        let states = states.as_slice()?;
        let out = out.as_slice_mut()?;
        Self::run(py, self.threads, || self.cells.stress(states, out))
    }

    fn conformation(&self, py: Python<'_>, states: In<'_>, mut out: Out<'_>) -> BadCells {
        let states = states.as_slice()?;
        let out = out.as_slice_mut()?;
        Self::run(py, self.threads, || self.cells.conformation(states, out))
    }

    fn indicator(
        &self,
        py: Python<'_>,
        states: In<'_>,
        gradients: In<'_>,
        mut out: Out<'_>,
    ) -> BadCells {
        let states = states.as_slice()?;
        let gradients = gradients.as_slice()?;
        let out = out.as_slice_mut()?;
        Self::run(py, self.threads, || self.cells.indicator(states, gradients, out))
    }
}
