//! The date and the moment that a field gives, as its file spells them.

use jiff::Timestamp;

use super::{
    date::{self, DateOrder},
    number::DecimalMark,
    text::trim,
    time::{
        SECONDS_PER_DAY, Zone, billionths, fraction_of_day, new_york_time, split_fraction, split_timestamp,
        time_of_day, whole_number,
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
}

impl Spelling {
    /// The day that a field names, as written, whatever time comes with it.
    pub(crate) fn day(&self, text: &[u8]) -> Option<Date> {
        let (day, time) = split_timestamp(text);
        let dated = date::parse(day, self.order).filter(|_| time.is_empty() || time_of_day(time).is_some());
        dated.or_else(|| Some(self.timestamp(text)?.0))
    }

    /// A date with or without a time.
    pub(crate) fn timestamp(&self, text: &[u8]) -> Option<(Date, Moment)> {
        let (day, time) = split_timestamp(text);
        if let Some(date) = date::parse(day, self.order) {
            return self.on(date, time);
        }
        let (whole, fraction) = split_fraction(trim(text));
        match whole.len() {
            5 => self.in_new_york(date::parse(whole, None)?, fraction_of_day(fraction)?, None),
            _ if whole_number(fraction)? != 0 => None,
            8 => Some((date::parse(whole, None)?, Moment::Close)),
            _ => unix_time(whole),
        }
    }

    /// The moment that a field for the time gives to a row of this date. The field may hold a whole timestamp.
    pub(crate) fn on(&self, date: Date, text: &[u8]) -> Option<(Date, Moment)> {
        let (day, time) = split_timestamp(text);
        if !time.is_empty() && !day.is_empty() {
            let (time, zone) = time_of_day(time)?;
            return self.in_new_york(date::parse(day, self.order)?, time, zone);
        }
        match time_of_day(trim(text)) {
            Some((time, zone)) => self.in_new_york(date, time, zone),
            None => (is_missing(text) || day.eq_ignore_ascii_case(b"close")).then_some((date, Moment::Close)),
        }
    }

    /// The moment that a count of milliseconds since midnight gives to a row of this date.
    pub(crate) fn after_midnight(&self, date: Date, millis: &[u8]) -> Option<(Date, Moment)> {
        self.in_new_york(date, Time::from_nanos(whole_number(trim(millis))?.checked_mul(1_000_000)?)?, None)
    }

    fn in_new_york(&self, date: Date, time: Time, zone: Option<Zone>) -> Option<(Date, Moment)> {
        let (date, time) = match zone.as_ref().or(self.zone.as_ref()) {
            Some(zone) if time.nanos() != 0 => zone.to_new_york(date, time)?,
            _ => (date, time),
        };
        Some((date, moment(time)))
    }
}

pub(crate) fn looks_like_date(text: &str) -> bool {
    let spelling = |order| Spelling { order: Some(order), mark: DecimalMark::Point, zone: None };
    let orders = [DateOrder::MonthFirst, DateOrder::DayFirst, DateOrder::YearFirst];
    let bytes = text.as_bytes();
    bytes.len() >= 5 && orders.iter().any(|order| spelling(*order).timestamp(bytes).is_some())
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

/// Seconds, or thousandths, millionths or billionths of one, since 1970.
fn unix_time(digits: &[u8]) -> Option<(Date, Moment)> {
    let (seconds, fraction) = digits.split_at_checked(9 + usize::from(digits.len() % 3 == 1))?;
    let nanos = if fraction.is_empty() { 0 } else { billionths(fraction).filter(|_| fraction.len() % 3 == 0)? };
    let seconds = whole_number(seconds).filter(|seconds| *seconds < 1 << 32)? as i64;
    if seconds % SECONDS_PER_DAY == 0 && nanos == 0 {
        return Some((Date::from_day_number((seconds / SECONDS_PER_DAY) as i32), Moment::Close));
    }
    new_york_time(Timestamp::from_second(seconds).ok()?, nanos).map(|(date, time)| (date, moment(time)))
}

/// Programs write a plain date as its midnight, so that is a row with no time.
fn moment(time: Time) -> Moment {
    if time.nanos() == 0 { Moment::Close } else { Moment::At(time) }
}
