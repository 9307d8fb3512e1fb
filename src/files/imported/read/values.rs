//! Reads a series, or the underlying, whose levels during the day are decoded only as they are asked for.

use std::{ops::Range, sync::Arc};

use parquet::data_type::{ByteArrayType, Int32Type};
use rust_decimal::Decimal;

use super::{
    pages::{Clock, Pages},
    stored::ImportFile,
};
use crate::{
    calendar::{Date, Moment},
    diagnostic::Error,
    files::imported::index::ValueGroup,
    market::{
        Observation,
        store::{Cache, CacheLimits, Span, TimeSeries},
    },
};

/// Beside the group in use, one more, which has months of levels.
const LEVELS_BYTES: usize = 2 << 20;

/// A group's rows: all, or only the last of each day.
fn rows(file: &ImportFile, group: &ValueGroup, only_last: bool) -> Result<Vec<Observation>, Error> {
    let mut wanted = vec![Range { start: 0, end: group.rows }];
    let mut dates = Pages::<Int32Type>::required(file, group.date)?.values(file, &wanted)?;
    if only_last && group.clock.time.is_some() {
        let lasts = (0..dates.len()).filter(|row| dates.get(row + 1) != Some(&dates[*row]));
        wanted = lasts.map(|row| row..row + 1).collect();
        dates.dedup();
    }
    let moments =
        Clock::read(file, group.clock)?.moments(file, &wanted)?.into_iter().chain(std::iter::repeat(Moment::Close));
    let digits = Pages::<ByteArrayType>::required(file, group.exact)?.values(file, &wanted)?;
    let mut rows = Vec::with_capacity(dates.len());
    for ((date, at), digits) in dates.into_iter().zip(moments).zip(&digits) {
        let value = digits.as_utf8().ok().and_then(|digits| Decimal::from_str_exact(digits).ok());
        let value = value.ok_or_else(|| file.damaged("a value in this file is not a number"))?;
        rows.push(Observation::new(Date::from_day_number(date), at, value));
    }
    Ok(rows)
}

fn series(file: &ImportFile, rows: Vec<Observation>) -> Result<TimeSeries, Error> {
    let is_in_order = rows.is_sorted_by(|one, next| (one.date, one.at) < (next.date, next.at));
    if is_in_order { Ok(TimeSeries::in_order(rows)) } else { Err(file.damaged("two rows of this file disagree")) }
}

pub(super) fn read(file: &ImportFile, groups: &[ValueGroup]) -> Result<TimeSeries, Error> {
    series(file, groups.iter().map(|group| rows(file, group, false)).collect::<Result<Vec<_>, _>>()?.concat())
}

/// The underlying's groups that have levels during the day.
pub(super) struct StoredLevels {
    file: ImportFile,
    groups: Vec<(Span, ValueGroup)>,
    cache: Cache<TimeSeries>,
}

impl StoredLevels {
    /// Also gives the last level of each day.
    pub(super) fn open(
        file: ImportFile,
        all: &[ValueGroup],
        limits: CacheLimits,
    ) -> Result<(Arc<StoredLevels>, TimeSeries), Error> {
        let (mut groups, mut lasts) = (Vec::new(), Vec::<Observation>::new());
        for group in all {
            let own = rows(&file, group, true)?;
            let Some((first, last)) = own.first().map(|row| row.date).zip(own.last().map(|row| row.date)) else {
                continue;
            };
            groups.extend(group.clock.time.map(|_| (Span { first, last }, *group)));
            lasts.pop_if(|row| row.date == first);
            lasts.extend(own);
        }
        let limits = CacheLimits { bytes: limits.bytes.min(LEVELS_BYTES), ..limits };
        let (cache, lasts) = (Cache::new(groups.iter().map(|(days, _)| *days), limits), series(&file, lasts)?);
        Ok((Arc::new(StoredLevels { file, groups, cache }), lasts))
    }

    fn look(&self, number: usize, date: Date, at: Moment) -> Result<Option<Observation>, Error> {
        let read = || {
            let levels = series(&self.file, rows(&self.file, &self.groups[number].1, false)?)?;
            self.cache.grow(number, size_of_val(levels.observations()));
            Ok(levels)
        };
        self.cache.with((number, date), read, |levels| Ok(levels.on(date, at)))
    }

    /// That day's last timed level by a time.
    pub(super) fn on(self: &Arc<Self>, date: Date, at: Moment) -> Result<Option<Observation>, Error> {
        let begun = 0..self.groups.partition_point(|(days, _)| days.first <= date);
        for number in begun.rev().take_while(|number| self.groups[*number].0.last >= date) {
            if number + 1 < self.groups.len() && self.cache.should_read_after(number) {
                self.cache.read_ahead((self, number + 1), move |levels| _ = levels.look(number + 1, date, at));
            }
            if let Some(level) = self.look(number, date, at)? {
                return Ok(Some(level));
            }
        }
        Ok(None)
    }
}
