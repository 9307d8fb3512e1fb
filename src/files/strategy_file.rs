//! Strategy files on disk.

use std::{
    io,
    path::{Path, PathBuf},
};

use super::{encoding::decode_file, limits::read_at_most};
use crate::{
    diagnostic::{Code, Diagnostic, Error, ErrorKind, Source},
    language::{
        Strategy,
        syntax::{limits::FILE_BYTES, tree::Parent},
    },
};

impl Strategy {
    /// Compiles the file at a path or, if there is none, the shipped strategy of that name.
    ///
    /// The file may be in UTF-8, UTF-16 or Windows-1252. A file that it names is looked for beside it.
    ///
    /// ```
    /// assert_eq!(rollbook::Strategy::open("strategies/PWT.roll")?.name(), "PWT");
    /// assert_eq!(rollbook::Strategy::open("pwt")?.name(), "PWT");
    /// # Ok::<(), rollbook::Error>(())
    /// ```
    pub fn open(path: impl AsRef<Path>) -> Result<Strategy, Error> {
        Strategy::open_noting(path.as_ref(), &mut Vec::new())
    }

    /// The files that [`open`](Strategy::open) reads for this path: its own, and those that it extends, holds or takes
    /// dates from.
    ///
    /// ```
    /// assert_eq!(rollbook::Strategy::files("strategies/PWT.roll").len(), 1);
    /// assert!(rollbook::Strategy::files("PWT").is_empty());
    /// ```
    pub fn files(path: impl AsRef<Path>) -> Vec<PathBuf> {
        let mut named = Vec::new();
        drop(Strategy::open_noting(path.as_ref(), &mut named));
        named.into_iter().filter_map(|(path, real)| real.and(Some(path))).collect()
    }

    /// `ancestors` gains each file's path and its real path, by which a cycle through a link or a `..` shows.
    fn open_noting(path: &Path, ancestors: &mut Vec<(PathBuf, Option<PathBuf>)>) -> Result<Strategy, Error> {
        let name = path.to_string_lossy();
        // A folder of results named after a strategy must not hide it.
        let is_shipped = || Strategy::shipped_names().any(|shipped| shipped.eq_ignore_ascii_case(&name));
        let source = match read(path) {
            Ok(source) => source,
            Err(_) if !path.is_file() && is_shipped() => return Strategy::shipped(&name),
            Err(error) => return Err(unreadable(path, error)),
        };
        ancestors.push((path.to_owned(), path.canonicalize().ok()));
        let mut resolve = |parent: &Parent, asker: &Source| {
            let asker = ancestors.iter().rfind(|(path, _)| path.to_string_lossy() == asker.name());
            let folder = asker.and_then(|(path, _)| path.parent()).unwrap_or(Path::new(""));
            // A path written on Windows works elsewhere too.
            let path = folder.join(parent.text.replace('\\', "/"));
            let real = path.canonicalize().ok();
            let path = ancestors
                .iter()
                .find(|(_, seen)| real.is_some() && *seen == real)
                .map_or(path, |(seen, _)| seen.clone());
            let found = parent.is_path.then(|| read(&path)).transpose();
            ancestors.push((path, real));
            match found {
                Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
                found => Ok(found?),
            }
        };
        Strategy::resolved(source, &mut resolve, ErrorKind::Strategy)
    }
}

fn unreadable(path: &Path, error: io::Error) -> Error {
    let name = path.display().to_string();
    let with_ending = PathBuf::from(format!("{name}.roll"));
    let (code, message, help) = match error.kind() {
        io::ErrorKind::NotFound if with_ending.is_file() => (
            Code::UnknownStrategy,
            "there is no such file".to_owned(),
            format!("did you mean `{}`?", with_ending.display()),
        ),
        io::ErrorKind::NotFound if path.components().count() > 1 => (
            Code::UnknownStrategy,
            "there is no such file".to_owned(),
            "check the path, or start a file with `rollbook new`".to_owned(),
        ),
        io::ErrorKind::NotFound => {
            return Strategy::unknown(&name, format!("`{name}` is neither a file nor a shipped strategy"));
        }
        _ if path.is_dir() => {
            (Code::UnreadableStrategy, "this is a folder".to_owned(), "name a `.roll` file in it".to_owned())
        }
        io::ErrorKind::InvalidData => {
            let fault = Diagnostic::error(Code::Encoding, format!("cannot read `{name}`: {error}"));
            let fault = fault.with_label(&Source::new(&name, ""), 0..0, "");
            return Error::new(ErrorKind::Strategy, fault.with_help("save the strategy as plain text, in UTF-8"));
        }
        _ => (Code::UnreadableStrategy, format!("cannot read the file: {error}"), "check its permissions".to_owned()),
    };
    Error::new(ErrorKind::Strategy, Diagnostic::error(code, message).with_help(help).in_file(name, None))
        .caused_by(error)
}

fn read(path: &Path) -> io::Result<Source> {
    // Enough to show that a file is too large in any encoding, without reading all of it.
    let bytes = read_at_most(path, 2 * FILE_BYTES as u64 + 8)?;
    let not_text =
        |what: &str| Err(io::Error::new(io::ErrorKind::InvalidData, format!("it is {what}, not plain text")));
    match bytes[..] {
        [b'P', b'K', 3, 4, ..] => not_text("a Word document, a workbook or an archive"),
        [b'%', b'P', b'D', b'F', ..] => not_text("a PDF document"),
        [b'{', b'\\', b'r', b't', b'f', ..] => not_text("a rich text (RTF) document"),
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => not_text("UTF-32"),
        _ => Ok(Source::new(path.to_string_lossy(), decode_file(&bytes))),
    }
}
