//! A Parquet file as records with types, in which line 2 is its first row.

use std::io;

use parquet::{
    basic::Compression,
    file::reader::{ChunkReader, FileReader, SerializedFileReader},
};

use super::{
    parquet_column::{CellReader, cell_reader, text_cell},
    partition,
    stream::{self, damaged, guarded},
};
use crate::files::{
    limits,
    records::{Cell, RecordBlocks},
    spelling::key,
};

/// About as many as a block of text has fields.
const BLOCK_CELLS: usize = 1 << 14;
/// The first block must show the header and a sample of the data, however wide the table is.
const FEWEST_BLOCK_ROWS: usize = 128;

/// The file's records. Of a chain, only the columns whose keys are `known` are decoded.
pub(super) fn records(
    file: impl ChunkReader + 'static,
    path: &str,
    known: &dyn Fn(&str) -> bool,
) -> io::Result<RecordBlocks<'static>> {
    let size = file.len();
    let file = guarded(|| SerializedFileReader::new(file))?;
    let schema = file.metadata().file_metadata().schema_descr_ptr();
    if schema.num_columns() > limits::FIELDS {
        return Err(io::Error::other(limits::too_many_fields()));
    }
    let chunks = || file.metadata().row_groups().iter().flat_map(|group| group.columns());
    if chunks().any(|chunk| matches!(chunk.compression(), Compression::BROTLI(_) | Compression::LZO)) {
        return Err(stream::unsupported("compressed with Brotli or LZO", "save it with snappy, zstd, gzip or lz4"));
    }
    let unpacked = chunks().fold(0_u64, |sum, chunk| sum.saturating_add(chunk.uncompressed_size().unsigned_abs()));
    limits::check_expansion(size, unpacked)?;

    let keys: Vec<String> = schema.columns().iter().map(|column| key(column.name())).collect();
    let is_chain = ["strike", "strikeprice"].iter().any(|strike| keys.iter().any(|key| key == strike));
    let is_wanted = |at: &usize| schema.column(*at).max_rep_level() == 0 && (!is_chain || known(&keys[*at]));
    let wanted: Vec<usize> = (0..keys.len()).filter(is_wanted).collect();
    // pandas gives this name to an index that has none.
    let name = |at: &usize| Some(schema.columns()[*at].name()).filter(|name| !name.starts_with("__index_level_"));
    let mut header: Vec<Cell> = wanted.iter().map(|at| text_cell(name(at).unwrap_or_default().as_bytes())).collect();
    let mut constants = Vec::new();
    for (name, value) in partition::columns(path).filter(|(name, _)| known(&key(name)) && !keys.contains(&key(name))) {
        header.push(text_cell(name.as_bytes()));
        constants.push(text_cell(&value));
    }

    let (width, mut groups, mut readers) = (header.len(), 0..file.num_row_groups(), Vec::<CellReader>::new());
    let (block_rows, mut unpacked) = ((BLOCK_CELLS / width.max(1)).max(FEWEST_BLOCK_ROWS), 0);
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
                let open = |at: &usize| Ok(cell_reader(guarded(|| group.get_column_reader(*at))?, &schema.column(*at)));
                readers = wanted.iter().map(open).collect::<io::Result<_>>()?;
            }
            for _ in 0..rows {
                cells.extend(columns.iter_mut().filter_map(Iterator::next));
                cells.extend_from_slice(&constants);
            }
            // Runs and dictionaries pack further than any codec, so it is the rows that are held to the limit.
            unpacked += rows as u64 * limits::PARQUET_ROW_BYTES;
            limits::check_expansion(size, unpacked)?;
        }
        Ok(true)
    };
    Ok(RecordBlocks::of_cells(width, Box::new(fill)))
}
