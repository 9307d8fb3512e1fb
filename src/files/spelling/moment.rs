//! The date and the moment that a field gives, as its file spells them.

use jiff::Timestamp;

use super::{
    date::{self, DateOrder},
    field::{Field, TypedValue},
    number::DecimalMark,
    text::{trim, whole_number},
    time::{NANOS_PER_SECOND, SECONDS_PER_DAY, Zone, fraction_of_day, split_fraction, split_timestamp, time_of_day},
    words::is_missing,
};
use crate::calendar::{Date, Moment, Time};

/// From 1843 to 2106.
const UNIX_SECONDS: std::ops::RangeInclusive<i64> = -4_000_000_000..=u32::MAX as i64;

/// The choices that hold for a whole file.
#[derive(Clone)]
pub(crate) struct Spelling {
    /// `None` if no date in the file needs one.
    pub(crate) order: Option<DateOrder>,
    pub(crate) mark: DecimalMark,
    /// The zone of times that name none.
    pub(crate) zone: Option<Zone>,
    /// The zone that all times are brought to, unless that is New York's.
    pub(crate) exchange_zone: Option<Zone>,
    /// Otherwise it is a plain date, as programs write one.
    pub(crate) midnight_is_time: bool,
    /// For a column of Unix times, how many of its digits are of a second's fraction. A time near 1970 is too short to tell.
    pub(crate) unix_places: Option<u32>,
}

impl Spelling {
    pub(crate) fn new(order: Option<DateOrder>, mark: DecimalMark) -> Spelling {
        Spelling { order, mark, zone: None, exchange_zone: None, midnight_is_time: false, unix_places: None }
    }

    fn home(&self) -> Option<&Zone> {
        self.exchange_zone.as_ref().or(Zone::new_york())
    }

    /// The day that a field names, as written, whatever time comes with it.
    pub(crate) fn day(&self, field: Field) -> Option<Date> {
        let dated = match field {
            Field::Text(text) => {
                let (day, time) = split_timestamp(text);
                date::parse(day, self.order).filter(|_| time.is_empty() || time_of_day(time).is_some())
            }
            Field::Value(TypedValue::Timestamp { date, .. }) => date::checked(date),
            Field::Value(_) => None,
        };
        dated.or_else(|| Some(self.timestamp(field)?.0))
    }

    /// A date with or without a time.
    pub(crate) fn timestamp(&self, field: Field) -> Option<(Date, Moment)> {
        if let Some((count, places)) = self.unix_places.and_then(|places| Some((signed(&field.text())?, places)))
            && count.unsigned_abs() < 10_u64.pow(8 + places)
        {
            return self.unix_time(count, places);
        }
        match field {
            Field::Text(text) => self.written_timestamp(text),
            Field::Value(TypedValue::Date(date)) => Some((date::checked(date)?, Moment::Close)),
            Field::Value(TypedValue::Timestamp { date, time, is_utc }) => {
                self.at_exchange(date::checked(date)?, time, is_utc.then_some(Zone::UTC))
            }
            // A number such as 43483.5 is a way to write a date, and is read by its digits.
            Field::Value(_) => field
                .whole()
                .map_or_else(|| self.written_timestamp(&field.text()), |count| self.counted_timestamp(count)),
        }
    }

    fn written_timestamp(&self, text: &[u8]) -> Option<(Date, Moment)> {
        let (day, time) = split_timestamp(text);
        if let Some(date) = date::parse(day, self.order) {
            return self.written_time(date, time);
        }
        let (whole, fraction) = split_fraction(trim(text));
        match whole.len() {
            5 => self.at_exchange(date::parse(whole, None)?, fraction_of_day(fraction)?, None),
            _ if whole_number(fraction)? != 0 => None,
            8 => Some((date::parse(whole, None)?, Moment::Close)),
            _ => self.unix_time(signed(whole)?, unix_places(whole)?),
        }
    }

    /// The moment that a field for the time gives to a row of this date. The field may hold a whole timestamp.
    pub(crate) fn on(&self, date: Date, field: Field) -> Option<(Date, Moment)> {
        match field {
            Field::Value(TypedValue::Time { time, is_utc }) => {
                self.at_exchange(date, time, is_utc.then_some(Zone::UTC))
            }
            Field::Value(TypedValue::Timestamp { .. }) => self.timestamp(field),
            // A number such as 113005 or 0.48 is a way to write a time, and is read by its digits.
            _ => self.written_time(date, &field.text()),
        }
    }

    fn written_time(&self, date: Date, text: &[u8]) -> Option<(Date, Moment)> {
        let (day, time) = split_timestamp(text);
        if !time.is_empty() && !day.is_empty() {
            let (time, zone) = time_of_day(time)?;
            return self.at_exchange(date::parse(day, self.order)?, time, zone);
        }
        match time_of_day(trim(text)) {
            Some((time, zone)) => self.at_exchange(date, time, zone),
            None => (is_missing(text) || day.eq_ignore_ascii_case(b"close")).then_some((date, Moment::Close)),
        }
    }

    /// The moment that a count of milliseconds since midnight gives to a row of this date.
    pub(crate) fn after_midnight(&self, date: Date, millis: Field) -> Option<(Date, Moment)> {
        self.at_exchange(date, Time::from_nanos(millis.whole()?.checked_mul(1_000_000)?)?, None)
    }

    fn at_exchange(&self, date: Date, time: Time, zone: Option<Zone>) -> Option<(Date, Moment)> {
        let (date, time) = match zone.as_ref().or(self.zone.as_ref()) {
            Some(zone) if time.nanos() != 0 || self.midnight_is_time => zone.to(self.home()?, date, time)?,
            _ => (date, time),
        };
        Some((date, self.moment(time)))
    }

    /// What a whole number in a column of dates stands for: a date, or Unix time.
    fn counted_timestamp(&self, count: u64) -> Option<(Date, Moment)> {
        match count.checked_ilog10()? + 1 {
            digits @ ..=8 => Some((date::of_number((count as u32, digits as usize))?, Moment::Close)),
            digits => self.unix_time(count.try_into().ok()?, places_of_unix_time(digits)?),
        }
    }

    /// Seconds since 1970, or their thousandths, millionths or billionths.
    fn unix_time(&self, count: i64, places: u32) -> Option<(Date, Moment)> {
        let per_second = 10_i64.pow(places);
        let seconds = Some(count.div_euclid(per_second)).filter(|seconds| UNIX_SECONDS.contains(seconds))?;
        let nanos = count.rem_euclid(per_second) as u64 * (NANOS_PER_SECOND / per_second as u64);
        if seconds % SECONDS_PER_DAY == 0 && nanos == 0 && !self.midnight_is_time {
            return Some((Date::from_day_number((seconds / SECONDS_PER_DAY) as i32), Moment::Close));
        }
        let (date, time) = self.home()?.clock(Timestamp::from_second(seconds).ok()?, nanos)?;
        Some((date, self.moment(time)))
    }

    fn moment(&self, time: Time) -> Moment {
        if time.nanos() == 0 && !self.midnight_is_time { Moment::Close } else { Moment::At(time) }
    }
}

pub(crate) fn looks_like_date(text: &str) -> bool {
    let spelling = |order| Spelling::new(Some(order), DecimalMark::Point);
    let orders = [DateOrder::MonthFirst, DateOrder::DayFirst, DateOrder::YearFirst];
    let bytes = text.as_bytes();
    bytes.len() >= 5 && orders.iter().any(|order| spelling(*order).written_timestamp(bytes).is_some())
}

/// What a field says about its file's date order: `None` if it needs no order, `Some(None)` if it could be either.
pub(crate) fn order_shown_by(text: &[u8]) -> Option<Option<DateOrder>> {
    let (text, _) = split_timestamp(text);
    if date::parse(text, None).is_some() {
        return None;
    }
    match [DateOrder::MonthFirst, DateOrder::DayFirst].map(|order| date::parse(text, Some(order))) {
        [Some(_), Some(_)] => Some(None),
        [Some(_), None] => Some(Some(DateOrder::MonthFirst)),
        [None, Some(_)] => Some(Some(DateOrder::DayFirst)),
        [None, None] => None,
    }
}

/// How many digits of a field are of a second's fraction, if it is as long as a Unix time.
pub(crate) fn unix_places(text: &[u8]) -> Option<u32> {
    places_of_unix_time(signed(text)?.unsigned_abs().checked_ilog10()? + 1)
}

/// The seconds take nine digits or ten.
fn places_of_unix_time(digits: u32) -> Option<u32> {
    (digits >= 9 && digits % 3 != 2).then(|| digits / 3 * 3 - 9)
}

fn signed(text: &[u8]) -> Option<i64> {
    match trim(text) {
        [b'-', digits @ ..] => Some(-i64::try_from(whole_number(digits)?).ok()?),
        digits => whole_number(digits)?.try_into().ok(),
    }
}
