//! The language: what is accepted, what is refused, and how it is said.

mod accepted;
#[cfg(feature = "cli")]
mod commands;
mod docs;
mod files;
mod limits;
mod parameters;
mod refused;
mod slips;
#[cfg(feature = "cli")]
mod snapshots;

use std::path::{Path, PathBuf};

use rollbook::{Diagnostic, Error, Strategy};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// The errors and warnings of a compilation.
fn found(compiled: Result<Strategy, Error>) -> Vec<Diagnostic> {
    compiled.map_or_else(|error| error.diagnostics().to_vec(), |strategy| strategy.warnings().to_vec())
}

fn diagnostics(text: &str) -> Vec<Diagnostic> {
    found(Strategy::compile(text))
}

fn codes(text: &str) -> Vec<String> {
    diagnostics(text).iter().map(|diagnostic| diagnostic.code().to_owned()).collect()
}

#[track_caller]
fn assert_clean(text: &str) {
    let messages: Vec<String> = diagnostics(text).iter().map(|it| format!("{:?}: {it}", it.line())).collect();
    assert!(messages.is_empty(), "{text}\n{messages:#?}");
}

/// The files of a folder of the repository that have this extension, in order.
fn files_in(folder: &str, extension: &str) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(Path::new(ROOT).join(folder)).unwrap().map(|entry| entry.unwrap().path());
    let mut paths: Vec<PathBuf> = entries.filter(|path| path.extension().is_some_and(|it| it == extension)).collect();
    paths.sort();
    paths
}

fn shipped_text(name: &str) -> String {
    Strategy::shipped(name).unwrap().sources()[0].text().to_owned()
}
