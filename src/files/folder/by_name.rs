//! Says what each of a folder's files is, by `market.toml` or by its name.

use std::path::Path;

use super::{
    by_header::HeaderSearch,
    listing::{FolderFiles, entries, tables},
};
use crate::{
    diagnostic::{Code, Diagnostic},
    files::{
        names::{is_always_read, name_of, section, stem},
        settings::MarketSettings,
    },
};

/// `underlying` chooses among downloads for several. `series` are the names wanted beyond the standard ones.
pub(super) fn find_files(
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
    let (mut found, mut entries) = (FolderFiles::default(), entries(folder)?);
    for name in settings.names() {
        for path in settings.for_files(name).path {
            let path = folder.join(path.replace('\\', "/"));
            entries.retain(|(_, entry)| !path.starts_with(entry));
            let help = format!("check `path` under `[{}]` in market.toml", section(name));
            let advised = |fault: Diagnostic| if path.exists() { fault } else { fault.with_help(help) };
            found.add(name, tables(&path, 0).map_err(advised));
        }
    }
    let by_path: Vec<String> = found.files.keys().cloned().collect();
    let asked = || settings.names().chain(series.unwrap_or_default().iter().map(String::as_str));
    let mut strays = Vec::new();
    for (name, path) in entries {
        let name = name_of(&stem(&name));
        match asked().find(|asked| asked.eq_ignore_ascii_case(&name)).or(is_always_read(&name).then_some(&name)) {
            Some(name) if by_path.iter().any(|given| given == name) => {}
            Some(name) => found.add(name, tables(&path, 0)),
            None => strays.push((name, path)),
        }
    }
    let named = found.files.keys().cloned().collect();
    HeaderSearch { found, named, settings, underlying, all_series: series.is_none(), doubt: None }.add(&strays)
}

/// The fault of a folder in which nothing was found to read.
pub(super) fn empty(folder: &Path) -> Diagnostic {
    let name = folder.display().to_string();
    let help = format!(
        "`rollbook download {name}` gets the free series for the S&P 500; or save closes as `underlying.csv` and a chain as \
         `options.csv`, or name their files with `path` in market.toml"
    );
    let message = "the market has no price of the underlying, and no file that is known by its name or its header";
    Diagnostic::error(Code::NoUnderlying, message).with_help(help).in_file(name, None)
}
