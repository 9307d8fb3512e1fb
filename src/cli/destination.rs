//! The files that a command writes. None is one that it reads, and each is replaced all at once.

#[path = "../files/atomic.rs"]
mod atomic;

use std::{
    fs::{self, File},
    io::{self, ErrorKind},
    path::{Path, PathBuf},
};

use fs4::{FileExt, TryLockError};
use same_file::{Handle, is_same_file};

use super::output::{Failure, Outcome, remark};
use atomic::real_path;

/// A flag, and the path that it was given.
pub(super) type Destination<'a> = (&'static str, &'a Path);

/// Whether a path is a terminal, a pipe or the like, which is written to and never replaced.
pub(super) fn is_stream(path: &Path) -> bool {
    let is_descriptor =
        ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc/self/fd"].iter().any(|it| path.starts_with(it));
    is_descriptor || fs::metadata(path).is_ok_and(|found| !found.is_file() && !found.is_dir())
}

/// Whether two paths lead to one file, or would once it is written.
pub(super) fn is_same(one: &Path, other: &Path) -> bool {
    one.is_file() && other.is_file() && is_same_file(one, other).unwrap_or(false)
        || real_path(one).is_ok_and(|one| real_path(other).is_ok_and(|other| one == other))
}

/// Refuses a destination that is another, that cannot be written, or that `input` says is something to be read.
pub(super) fn check(all: &[Destination], input: impl Fn(&Path) -> Option<String>) -> Outcome {
    for (index, &(flag, path)) in all.iter().enumerate().filter(|(_, (_, path))| !is_stream(path)) {
        let is_stdout =
            || path.is_file() && Handle::stdout().is_ok_and(|out| Handle::from_path(path).is_ok_and(|it| it == out));
        let other = all[..index].iter().find(|(_, other)| is_same(path, other));
        let clash = other.map(|(flag, _)| format!("the file of `{flag}` too"));
        if let Some(clash) = clash.or_else(|| input(path)).or(is_stdout().then(|| "where the output goes".to_owned())) {
            return Err(Failure::Message(format!(
                "`{flag} {}` is {clash}, so nothing was written; give another path",
                path.display()
            )));
        }
        check_writable(path).map_err(|error| unwritable(path, &error))?;
    }
    Ok(())
}

fn check_writable(path: &Path) -> io::Result<()> {
    match fs::metadata(path) {
        Ok(found) if found.is_dir() => Err(io::Error::other("it is a folder")),
        Ok(found) if found.permissions().readonly() => Err(io::Error::other("it is read-only")),
        // Renaming needs leave to write in the folder only, so ask for the file's too.
        Ok(_) => File::options().write(true).open(path).map(drop),
        Err(error) if error.kind() == ErrorKind::NotFound => {
            fs::metadata(real_path(path)?.with_file_name("")).map(drop)
        }
        Err(error) => Err(error),
    }
}

/// Replaces a file's contents all at once, unless it is read-only.
pub(super) fn replace(path: &Path, contents: &[u8]) -> io::Result<()> {
    check_writable(path).and_then(|()| atomic::write(path, contents))
}

/// What an earlier run wrote there, if anything.
pub(super) fn read_back(path: &Path) -> io::Result<String> {
    match (!is_stream(path)).then(|| fs::read_to_string(path)).transpose() {
        Err(error) if error.kind() != ErrorKind::NotFound => Err(error),
        read => Ok(read.ok().flatten().unwrap_or_default().trim_start_matches('\u{feff}').to_owned()),
    }
}

/// Writes a file that the user asked for.
pub(super) fn write(path: &Path, contents: &[u8]) -> Outcome {
    if is_stream(path) { fs::write(path, contents) } else { replace(path, contents) }
        .map_err(|error| unwritable(path, &error))
}

fn unwritable(path: &Path, error: &io::Error) -> Failure {
    let fix = if error.kind() == ErrorKind::StorageFull {
        "make room on the disk"
    } else {
        "give a path in a folder that you can write to"
    };
    Failure::Message(format!("cannot write `{}`: {error}; {fix}", path.display()))
}

/// Keeps other runs from a file that this one reads and then replaces. It is held on a hidden file beside that one.
pub(super) struct Lock {
    path: PathBuf,
    _file: File,
}

impl Lock {
    /// Waits for any run that has it.
    pub(super) fn on(guarded: &Path) -> Outcome<Lock> {
        let take = || {
            let real = real_path(guarded)?;
            let path = real.with_file_name(format!(".{}.lock", real.file_name().unwrap_or_default().display()));
            loop {
                let file = File::options().create(true).append(true).open(&path)?;
                if let Err(TryLockError::WouldBlock) = FileExt::try_lock(&file) {
                    remark(&format!("waiting for another run that is using `{}`", guarded.display()));
                }
                FileExt::lock(&file)?;
                // The run before has removed the file that this one waited on.
                let held = Handle::from_file(file.try_clone()?)?;
                if Handle::from_path(&path).is_ok_and(|current| current == held) {
                    return Ok(Lock { path, _file: file });
                }
            }
        };
        take().map_err(|error: io::Error| unwritable(guarded, &error))
    }
}

impl Drop for Lock {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.path);
    }
}
