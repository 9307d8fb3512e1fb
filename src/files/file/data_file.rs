//! One table on disk or in memory, known by its first bytes.

use std::{
    fs::File,
    io::{self, Cursor, Read, Seek},
    path::{Path, PathBuf},
    sync::{
        Arc,
        atomic::{AtomicU64, Ordering},
    },
};

use zip::ZipArchive;

#[cfg(feature = "parquet")]
use super::parquet;
use super::{
    stream::{self, Counted, Stream},
    workbook,
};
use crate::{
    diagnostic::{Code, Diagnostic},
    files::{
        faults::unreadable,
        names::{is_document, is_hidden, stem},
        records::RecordBlocks,
        settings::FileSettings,
        spelling::DecimalMark,
    },
};

const ZIP_MAGIC: &[u8] = b"PK\x03\x04";
const PARQUET_MAGIC: &[u8] = b"PAR1";
trait Seekable: Read + Seek + Send {}
impl<T: Read + Seek + Send> Seekable for T {}

#[derive(Clone)]
enum Location {
    Disk(PathBuf),
    Memory(Arc<[u8]>),
}

/// One table: a file, or a member of a zip archive.
#[derive(Clone)]
pub(crate) struct DataFile {
    /// What messages call it.
    pub(crate) name: String,
    /// Its bytes as stored.
    pub(crate) size: u64,
    location: Location,
    member: Option<usize>,
}

impl DataFile {
    /// The tables in a file: itself, or each member if it is an archive.
    pub(crate) fn at(path: &Path) -> Result<Vec<DataFile>, Diagnostic> {
        let name = path.display().to_string();
        let metadata = path.metadata().map_err(|error| unreadable(&error).in_file(&name, None))?;
        if !metadata.is_file() {
            let fault = Diagnostic::error(Code::UnreadableFile, "this is not an ordinary file");
            return Err(fault.with_help("save the table to a file, and give that file's path").in_file(name, None));
        }
        DataFile { name, size: metadata.len(), location: Location::Disk(path.to_owned()), member: None }.tables()
    }

    /// The tables in a file's bytes.
    pub(crate) fn in_memory(name: &str, bytes: &[u8]) -> Result<Vec<DataFile>, Diagnostic> {
        let location = Location::Memory(bytes.into());
        DataFile { name: name.to_owned(), size: bytes.len() as u64, location, member: None }.tables()
    }

    fn open(&self) -> io::Result<Box<dyn Seekable>> {
        Ok(match &self.location {
            Location::Disk(path) => Box::new(File::open(path)?),
            Location::Memory(bytes) => Box::new(Cursor::new(bytes.clone())),
        })
    }

    fn tables(self) -> Result<Vec<DataFile>, Diagnostic> {
        self.members().map_err(|error| unreadable(&error).in_file(&self.name, None))
    }

    fn members(&self) -> io::Result<Vec<DataFile>> {
        let mut file = self.open()?;
        if !stream::peek(&mut file)?.starts_with(ZIP_MAGIC) {
            return Ok(vec![self.clone()]);
        }
        let archive = ZipArchive::new(file).map_err(stream::damaged)?;
        if archive.index_for_name("[Content_Types].xml").is_some() {
            return Ok(vec![self.clone()]);
        }
        let mut members = Vec::new();
        for index in 0..archive.len() {
            let entry = archive.by_index_data(index).map_err(stream::damaged)?;
            let name = String::from_utf8_lossy(entry.name_raw());
            if !entry.is_dir() && !name.split('/').any(is_hidden) && !is_document(&name) {
                let (name, size) = (format!("{}/{name}", self.name), entry.compressed_size().min(self.size));
                members.push(DataFile { name, size, location: self.location.clone(), member: Some(index) });
            }
        }
        if members.is_empty() {
            let fault = Diagnostic::error(Code::NoTable, "the archive holds no table");
            return Err(io::Error::other(fault.with_help("tables are .csv, .tsv, .txt, .xlsx or .parquet files")));
        }
        members.sort_by(|a, b| a.name.cmp(&b.name));
        Ok(members)
    }

    /// Lends the table's records to `body`. `done` gains the stored bytes that are read.
    pub(crate) fn read<T>(
        &self,
        settings: &FileSettings,
        done: &AtomicU64,
        body: impl FnOnce(RecordBlocks<'_>) -> T,
    ) -> Result<T, Diagnostic> {
        let own = AtomicU64::new(0);
        let read = || {
            let file = Counted { inner: self.open()?, counters: [&own, done] };
            let Some(index) = self.member else { return self.with_records(Box::new(file), settings, &own, body) };
            let mut archive = ZipArchive::new(file).map_err(stream::damaged)?;
            done.fetch_sub(own.swap(0, Ordering::Relaxed), Ordering::Relaxed);
            let member = archive.by_index(index).map_err(stream::damaged)?;
            self.with_records(Box::new(stream::unpacked(member, &own)), settings, &own, body)
        };
        let outcome = read();
        done.fetch_add(self.size.saturating_sub(own.into_inner()), Ordering::Relaxed);
        outcome.map_err(|error: io::Error| unreadable(&error).in_file(&self.name, None))
    }

    /// A file is known by its first bytes, whatever its name says.
    fn with_records<'a, T>(
        &self,
        bytes: Stream<'a>,
        settings: &FileSettings,
        packed: &'a AtomicU64,
        body: impl FnOnce(RecordBlocks<'_>) -> T,
    ) -> io::Result<T> {
        let (magic, bytes) = stream::gunzipped(bytes, packed)?;
        if magic.starts_with(ZIP_MAGIC) {
            workbook::with_text(bytes, settings.sheet.as_deref(), |text| {
                body(RecordBlocks::of_text(text, Some(DecimalMark::Point)))
            })
        } else if magic.starts_with(PARQUET_MAGIC) {
            Ok(body(self.parquet(bytes, settings)?))
        } else {
            Ok(body(RecordBlocks::of_text(stream::decoded(&magic, bytes)?, None)))
        }
    }

    #[cfg(feature = "parquet")]
    fn parquet(&self, mut bytes: Stream, settings: &FileSettings) -> io::Result<RecordBlocks<'static>> {
        let known = |key: &str| settings.knows(key);
        match &self.location {
            Location::Disk(path) if stream::peek(&mut self.open()?)?.starts_with(PARQUET_MAGIC) => {
                parquet::records(File::open(path)?, &self.name, &known)
            }
            _ => {
                let mut whole = Vec::new();
                bytes.read_to_end(&mut whole)?;
                parquet::records(bytes::Bytes::from(whole), &self.name, &known)
            }
        }
    }

    #[cfg(not(feature = "parquet"))]
    fn parquet(&self, _: Stream, _: &FileSettings) -> io::Result<RecordBlocks<'static>> {
        Err(stream::unsupported("Parquet, which this build does not read", "turn on the crate's `parquet` feature"))
    }

    /// The file's own name in lower case, without folders or the extensions of tables.
    pub(crate) fn stem(&self) -> String {
        stem(self.name.rsplit(['/', '\\']).next().unwrap_or_default())
    }
}
