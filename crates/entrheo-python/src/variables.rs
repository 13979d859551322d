//! Python functions as macroscopic variables.

use crate::errors::exception;
use crate::worker::Stop;
use entrheo::{General, Variable};
use numpy::PyArray1;
use pyo3::prelude::*;
use std::sync::Arc;

/// Functions by name. The package has wrapped each to return a number and a list as long as Q.
pub type Functions = Vec<(String, Py<PyAny>)>;

fn variable((name, function): (String, Py<PyAny>), stop: &Arc<Stop>) -> Variable {
    let stop = Arc::clone(stop);
    Variable::new(name, move |q, gradient| {
        if stop.is_raised() {
            return f64::NAN;
        }
        let returned: PyResult<(f64, Vec<f64>)> =
            Python::attach(|py| function.bind(py).call1((PyArray1::from_slice(py, q),))?.extract());
        match returned {
            Ok((value, slopes)) => {
                gradient.iter_mut().zip(slopes).for_each(|(entry, slope)| *entry = slope);
                value
            }
            Err(error) => {
                stop.raise(error);
                f64::NAN
            }
        }
    })
}

/// The closure of `variables`. An exception in one of the functions goes to `stop`.
pub fn closure(
    variables: Functions,
    defects: Functions,
    quadrature: Option<(usize, usize)>,
    stop: &Arc<Stop>,
) -> PyResult<General> {
    let wrap = |function| variable(function, stop);
    let general = General::new(variables.into_iter().map(wrap).collect()).map_err(exception)?;
    let general = defects.into_iter().map(wrap).fold(general, General::with_defect_of);
    match quadrature {
        Some((lengths, rings)) => general.with_quadrature(lengths, rings).map_err(exception),
        None => Ok(general),
    }
}
