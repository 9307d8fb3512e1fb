//! One table on disk or in memory, known by its first bytes.

use std::{
    io::{self, Cursor, Read, SeekFrom},
    path::Path,
    sync::Arc,
};

use zip::ZipArchive;

#[cfg(feature = "parquet")]
use super::parquet;
use super::{
    archive::{self, Member, Place},
    frame, json,
    meter::{ByteCounts, Meter},
    old_workbook, partition,
    source::Source,
    stream::{self, Counted, Stream, ZIP_MAGIC},
    workbook,
};
use crate::{
    diagnostic::{Code, Diagnostic},
    files::{
        faults::unreadable,
        names::stem,
        records::{Frame, RecordBlocks},
        settings::FileSettings,
        spelling::{DecimalMark, key},
    },
};

const PARQUET_MAGIC: &[u8] = b"PAR1";

/// One table: a file, or a member of an archive.
#[derive(Clone)]
pub(crate) struct DataFile {
    /// What messages call it.
    pub(crate) name: String,
    /// Its bytes as stored.
    pub(crate) size: u64,
    /// How many of the folders and archives above it are within the market.
    pub(crate) depth: usize,
    contents: Contents,
}

#[derive(Clone)]
enum Contents {
    Bytes(Source, Place),
    Frame(Arc<dyn Frame>),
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
        DataFile::tables(name, metadata.len(), Source::Disk(path.to_owned()))
    }

    /// The tables in a file's bytes.
    pub(crate) fn in_memory(name: &str, bytes: &[u8]) -> Result<Vec<DataFile>, Diagnostic> {
        DataFile::tables(name.to_owned(), bytes.len() as u64, Source::Memory(bytes.into()))
    }

    pub(crate) fn of_frame(name: &str, frame: Arc<dyn Frame>) -> DataFile {
        DataFile { name: name.to_owned(), size: frame.rows() as u64, depth: 0, contents: Contents::Frame(frame) }
    }

    fn tables(name: String, size: u64, source: Source) -> Result<Vec<DataFile>, Diagnostic> {
        let members = archive::members(&source, size).map_err(|error| unreadable(&error).in_file(&name, None))?;
        let Some(mut members) = members else {
            return Ok(vec![DataFile { name, size, depth: 0, contents: Contents::Bytes(source, Place::Whole) }]);
        };
        if members.is_empty() {
            let fault = Diagnostic::error(Code::NoTable, "the archive holds no table");
            return Err(fault.with_help("tables are CSV, JSON, Excel or Parquet files").in_file(name, None));
        }
        members.sort_by(|a, b| a.name.cmp(&b.name));
        let table = |Member { name: own, size, source, place }| DataFile {
            name: format!("{name}/{own}"),
            size,
            depth: own.split('/').count(),
            contents: Contents::Bytes(source, place),
        };
        Ok(members.into_iter().map(table).collect())
    }

    /// Lends the table's records to `body`. Its bytes are added to `counts`.
    pub(crate) fn read<T>(
        &self,
        settings: &FileSettings,
        counts: &ByteCounts,
        body: impl FnOnce(RecordBlocks<'_>) -> T,
    ) -> Result<T, Diagnostic> {
        let meter = &Meter::new(counts);
        let read = || {
            let (mut file, place) = match &self.contents {
                Contents::Bytes(source, place) => (source.open()?, place),
                Contents::Frame(frame) => return frame::with_records(frame, settings, meter, body),
            };
            match place {
                Place::Whole => self.with_records(Box::new(Counted { inner: file, meter }), settings, meter, body),
                Place::InZip(index) => {
                    let mut archive = ZipArchive::new(Counted { inner: file, meter }).map_err(stream::damaged)?;
                    meter.restart();
                    let member = archive.by_index(*index).map_err(stream::damaged)?;
                    self.with_records(Box::new(stream::unpacked(member, meter)), settings, meter, body)
                }
                Place::InTar(range) => {
                    meter.credit(self.size);
                    file.seek(SeekFrom::Start(range.start))?;
                    self.with_records(Box::new(file.take(range.end - range.start)), settings, meter, body)
                }
            }
        };
        let outcome = read();
        meter.finish(self.size);
        outcome.map_err(|error: io::Error| unreadable(&error).in_file(&self.name, None))
    }

    /// A file is known by its first bytes, whatever its name says.
    fn with_records<'a, T>(
        &self,
        bytes: Stream<'a>,
        settings: &FileSettings,
        meter: &'a Meter,
        body: impl FnOnce(RecordBlocks<'_>) -> T,
    ) -> io::Result<T> {
        let (magic, mut bytes) = stream::decompressed(bytes, meter)?;
        let sheet = settings.sheet.as_deref();
        if magic.starts_with(ZIP_MAGIC) {
            return workbook::with_text(bytes, sheet, meter, |text| body(generated(text)));
        } else if magic.starts_with(old_workbook::MAGIC) {
            return old_workbook::with_text(bytes, sheet, |text| body(generated(text)));
        } else if magic.starts_with(PARQUET_MAGIC) {
            return Ok(body(self.parquet(bytes, settings, meter)?));
        } else if json::begins(&magic) {
            let start = json::load(&mut bytes)?;
            if let Some(text) = json::as_text(&start)? {
                return Ok(body(generated(text)));
            }
            bytes = Box::new(Cursor::new(start).chain(bytes));
        }
        Ok(body(RecordBlocks::of_text(stream::decoded(&magic, bytes)?, None)))
    }

    #[cfg(feature = "parquet")]
    fn parquet(&self, mut bytes: Stream, settings: &FileSettings, meter: &Meter) -> io::Result<RecordBlocks<'static>> {
        match &self.contents {
            Contents::Bytes(source @ Source::Disk(path), Place::Whole)
                if stream::peek(&mut source.open()?)?.starts_with(PARQUET_MAGIC) =>
            {
                meter.credit(self.size);
                parquet::records(std::fs::File::open(path)?, settings, meter)
            }
            _ => {
                let mut whole = Vec::new();
                bytes.read_to_end(&mut whole)?;
                parquet::records(bytes::Bytes::from(whole), settings, meter)
            }
        }
    }

    #[cfg(not(feature = "parquet"))]
    fn parquet(&self, _: Stream, _: &FileSettings, _: &Meter) -> io::Result<RecordBlocks<'static>> {
        Err(stream::unsupported("Parquet, which this build does not read", "turn on the crate's `parquet` feature"))
    }

    /// The file's own name and then those of the folders above it, the nearest first.
    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        self.name.rsplit(['/', '\\'])
    }

    /// The file's own name in lower case, without folders or the extensions of tables.
    pub(crate) fn stem(&self) -> String {
        stem(self.names().next().unwrap_or_default())
    }

    /// The name and the value of each column that is kept in a folder's name.
    pub(crate) fn partitions(&self, settings: &FileSettings) -> Vec<(String, String)> {
        partition::columns(self.names().skip(1), self.depth).filter(|(name, _)| settings.knows(&key(name))).collect()
    }
}

/// The records of text that was made here from a container with types.
fn generated(text: Stream) -> RecordBlocks {
    RecordBlocks::of_text(text, Some(DecimalMark::Point))
}
