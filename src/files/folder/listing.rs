//! The tables in a folder, listed by what they hold.

use std::{
    collections::BTreeMap,
    path::{Path, PathBuf},
};

use crate::{
    diagnostic::{Code, Diagnostic},
    files::{faults::unreadable, file::DataFile, limits, names::is_passed_over},
};

/// The files that hold one thing, or why they cannot be listed.
pub(crate) type FileList = Result<Vec<DataFile>, Diagnostic>;

#[derive(Default)]
pub(crate) struct FolderFiles {
    /// By `options`, `trades`, `underlying` or the name of a series.
    pub(crate) files: BTreeMap<String, FileList>,
    /// The underlyings whose prices were known by a publisher's code.
    pub(crate) underlyings: Vec<&'static str>,
    /// A warning for each file that is not read.
    pub(crate) unused: Vec<Diagnostic>,
}

pub(super) fn entries(folder: &Path) -> Result<Vec<(String, PathBuf)>, Diagnostic> {
    let listed = folder.read_dir().and_then(Iterator::collect::<Result<Vec<_>, _>>);
    let listed = listed.map_err(|error| unreadable(&error).in_file(folder.display().to_string(), None))?;
    let named = listed.iter().map(|entry| (entry.file_name().to_string_lossy().into_owned(), entry.path()));
    let mut entries: Vec<_> = named.filter(|(name, _)| !is_passed_over(name)).collect();
    entries.sort();
    Ok(entries)
}

/// Every table in a file, an archive or a folder.
pub(super) fn tables(path: &Path, depth: usize) -> FileList {
    if !path.is_dir() {
        let mut files = DataFile::at(path)?;
        files.iter_mut().for_each(|file| file.depth += depth);
        return Ok(files);
    }
    if depth == limits::FOLDER_DEPTH {
        let message = format!("folders are nested deeper than the limit of {}", limits::FOLDER_DEPTH);
        let fault = Diagnostic::error(Code::NestedTooDeep, message).with_help("look for a link that leads back up");
        return Err(fault.in_file(path.display().to_string(), None));
    }
    let nested: Result<Vec<_>, _> = entries(path)?.iter().map(|(_, path)| tables(path, depth + 1)).collect();
    Ok(nested?.concat())
}

impl FolderFiles {
    pub(crate) fn add(&mut self, name: &str, more: FileList) {
        match (self.files.entry(name.to_owned()).or_insert(Ok(Vec::new())), more) {
            (Ok(files), Ok(more)) => files.extend(more),
            (files @ Ok(_), fault) => *files = fault,
            (Err(_), _) => {}
        }
    }
}
