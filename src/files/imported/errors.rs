//! The errors of reading and writing an import's own files.

use std::{fmt::Display, io, path::Path};

use crate::{
    diagnostic::{Code, Error},
    files::faults::{error_at, refusal, unreadable},
};

#[cold]
pub(super) fn damaged(path: &Path, how: impl Display) -> Error {
    let help = "import the market again from its source, with `rollbook import`";
    refusal(path, Code::DamagedImport, format!("the import is damaged or was edited: {how}"), help)
}

#[cold]
pub(super) fn failed_read(path: &Path, error: io::Error) -> Error {
    match error.kind() {
        io::ErrorKind::NotFound => damaged(path, "this file is missing"),
        io::ErrorKind::UnexpectedEof => damaged(path, "this file is cut short"),
        _ => error_at(path, unreadable(&error)).caused_by(error),
    }
}

/// `out` is the folder that the user asked for, since the files being written are gone by the time this is read.
#[cold]
pub(super) fn unwritable(out: &Path, error: impl Display) -> Error {
    let cause = error.to_string().trim_start_matches("External: ").to_lowercase();
    let help = "choose a place that you can write to, with 60 bytes free for each row of the source";
    refusal(out, Code::UnwritableFolder, format!("the import cannot be written: {cause}"), help)
}
