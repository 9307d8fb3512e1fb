//! What stands in for imported markets in a build without Parquet.

mod recognise;

use std::path::Path;

use crate::{
    diagnostic::{Code, Diagnostic, Error},
    files::{faults::error_at, folder::MarketReader},
    market::Market,
};

/// Refuses an import, and leaves any other folder to the reader.
pub(super) fn open(folder: &Path, _: &MarketReader) -> Result<Option<Market>, Error> {
    if !recognise::is_import(folder) {
        return Ok(None);
    }
    let fault =
        Diagnostic::error(Code::UnsupportedFormat, "this is an imported market, and this build reads no Parquet")
            .with_help("turn on rollbook's `parquet` feature, or use the folder that was imported");
    Err(error_at(folder, fault))
}
