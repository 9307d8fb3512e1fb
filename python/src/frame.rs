//! An Arrow table as the library's `Frame`, with nothing copied.

use std::ops::Range;

use arrow_array::{
    Array, ArrayAccessor, RecordBatch, RecordBatchReader,
    cast::AsArray,
    downcast_dictionary_array, downcast_integer_array,
    ffi_stream::RecordBatchStreamReader,
    types::{
        Date32Type, Date64Type, Decimal128Type, Float32Type, Float64Type, Time32MillisecondType, Time32SecondType,
        Time64MicrosecondType, Time64NanosecondType, TimestampMicrosecondType, TimestampMillisecondType,
        TimestampNanosecondType, TimestampSecondType,
    },
};
use arrow_schema::{DataType, TimeUnit};
use pyo3::{exceptions::PyTypeError, prelude::*, types::PyCapsule};
use rollbook::{Cells, Frame, HostError, Time};

const MICRO: i128 = 1000;
const MILLI: i128 = 1000 * MICRO;
const SECOND: i128 = 1000 * MILLI;

pub(crate) struct ArrowFrame {
    names: Vec<String>,
    /// Each with the number of its first row.
    batches: Vec<(usize, RecordBatch)>,
    rows: usize,
}

impl ArrowFrame {
    pub(crate) fn of(table: &Bound<'_, PyAny>) -> PyResult<ArrowFrame> {
        let capsule = table.call_method0("__arrow_c_stream__")?.cast_into::<PyCapsule>()?;
        let stream = capsule.pointer_checked(Some(c"arrow_array_stream"))?;
        let unreadable = |error| PyTypeError::new_err(format!("the table cannot be read: {error}"));
        // SAFETY: by Arrow's PyCapsule interface, a capsule of that name holds a stream that its consumer may move out.
        #[expect(unsafe_code, reason = "Arrow's C interface has no safe way in")]
        let reader = unsafe { RecordBatchStreamReader::from_raw(stream.as_ptr().cast()) }.map_err(unreadable)?;
        let names = reader.schema().fields().iter().map(|field| field.name().clone()).collect();
        let mut frame = ArrowFrame { names, batches: Vec::new(), rows: 0 };
        for batch in reader {
            let (first, batch) = (frame.rows, batch.map_err(unreadable)?);
            frame.rows += batch.num_rows();
            frame.batches.push((first, batch));
        }
        Ok(frame)
    }
}

impl Frame for ArrowFrame {
    fn names(&self) -> Vec<String> {
        self.names.clone()
    }

    fn rows(&self) -> usize {
        self.rows
    }

    fn read(&self, column: usize, rows: Range<usize>, cells: &mut Cells<'_>) -> Result<(), HostError> {
        let earlier = self.batches.partition_point(|(first, batch)| first + batch.num_rows() <= rows.start);
        for (first, batch) in self.batches[earlier..].iter().take_while(|(first, _)| *first < rows.end) {
            read(
                batch.column(column),
                rows.start.saturating_sub(*first)..batch.num_rows().min(rows.end - first),
                cells,
            )?;
        }
        Ok(())
    }
}

/// Converts each value that differs from the one before, as most of a chain's do not.
fn each<A: ArrayAccessor<Item: Same>>(
    array: A,
    rows: Range<usize>,
    cells: &mut Cells<'_>,
    mut give: impl FnMut(&mut Cells<'_>, A::Item),
) {
    let (nulls, mut last) = (array.nulls(), None::<Option<A::Item>>);
    for row in rows {
        let value = nulls.is_none_or(|nulls| nulls.is_valid(row)).then(|| array.value(row));
        match (last.replace(value), value) {
            (Some(None), None) => cells.repeat(),
            (_, None) => cells.null(),
            (Some(Some(last)), Some(value)) if value.is_same(last) => cells.repeat(),
            (_, Some(value)) => give(cells, value),
        }
    }
}

/// Equality that takes no call for short text.
trait Same: Copy + PartialEq {
    fn is_same(self, other: Self) -> bool {
        self == other
    }
}

macro_rules! plainly_same {
    ($($kind:ty)*) => { $(impl Same for $kind {})* };
}
plainly_same!(bool f32 f64 i8 i16 i32 i64 i128 u8 u16 u32 u64);

impl Same for &str {
    #[inline(always)]
    fn is_same(self, other: Self) -> bool {
        fn by_ends<const N: usize>(one: &[u8], other: &[u8]) -> bool {
            one.first_chunk::<N>() == other.first_chunk() && one.last_chunk::<N>() == other.last_chunk()
        }
        match self.len() {
            length if length != other.len() => false,
            2..=4 => by_ends::<2>(self.as_bytes(), other.as_bytes()),
            8..=16 => by_ends::<8>(self.as_bytes(), other.as_bytes()),
            _ => self == other,
        }
    }
}

fn time(cells: &mut Cells<'_>, nanos: i128) {
    match nanos.try_into().ok().and_then(Time::from_nanos) {
        Some(time) => cells.time(time),
        None => cells.text(format!("{nanos} ns")),
    }
}

fn read(array: &dyn Array, rows: Range<usize>, cells: &mut Cells<'_>) -> Result<(), HostError> {
    macro_rules! of {
        ($kind:ty, $give:expr) => {
            each(array.as_primitive::<$kind>(), rows, cells, $give)
        };
    }
    // With a zone, Arrow counts from midnight in UTC.
    let stamp =
        |unit: i128, zone: bool| move |cells: &mut Cells<'_>, it: i64| cells.timestamp(unit * i128::from(it), zone);
    match array.data_type() {
        DataType::Null => rows.for_each(|_| cells.null()),
        DataType::Boolean => each(array.as_boolean(), rows, cells, |cells, it| cells.flag(it)),
        DataType::Utf8 => each(array.as_string::<i32>(), rows, cells, |cells, it| cells.text(it)),
        DataType::LargeUtf8 => each(array.as_string::<i64>(), rows, cells, |cells, it| cells.text(it)),
        DataType::Utf8View => each(array.as_string_view(), rows, cells, |cells, it| cells.text(it)),
        // pandas has NaN where a file has nothing.
        DataType::Float64 => of!(Float64Type, |cells, it| if it.is_nan() { cells.null() } else { cells.float(it) }),
        DataType::Float32 => of!(Float32Type, |cells, it| if it.is_nan() { cells.null() } else { cells.single(it) }),
        DataType::Decimal128(_, places @ 0..) => {
            of!(Decimal128Type, |cells, it| cells.decimal(it, places.unsigned_abs().into()))
        }
        DataType::Date32 => of!(Date32Type, |cells, it| cells.date(it)),
        DataType::Date64 => of!(Date64Type, stamp(MILLI, false)),
        DataType::Timestamp(TimeUnit::Second, zone) => of!(TimestampSecondType, stamp(SECOND, zone.is_some())),
        DataType::Timestamp(TimeUnit::Millisecond, zone) => of!(TimestampMillisecondType, stamp(MILLI, zone.is_some())),
        DataType::Timestamp(TimeUnit::Microsecond, zone) => of!(TimestampMicrosecondType, stamp(MICRO, zone.is_some())),
        DataType::Timestamp(TimeUnit::Nanosecond, zone) => of!(TimestampNanosecondType, stamp(1, zone.is_some())),
        DataType::Time32(TimeUnit::Second) => of!(Time32SecondType, |cells, it| time(cells, SECOND * i128::from(it))),
        DataType::Time32(_) => of!(Time32MillisecondType, |cells, it| time(cells, MILLI * i128::from(it))),
        DataType::Time64(TimeUnit::Nanosecond) => of!(Time64NanosecondType, |cells, it| time(cells, it.into())),
        DataType::Time64(_) => of!(Time64MicrosecondType, |cells, it| time(cells, MICRO * i128::from(it))),
        DataType::Dictionary(..) => {
            let mut outcome = Ok(());
            downcast_dictionary_array! {
                array => each(array.keys(), rows, cells, |cells, key| {
                    let key = usize::try_from(i128::from(key)).ok().filter(|key| *key < array.values().len());
                    let read = key.map_or(Err("a category is missing".into()), |key| read(array.values(), key..key + 1, cells));
                    outcome = std::mem::replace(&mut outcome, Ok(())).and(read);
                }),
                _ => {}
            }
            outcome?
        }
        _ => downcast_integer_array! {
            array => each(array, rows, cells, |cells, it| cells.decimal(it.into(), 0)),
            other => return Err(format!("its type is {other}").into())
        },
    }
    Ok(())
}
