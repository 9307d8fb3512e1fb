//! Diagnostics as JSON, and faults as Python's exceptions.

use pyo3::{
    exceptions::{PyRuntimeError, PyValueError},
    prelude::*,
};
use rollbook::{Diagnostic, Error};
use serde_json::{Value, json};

use crate::cli::output::{Failure, Outcome, rendered};

/// Each as the command's JSON has it, with the `text` that the command shows.
pub(crate) fn described<'a>(diagnostics: impl IntoIterator<Item = &'a Diagnostic>) -> Value {
    let describe = |diagnostic: &Diagnostic| {
        let mut fields = json!(diagnostic);
        fields["text"] = rendered(diagnostic, false).into();
        fields
    };
    diagnostics.into_iter().map(describe).collect()
}

pub(crate) fn exception(error: &Error) -> PyErr {
    let arguments = (format!("{:?}", error.kind()), described(error.diagnostics()).to_string());
    Python::attach(|py| Ok(PyErr::from_value(py.import("rollbook.faults")?.call_method1("error_of", arguments)?)))
        .unwrap_or_else(|failure: PyErr| failure)
}

pub(crate) fn raised<T>(outcome: Result<T, impl Into<Failure>>) -> PyResult<T> {
    outcome.map_err(|failure| match failure.into() {
        Failure::Fault(error) => exception(&error),
        Failure::Usage(message) => PyValueError::new_err(message),
        Failure::Message(message) => PyRuntimeError::new_err(message),
        Failure::Output(error) => error.into(),
        Failure::Shown => PyRuntimeError::new_err("the command failed"),
    })
}

/// What one of the command's printers writes.
pub(crate) fn printed(print: impl FnOnce(&mut Vec<u8>) -> Outcome) -> Outcome<String> {
    let mut text = Vec::new();
    print(&mut text).map(|()| String::from_utf8_lossy(&text).into_owned())
}

pub(crate) fn usage(cause: impl ToString) -> Failure {
    Failure::Usage(cause.to_string())
}
