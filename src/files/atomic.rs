//! Replacing a file atomically. The `rollbook` command compiles this file too, so it imports nothing of the crate.

use std::{
    fs::{self, File},
    io::{self, Write},
    path::{Component, Path, PathBuf},
};

use fs4::FileExt;

const PREFIX: &str = ".rollbook-";
const SUFFIX: &str = ".tmp";
/// As many links in a row as Linux follows.
const MOST_LINKS: usize = 40;

/// Writes a file all at once or not at all. One that is replaced keeps its permissions and its owner, and a link to it
/// stays a link.
pub(crate) fn write(path: &Path, contents: &[u8]) -> io::Result<()> {
    let path = real_path(path)?;
    let folder = path.parent().unwrap_or(&path);
    remove_abandoned(folder);
    // Made as any file is, since a temporary one would be private to its owner.
    let mut new = tempfile::Builder::new().prefix(PREFIX).suffix(SUFFIX).make_in(folder, create_locked)?;
    if let Ok(old) = fs::metadata(&path) {
        #[cfg(unix)]
        {
            use std::os::unix::fs::{MetadataExt, fchown};
            // Only an administrator can give a file away, and anyone else still keeps its group.
            let _ = fchown(new.as_file(), Some(old.uid()), None);
            let _ = fchown(new.as_file(), None, Some(old.gid()));
        }
        new.as_file().set_permissions(old.permissions())?;
    }
    new.write_all(contents)?;
    new.as_file().sync_all()?;
    new.persist(&path).map(drop).map_err(|failure| failure.error)
}

/// A new file, locked for as long as it is open. The lock ends with the process, and so tells what is still in use.
pub(crate) fn create_locked(path: &Path) -> io::Result<File> {
    let file = File::create_new(path)?;
    // Where there are no locks nothing is removed either, as that needs one.
    let _ = FileExt::lock(&file);
    // Another process may have taken it for abandoned in between.
    if path.exists() { Ok(file) } else { Err(io::ErrorKind::AlreadyExists.into()) }
}

/// The lock of a file that no living process holds.
pub(crate) fn abandoned(path: &Path) -> Option<File> {
    path.is_file().then(|| File::open(path).ok())?.filter(|file| FileExt::try_lock(file).is_ok())
}

/// Removes the temporary files of writers that were killed.
fn remove_abandoned(folder: &Path) {
    for entry in folder.read_dir().into_iter().flatten().flatten() {
        let is_temporary =
            entry.file_name().to_str().is_some_and(|name| name.starts_with(PREFIX) && name.ends_with(SUFFIX));
        if let Some(_lock) = is_temporary.then(|| abandoned(&entry.path())).flatten() {
            let _ = fs::remove_file(entry.path());
        }
    }
}

/// A path without links, `.` or `..`, of which the end need not exist.
pub(crate) fn real_path(path: &Path) -> io::Result<PathBuf> {
    followed(&std::path::absolute(path)?, MOST_LINKS)
}

fn followed(path: &Path, links_left: usize) -> io::Result<PathBuf> {
    let mut real = PathBuf::new();
    for part in path.components() {
        match part {
            Component::ParentDir => drop(real.pop()),
            _ => real.push(part),
        }
        if matches!(part, Component::Normal(_)) && real.symlink_metadata().is_ok() {
            real = match (real.canonicalize(), real.read_link()) {
                // A link to what is not there yet.
                (Err(_), Ok(target)) if links_left > 0 => {
                    followed(&real.with_file_name("").join(target), links_left - 1)?
                }
                (found, _) => found?,
            };
        }
    }
    Ok(real)
}
