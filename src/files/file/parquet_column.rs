//! A Parquet column as cells.

use std::io;

use parquet::{
    basic::{ConvertedType, LogicalType, TimeUnit},
    column::reader::{ColumnReader, ColumnReaderImpl},
    data_type::DataType,
    schema::types::ColumnDescriptor,
};

use super::stream::{damaged, guarded};
use crate::{
    calendar::Time,
    diagnostic::{Code, Diagnostic},
    files::{records::Cell, spelling::TypedValue},
};

/// Reads up to so many more rows of one column.
pub(super) type CellReader = Box<dyn FnMut(usize) -> io::Result<Vec<Cell>> + Send>;

/// What a column's times are on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Clock {
    Local,
    Utc,
    /// Either, as its writer does not say.
    Unstated,
}

impl Clock {
    /// Midnight is a plain date on either clock.
    fn is_utc(self, time: Time) -> io::Result<bool> {
        if self != Clock::Unstated || time.nanos() == 0 {
            return Ok(self == Clock::Utc);
        }
        let message = format!("the time {time} may be UTC or the exchange's, and the file's writer does not say which");
        let help = "put `time_zone = \"UTC\"` or `\"America/New_York\"` in the file's section of market.toml; Spark writes UTC";
        Err(io::Error::other(Diagnostic::error(Code::AmbiguousTime, message).with_help(help)))
    }
}

/// What a whole number stands for.
#[derive(Clone, Copy)]
enum IntegerKind {
    Number { places: u32 },
    Date,
    Time { nanos: i128, clock: Clock },
    Timestamp { nanos: i128, clock: Clock },
}

impl IntegerKind {
    /// `doubtful` is the clock of a time that is marked as UTC.
    fn of(column: &ColumnDescriptor, doubtful: Clock) -> IntegerKind {
        let nanos = |unit: &TimeUnit| match unit {
            TimeUnit::MILLIS => 1_000_000,
            TimeUnit::MICROS => 1000,
            TimeUnit::NANOS => 1,
        };
        match (column.logical_type_ref(), column.converted_type()) {
            (Some(LogicalType::Time(time)), _) => IntegerKind::Time {
                nanos: nanos(&time.unit),
                clock: if time.is_adjusted_to_u_t_c { doubtful } else { Clock::Local },
            },
            (Some(LogicalType::Timestamp(stamp)), _) => IntegerKind::Timestamp {
                nanos: nanos(&stamp.unit),
                clock: if stamp.is_adjusted_to_u_t_c { Clock::Utc } else { Clock::Local },
            },
            (_, ConvertedType::DATE) => IntegerKind::Date,
            (_, ConvertedType::DECIMAL) => IntegerKind::Number { places: column.type_scale().unsigned_abs() },
            (_, ConvertedType::TIME_MILLIS) => IntegerKind::Time { nanos: 1_000_000, clock: Clock::Local },
            (_, ConvertedType::TIME_MICROS) => IntegerKind::Time { nanos: 1000, clock: Clock::Local },
            (_, ConvertedType::TIMESTAMP_MILLIS) => IntegerKind::Timestamp { nanos: 1_000_000, clock: Clock::Utc },
            (_, ConvertedType::TIMESTAMP_MICROS) => IntegerKind::Timestamp { nanos: 1000, clock: Clock::Utc },
            _ => IntegerKind::Number { places: 0 },
        }
    }

    fn cell(self, value: i128) -> io::Result<Cell> {
        Ok(match self {
            IntegerKind::Number { places } => Cell::decimal(value, places),
            IntegerKind::Date => Cell::date(value),
            IntegerKind::Time { nanos, clock } => {
                let time = value.saturating_mul(nanos).try_into().ok().and_then(Time::from_nanos);
                let time = time.ok_or_else(|| damaged("a time is invalid"))?;
                Cell::Value(TypedValue::Time { time, is_utc: clock.is_utc(time)? })
            }
            IntegerKind::Timestamp { nanos, clock } => {
                let (date, time) = Cell::moment(value.saturating_mul(nanos));
                Cell::Value(TypedValue::Timestamp { date, time, is_utc: clock.is_utc(time)? })
            }
        })
    }
}

pub(super) fn cell_reader(reader: ColumnReader, column: &ColumnDescriptor, doubtful: Clock) -> CellReader {
    let (kind, level) = (IntegerKind::of(column, doubtful), column.max_def_level());
    let is_decimal = column.converted_type() == ConvertedType::DECIMAL;
    let bytes = move |bytes: &[u8]| match bytes {
        [first, rest @ ..] if is_decimal && rest.len() < 16 => {
            kind.cell(rest.iter().fold(i128::from(*first as i8), |sum, byte| sum << 8 | i128::from(*byte)))
        }
        _ => Ok(Cell::text(bytes)),
    };
    let old_stamp = IntegerKind::Timestamp { nanos: 1, clock: doubtful };
    match reader {
        ColumnReader::BoolColumnReader(reader) => cells(reader, level, |flag| Ok(Cell::Value(TypedValue::Flag(*flag)))),
        ColumnReader::Int32ColumnReader(reader) => cells(reader, level, move |n| kind.cell((*n).into())),
        ColumnReader::Int64ColumnReader(reader) => cells(reader, level, move |n| kind.cell((*n).into())),
        ColumnReader::Int96ColumnReader(reader) => cells(reader, level, move |n| old_stamp.cell(n.to_nanos().into())),
        ColumnReader::FloatColumnReader(reader) => cells(reader, level, |n| Ok(Cell::float(*n, f32::MANTISSA_DIGITS))),
        ColumnReader::DoubleColumnReader(reader) => cells(reader, level, |n| Ok(Cell::float(*n, f64::MANTISSA_DIGITS))),
        ColumnReader::ByteArrayColumnReader(reader) => cells(reader, level, move |cell| bytes(cell.data())),
        ColumnReader::FixedLenByteArrayColumnReader(reader) => cells(reader, level, move |cell| bytes(cell.data())),
    }
}

/// `present` is the definition level of a cell that is not null.
fn cells<T: DataType>(
    mut reader: ColumnReaderImpl<T>,
    present: i16,
    convert: impl Fn(&T::T) -> io::Result<Cell> + Send + 'static,
) -> CellReader {
    Box::new(move |most| {
        let (mut levels, mut values) = (Vec::new(), Vec::new());
        let (rows, ..) = guarded(|| reader.read_records(most, Some(&mut levels), None, &mut values))?;
        let (mut values, mut last, mut cells) = (values.iter(), None, Vec::with_capacity(rows));
        let mut fill = || {
            for row in 0..rows {
                let value = if present == 0 || levels.get(row) == Some(&present) { values.next() } else { None };
                let repeat = cells.last().filter(|_| value == last).cloned();
                cells.push(repeat.map_or_else(|| value.map_or(Ok(Cell::Null), &convert), Ok)?);
                last = value;
            }
            io::Result::Ok(())
        };
        guarded(|| io::Result::Ok(fill()))??;
        Ok(cells)
    })
}
