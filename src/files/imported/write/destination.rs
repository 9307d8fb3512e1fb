//! Where an import goes. It is written beside that place and then renamed, and it replaces nothing but an import.

use std::{
    fs::{self, File},
    io,
    path::{Path, PathBuf},
};

use tempfile::TempDir;

use crate::{
    diagnostic::{Code, Error},
    files::{
        atomic::{abandoned, create_locked, real_path},
        faults::{error_at, refusal, unreadable},
        imported::{
            errors,
            index::INDEX,
            manifest::Manifest,
            recognise::{MANIFEST, is_import, is_imported_table},
        },
    },
};

/// What file browsers leave in any folder that they show.
const BROWSER_FILES: [&str; 3] = [".DS_Store", "Thumbs.db", "desktop.ini"];

const HOLDER_PREFIX: &str = ".rollbook-import-";

pub(super) struct Destination {
    /// As the user wrote it.
    given: PathBuf,
    /// With its links followed.
    folder: PathBuf,
    /// The nearest folder above that exists. Being on the same disk, what is made there can be renamed into place.
    existing_parent: PathBuf,
}

/// A hidden folder that goes when it is dropped. Its lock tells a later import that it is in use.
pub(super) struct Holder {
    _lock: File,
    folder: TempDir,
}

impl Destination {
    pub(super) fn new(source: &Path, out: &Path) -> Result<Destination, Error> {
        let real_source = source.canonicalize().map_err(|error| error_at(source, unreadable(&error)))?;
        if is_import(source) {
            let help = "run on it as it is, or import the folder that it came from";
            return Err(refusal(source, Code::AlreadyImported, "this market is an import already", help));
        }
        let folder = real_path(out).map_err(|error| errors::unwritable(out, error))?;
        let existing_parent = folder.ancestors().skip(1).find(|above| above.exists()).unwrap_or(&folder).to_owned();
        let destination = Destination { given: out.to_owned(), folder, existing_parent };
        if destination.folder.starts_with(&real_source) || real_source.starts_with(&destination.folder) {
            return Err(destination.overlaps(source));
        }
        destination.check_replaceable()?;
        Ok(destination)
    }

    pub(super) fn failed(&self, error: io::Error) -> Error {
        errors::unwritable(&self.given, error)
    }

    fn overlaps(&self, source: &Path) -> Error {
        let message = format!("the import would go over or inside its source `{}`", source.display());
        refusal(&self.given, Code::ImportOverSource, message, "write it to a new folder beside the source")
    }

    /// Refuses to replace any of the files that were read, which links and `market.toml` can place anywhere.
    pub(super) fn spare(&self, files: &[String]) -> Result<(), Error> {
        let is_inside = |file: &&Path| file.canonicalize().is_ok_and(|file| file.starts_with(&self.folder));
        files.iter().map(Path::new).find(is_inside).map_or(Ok(()), |file| Err(self.overlaps(file)))
    }

    fn check_replaceable(&self) -> Result<(), Error> {
        let refused = |message: String, help| Err(refusal(&self.given, Code::NotAnImport, message, help));
        if !self.folder.exists() {
            return Ok(());
        }
        if !self.folder.is_dir() {
            return refused("this is a file, and an import is a folder".into(), "give the path of a new folder");
        }
        let listed = self.folder.read_dir().and_then(Iterator::collect::<io::Result<Vec<_>>>);
        let is_import = is_import(&self.folder);
        let listed_files = Manifest::read(&self.folder).map(|manifest| manifest.files).unwrap_or_default();
        let is_own = |name: &str| {
            let path = self.folder.join(name);
            path.is_file()
                && ([MANIFEST, INDEX].contains(&name) || listed_files.contains_key(name) || is_imported_table(&path))
        };
        let names = listed.map_err(|error| self.failed(error))?.into_iter().map(|entry| entry.file_name());
        let names = names.map(|name| name.to_string_lossy().into_owned());
        match names.filter(|name| !(BROWSER_FILES.contains(&name.as_str()) || is_import && is_own(name))).min() {
            None => Ok(()),
            Some(name) if is_import => refused(
                format!("this import is not replaced, because `{name}` in it was not written by an import"),
                "move that away, or give the path of a new folder",
            ),
            Some(name) => refused(
                format!("this folder is not replaced, because it holds `{name}` and is not an import"),
                "give the path of a new or empty folder",
            ),
        }
    }

    /// Not in the system's folder for such files, which is often in memory.
    pub(super) fn scratch_file(&self) -> Result<File, Error> {
        tempfile::tempfile_in(&self.existing_parent).map_err(|error| self.failed(error))
    }

    /// A holder, and the folder within it in which to write.
    pub(super) fn stage(&self) -> Result<(Holder, PathBuf), Error> {
        self.remove_abandoned();
        let make = || {
            let folder = tempfile::Builder::new().prefix(HOLDER_PREFIX).tempdir_in(&self.existing_parent)?;
            let (_lock, new) = (create_locked(&folder.path().join("lock"))?, folder.path().join("new"));
            fs::create_dir(&new).map(|()| (Holder { _lock, folder }, new))
        };
        make().map_err(|error| self.failed(error))
    }

    /// Removes what killed imports left, unless it may be the only copy of an earlier one.
    fn remove_abandoned(&self) {
        for entry in self.existing_parent.read_dir().into_iter().flatten().flatten() {
            let (holder, is_holder) = (entry.path(), entry.file_name().to_string_lossy().starts_with(HOLDER_PREFIX));
            if is_holder
                && holder.join("new").exists() != holder.join("old").exists()
                && abandoned(&holder.join("lock")).is_some()
            {
                let _ = fs::remove_dir_all(holder);
            }
        }
    }

    /// Puts what was staged in place.
    pub(super) fn commit(&self, holder: Holder, new: &Path) -> Result<(), Error> {
        let (out, failed) = (&self.folder, |error| self.failed(error));
        // Something may have been put there in the meantime.
        self.check_replaceable()?;
        sync_folder(new);
        let (parent, old) = (out.parent().unwrap_or(out), holder.folder.path().join("old"));
        fs::create_dir_all(parent).map_err(failed)?;
        if let Ok(earlier) = out.metadata() {
            fs::set_permissions(new, earlier.permissions()).and_then(|()| fs::rename(out, &old)).map_err(failed)?;
        }
        if let Err(error) = fs::rename(new, out) {
            if old.exists() && fs::rename(&old, out).is_err() {
                let kept = holder.folder.keep().join("old");
                let message =
                    format!("the import cannot be put in place, and the earlier one is now `{}`", kept.display());
                let help = "move it back, and import again";
                return Err(refusal(&self.given, Code::UnwritableFolder, message, help).caused_by(error));
            }
            return Err(failed(error));
        }
        sync_folder(parent);
        Ok(())
    }
}

/// Makes a folder's entries outlast a power cut, on the systems that can open one.
fn sync_folder(folder: &Path) {
    let _ = File::open(folder).and_then(|folder| folder.sync_all());
}
