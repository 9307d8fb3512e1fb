//! A Parquet file as records with types, in which line 2 is its first row.

use std::io;

use parquet::{
    basic::{Compression, Type},
    file::{
        metadata::FileMetaData,
        reader::{ChunkReader, FileReader, SerializedFileReader},
    },
};

use super::{
    columns,
    meter::Meter,
    parquet_column::{CellReader, Clock, cell_reader},
    stream::{self, damaged, guarded},
};
use crate::files::{
    limits,
    records::{Cell, FEWEST_BLOCK_ROWS, RecordBlocks, block_rows},
    settings::FileSettings,
    spelling::key,
};

/// The file's records. Of a chain, only the columns that may be needed are decoded.
pub(super) fn records(
    file: impl ChunkReader + 'static,
    settings: &FileSettings,
    meter: &Meter,
) -> io::Result<RecordBlocks<'static>> {
    let file = guarded(|| SerializedFileReader::new(file))?;
    let schema = file.metadata().file_metadata().schema_descr_ptr();
    if schema.num_columns() > limits::FIELDS {
        return Err(io::Error::other(limits::too_many_fields()));
    }
    let chunks = || file.metadata().row_groups().iter().flat_map(|group| group.columns());
    if chunks().any(|chunk| chunk.compression() == Compression::LZO) {
        return Err(stream::unsupported("compressed with LZO", "save it with snappy, zstd, gzip, Brotli or lz4"));
    }
    let unpacked = chunks().map(|chunk| chunk.uncompressed_size().unsigned_abs()).fold(0, u64::saturating_add);
    let groups = file.metadata().row_groups().iter();
    let mut rows_left = groups.map(|group| group.num_rows().unsigned_abs()).fold(0, u64::saturating_add);
    // Runs and dictionaries pack further than any codec, so the rows are held to the limit too.
    meter.unpack(unpacked.max(rows_left.saturating_mul(limits::PARQUET_ROW_BYTES)))?;

    let names: Vec<String> = schema.columns().iter().map(|column| column.name().to_owned()).collect();
    let first_cells = |at: usize| {
        let is_text = schema.column(at).physical_type() == Type::BYTE_ARRAY && file.num_row_groups() > 0;
        let reader = is_text.then(|| guarded(|| file.get_row_group(0)?.get_column_reader(at)).ok())??;
        cell_reader(reader, &schema.column(at), Clock::Local)(FEWEST_BLOCK_ROWS).ok()
    };
    let mut wanted = columns::wanted(&names, settings, first_cells);
    wanted.retain(|(at, _)| schema.column(*at).max_rep_level() == 0);
    let mut header: Vec<Cell> = wanted.iter().map(|(_, name)| Cell::text(name.as_bytes())).collect();
    let clock = |at: usize| match clock_of(file.metadata().file_metadata(), at) {
        Clock::Unstated if settings.time_zone.is_some() || !settings.knows(&key(&names[at])) => Clock::Local,
        clock => clock,
    };
    let wanted: Vec<(usize, Clock)> = wanted.iter().map(|(at, _)| (*at, clock(*at))).collect();

    let (width, mut groups, mut readers) = (header.len(), 0..file.num_row_groups(), Vec::<CellReader>::new());
    let block_rows = block_rows(width);
    let fill = move |cells: &mut Vec<Cell>| {
        cells.append(&mut header);
        while cells.len() < block_rows * width {
            let columns = readers.iter_mut().map(|reader| reader(block_rows).map(Vec::into_iter));
            let mut columns = columns.collect::<io::Result<Vec<_>>>()?;
            let rows = columns.first().map_or(0, ExactSizeIterator::len);
            if columns.iter().any(|column| column.len() != rows) {
                return Err(damaged("its columns differ in length"));
            }
            if rows == 0 {
                let Some(group) = groups.next() else { return Ok(false) };
                let group = guarded(|| file.get_row_group(group))?;
                let open = |&(at, clock): &(usize, Clock)| {
                    Ok(cell_reader(guarded(|| group.get_column_reader(at))?, &schema.column(at), clock))
                };
                readers = wanted.iter().map(open).collect::<io::Result<_>>()?;
            }
            rows_left = rows_left.checked_sub(rows as u64).ok_or_else(|| damaged("it has more rows than it says"))?;
            for _ in 0..rows {
                cells.extend(columns.iter_mut().filter_map(Iterator::next));
            }
        }
        Ok(true)
    };
    Ok(RecordBlocks::of_cells(width, Box::new(fill)))
}

/// The clock of a column whose type cannot be relied on to say: the old INT96 timestamp, and a time marked as UTC,
/// which Arrow long wrote for any time.
fn clock_of(file: &FileMetaData, column: usize) -> Clock {
    let note = |name: &str| file.key_value_metadata()?.iter().find(|it| it.key == name)?.value.as_deref();
    let (column, writer) = (file.schema_descr().column(column), file.created_by().unwrap_or_default().to_lowercase());
    if column.physical_type() == Type::INT96 {
        let pandas: serde_json::Value = note("pandas").and_then(|it| serde_json::from_str(it).ok()).unwrap_or_default();
        let own = pandas["columns"].as_array().into_iter().flatten().find(|it| it["field_name"] == column.name());
        match own.and_then(|own| own["pandas_type"].as_str()) {
            Some("datetimetz") => Clock::Utc,
            Some("datetime") => Clock::Local,
            _ => Clock::Unstated,
        }
    } else if writer.starts_with("duckdb") {
        Clock::Utc
    } else if ["parquet-cpp", "parquet-rs", "polars"].iter().any(|name| writer.starts_with(name)) {
        Clock::Local
    } else {
        Clock::Unstated
    }
}
