//! Finds a folder's files and says what each is: by `market.toml` or by its name.

use std::{
    collections::BTreeMap,
    path::{Path, PathBuf},
};

use super::sorter;
use crate::{
    diagnostic::{Code, Diagnostic},
    files::{
        file::{self, DataFile, is_document, is_hidden, unreadable},
        layout::UNDERLYING,
        limits,
        settings::{MarketSettings, OPTIONS, TRADES, section},
    },
    market::series::STANDARD_SERIES,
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

pub(crate) fn is_standard(name: &str) -> bool {
    [OPTIONS, TRADES, UNDERLYING].contains(&name) || STANDARD_SERIES.iter().any(|series| series.name == name)
}

/// The name under which a file or folder is read.
pub(crate) fn name_of(stem: &str) -> String {
    stem.replace([' ', '-'], "_")
}

pub(super) fn entries(folder: &Path) -> Result<Vec<(String, PathBuf)>, Diagnostic> {
    let listed = folder.read_dir().and_then(Iterator::collect::<Result<Vec<_>, _>>);
    let listed = listed.map_err(|error| unreadable(&error).in_file(folder.display().to_string(), None))?;
    let named = listed.iter().map(|entry| (entry.file_name().to_string_lossy().into_owned(), entry.path()));
    let mut entries: Vec<_> = named.filter(|(name, _)| !is_hidden(name) && !is_document(&file::stem(name))).collect();
    entries.sort();
    Ok(entries)
}

/// Every table in a file, an archive or a folder.
pub(super) fn tables(path: &Path, depth: usize) -> FileList {
    if !path.is_dir() {
        return DataFile::at(path);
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
    /// `underlying` chooses among downloads for several. `series` are the names wanted beyond the standard ones.
    pub(crate) fn of(
        folder: &Path,
        settings: &MarketSettings,
        underlying: Option<&str>,
        series: Option<&[String]>,
    ) -> Result<FolderFiles, Diagnostic> {
        if folder.is_file() {
            return Err(Diagnostic::error(Code::NotAFolder, "a market is a folder, and this is a file")
                .with_help("give the folder that holds the chain, the underlying and the rates")
                .in_file(folder.display().to_string(), None));
        }
        let (mut survey, mut entries) = (FolderFiles::default(), entries(folder)?);
        for name in settings.names() {
            for path in settings.for_files(name).path {
                let path = folder.join(path.replace('\\', "/"));
                entries.retain(|(_, entry)| !path.starts_with(entry));
                let help = format!("check `path` under `[{}]` in market.toml", section(name));
                let advised = |fault: Diagnostic| if path.exists() { fault } else { fault.with_help(help) };
                survey.add(name, tables(&path, 0).map_err(advised));
            }
        }
        let by_path: Vec<String> = survey.files.keys().cloned().collect();
        let asked = || settings.names().chain(series.unwrap_or_default().iter().map(String::as_str));
        let mut strays = Vec::new();
        for (name, path) in entries {
            let name = name_of(&file::stem(&name));
            match asked().find(|asked| asked.eq_ignore_ascii_case(&name)).or(is_standard(&name).then_some(&name)) {
                Some(name) if by_path.iter().any(|given| given == name) => {}
                Some(name) => survey.add(name, tables(&path, 0)),
                None => strays.push((name, path)),
            }
        }

        sorter::sort(survey, &strays, settings, underlying, series.is_none())
    }

    pub(super) fn add(&mut self, name: &str, more: FileList) {
        match (self.files.entry(name.to_owned()).or_insert(Ok(Vec::new())), more) {
            (Ok(files), Ok(more)) => files.extend(more),
            (files @ Ok(_), fault) => *files = fault,
            (Err(_), _) => {}
        }
    }
}
