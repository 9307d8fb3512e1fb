//! `rollbook fmt`.

use std::{
    io::{self, Write},
    path::{Path, PathBuf},
};

use rollbook::Source;

use super::file::TextFile;
use crate::cli::{
    destination,
    output::{Failure, Outcome, note, remark, show},
};

#[derive(clap::Args)]
pub(in crate::cli) struct Arguments {
    /// Paths of `.roll` files, which are rewritten in place. `-` formats stdin to stdout
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// Change nothing: print the files that are not formatted, and exit with status 1 if there are any
    #[arg(long)]
    check: bool,
}

pub(super) fn execute(Arguments { files, check }: &Arguments, out: &mut dyn Write) -> Outcome {
    let (mut has_faults, mut unformatted) = (false, Vec::new());
    for path in files {
        match format(path, *check, out) {
            Ok(is_changed) => unformatted.extend((is_changed && *check).then_some(path)),
            Err(Failure::Fault(error)) => {
                error.diagnostics().iter().for_each(show);
                note(&format!("`{}` is left as it is: mend it, and format it again.", path.display()));
                has_faults = true;
            }
            Err(Failure::Message(message)) => {
                note(&format!("error: {message}"));
                has_faults = true;
            }
            Err(failure) => return Err(failure),
        }
    }
    if !unformatted.is_empty() {
        // The status is the answer, even to a reader that has stopped reading.
        let _ = unformatted.iter().try_for_each(|path| writeln!(out, "{}", path.display())).and_then(|()| out.flush());
        let subject =
            if unformatted.len() == 1 { "1 file is".to_owned() } else { format!("{} files are", unformatted.len()) };
        note(&format!("{subject} not formatted. Run `rollbook fmt` without `--check`."));
    }
    if has_faults || !unformatted.is_empty() { Err(Failure::Shown) } else { Ok(()) }
}

/// Formats one file, and tells whether that changes it.
fn format(path: &Path, is_check: bool, out: &mut dyn Write) -> Outcome<bool> {
    let (is_stdin, shown) = (path == Path::new("-"), path.display());
    let read = if is_stdin { TextFile::read(io::stdin()) } else { TextFile::open(path) };
    let file = read.map_err(|error| {
        let cause =
            if error.kind() == io::ErrorKind::NotFound { "there is no such file".into() } else { error.to_string() };
        Failure::Message(format!("cannot read `{shown}`: {cause}; give the path of a `.roll` file"))
    })?;
    let formatted =
        Source::new(if is_stdin { "stdin".into() } else { path.to_string_lossy() }, &file.text).formatted()?;
    if !file.is_whole {
        let cause = "some of its bytes are not text in its encoding, and would be lost";
        return Err(Failure::Message(format!("cannot format `{shown}`: {cause}; save it again, in UTF-8")));
    }
    let is_changed = formatted != file.text;
    if is_stdin && !is_check {
        out.write_all(&file.encode(&formatted))?;
    } else if is_changed && !is_check {
        destination::replace(path, &file.encode(&formatted)).map_err(|error| {
            let advice = "it is left as it is; check that you can write to it and to its folder";
            Failure::Message(format!("cannot write `{shown}`: {error}; {advice}"))
        })?;
        remark(&format!("Formatted {shown}."));
    }
    Ok(is_changed)
}
