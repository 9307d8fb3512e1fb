//! Bounds on input, far above any real file, so that a wrong or hostile one is refused quickly.

use std::{
    fs::File,
    io::{self, Read},
    path::Path,
};

use crate::diagnostic::{Code, Diagnostic};

/// Bytes in one line.
pub(super) const LINE_BYTES: usize = 128 << 10;
/// Fields in one line.
pub(super) const FIELDS: usize = 4096;
/// Lines above the header, blank ones aside.
pub(super) const TITLE_LINES: usize = 50;
/// How many times its own size a compressed file may unpack to. Real chains reach about 20.
pub(super) const EXPANSION: u64 = 200;
/// Bytes that any file may unpack to, whatever its size.
pub(super) const FREE_EXPANSION_BYTES: u64 = 32 << 20;
/// What a row of a Parquet file counts as, once unpacked: about what it takes in memory on its way in.
#[cfg(feature = "parquet")]
pub(super) const PARQUET_ROW_BYTES: u64 = 128;
/// How much is kept of a text in JSON or Parquet.
pub(super) const CELL_LENGTH: usize = 256;
/// Bytes in a JSON file, which is held whole.
pub(super) const JSON_BYTES: u64 = 256 << 20;
/// Bytes in `market.toml`.
pub(super) const SETTINGS_BYTES: u64 = 1 << 20;
/// Folders within folders.
pub(super) const FOLDER_DEPTH: usize = 8;

pub(super) fn line_too_long() -> Diagnostic {
    Diagnostic::error(Code::LineTooLong, format!("the line is longer than the limit of {} KiB", LINE_BYTES >> 10))
        .with_help("check that the file is a table, and that no quotation mark is left open")
}

pub(super) fn too_many_fields() -> Diagnostic {
    Diagnostic::error(Code::TooManyFields, format!("the line has more fields than the limit of {FIELDS}"))
        .with_help("save the table with one row for each date or quote, and only the columns that it needs")
}

/// Refuses `packed` bytes that have unpacked to `unpacked`, if that is more than data does.
pub(super) fn check_expansion(packed: u64, unpacked: u64) -> io::Result<()> {
    if unpacked <= FREE_EXPANSION_BYTES.max(packed.saturating_mul(EXPANSION)) {
        return Ok(());
    }
    let message = format!("the data unpacks to more than the limit of {EXPANSION} times its size");
    let help = "if it really is market data, save it as plain CSV";
    Err(io::Error::other(Diagnostic::error(Code::ExpandsTooFar, message).with_help(help)))
}

/// The start of a file, so that a wrong path to a large one is quick to refuse.
pub(super) fn read_at_most(path: &Path, most: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    File::open(path)?.take(most).read_to_end(&mut bytes).map(|_| bytes)
}
