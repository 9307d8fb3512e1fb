//! A Parquet file as comma-separated text, in which line 2 is its first row.

use std::io::{self, Write};

use parquet::{
    basic::{Compression, ConvertedType, LogicalType, TimeUnit},
    column::reader::{ColumnReader, ColumnReaderImpl},
    data_type::DataType,
    file::reader::{ChunkReader, FileReader, SerializedFileReader},
    schema::types::ColumnDescriptor,
};
use rust_decimal::Decimal;

use super::{
    partition,
    stream::{self, Stream, damaged, guarded, write_text},
};
use crate::{
    calendar::{Date, Time},
    diagnostic::{Code, Diagnostic},
    files::{limits, spelling::key},
};

const BATCH_ROWS: usize = 512;
const NANOS_PER_DAY: i128 = 86_400_000_000_000;
/// No date, price or symbol is longer, and a dictionary could repeat a long text without end.
const LONGEST_TEXT: usize = 256;

/// Writes the next rows of one column, each followed by a line end, and says how many.
type Cells = Box<dyn FnMut(&mut Vec<u8>) -> io::Result<usize> + Send>;

/// The file's text. Of a chain, only the columns whose keys are `known` are decoded.
pub(super) fn text(
    file: impl ChunkReader + 'static,
    path: &str,
    known: &dyn Fn(&str) -> bool,
) -> io::Result<Stream<'static>> {
    let size = file.len();
    let file = guarded(|| SerializedFileReader::new(file))?;
    let schema = file.metadata().file_metadata().schema_descr_ptr();
    if schema.num_columns() > limits::FIELDS {
        return Err(io::Error::other(limits::too_many_fields()));
    }
    let chunks = || file.metadata().row_groups().iter().flat_map(|group| group.columns());
    if chunks().any(|chunk| matches!(chunk.compression(), Compression::BROTLI(_) | Compression::LZO)) {
        let fault = Diagnostic::error(Code::UnsupportedFormat, "the file is compressed with Brotli or LZO");
        return Err(io::Error::other(fault.with_help("save it with snappy, zstd, gzip or lz4")));
    }
    let unpacked = chunks().fold(0_u64, |sum, chunk| sum.saturating_add(chunk.uncompressed_size().unsigned_abs()));
    limits::check_expansion(size, unpacked).map_err(io::Error::other)?;

    let keys: Vec<String> = schema.columns().iter().map(|column| key(column.name())).collect();
    let is_chain = ["strike", "strikeprice"].iter().any(|strike| keys.iter().any(|key| key == strike));
    let is_wanted = |at: &usize| schema.column(*at).max_rep_level() == 0 && (!is_chain || known(&keys[*at]));
    let wanted: Vec<usize> = (0..keys.len()).filter(is_wanted).collect();
    let mut header = Vec::new();
    for at in &wanted {
        // pandas gives this name to an index that has none.
        let name = Some(schema.columns()[*at].name()).filter(|name| !name.starts_with("__index_level_"));
        write_text(&mut header, name.unwrap_or_default().as_bytes())?;
        header.push(b',');
    }
    let mut constants = Vec::new();
    for (name, value) in partition::columns(path).filter(|(name, _)| known(&key(name)) && !keys.contains(&key(name))) {
        write_text(&mut header, name.as_bytes())?;
        write_text(&mut constants, &value)?;
        header.push(b',');
        constants.push(b',');
    }
    header.pop();
    header.push(b'\n');

    let (mut groups, mut columns) = (0..file.num_row_groups(), Vec::<Cells>::new());
    let (mut pieces, mut written) = (vec![Vec::new(); wanted.len()], 0);
    Ok(stream::generated(move |text| {
        text.append(&mut header);
        let mut counts = Vec::new();
        for (cells, piece) in columns.iter_mut().zip(&mut pieces) {
            piece.clear();
            counts.push(cells(piece)?);
        }
        if counts.iter().any(|count| *count != counts[0]) {
            return Err(damaged("its columns differ in length"));
        }
        let Some(&rows @ 1..) = counts.first() else {
            let Some(group) = groups.next() else { return Ok(false) };
            let group = guarded(|| file.get_row_group(group))?;
            let open = |at: &usize| Ok(cells(guarded(|| group.get_column_reader(*at))?, &schema.column(*at)));
            columns = wanted.iter().map(open).collect::<io::Result<_>>()?;
            return Ok(true);
        };
        let mut fields: Vec<_> = pieces.iter().map(|piece| piece.split(|byte| *byte == b'\n')).collect();
        for _ in 0..rows {
            for field in &mut fields {
                text.extend_from_slice(field.next().unwrap_or_default());
                text.push(b',');
            }
            text.extend_from_slice(&constants);
            text.pop();
            text.push(b'\n');
        }
        // Runs and dictionaries pack further than any codec, so it is the rows that are held to the limit.
        written += rows as u64 * limits::PARQUET_ROW_BYTES;
        limits::check_expansion(size, written).map_err(io::Error::other)?;
        Ok(true)
    }))
}

/// What a whole number stands for.
#[derive(Clone, Copy)]
enum Meaning {
    Number { places: u32 },
    Date,
    Time { nanos: i128 },
    Timestamp { nanos: i128, is_utc: bool },
}

impl Meaning {
    fn of(column: &ColumnDescriptor) -> Meaning {
        let nanos = |unit: &TimeUnit| match unit {
            TimeUnit::MILLIS => 1_000_000,
            TimeUnit::MICROS => 1000,
            TimeUnit::NANOS => 1,
        };
        match (column.logical_type_ref(), column.converted_type()) {
            (Some(LogicalType::Time(time)), _) => Meaning::Time { nanos: nanos(&time.unit) },
            (Some(LogicalType::Timestamp(stamp)), _) => {
                Meaning::Timestamp { nanos: nanos(&stamp.unit), is_utc: stamp.is_adjusted_to_u_t_c }
            }
            (_, ConvertedType::DATE) => Meaning::Date,
            (_, ConvertedType::DECIMAL) => Meaning::Number { places: column.type_scale().unsigned_abs() },
            (_, ConvertedType::TIME_MILLIS) => Meaning::Time { nanos: 1_000_000 },
            (_, ConvertedType::TIME_MICROS) => Meaning::Time { nanos: 1000 },
            (_, ConvertedType::TIMESTAMP_MILLIS) => Meaning::Timestamp { nanos: 1_000_000, is_utc: true },
            (_, ConvertedType::TIMESTAMP_MICROS) => Meaning::Timestamp { nanos: 1000, is_utc: true },
            _ => Meaning::Number { places: 0 },
        }
    }

    fn write(self, text: &mut Vec<u8>, value: i128) -> io::Result<()> {
        let date = |days: i128| Date::from_day_number(days.try_into().unwrap_or(i32::MAX));
        let time =
            |nanos: i128| nanos.try_into().ok().and_then(Time::from_nanos).ok_or_else(|| damaged("a time is invalid"));
        match self {
            Meaning::Number { places } => match Decimal::try_from_i128_with_scale(value, places) {
                Ok(number) => write!(text, "{number}"),
                Err(_) => write!(text, "{value}e-{places}"),
            },
            Meaning::Date => write!(text, "{}", date(value)),
            Meaning::Time { nanos } => write!(text, "{}", time(value.saturating_mul(nanos))?),
            Meaning::Timestamp { nanos, is_utc } => {
                let (stamp, zone) = (value.saturating_mul(nanos), if is_utc { "Z" } else { "" });
                write!(
                    text,
                    "{} {}{zone}",
                    date(stamp.div_euclid(NANOS_PER_DAY)),
                    time(stamp.rem_euclid(NANOS_PER_DAY))?
                )
            }
        }
    }
}

fn cells(reader: ColumnReader, column: &ColumnDescriptor) -> Cells {
    let (meaning, level) = (Meaning::of(column), column.max_def_level());
    let is_decimal = column.converted_type() == ConvertedType::DECIMAL;
    let bytes = move |text: &mut Vec<u8>, bytes: &[u8]| match bytes {
        [first, rest @ ..] if is_decimal && rest.len() < 16 => {
            meaning.write(text, rest.iter().fold(i128::from(*first as i8), |sum, byte| sum << 8 | i128::from(*byte)))
        }
        _ => write_text(text, &bytes[..bytes.len().min(LONGEST_TEXT)]),
    };
    let old_stamp = Meaning::Timestamp { nanos: 1, is_utc: false };
    match reader {
        ColumnReader::BoolColumnReader(reader) => typed(reader, level, |text, flag| write!(text, "{flag}")),
        ColumnReader::Int32ColumnReader(reader) => {
            typed(reader, level, move |text, n| meaning.write(text, (*n).into()))
        }
        ColumnReader::Int64ColumnReader(reader) => {
            typed(reader, level, move |text, n| meaning.write(text, (*n).into()))
        }
        ColumnReader::Int96ColumnReader(reader) => {
            typed(reader, level, move |text, stamp| old_stamp.write(text, stamp.to_nanos().into()))
        }
        ColumnReader::FloatColumnReader(reader) => typed(reader, level, |text, number| write!(text, "{number}")),
        ColumnReader::DoubleColumnReader(reader) => typed(reader, level, |text, number| write!(text, "{number}")),
        ColumnReader::ByteArrayColumnReader(reader) => typed(reader, level, move |text, cell| bytes(text, cell.data())),
        ColumnReader::FixedLenByteArrayColumnReader(reader) => {
            typed(reader, level, move |text, cell| bytes(text, cell.data()))
        }
    }
}

/// `present` is the definition level of a cell that is not null.
fn typed<T: DataType>(
    mut reader: ColumnReaderImpl<T>,
    present: i16,
    write: impl Fn(&mut Vec<u8>, &T::T) -> io::Result<()> + Send + 'static,
) -> Cells {
    let (mut levels, mut values) = (Vec::new(), Vec::new());
    Box::new(move |text| {
        levels.clear();
        values.clear();
        let (rows, ..) = guarded(|| reader.read_records(BATCH_ROWS, Some(&mut levels), None, &mut values))?;
        let (mut values, mut last) = (values.iter(), None);
        for row in 0..rows {
            let start = text.len();
            let value = if present == 0 || levels.get(row) == Some(&present) { values.next() } else { None };
            match (value, last.take()) {
                (Some(value), Some((same, written))) if value == same => text.extend_from_within(written),
                (Some(value), _) => guarded(|| write(text, value))?,
                (None, _) => {}
            }
            last = value.map(|value| (value, start..text.len()));
            text.push(b'\n');
        }
        Ok(rows)
    })
}
