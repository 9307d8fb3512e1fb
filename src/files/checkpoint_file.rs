//! Checkpoints on disk.

use std::{io, path::Path};

use super::{atomic, encoding::decode_file, limits::read_at_most};
use crate::{
    diagnostic::{Code, Diagnostic, Error, ErrorKind},
    engine::Checkpoint,
};

/// A checkpoint takes some tens of kilobytes.
const LARGEST_CHECKPOINT: u64 = 64 << 20;

impl Checkpoint {
    /// Reads a checkpoint file; none if there is no such file.
    pub fn open(path: impl AsRef<Path>) -> Result<Option<Checkpoint>, Error> {
        let path = path.as_ref();
        match read_at_most(path, LARGEST_CHECKPOINT) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
            Err(error) => Err(unusable(path, "read", error)),
            Ok(bytes) => decode_file(&bytes)
                .parse()
                .map(Some)
                .map_err(|error: Error| error.map(|diagnostic| diagnostic.in_file(path.display().to_string(), None))),
        }
    }

    /// Writes or replaces a checkpoint file atomically: whenever the process dies, the file is the old one or the new.
    ///
    /// ```
    /// use rollbook::{Checkpoint, Market, Run, Settings, Strategy};
    /// let (market, mut run) = (Market::synthetic(), Run::new(&Strategy::shipped("PUT")?, Settings::new()));
    /// run.step(&market)?;
    /// let folder = tempfile::tempdir()?;
    /// run.checkpoint(&market)?.save(folder.path().join("put.json"))?;
    /// assert_eq!(Checkpoint::open(folder.path().join("put.json"))?.map(|kept| kept.date()), run.date());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        atomic::write(path.as_ref(), self.to_string().as_bytes())
            .map_err(|error| unusable(path.as_ref(), "written", error))
    }
}

fn unusable(path: &Path, verb: &str, error: io::Error) -> Error {
    let diagnostic = Diagnostic::error(Code::CheckpointFile, format!("the checkpoint cannot be {verb}: {error}"))
        .with_help("give the path of a file in a folder that you can read and write")
        .in_file(path.display().to_string(), None);
    Error::new(ErrorKind::Checkpoint, diagnostic).caused_by(error)
}
