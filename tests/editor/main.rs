//! The formatter, the language server and the editors' files.

mod assistance;
#[cfg(feature = "cli")]
mod client;
#[cfg(feature = "cli")]
mod fmt_command;
mod formatting;
mod highlighting;
#[cfg(feature = "cli")]
mod protocol;
#[cfg(feature = "cli")]
mod server;
#[cfg(feature = "cli")]
mod tutorial;

use std::{fs, path::Path};

use rollbook::Source;

fn repository(path: &str) -> std::path::PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// The shipped strategies, the examples, and a file that uses the rest of the language.
fn samples() -> Vec<Source> {
    let files =
        ["strategies", "examples", "tests/editor"].into_iter().flat_map(|it| fs::read_dir(repository(it)).unwrap());
    let mut paths: Vec<_> = files.map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|ending| ending == "roll"));
    paths.sort();
    assert!(paths.len() > 5);
    paths.iter().map(|path| Source::new(path.to_string_lossy(), fs::read_to_string(path).unwrap())).collect()
}
