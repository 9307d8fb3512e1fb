//! `rollbook new`.

use std::{
    fs::{self, File},
    io::{ErrorKind, Write},
    path::{Path, PathBuf},
};

use crate::cli::output::{Failure, Outcome, note};

const STARTER: &str = include_str!("starter.roll");
/// The starter's own name, which gives way to the file's.
const STARTER_NAME: &str = "starter";

#[derive(clap::Args)]
pub(in crate::cli) struct Arguments {
    /// The file to write, such as `mine.roll`. It must not exist yet
    file: PathBuf,
}

pub(super) fn execute(Arguments { file }: &Arguments) -> Outcome {
    let shown = file.display();
    let failure = |error: std::io::Error| {
        Failure::Message(match error.kind() {
            ErrorKind::AlreadyExists => format!("`{shown}` exists already, and is left as it is; choose another name"),
            _ => format!(
                "cannot write `{shown}`: {error}; give a path in a folder that exists and that you can write to"
            ),
        })
    };
    let text = STARTER.replacen(&format!("strategy {STARTER_NAME}"), &format!("strategy {}", name_for(file)), 1);
    File::create_new(file).map_err(failure)?.write_all(text.as_bytes()).map_err(|error| {
        // Half a file would stand in the way of the next try.
        let _ = fs::remove_file(file);
        failure(error)
    })?;
    let argument = if file.to_string_lossy().contains(' ') { format!("\"{shown}\"") } else { shown.to_string() };
    note(&format!("Wrote {shown}. Run it with `rollbook run {argument}`."));
    Ok(())
}

/// The file's name as a strategy's: `my-collar.roll` gives `my_collar`.
fn name_for(file: &Path) -> String {
    let stem = file.file_stem().unwrap_or_default().to_string_lossy();
    let words: Vec<&str> =
        stem.split(|letter: char| !letter.is_ascii_alphanumeric()).filter(|word| !word.is_empty()).collect();
    match words.first() {
        None => STARTER_NAME.to_owned(),
        Some(first) if first.starts_with(|letter: char| letter.is_ascii_digit()) => format!("my_{}", words.join("_")),
        Some(_) => words.join("_"),
    }
}
