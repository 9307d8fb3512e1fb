//! One file of an import. No byte of it is decoded before its checksum is seen to be right.

use std::{
    fs::File,
    io::{Read, Seek, SeekFrom},
    path::{Path, PathBuf},
    sync::{Arc, Mutex, MutexGuard, PoisonError},
};

use bytes::Bytes;
use parquet::{
    basic::{Compression, Repetition},
    column::reader::ColumnReaderImpl,
    data_type::{DataType, Int32Type, Int64Type},
    file::{metadata::ColumnChunkMetaData, serialized_reader::SerializedPageReader},
    schema::types::{ColumnDescriptor, ColumnPath, Type},
};

use crate::{
    calendar::Moment,
    diagnostic::Error,
    files::imported::{
        errors,
        index::{Chunk, TimeColumns},
        manifest::{FileChecksum, Manifest, checksum},
        number::join_moment,
    },
};

pub(super) struct ImportFile {
    path: PathBuf,
    sum: FileChecksum,
    /// Held open, so that a run goes on with the same market while the folder is imported again.
    file: Mutex<File>,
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
        Ok(ImportFile { file: Mutex::new(File::open(&path).map_err(failed)?), sum, path })
    }

    #[cold]
    pub(super) fn damaged(&self, how: impl std::fmt::Display) -> Error {
        errors::damaged(&self.path, how)
    }

    fn at(&self, offset: u64) -> Result<MutexGuard<'_, File>, Error> {
        let mut file = self.file.lock().unwrap_or_else(PoisonError::into_inner);
        file.seek(SeekFrom::Start(offset)).map_err(|error| errors::failed_read(&self.path, error))?;
        Ok(file)
    }

    /// Checks every byte, holding few at a time.
    pub(super) fn check(&self, tick: impl FnMut(u64) -> Result<(), Error>) -> Result<(), Error> {
        let found = FileChecksum::of(&*self.at(0)?, tick, |error| errors::failed_read(&self.path, error))?;
        if found == self.sum { Ok(()) } else { Err(self.damaged("this file does not match its checksum")) }
    }

    pub(super) fn whole(&self) -> Result<Vec<u8>, Error> {
        self.bytes(Chunk(0, self.sum.bytes, self.sum.crc32))
    }

    fn bytes(&self, Chunk(offset, length, crc32): Chunk) -> Result<Vec<u8>, Error> {
        let end = offset.checked_add(length).filter(|end| *end <= self.sum.bytes);
        let end = end.ok_or_else(|| self.damaged("a column lies beyond the end of this file"))?;
        let mut bytes = vec![0; length as usize];
        self.at(offset)?.read_exact(&mut bytes).map_err(|error| errors::failed_read(&self.path, error))?;
        if checksum(&bytes) != crc32 {
            return Err(self.damaged(format!("bytes {offset} to {end} of this file do not match their checksum")));
        }
        Ok(bytes)
    }

    /// A column's values. One that may hold nulls also fills `levels`, with 1 for each row that has a value.
    fn decode<T: DataType>(
        &self,
        chunk: Chunk,
        rows: usize,
        levels: Option<&mut Vec<i16>>,
    ) -> Result<Vec<T::T>, Error> {
        let (bytes, mut values) = (Bytes::from(self.bytes(chunk)?), Vec::new());
        // The index says all that the footer would, and a large file's footer takes longer to parse than a run takes.
        let read = || {
            let repetition = if levels.is_some() { Repetition::OPTIONAL } else { Repetition::REQUIRED };
            let field = Type::primitive_type_builder("", T::get_physical_type()).with_repetition(repetition).build()?;
            let column =
                Arc::new(ColumnDescriptor::new(field.into(), levels.is_some().into(), 0, ColumnPath::new(Vec::new())));
            let metadata = ColumnChunkMetaData::builder(column.clone())
                .set_compression(Compression::SNAPPY)
                .set_total_compressed_size(bytes.len() as i64)
                .build()?;
            let pages = SerializedPageReader::new(Arc::new(bytes), &metadata, rows, None)?;
            ColumnReaderImpl::<T>::new(column, Box::new(pages)).read_records(rows, levels, None, &mut values)
        };
        match read() {
            Ok((found, ..)) if found == rows => Ok(values),
            _ => Err(self.damaged(format!("the column at byte {} of this file cannot be decoded", chunk.0))),
        }
    }

    pub(super) fn column<T: DataType>(&self, chunk: Chunk, rows: usize) -> Result<Vec<T::T>, Error> {
        self.decode::<T>(chunk, rows, None)
    }

    pub(super) fn nullable_column<T: DataType>(&self, chunk: Chunk, rows: usize) -> Result<Vec<Option<T::T>>, Error> {
        let mut levels = Vec::new();
        let mut values = self.decode::<T>(chunk, rows, Some(&mut levels))?.into_iter();
        Ok(levels.into_iter().map(|level| if level > 0 { values.next() } else { None }).collect())
    }

    /// Each row's moment, or none if all are the close.
    pub(super) fn moments(&self, clock: TimeColumns, rows: usize) -> Result<Vec<Moment>, Error> {
        let Some(time) = clock.time else { return Ok(Vec::new()) };
        let nanos = clock.nanosecond.map(|chunk| self.column::<Int32Type>(chunk, rows)).transpose()?;
        let nanos = nanos.into_iter().flatten().chain(std::iter::repeat(0));
        let times = self.nullable_column::<Int64Type>(time, rows)?.into_iter().zip(nanos);
        let moments: Option<Vec<Moment>> = times.map(|(micros, nanos)| join_moment(micros, nanos)).collect();
        moments.ok_or_else(|| self.damaged("a time in this file is not within a day"))
    }
}
