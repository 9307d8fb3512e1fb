//! What stands in for imported markets in a build without Parquet.

mod recognise;

use std::path::Path;

use crate::{
    diagnostic::{Code, Error},
    files::{faults::refusal, folder::MarketReader},
    market::Market,
};

/// Refuses an import, and leaves any other folder to the reader.
pub(super) fn open(folder: &Path, _: &MarketReader) -> Result<Option<Market>, Error> {
    if !recognise::is_import(folder) {
        return Ok(None);
    }
    let help = "turn on rollbook's `parquet` feature, or use the folder that was imported";
    Err(refusal(folder, Code::UnsupportedFormat, "this is an imported market, and this build reads no Parquet", help))
}
