//! An inspection, and what it answers.

use std::collections::BTreeMap;

use serde::Serialize;

use super::report::{FileReport, Gaps};
use crate::{
    calendar::Date,
    diagnostic::{Diagnostic, Error, ErrorKind, Severity},
    files::folder::FolderReader,
    market::Market,
};

/// What was understood of a data file or a market folder, after checking every row.
///
/// It displays as a summary for people, and serializes as the JSON of `rollbook inspect`.
///
/// ```
/// let inspection = rollbook::Inspection::of_bytes("DTB3.csv", b"DATE,DTB3\n2019-01-02,2.5\n2019-01-03,.\n")?;
/// assert_eq!((inspection.kind(), inspection.rows()), ("series", 2));
/// assert!(inspection.to_string().contains("tbill_13w"));
/// # Ok::<(), rollbook::Error>(())
/// ```
#[derive(Clone, Debug, Serialize)]
pub struct Inspection {
    pub(super) path: String,
    pub(super) kind: &'static str,
    pub(super) rows: u64,
    pub(super) first_date: Option<Date>,
    pub(super) last_date: Option<Date>,
    pub(super) files: Vec<FileReport>,
    /// The trading days without a row, for the chain, the underlying and each daily series.
    pub(super) gaps: Gaps,
    pub(super) diagnostics: Vec<Diagnostic>,
    #[serde(skip)]
    pub(super) market: Option<Market>,
}

impl Inspection {
    pub(super) fn new(
        path: String,
        reader: FolderReader,
        gaps: Gaps,
        fault: Option<Error>,
    ) -> Result<Inspection, Error> {
        let mut diagnostics = reader.warnings;
        match fault {
            Some(error) if reader.parsed.is_empty() || error.kind() != ErrorKind::Data => return Err(error),
            Some(error) => diagnostics.extend_from_slice(error.diagnostics()),
            None => {}
        }
        let files: Vec<FileReport> = reader.parsed.iter().map(FileReport::of).collect();
        // A file that holds several series is read once for each.
        let rows: BTreeMap<&str, u64> = files.iter().map(|file| (file.file.as_str(), file.rows)).collect();
        let kind = files.first().map(|file| file.kind).filter(|kind| files.iter().all(|file| file.kind == *kind));
        Ok(Inspection {
            path,
            kind: kind.unwrap_or("archive"),
            rows: rows.values().sum(),
            first_date: files.iter().filter_map(|file| file.first_date).min(),
            last_date: files.iter().filter_map(|file| file.last_date).max(),
            files,
            gaps,
            diagnostics,
            market: None,
        })
    }

    /// `options`, `trades` or `series` for a file, `archive` for a zip of several kinds, and `market` for a folder.
    pub fn kind(&self) -> &str {
        self.kind
    }

    /// All rows of data read, used or not. One with a call and a put counts as two.
    pub fn rows(&self) -> u64 {
        self.rows
    }

    /// What is doubtful or wrong.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// Whether one of the diagnostics would stop a run.
    pub fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(|diagnostic| diagnostic.severity() == Severity::Error)
    }

    /// The market, for a folder without errors.
    pub fn market(&self) -> Option<&Market> {
        self.market.as_ref()
    }
}
