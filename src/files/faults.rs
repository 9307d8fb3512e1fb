//! The faults that any file can have.

use std::{io, path::Path};

use crate::diagnostic::{Code, Diagnostic, Error, ErrorKind};

pub(super) fn data_error(fault: Diagnostic) -> Error {
    Error::new(ErrorKind::Data, fault)
}

/// An error about a file or a folder as a whole.
pub(super) fn error_at(path: &Path, fault: Diagnostic) -> Error {
    data_error(fault.in_file(path.display().to_string(), None))
}

/// The same, made from its parts.
pub(super) fn refusal(path: &Path, code: Code, message: impl Into<String>, help: &str) -> Error {
    error_at(path, Diagnostic::error(code, message).with_help(help))
}

/// The fault behind a failed read.
pub(super) fn unreadable(error: &io::Error) -> Diagnostic {
    if let Some(fault) = error.get_ref().and_then(|cause| cause.downcast_ref::<Diagnostic>()) {
        return fault.clone();
    }
    let (cause, help) = match error.kind() {
        io::ErrorKind::NotFound => ("there is no such file or folder".to_owned(), "check the path"),
        _ => (format!("it cannot be read: {error}").to_lowercase(), "check the path and its permissions"),
    };
    Diagnostic::error(Code::UnreadableFile, cause).with_help(help)
}

pub(super) fn empty_file(message: &str) -> Diagnostic {
    Diagnostic::error(Code::EmptyFile, message).with_help("download or save it again")
}
