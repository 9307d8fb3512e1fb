//! Importing a market, and reading the import.

#![cfg(feature = "parquet")]

#[cfg(feature = "cli")]
mod command;
mod damage;
mod destination;
mod format;
mod sameness;

use std::{
    collections::BTreeMap,
    fs,
    path::{Path, PathBuf},
};

use rollbook::{Error, ImportSummary, Importer};
use tempfile::TempDir;

/// A few invented rows of every kind, and their import as each format wrote it.
const FIXTURE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/import/fixture");
const MANIFEST: &str = "_rollbook_import.json";

/// A folder that holds `source`, and beside it the place for an import.
struct Home(TempDir);

impl Home {
    fn with(files: &[(&str, &str)]) -> Home {
        let home = Home(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, text)| save(&home.source().join(name), text));
        home
    }

    fn with_fixture() -> Home {
        let home = Home::with(&[]);
        files_in(&Path::new(FIXTURE).join("source")).iter().for_each(|(name, bytes)| {
            bytes.iter().for_each(|bytes| save(&home.source().join(name), bytes));
        });
        home
    }

    fn path(&self) -> &Path {
        self.0.path()
    }

    fn source(&self) -> PathBuf {
        self.path().join("source")
    }

    fn out(&self) -> PathBuf {
        self.path().join("out")
    }

    fn import(&self) -> Result<ImportSummary, Error> {
        Importer::new().import(self.source(), self.out())
    }
}

fn save(path: &Path, contents: impl AsRef<[u8]>) {
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    fs::write(path, contents).unwrap();
}

/// Everything under a folder, hidden or not: each file with its bytes, and each folder without.
fn files_in(folder: &Path) -> BTreeMap<PathBuf, Option<Vec<u8>>> {
    let mut files = BTreeMap::new();
    for entry in folder.read_dir().unwrap().map(Result::unwrap) {
        let name = PathBuf::from(entry.file_name());
        if entry.path().is_dir() {
            files.extend(files_in(&entry.path()).into_iter().map(|(inner, bytes)| (name.join(inner), bytes)));
        }
        files.insert(name, fs::read(entry.path()).ok());
    }
    files
}

fn code<T>(outcome: Result<T, Error>) -> String {
    outcome.err().map_or("no error".to_owned(), |error| error.diagnostic().code().to_owned())
}
