//! Replacing a file atomically. The `rollbook` command compiles this file too, so it imports nothing of the crate.

use std::{
    fs::{self, File},
    io::{self, Write},
    path::Path,
};

/// Writes a file all at once or not at all. One that is replaced keeps its permissions and its owner, and a link to it
/// stays a link.
pub(crate) fn write(path: &Path, contents: &[u8]) -> io::Result<()> {
    let path = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    // Made as any file is, since a temporary one would be private to its owner.
    let mut new = tempfile::Builder::new().prefix(".rollbook-").make_in(folder, |path| File::create_new(path))?;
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
