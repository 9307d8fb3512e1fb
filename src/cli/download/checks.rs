//! What a reply must pass before it replaces a file.

use std::{fs, io};

use rollbook::{Date, Diagnostic, Inspection, Market, Severity};
use tempfile::TempDir;

use super::sources::{Source, first_line};

/// What a market says while some of its files are still to come.
const INCOMPLETE: [&str; 2] = ["no-underlying", "missing-model-input"];

/// A file that can be read as its series.
pub(super) struct Checked {
    pub(super) rows: u64,
    pub(super) dates: (Date, Date),
    pub(super) warnings: Vec<Diagnostic>,
}

/// Reads a reply as a market would, and holds it against the file that it is to replace. The error is the cause and the fix.
pub(super) fn check(source: &Source, new: &[u8], old: Option<&[u8]>) -> Result<Checked, String> {
    let later = |cause: String| format!("{cause}; try again later");
    if new.trim_ascii().is_empty() {
        return Err(later("the reply is empty".to_owned()));
    } else if !source.has_header(new) {
        return Err(later(format!("the reply is not this series, as it begins `{}`", first_line(new))));
    }
    let new = read(&source.file, new).map_err(|cause| later(format!("the reply cannot be used: {cause}")))?;
    match old.and_then(|old| read(&source.file, old).ok()) {
        Some(old) if new.rows < old.rows || new.dates.0 > old.dates.0 || new.dates.1 < old.dates.1 => Err(format!(
            "the reply has {new}, and the file has {old}; try again later, or move the file away to take the shorter one"
        )),
        _ => Ok(new),
    }
}

fn read(name: &str, bytes: &[u8]) -> Result<Checked, String> {
    let found = Inspection::of_bytes(name, bytes).map_err(|error| error.to_string())?;
    if let Some(fault) = found.diagnostics().iter().find(|it| it.severity() == Severity::Error) {
        return Err(fault.to_string());
    }
    let dates = found.dates().ok_or("it has no rows")?;
    Ok(Checked { rows: found.rows(), dates, warnings: found.diagnostics().to_vec() })
}

impl std::fmt::Display for Checked {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "{} rows, {} to {}", self.rows, self.dates.0, self.dates.1)
    }
}

/// A market of the files that have passed so far, in a temporary folder. Some faults show only beside the other series.
pub(super) struct Trial(TempDir);

impl Trial {
    pub(super) fn new() -> io::Result<Trial> {
        tempfile::tempdir().map(Trial)
    }

    /// Adds a file, unless the market would then be refused.
    pub(super) fn add(&self, name: &str, bytes: &[u8]) -> Result<(), String> {
        let path = self.0.path().join(name);
        fs::write(&path, bytes).map_err(|error| format!("cannot write a temporary file: {error}; make room for it"))?;
        match Market::open(&self.0) {
            Err(error) if !INCOMPLETE.contains(&error.diagnostic().code()) => {
                let _ = fs::remove_file(path);
                Err(format!("the reply cannot be used: {}; try again later", error.diagnostic().message()))
            }
            _ => Ok(()),
        }
    }
}
