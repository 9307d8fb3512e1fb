//! The date and the moment that a field gives, as its file spells them.

use jiff::Timestamp;

use super::{
    date::{self, DateOrder},
    field::{Field, TypedValue},
    number::DecimalMark,
    text::{trim, whole_number},
    time::{
        NANOS_PER_SECOND, SECONDS_PER_DAY, Zone, billionths, fraction_of_day, split_fraction, split_timestamp,
        time_of_day,
    },
    words::is_missing,
};
use crate::calendar::{Date, Moment, Time};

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
}

impl Spelling {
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
            Field::Value(TypedValue::Timestamp { date, .. }) => date::checked(*date),
            Field::Value(_) => None,
        };
        dated.or_else(|| Some(self.timestamp(field)?.0))
    }

    /// A date with or without a time.
    pub(crate) fn timestamp(&self, field: Field) -> Option<(Date, Moment)> {
        match field {
            Field::Text(text) => self.written_timestamp(text),
            Field::Value(TypedValue::Date(date)) => Some((date::checked(*date)?, Moment::Close)),
            Field::Value(&TypedValue::Timestamp { date, time, is_utc }) => {
                self.at_exchange(date::checked(date)?, time, is_utc.then_some(Zone::UTC))
            }
            // A number such as 43483.5 is a way to write a date, and is read by its digits.
            Field::Value(_) => field
                .whole()
                .map_or_else(|| self.written_timestamp(&field.text()), |count| counted_timestamp(count, self.home()?)),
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
            _ => written_unix_time(whole, self.home()?),
        }
    }

    /// The moment that a field for the time gives to a row of this date. The field may hold a whole timestamp.
    pub(crate) fn on(&self, date: Date, field: Field) -> Option<(Date, Moment)> {
        match field {
            Field::Value(TypedValue::Time(time)) => self.at_exchange(date, *time, None),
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
            Some(zone) if time.nanos() != 0 => zone.to(self.home()?, date, time)?,
            _ => (date, time),
        };
        Some((date, moment(time)))
    }
}

pub(crate) fn looks_like_date(text: &str) -> bool {
    let spelling = |order| Spelling { order: Some(order), mark: DecimalMark::Point, zone: None, exchange_zone: None };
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

/// What a whole number in a column of dates stands for: a date, or Unix time.
fn counted_timestamp(count: u64, home: &Zone) -> Option<(Date, Moment)> {
    match count.checked_ilog10()? + 1 {
        digits @ ..=8 => Some((date::of_number((count as u32, digits as usize))?, Moment::Close)),
        digits if digits % 3 == 2 => None,
        digits => {
            let per_second = 1000_u64.pow(digits / 3 - 3);
            unix_time(count / per_second, count % per_second * (NANOS_PER_SECOND / per_second), home)
        }
    }
}

/// Seconds, or thousandths, millionths or billionths of one, since 1970.
fn written_unix_time(digits: &[u8], home: &Zone) -> Option<(Date, Moment)> {
    let (seconds, fraction) = digits.split_at_checked(9 + usize::from(digits.len() % 3 == 1))?;
    let nanos = if fraction.is_empty() { 0 } else { billionths(fraction).filter(|_| fraction.len() % 3 == 0)? };
    unix_time(whole_number(seconds)?, nanos, home)
}

fn unix_time(seconds: u64, nanos: u64, home: &Zone) -> Option<(Date, Moment)> {
    let seconds = i64::from(u32::try_from(seconds).ok()?);
    if seconds % SECONDS_PER_DAY == 0 && nanos == 0 {
        return Some((Date::from_day_number((seconds / SECONDS_PER_DAY) as i32), Moment::Close));
    }
    home.clock(Timestamp::from_second(seconds).ok()?, nanos).map(|(date, time)| (date, moment(time)))
}

/// Programs write a plain date as its midnight, so that is a row with no time.
fn moment(time: Time) -> Moment {
    if time.nanos() == 0 { Moment::Close } else { Moment::At(time) }
}
