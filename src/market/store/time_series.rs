//! The values of the underlying, or of one series, in order of time.

use super::{
    rows::{ValueRow, conflict},
    span::Span,
};
use crate::{
    calendar::{Calendar, Date, Moment},
    diagnostic::Diagnostic,
    market::prices::Observation,
};

#[derive(Clone, Default)]
pub(crate) struct TimeSeries {
    rows: Vec<Observation>,
    /// For each calendar day from the first row's to the last's, how many rows are of that day or an earlier one.
    ends: Vec<u32>,
}

impl TimeSeries {
    /// Sorts the rows, drops those that repeat and refuses those that disagree. `subject` is what messages call it.
    pub(crate) fn new(subject: &str, mut rows: Vec<ValueRow>, files: &[String]) -> Result<TimeSeries, Diagnostic> {
        let when = |row: &ValueRow| (row.observation.date, row.observation.at);
        rows.sort_unstable_by_key(|row| (when(row), row.place));
        rows.dedup_by_key(|row| row.observation);
        if let Some([first, second]) = rows.windows(2).find(|pair| when(&pair[0]) == when(&pair[1])) {
            let (date, at) = when(first);
            let value = |row: &ValueRow| (row.observation.value.to_string(), row.place);
            let fault =
                conflict(&format!("{subject} on {date} at {}", at.phrase()), value(first), value(second), files);
            return Err(fault.with_help("remove the wrong row; if they are different moments, add a `time` column"));
        }
        Ok(TimeSeries::in_order(rows.into_iter().map(|row| row.observation).collect()))
    }

    /// Of rows that each come after the last.
    pub(crate) fn in_order(rows: Vec<Observation>) -> TimeSeries {
        let mut ends = Vec::new();
        for (count, row) in (0..).zip(&rows) {
            ends.resize(row.date.days_since(rows[0].date) as usize, count);
            ends.push(count + 1);
        }
        TimeSeries { rows, ends }
    }

    pub(crate) fn observations(&self) -> &[Observation] {
        &self.rows
    }

    /// The newest row at or before this moment, on any day.
    #[inline]
    pub(crate) fn latest(&self, date: Date, at: Moment) -> Option<Observation> {
        let day = usize::try_from(date.days_since(self.rows.first()?.date)).ok()?;
        let Some(&end) = self.ends.get(day) else { return self.rows.last().copied() };
        let start = day.checked_sub(1).map_or(0, |before| self.ends[before] as usize);
        self.rows[..start + self.rows[start..end as usize].partition_point(|row| row.at <= at)].last().copied()
    }

    /// That day's last timed row at or before a time, or its row without a time for the close.
    pub(crate) fn on(&self, date: Date, at: Moment) -> Option<Observation> {
        self.latest(date, at).filter(|row| row.date == date && (at != Moment::Close || row.at == at))
    }

    /// The first and last trading day that have a row.
    pub(crate) fn span(&self, calendar: &Calendar) -> Option<Span> {
        let days = || self.rows.iter().map(|row| row.date).filter(|date| calendar.is_trading_day(*date));
        Some(Span { first: days().next()?, last: days().next_back()? })
    }
}
