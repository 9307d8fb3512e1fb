//! Writes the underlying, or a series.

use parquet::data_type::{ByteArrayType, DoubleType, Int32Type, Int64Type};

use super::{
    job::ImportJob,
    table::{NANOSECOND_FIELD, TIME_FIELD, TableWriter},
};
use crate::{
    diagnostic::Error,
    files::imported::{
        index::{TimeColumns, ValueGroup},
        number::split_moment,
    },
    market::store::TimeSeries,
};

const LONGEST_NAME: usize = 100;

/// The series' own name where that is a safe name for a file on every system, and otherwise its number.
pub(super) fn file_name(series: &str, number: usize) -> String {
    let is_plain = series.len() <= LONGEST_NAME
        && series.starts_with(|first: char| first.is_ascii_lowercase())
        && series.bytes().all(|byte| matches!(byte, b'a'..=b'z' | b'0'..=b'9' | b'_'));
    if is_plain { format!("{series}.parquet") } else { format!("series-{number}.parquet") }
}

pub(super) fn write(job: &ImportJob, file: &str, column: &str, history: &TimeSeries) -> Result<Vec<ValueGroup>, Error> {
    let fields = format!(
        "required int32 date (DATE); {TIME_FIELD} required double {column}; {NANOSECOND_FIELD} \
         required binary exact (STRING);"
    );
    let (mut table, mut groups) = (TableWriter::create(job, file, &fields, &[0, 1])?, Vec::new());
    for rows in history.observations().chunks(job.sizes.group) {
        job.advance(0)?;
        let digits: Vec<String> = rows.iter().map(|row| row.value.to_string()).collect();
        let times: Vec<_> = rows.iter().map(|row| split_moment(row.at)).collect();
        let [date, time, _, nanosecond, exact] = table.add(|group| {
            group.column::<Int32Type>(rows.iter().map(|row| row.date.day_number()))?;
            group.nullable_column::<Int64Type>(times.iter().map(|(micros, _)| *micros))?;
            group.column::<DoubleType>(digits.iter().map(|digits| digits.parse().unwrap_or(f64::NAN)))?;
            group.column::<Int32Type>(times.iter().map(|(_, nanos)| *nanos))?;
            group.column::<ByteArrayType>(digits.iter().map(|digits| digits.as_str().into()))
        })?;
        groups.push(ValueGroup { rows: rows.len(), date, clock: TimeColumns::of(&times, time, nanosecond), exact });
    }
    table.close().map(|()| groups)
}
