//! What every part of an import being written needs: its folder, its sizes, its progress and its files so far.

use std::{
    cell::{Cell, RefCell},
    collections::BTreeMap,
    fs::File,
    io::Write,
    path::Path,
};

use crate::{
    diagnostic::Error,
    files::imported::{
        errors,
        manifest::{FileChecksum, checksum},
    },
    record::Progress,
};

/// How many rows are held at once.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sizes {
    /// While sorting. Twice this many may be in memory, at 48 bytes each.
    pub(crate) sorted: usize,
    /// In a row group, unless one contract has more on one day.
    pub(crate) group: usize,
}

impl Default for Sizes {
    fn default() -> Sizes {
        Sizes { sorted: 1 << 19, group: 1 << 15 }
    }
}

/// The writing of one import.
pub(super) struct ImportJob<'a> {
    /// Where the files are written.
    pub(super) folder: &'a Path,
    /// Where they will be.
    pub(super) out: &'a Path,
    pub(super) sizes: Sizes,
    pub(super) progress: &'a Progress,
    pub(super) half: u64,
    pub(super) rows: u64,
    pub(super) rows_done: Cell<u64>,
    pub(super) written: RefCell<BTreeMap<String, FileChecksum>>,
}

impl ImportJob<'_> {
    /// Counts rows as done, and hears of cancellation.
    pub(super) fn advance(&self, rows: u64) -> Result<(), Error> {
        self.rows_done.update(|done| done + rows);
        let share = u128::from(self.half) * u128::from(self.rows_done.get()) / u128::from(self.rows);
        self.progress.report(self.half + share as u64, 2 * self.half)
    }

    pub(super) fn failed(&self, error: impl std::fmt::Display) -> Error {
        errors::unwritable(self.out, error)
    }

    pub(super) fn save(&self, name: &str, bytes: &[u8]) -> Result<(), Error> {
        let mut file = File::create_new(self.folder.join(name)).map_err(|error| self.failed(error))?;
        file.write_all(bytes).and_then(|()| file.sync_all()).map_err(|error| self.failed(error))?;
        let sum = FileChecksum { bytes: bytes.len() as u64, crc32: checksum(bytes) };
        self.written.borrow_mut().insert(name.to_owned(), sum);
        Ok(())
    }
}
