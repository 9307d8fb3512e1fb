//! One file of an import. No byte of it is decoded before its checksum is seen to be right.

use std::{
    fs::File,
    path::{Path, PathBuf},
};

use crate::{
    diagnostic::Error,
    files::{
        imported::{
            errors,
            index::Chunk,
            manifest::{FileChecksum, Manifest, checksum},
        },
        read_at::read_at,
    },
};

pub(super) struct ImportFile {
    path: PathBuf,
    sum: FileChecksum,
    /// Held open, so that a run goes on with the same market while the folder is imported again.
    file: File,
}

impl ImportFile {
    pub(super) fn open(folder: &Path, name: &str, manifest: &Manifest) -> Result<ImportFile, Error> {
        let path = folder.join(name);
        let sum = manifest.files.get(name).filter(|_| path.file_name().is_some_and(|own| own == name));
        let sum = *sum.ok_or_else(|| errors::damaged(&path, "this is not one of its files"))?;
        let failed = |error| errors::failed_read(&path, error);
        let bytes = path.metadata().map_err(failed)?.len();
        if bytes != sum.bytes {
            return Err(errors::damaged(&path, format!("this file has {bytes} bytes, and should have {}", sum.bytes)));
        }
        Ok(ImportFile { file: File::open(&path).map_err(failed)?, sum, path })
    }

    #[cold]
    pub(super) fn damaged(&self, how: impl std::fmt::Display) -> Error {
        errors::damaged(&self.path, how)
    }

    /// Checks every byte, holding few at a time.
    pub(super) fn check(self, tick: impl FnMut(u64) -> Result<(), Error>) -> Result<(), Error> {
        let found = FileChecksum::of(&self.file, tick, |error| errors::failed_read(&self.path, error))?;
        if found == self.sum { Ok(()) } else { Err(self.damaged("this file does not match its checksum")) }
    }

    pub(super) fn whole(&self) -> Result<Vec<u8>, Error> {
        self.bytes(Chunk(0, self.sum.bytes, self.sum.crc32))
    }

    pub(super) fn bytes(&self, Chunk(offset, length, crc32): Chunk) -> Result<Vec<u8>, Error> {
        let end = offset.checked_add(length).filter(|end| *end <= self.sum.bytes);
        let end = end.ok_or_else(|| self.damaged("a column lies beyond the end of this file"))?;
        let bytes =
            read_at(&self.file, offset, length as usize).map_err(|error| errors::failed_read(&self.path, error))?;
        if checksum(&bytes) != crc32 {
            return Err(self.damaged(format!("bytes {offset} to {end} of this file do not match their checksum")));
        }
        Ok(bytes)
    }
}
