//! Which paths a market's reader would read, so that nothing is written over them.

use std::path::{Path, PathBuf};

use same_file::is_same_file;

use super::{listing::entries, market_reader::MarketReader};
use crate::files::{
    atomic::real_path,
    limits,
    names::{SETTINGS_FILE, is_always_read, is_ledger, is_passed_over, name_of, stem},
    settings::MarketSettings,
};

/// The start of the names of an import's own files.
const IMPORT_PREFIX: &str = "_rollbook_";

impl MarketReader {
    /// Whether a file written at `path` would replace one of a market's, through a link too, or would become one. A run's
    /// own trades and checkpoints may lie in the folder under any name that means nothing there.
    ///
    /// ```
    /// let (folder, reader) = (tempfile::tempdir()?, rollbook::MarketReader::new());
    /// assert!(reader.would_read(&folder, folder.path().join("trades.csv")));
    /// assert!(!reader.would_read(&folder, folder.path().join("report.html")));
    /// # Ok::<(), std::io::Error>(())
    /// ```
    pub fn would_read(&self, folder: impl AsRef<Path>, path: impl AsRef<Path>) -> bool {
        let (folder, path) = (folder.as_ref(), path.as_ref());
        let settings = MarketSettings::of(folder).unwrap_or_default();
        let name = |path: &Path| path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        let is_named = |path: &Path| {
            let (whole, own) = (name(path), name_of(&stem(&name(path))));
            let mut asked = settings.names().chain(self.series.iter().flatten().map(String::as_str));
            own == SETTINGS_FILE
                || whole.starts_with(IMPORT_PREFIX)
                || is_always_read(&own)
                || asked.any(|asked| asked.eq_ignore_ascii_case(&own))
        };
        let real = real_path(path).unwrap_or_else(|_| path.to_owned());
        let is_at_top =
            |path: &Path| path.parent().is_some_and(|above| is_same_file(above.join("."), folder).unwrap_or(false));
        if [path, &real].into_iter().any(|path| is_at_top(path) && is_named(path)) {
            return true;
        }
        let is_table = !is_passed_over(&name(&real));
        let by_path = settings
            .names()
            .flat_map(|name| settings.for_files(name).path)
            .map(|it| (folder.join(it.replace('\\', "/")), true));
        let listed = folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.path());
        let is_listed = |path: &PathBuf| is_named(path) || !is_passed_over(&name(path));
        let by_name = listed.filter(is_listed).map(|path| (path.clone(), is_named(&path)));
        by_path.chain(by_name).any(|(entry, is_named)| reaches(&entry, &real, [is_named, is_table], 0))
    }
}

/// Every table in a folder that is named is read, whatever its own name.
fn reaches(entry: &Path, path: &Path, [is_named, is_table]: [bool; 2], depth: usize) -> bool {
    let is_entry = |path: &Path| is_same_file(entry, path).unwrap_or(false);
    if !entry.is_dir() {
        let is_same = entry.is_file() && path.is_file() && is_entry(path)
            || is_named && real_path(entry).is_ok_and(|real| real == path);
        return is_same && (is_named || !is_own_output(path));
    }
    let mut inner = entries(entry).into_iter().flatten();
    is_named && is_table && path.parent().is_some_and(is_entry)
        || depth < limits::FOLDER_DEPTH
            && inner.any(|(_, entry)| reaches(&entry, path, [is_named, is_table], depth + 1))
}

fn is_own_output(path: &Path) -> bool {
    let start = limits::read_at_most(path, 64).unwrap_or_default();
    let start = String::from_utf8_lossy(&start);
    is_ledger(start.trim_start_matches('\u{feff}').split(',')) || start.contains("\"rollbook checkpoint\"")
}
