//! How an import is told from any other folder.

use std::{
    fs::File,
    io::{Read, Seek, SeekFrom},
    path::Path,
};

/// Parquet tools pass over a name that begins with an underscore.
pub(super) const MANIFEST: &str = "_rollbook_import.json";
pub(super) const OPTIONS_FILE: &str = "options.parquet";
/// What each table's footer gives as its writer.
pub(super) const WRITER: &str = "rollbook import";
/// Only a few bytes for each column follow the writer's name.
const TAIL_BYTES: u64 = 256;

/// A chain that has lost its manifest still counts: read as an ordinary file, its lone mids would pass for quotes.
pub(super) fn is_import(folder: &Path) -> bool {
    folder.join(MANIFEST).exists() || is_imported_table(&folder.join(OPTIONS_FILE))
}

pub(super) fn is_imported_table(path: &Path) -> bool {
    let tail = || {
        let length = path.metadata().ok().filter(|metadata| metadata.is_file())?.len();
        let (mut file, mut tail) = (File::open(path).ok()?, Vec::new());
        file.seek(SeekFrom::Start(length.saturating_sub(TAIL_BYTES))).ok()?;
        file.take(TAIL_BYTES).read_to_end(&mut tail).ok().map(|_| tail)
    };
    tail().is_some_and(|tail| tail.ends_with(b"PAR1") && memchr::memmem::find(&tail, WRITER.as_bytes()).is_some())
}
