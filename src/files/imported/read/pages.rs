//! One column of a row group, checked and decompressed, of which any rows can then be decoded.

use std::{marker::PhantomData, ops::Range, sync::Arc};

use bytes::Bytes;
use parquet::{
    basic::{Compression, Repetition},
    column::{
        page::{Page, PageMetadata, PageReader},
        reader::ColumnReaderImpl,
    },
    data_type::{DataType, Int32Type, Int64Type},
    errors::Result as Decoded,
    file::{metadata::ColumnChunkMetaData, serialized_reader::SerializedPageReader},
    schema::types::{ColumnDescriptor, ColumnPath, Type},
};

use super::stored::ImportFile;
use crate::{
    calendar::Moment,
    diagnostic::Error,
    files::imported::{
        index::{Chunk, TimeColumns},
        number::join_moment,
    },
};

/// Some rows of a group, in order.
pub(super) type Rows<'a> = &'a [Range<usize>];

pub(super) struct Pages<T> {
    column: Arc<ColumnDescriptor>,
    pages: Vec<Page>,
    offset: u64,
    kind: PhantomData<fn() -> T>,
}

fn undecodable(file: &ImportFile, offset: u64) -> Error {
    file.damaged(format!("the column at byte {offset} of this file cannot be decoded"))
}

impl<T: DataType> Pages<T> {
    pub(super) fn required(file: &ImportFile, chunk: Chunk) -> Result<Pages<T>, Error> {
        Pages::read(file, chunk, Repetition::REQUIRED)
    }

    pub(super) fn nullable(file: &ImportFile, chunk: Chunk) -> Result<Pages<T>, Error> {
        Pages::read(file, chunk, Repetition::OPTIONAL)
    }

    fn read(file: &ImportFile, chunk: Chunk, repetition: Repetition) -> Result<Pages<T>, Error> {
        let bytes = Bytes::from(file.bytes(chunk)?);
        // The index says all that the footer would, and a large file's footer takes longer to parse than a run takes.
        let read = || -> Decoded<Pages<T>> {
            let field = Type::primitive_type_builder("", T::get_physical_type()).with_repetition(repetition).build()?;
            let levels = (repetition == Repetition::OPTIONAL).into();
            let column = Arc::new(ColumnDescriptor::new(field.into(), levels, 0, ColumnPath::new(Vec::new())));
            let metadata = ColumnChunkMetaData::builder(column.clone())
                .set_compression(Compression::SNAPPY)
                .set_total_compressed_size(bytes.len() as i64)
                .build()?;
            let pages = SerializedPageReader::new(Arc::new(bytes), &metadata, 0, None)?.collect::<Decoded<_>>()?;
            Ok(Pages { column, pages, offset: chunk.0, kind: PhantomData })
        };
        read().map_err(|_| undecodable(file, chunk.0))
    }

    /// The values of these rows. A column that may hold nulls also fills `levels`, with 1 for each row that has one.
    fn decode(&self, file: &ImportFile, rows: Rows, mut levels: Option<&mut Vec<i16>>) -> Result<Vec<T::T>, Error> {
        let mut reader =
            ColumnReaderImpl::<T>::new(self.column.clone(), Box::new(Held(self.pages.clone().into_iter())));
        let (mut values, mut row) = (Vec::new(), 0);
        for wanted in rows {
            let skipped = reader.skip_records(wanted.start - row).ok();
            let read = reader.read_records(wanted.len(), levels.as_deref_mut(), None, &mut values).ok();
            if skipped != Some(wanted.start - row) || read.is_none_or(|(found, ..)| found != wanted.len()) {
                return Err(undecodable(file, self.offset));
            }
            row = wanted.end;
        }
        Ok(values)
    }

    pub(super) fn values(&self, file: &ImportFile, rows: Rows) -> Result<Vec<T::T>, Error> {
        self.decode(file, rows, None)
    }

    pub(super) fn values_or_nulls(&self, file: &ImportFile, rows: Rows) -> Result<Vec<Option<T::T>>, Error> {
        let mut levels = Vec::new();
        let mut values = self.decode(file, rows, Some(&mut levels))?.into_iter();
        Ok(levels.into_iter().map(|level| if level > 0 { values.next() } else { None }).collect())
    }

    pub(super) fn bytes(&self) -> usize {
        self.pages.iter().map(|page| page.buffer().len()).sum()
    }
}

/// The columns of a moment.
pub(super) struct Clock {
    time: Option<Pages<Int64Type>>,
    nanosecond: Option<Pages<Int32Type>>,
}

impl Clock {
    pub(super) fn read(file: &ImportFile, columns: TimeColumns) -> Result<Clock, Error> {
        Ok(Clock {
            time: columns.time.map(|chunk| Pages::nullable(file, chunk)).transpose()?,
            nanosecond: columns.nanosecond.map(|chunk| Pages::required(file, chunk)).transpose()?,
        })
    }

    /// Each row's moment, or none if the group has only closes.
    pub(super) fn moments(&self, file: &ImportFile, rows: Rows) -> Result<Vec<Moment>, Error> {
        let Some(time) = &self.time else { return Ok(Vec::new()) };
        let nanos = self.nanosecond.as_ref().map(|pages| pages.values(file, rows)).transpose()?.unwrap_or_default();
        let (times, mut is_sound) = (time.values_or_nulls(file, rows)?, true);
        let moment = |(row, micros): (usize, Option<i64>)| {
            let moment = join_moment(micros, nanos.get(row).copied().unwrap_or(0));
            is_sound &= moment.is_some();
            moment.unwrap_or(Moment::Close)
        };
        let moments = times.into_iter().enumerate().map(moment).collect();
        if is_sound { Ok(moments) } else { Err(file.damaged("a time in this file is not within a day")) }
    }

    pub(super) fn bytes(&self) -> usize {
        self.time.as_ref().map_or(0, Pages::bytes) + self.nanosecond.as_ref().map_or(0, Pages::bytes)
    }
}

/// Pages that are already in memory, as the library's decoder wants them.
struct Held(std::vec::IntoIter<Page>);

impl Iterator for Held {
    type Item = Decoded<Page>;

    fn next(&mut self) -> Option<Decoded<Page>> {
        self.0.next().map(Ok)
    }
}

impl PageReader for Held {
    fn get_next_page(&mut self) -> Decoded<Option<Page>> {
        Ok(self.0.next())
    }

    fn peek_next_page(&mut self) -> Decoded<Option<PageMetadata>> {
        Ok(self.0.as_slice().first().map(|page| {
            let is_dict = page.is_dictionary_page();
            PageMetadata { num_rows: None, num_levels: (!is_dict).then(|| page.num_values() as usize), is_dict }
        }))
    }

    fn skip_next_page(&mut self) -> Decoded<()> {
        self.get_next_page().map(drop)
    }
}
