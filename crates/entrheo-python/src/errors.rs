//! Failures as Python exceptions.

use entrheo::ErrorKind;
use entrheo_frontend::base::Failure;
use pyo3::{PyErr, import_exception};

import_exception!(entrheo._errors, InputError);
import_exception!(entrheo._errors, ComputationError);

pub fn exception(failure: impl Into<Failure>) -> PyErr {
    let failure = failure.into();
    match failure.kind {
        ErrorKind::Invalid => InputError::new_err(failure.to_string()),
        _ => ComputationError::new_err(failure.to_string()),
    }
}
