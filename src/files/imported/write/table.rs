//! Writes one Parquet file, a row group at a time, and reads it back for its checksums.

use std::{
    fs::File,
    io::{Read, Seek, SeekFrom},
    sync::Arc,
};

use parquet::{
    basic::Compression,
    data_type::DataType,
    errors::{ParquetError, Result as Written},
    file::{
        metadata::{KeyValue, SortingColumn},
        properties::{EnabledStatistics, WriterProperties},
        writer::{SerializedFileWriter, SerializedRowGroupWriter},
    },
    schema::parser::parse_message_type,
};

use super::job::ImportJob;
use crate::{
    diagnostic::Error,
    files::imported::{
        index::Chunk,
        manifest::{FileChecksum, checksum},
        recognise::WRITER,
    },
};

/// The format in which the tables last changed.
const TABLE_FORMAT: u64 = 1;

/// Nanoseconds have a column of their own, because pandas refuses a time that has any.
pub(super) const TIME_FIELD: &str = "optional int64 time (TIME(MICROS,false));";
pub(super) const NANOSECOND_FIELD: &str = "required int32 nanosecond;";
/// The file is sent to the disk after this many bytes, so that no one wait is too long for Ctrl-C.
const SYNC_BYTES: usize = 32 << 20;

pub(super) struct TableWriter<'a> {
    job: &'a ImportJob<'a>,
    name: &'a str,
    writer: SerializedFileWriter<File>,
    /// The same file, for reading back.
    file: File,
    synced: usize,
}

/// A row group being written, whose columns come in the order of the table's fields.
pub(super) struct GroupWriter<'a>(SerializedRowGroupWriter<'a, File>);

impl GroupWriter<'_> {
    fn write<T: DataType>(&mut self, values: &[T::T], levels: Option<&[i16]>) -> Written<()> {
        let mut column = self.0.next_column()?.ok_or_else(|| ParquetError::General("too many columns".into()))?;
        column.typed::<T>().write_batch(values, levels, None)?;
        column.close()
    }

    pub(super) fn column<T: DataType>(&mut self, values: impl Iterator<Item = T::T>) -> Written<()> {
        self.write::<T>(&values.collect::<Vec<_>>(), None)
    }

    pub(super) fn nullable_column<T: DataType>(&mut self, values: impl Iterator<Item = Option<T::T>>) -> Written<()> {
        let mut levels = Vec::new();
        let values: Vec<T::T> = values.inspect(|value| levels.push(value.is_some().into())).flatten().collect();
        self.write::<T>(&values, Some(&levels))
    }
}

impl<'a> TableWriter<'a> {
    /// `order` gives the positions of the fields by which the rows are sorted.
    pub(super) fn create(
        job: &'a ImportJob,
        name: &'a str,
        fields: &str,
        order: &[i32],
    ) -> Result<TableWriter<'a>, Error> {
        let sorted =
            |column_idx: &i32| SortingColumn { column_idx: *column_idx, descending: false, nulls_first: false };
        let properties = WriterProperties::builder()
            .set_created_by(format!("{WRITER} version {}", env!("CARGO_PKG_VERSION")))
            .set_key_value_metadata(Some(vec![KeyValue::new("rollbook.format".into(), TABLE_FORMAT.to_string())]))
            .set_sorting_columns(Some(order.iter().map(sorted).collect()))
            .set_compression(Compression::SNAPPY)
            .set_statistics_enabled(EnabledStatistics::Chunk)
            .set_offset_index_disabled(true)
            .build();
        let create = || {
            let (path, schema) = (job.folder.join(name), parse_message_type(&format!("message rows {{ {fields} }}"))?);
            let writer = SerializedFileWriter::new(File::create_new(&path)?, Arc::new(schema), Arc::new(properties))?;
            Ok(TableWriter { job, name, writer, file: File::open(path)?, synced: 0 })
        };
        create().map_err(|error: ParquetError| job.failed(error))
    }

    /// Adds the row group that `fill` writes. It gives where each column is.
    pub(super) fn add<const COLUMNS: usize>(
        &mut self,
        fill: impl FnOnce(&mut GroupWriter) -> Written<()>,
    ) -> Result<[Chunk; COLUMNS], Error> {
        let add = || {
            let metadata = {
                let mut group = GroupWriter(self.writer.next_row_group()?);
                fill(&mut group).and_then(|()| group.0.close())?
            };
            self.writer.flush()?;
            if self.writer.bytes_written() - self.synced > SYNC_BYTES {
                self.writer.inner().sync_data()?;
                self.synced = self.writer.bytes_written();
            }
            let mut chunks = [Chunk::default(); COLUMNS];
            for (chunk, column) in chunks.iter_mut().zip(metadata.columns()) {
                let (offset, length) = column.byte_range();
                let mut bytes = vec![0; length as usize];
                self.file.seek(SeekFrom::Start(offset))?;
                self.file.read_exact(&mut bytes)?;
                *chunk = Chunk(offset, length, checksum(&bytes));
            }
            Ok(chunks)
        };
        add().map_err(|error: ParquetError| self.job.failed(error))
    }

    pub(super) fn close(self) -> Result<(), Error> {
        let TableWriter { job, name, writer, mut file, .. } = self;
        let written = writer.into_inner().map_err(|error| job.failed(error))?;
        written.sync_all().and_then(|()| file.rewind()).map_err(|error| job.failed(error))?;
        let sum = FileChecksum::of(file, |_| job.advance(0), |error| job.failed(error))?;
        job.written.borrow_mut().insert(name.to_owned(), sum);
        Ok(())
    }
}
