//! Times of day, on the exchange's wall clock.

use std::{fmt, str::FromStr};

use super::date::{ParseError, digits};

const NANOS_PER_SECOND: u64 = 1_000_000_000;
const NANOS_PER_DAY: u64 = 86_400 * NANOS_PER_SECOND;

/// A time on the exchange's wall clock, to the nanosecond. It parses from `H:MM`, `HH:MM:SS` or `HH:MM:SS.fff`.
///
/// ```
/// let time: rollbook::Time = "11:30".parse()?;
/// assert_eq!(time.add_seconds(15).to_string(), "11:30:15");
/// # Ok::<(), rollbook::ParseError>(())
/// ```
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Time(u64);

impl Time {
    /// New York's opening bell, 09:30.
    pub const OPEN: Time = Time::known(9, 30);
    /// New York's closing bell on a full day, 16:00.
    pub const CLOSE: Time = Time::known(16, 0);

    pub(crate) const LAST: Time = Time(NANOS_PER_DAY - 1);

    /// The time with these parts, if there is one.
    pub const fn from_hms(hour: u32, minute: u32, second: u32) -> Option<Time> {
        if hour >= 24 || minute >= 60 || second >= 60 {
            return None;
        }
        Some(Time((hour * 3600 + minute * 60 + second) as u64 * NANOS_PER_SECOND))
    }

    /// A time for the crate's own tables, whose parts are known to be valid.
    pub(crate) const fn known(hour: u64, minute: u64) -> Time {
        Time((hour * 3600 + minute * 60) * NANOS_PER_SECOND)
    }

    /// The time this many nanoseconds after midnight, if that is within the day.
    pub const fn from_nanos(nanos: u64) -> Option<Time> {
        if nanos < NANOS_PER_DAY { Some(Time(nanos)) } else { None }
    }

    /// Nanoseconds since midnight.
    pub const fn nanos(self) -> u64 {
        self.0
    }

    /// The time this many seconds later, stopping at the end of the day.
    #[must_use]
    pub fn add_seconds(self, seconds: u32) -> Time {
        Time((self.0 + u64::from(seconds) * NANOS_PER_SECOND).min(Time::LAST.0))
    }

    /// Seconds since midnight.
    pub(crate) fn seconds(self) -> f64 {
        self.0 as f64 / NANOS_PER_SECOND as f64
    }

    /// The last instant before this one; none at midnight.
    pub(crate) fn just_before(self) -> Option<Time> {
        self.0.checked_sub(1).map(Time)
    }
}

impl FromStr for Time {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Time, ParseError> {
        let parse = || {
            let (clock, fraction) = text.split_once('.').unwrap_or((text, "0"));
            let mut parts = clock.split(':');
            let hour = parts.next()?;
            let (hour, minute) = (digits(hour, hour.len().clamp(1, 2))?, digits(parts.next()?, 2)?);
            let second = parts.next().map_or((clock == text).then_some(0), |second| digits(second, 2))?;
            let places = fraction.len().clamp(1, 9);
            let nanos = u64::from(digits(fraction, places)?) * 10_u64.pow(9 - places as u32);
            parts.next().is_none().then_some(Time(Time::from_hms(hour, minute, second)?.0 + nanos))
        };
        parse().ok_or_else(|| ParseError { text: text.to_owned(), expected: "a time in the form HH:MM or HH:MM:SS" })
    }
}

impl fmt::Display for Time {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (seconds, nanos) = (self.0 / NANOS_PER_SECOND, self.0 % NANOS_PER_SECOND);
        let mut text = format!("{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60);
        if nanos != 0 {
            text += format!(".{nanos:09}").trim_end_matches('0');
        }
        out.pad(&text)
    }
}

/// When in a trading day a price is taken. The close comes after every time.
///
/// ```
/// use rollbook::{Moment, Time};
/// assert!(Moment::At(Time::CLOSE) < Moment::Close);
/// assert_eq!(Moment::Close.to_string(), "close");
/// ```
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Moment {
    /// A time of day.
    At(Time),
    /// The close. In market data this is the day's row that has no time.
    Close,
}

impl Moment {
    /// The moment for use in a sentence: `11:00:00` or `the close`.
    pub(crate) fn phrase(self) -> String {
        match self {
            Moment::At(time) => time.to_string(),
            Moment::Close => "the close".to_owned(),
        }
    }
}

impl From<Time> for Moment {
    fn from(time: Time) -> Moment {
        Moment::At(time)
    }
}

impl FromStr for Moment {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Moment, ParseError> {
        if text == "close" { Ok(Moment::Close) } else { text.parse().map(Moment::At) }
    }
}

impl fmt::Display for Moment {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Moment::At(time) => time.fmt(out),
            Moment::Close => out.pad("close"),
        }
    }
}

super::text::as_text!(Time);
super::text::as_text!(Moment);
