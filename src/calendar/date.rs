//! Calendar dates. This is the only module that knows chrono.

use std::{fmt, str::FromStr};

use chrono::{Datelike, NaiveDate};

/// Days from 0001-01-01, counted as day 1, to 1970-01-01.
const UNIX_EPOCH_DAY: i32 = 719_163;
const YEARS: std::ops::RangeInclusive<i32> = 1..=9999;
/// 0001-01-01 and 9999-12-31 as day numbers.
const DAY_NUMBERS: (i32, i32) = (-719_162, 2_932_896);

/// A calendar date, written and parsed as `YYYY-MM-DD`.
///
/// ```
/// let date: rollbook::Date = "2019-04-18".parse()?;
/// assert_eq!((date.year(), date.month(), date.day()), (2019, 4, 18));
/// assert_eq!(date.add_days(1).to_string(), "2019-04-19");
/// # Ok::<(), rollbook::ParseError>(())
/// ```
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Date(i32);

/// A day of the week.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Weekday {
    Monday,
    Tuesday,
    Wednesday,
    Thursday,
    Friday,
    Saturday,
    Sunday,
}

/// Text that is not a [`Date`] or a [`Time`](crate::Time).
///
/// ```
/// let error = "6/30/1986".parse::<rollbook::Date>().unwrap_err();
/// assert_eq!(error.to_string(), "`6/30/1986` is not a date in the form YYYY-MM-DD");
/// ```
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("`{text}` is not {expected}")]
pub struct ParseError {
    pub(super) text: String,
    pub(super) expected: &'static str,
}

impl Date {
    /// The date with these parts, if there is one in the years 1 to 9999.
    pub const fn from_ymd(year: i32, month: u32, day: u32) -> Option<Date> {
        if year < *YEARS.start() || year > *YEARS.end() {
            return None;
        }
        match NaiveDate::from_ymd_opt(year, month, day) {
            Some(date) => Some(Date(date.to_epoch_days())),
            None => None,
        }
    }

    /// A date for the crate's own tables, whose parts are known to be valid.
    pub(crate) const fn known(year: i32, month: u32, day: u32) -> Date {
        match Date::from_ymd(year, month, day) {
            Some(date) => date,
            None => Date(DAY_NUMBERS.0),
        }
    }

    /// The date this many days after 1970-01-01, held within the years 1 to 9999.
    pub(crate) fn from_day_number(days: i32) -> Date {
        Date(days.clamp(DAY_NUMBERS.0, DAY_NUMBERS.1))
    }

    /// Days since 1970-01-01.
    pub(crate) const fn day_number(self) -> i32 {
        self.0
    }

    fn civil(self) -> NaiveDate {
        NaiveDate::from_num_days_from_ce_opt(self.0 + UNIX_EPOCH_DAY).unwrap_or_default()
    }

    /// The year.
    pub fn year(self) -> i32 {
        self.civil().year()
    }

    /// The month, from 1.
    pub fn month(self) -> u32 {
        self.civil().month()
    }

    /// The day of the month, from 1.
    pub fn day(self) -> u32 {
        self.civil().day()
    }

    /// The date this many calendar days later, held within the years 1 to 9999.
    #[must_use]
    pub fn add_days(self, days: i32) -> Date {
        Date::from_day_number(self.0.saturating_add(days))
    }

    /// Calendar days from `earlier` to this date.
    pub fn days_since(self, earlier: Date) -> i32 {
        self.0 - earlier.0
    }

    pub(crate) fn weekday(self) -> Weekday {
        use Weekday::*;
        // 1970-01-01 was a Thursday.
        [Thursday, Friday, Saturday, Sunday, Monday, Tuesday, Wednesday][self.0.rem_euclid(7) as usize]
    }

    /// The first such weekday on or after this date.
    pub(crate) fn next_or_same(self, weekday: Weekday) -> Date {
        self.add_days((weekday as i32 - self.weekday() as i32).rem_euclid(7))
    }

    /// The last such weekday on or before this date.
    pub(crate) fn previous_or_same(self, weekday: Weekday) -> Date {
        self.add_days(-(self.weekday() as i32 - weekday as i32).rem_euclid(7))
    }

    pub(crate) fn first_of_month(self) -> Date {
        self.add_days(1 - self.day() as i32)
    }

    pub(crate) fn last_of_month(self) -> Date {
        self.add_days(i32::from(self.civil().num_days_in_month()) - self.day() as i32)
    }

    /// The `n`th such weekday of this date's month, from 1.
    pub(crate) fn nth_weekday(self, n: u8, weekday: Weekday) -> Date {
        self.first_of_month().next_or_same(weekday).add_days(7 * (i32::from(n) - 1))
    }
}

impl FromStr for Date {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Date, ParseError> {
        let parse = || {
            let mut parts = text.split('-');
            let (year, month, day) = (digits(parts.next()?, 4)?, digits(parts.next()?, 2)?, digits(parts.next()?, 2)?);
            Date::from_ymd(year as i32, month, day).filter(|_| parts.next().is_none())
        };
        parse().ok_or_else(|| ParseError { text: text.to_owned(), expected: "a date in the form YYYY-MM-DD" })
    }
}

/// The value of exactly `count` ASCII digits.
pub(super) fn digits(text: &str, count: usize) -> Option<u32> {
    (text.len() == count && text.bytes().all(|byte| byte.is_ascii_digit())).then(|| text.parse().ok())?
}

impl fmt::Display for Date {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let date = self.civil();
        out.pad(&format!("{:04}-{:02}-{:02}", date.year(), date.month(), date.day()))
    }
}

super::text::as_text!(Date);
