//! What the names of files and folders say.

use crate::market::series::{PROXY, SKEW, STANDARD_SERIES, VIX_TERMS};

pub(super) const OPTIONS: &str = "options";
pub(super) const TRADES: &str = "trades";
/// The name under which the underlying's own prices are read, as if they were a series.
pub(super) const UNDERLYING: &str = "underlying";
/// The underlying's levels during the day, in a file apart from its closes.
pub(super) const INTRADAY: &str = "intraday";
/// The names under which a lone file of levels, or of bill rates, is read. No file or column has them.
pub(super) const LEVELS: &str = "";
pub(super) const RATES: &str = "/";
pub(super) const SETTINGS_FILE: &str = "market.toml";
/// What a table's file name may end in.
const EXTENSIONS: [&str; 21] = [
    "csv", "tsv", "tab", "txt", "dat", "json", "jsonl", "ndjson", "gz", "gzip", "zst", "zstd", "zip", "tar", "tgz",
    "tzst", "xls", "xlsx", "xlsm", "parquet", "pq",
];

/// A name in lower case, without the extensions of tables.
pub(super) fn stem(name: &str) -> String {
    let mut stem = name.trim().to_lowercase();
    while let Some((rest, _)) = stem.rsplit_once('.').filter(|(_, extension)| EXTENSIONS.contains(extension)) {
        stem.truncate(rest.len());
    }
    stem
}

/// The name under which a file or folder is read.
pub(super) fn name_of(stem: &str) -> String {
    stem.replace([' ', '-'], "_")
}

pub(super) fn is_standard(name: &str) -> bool {
    [OPTIONS, TRADES, UNDERLYING].contains(&name) || STANDARD_SERIES.iter().any(|series| series.name == name)
}

/// Whether files of this name are read without being asked for. Beyond the standard ones, a strategy may have a series of
/// its own by such a name.
pub(super) fn is_always_read(name: &str) -> bool {
    is_standard(name) || [INTRADAY, PROXY, SKEW].contains(&name) || VIX_TERMS.iter().any(|(own, _)| *own == name)
}

/// The heading in `market.toml` for the files of this name.
pub(super) fn section(name: &str) -> String {
    if [OPTIONS, TRADES, UNDERLYING].contains(&name) { name.to_owned() } else { format!("series.{name}") }
}

/// Whether systems and spreadsheets make such a file for their own use.
pub(super) fn is_hidden(name: &str) -> bool {
    name.starts_with(['.', '_', '~']) || name.ends_with('~') || name.ends_with(":Zone.Identifier")
}

/// Whether the name says that this is text for people, a picture or a program, and never data.
pub(super) fn is_document(name: &str) -> bool {
    const DOCUMENTS: [&str; 19] = [
        "md", "pdf", "doc", "docx", "htm", "html", "png", "jpg", "svg", "py", "r", "sh", "ipynb", "roll", "toml",
        "ini", "log", "md5", "sha256",
    ];
    let name = name.rsplit('/').next().unwrap_or_default().to_lowercase();
    ["readme", "license", "licence"].iter().any(|start| name.starts_with(start))
        || name.rsplit_once('.').is_some_and(|(_, extension)| DOCUMENTS.contains(&extension))
}

/// Whether an entry of a folder is left out of its listing.
pub(super) fn is_passed_over(name: &str) -> bool {
    is_hidden(name) || is_document(&stem(name))
}

/// Whether a table with these names is one that a run writes, which may lie in a market's folder.
pub(super) fn is_ledger<'a>(names: impl Iterator<Item = &'a str>) -> bool {
    let first: Vec<&str> = names.take(4).collect();
    first == ["date", "time", "leg", "action"] || first == ["position", "opened", "closed", "reason"]
}
