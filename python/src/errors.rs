//! The library's errors as the package's exceptions.

use kalnajs::Error;
use pyo3::exceptions::PyKeyboardInterrupt;
use pyo3::{PyErr, import_exception};

import_exception!(kalnajs._errors, KalnajsError);
import_exception!(kalnajs._errors, InputError);
import_exception!(kalnajs._errors, OutOfReachError);
import_exception!(kalnajs._errors, OutputError);

pub fn exception(error: Error) -> PyErr {
    let message = error.to_string();
    match error {
        Error::Input { key, .. } => InputError::new_err((message, key)),
        Error::OutOfReach(_) => OutOfReachError::new_err(message),
        Error::Output(_) => OutputError::new_err(message),
        Error::Interrupted => PyKeyboardInterrupt::new_err(()),
        _ => failure(message),
    }
}

/// A fault of ours, not of the input.
pub fn failure(cause: impl ToString) -> PyErr {
    KalnajsError::new_err(cause.to_string())
}
