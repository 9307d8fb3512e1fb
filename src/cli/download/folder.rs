//! The folder that is downloaded to, and what in it is the user's own.

use std::{
    fs::{self, File},
    io::{ErrorKind, Read},
    path::Path,
};

use super::{client::LARGEST_FILE, sources::Source};
use crate::cli::{
    destination,
    output::{Failure, Outcome},
};

pub(super) const SETTINGS_FILE: &str = "market.toml";
/// The start of the names of an import's own files.
const IMPORT_PREFIX: &str = "_rollbook_";

pub(super) struct Folder<'a> {
    path: &'a Path,
    /// The names in it before anything was written.
    entries: Vec<String>,
    /// Its `market.toml`, if it has one.
    pub(super) settings: Option<toml::Table>,
}

impl<'a> Folder<'a> {
    /// It need not exist yet.
    pub(super) fn open(path: &'a Path) -> Outcome<Folder<'a>> {
        let refusal = |cause: String| Failure::Message(format!("cannot download to `{}`: {cause}", path.display()));
        let entries: Vec<String> = match fs::read_dir(path) {
            Ok(entries) => entries.flatten().map(|entry| entry.file_name().to_string_lossy().into_owned()).collect(),
            Err(error) if error.kind() == ErrorKind::NotFound => Vec::new(),
            Err(error) => return Err(refusal(format!("{error}; give a folder, which may be new"))),
        };
        if entries.iter().any(|name| name.starts_with(IMPORT_PREFIX)) {
            return Err(refusal("it is an import; download to its source, and import that again".to_owned()));
        }
        let read = |name: &String| {
            let text = fs::read_to_string(path.join(name)).map_err(|error| error.to_string());
            let table =
                text.and_then(|it| it.trim_start_matches('\u{feff}').parse().map_err(|error| format!("{error}")));
            table.map_err(|cause| refusal(format!("`{name}` cannot be read; mend it, and save it in UTF-8: {cause}")))
        };
        let settings =
            entries.iter().find(|name| name.to_lowercase().starts_with(SETTINGS_FILE) && !name.ends_with('~'));
        Ok(Folder { path, settings: settings.map(read).transpose()?, entries })
    }

    /// The file that an earlier download left, if any.
    pub(super) fn earlier(&self, source: &Source) -> Option<Vec<u8>> {
        let mut bytes = Vec::new();
        File::open(self.path.join(&source.file)).ok()?.take(LARGEST_FILE).read_to_end(&mut bytes).ok()?;
        (bytes.is_empty() || source.has_header(&bytes)).then_some(bytes)
    }

    /// What holds a series already, if that did not come from its publisher.
    pub(super) fn own(&self, source: &Source) -> Option<String> {
        let stem = |name: &str| name.split('.').next().unwrap_or_default().to_lowercase().replace([' ', '-'], "_");
        let series = stem(&source.file);
        let is_own = |name: &&String| stem(name) == series && (**name != source.file || self.earlier(source).is_none());
        let section = self
            .settings
            .as_ref()
            .and_then(|all| all.get(&series).or(all.get("series").and_then(|it| it.get(&series))));
        let in_settings = section.map(|_| format!("`{SETTINGS_FILE}` has a section for it"));
        self.entries.iter().find(is_own).map(|name| format!("`{name}` is your own")).or(in_settings)
    }

    /// What its settings say that the market is on.
    pub(super) fn symbol(&self) -> Option<String> {
        let settings = self.settings.as_ref()?;
        Some(settings.get("symbol").or(settings.get("stock"))?.as_str()?.trim().to_uppercase())
    }

    pub(super) fn has_dividends(&self) -> bool {
        let is_named =
            |name: &String| ["dividends", "total_return"].iter().any(|it| name.to_lowercase().starts_with(it));
        self.entries.iter().any(is_named) || self.settings.as_ref().is_some_and(|it| it.contains_key("dividend_yield"))
    }

    /// Replaces a file all at once. The error is the cause and the fix.
    pub(super) fn write(&self, name: &str, bytes: &[u8]) -> Result<(), String> {
        let written = fs::create_dir_all(self.path).and_then(|()| destination::replace(&self.path.join(name), bytes));
        written.map_err(|error| format!("cannot write it: {error}; give a folder that you can write to"))
    }
}
