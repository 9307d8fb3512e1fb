//! Times and timestamps, brought to the exchange's wall clock.

use std::sync::LazyLock;

use jiff::{
    Timestamp,
    civil::DateTime,
    tz::{Offset, TimeZone},
};
use serde::Deserialize;

use super::text::{trim, whole_number};
use crate::calendar::{Date, Time};

pub(super) const NANOS_PER_SECOND: u64 = 1_000_000_000;
pub(super) const SECONDS_PER_DAY: i64 = 86_400;

static NEW_YORK: LazyLock<Option<Zone>> = LazyLock::new(|| TimeZone::get("America/New_York").ok().map(Zone));

/// A time zone.
#[derive(Clone, Debug, Deserialize)]
#[serde(try_from = "String")]
pub(crate) struct Zone(TimeZone);

impl TryFrom<String> for Zone {
    type Error = String;

    fn try_from(name: String) -> Result<Zone, String> {
        TimeZone::get(&name).map(Zone).map_err(|_| format!("`{name}` is not a zone such as `America/Chicago` or `UTC`"))
    }
}

impl Zone {
    pub(super) const UTC: Zone = Zone(TimeZone::UTC);

    /// The zone written after a time. People write EST all year, so an American name means that wall clock.
    fn written(text: &[u8]) -> Option<Zone> {
        let text = std::str::from_utf8(text).ok()?.to_ascii_uppercase();
        let name = match text.as_str() {
            "ET" | "EST" | "EDT" => "America/New_York",
            "CT" | "CST" | "CDT" => "America/Chicago",
            _ => {
                let offset = ["UTC", "GMT", "Z"].iter().find_map(|name| text.strip_prefix(name)).unwrap_or(&text);
                return Zone::offset(offset).or_else(|| TimeZone::get(&text).ok().map(Zone));
            }
        };
        TimeZone::get(name).ok().map(Zone)
    }

    fn offset(text: &str) -> Option<Zone> {
        let (sign, time_of_day) = if text.is_empty() { ("+", "0") } else { text.split_at_checked(1)? };
        let compact = || if time_of_day.len() > 2 { time_of_day.split_at_checked(2) } else { Some((time_of_day, "0")) };
        let (hours, minutes) = time_of_day.split_once(':').or_else(compact)?;
        let seconds = i32::from(hours.parse::<u8>().ok()?) * 3600 + i32::from(minutes.parse::<u8>().ok()?) * 60;
        let seconds = if sign == "-" { -seconds } else { (sign == "+").then_some(seconds)? };
        Some(Zone(TimeZone::fixed(Offset::from_seconds(seconds).ok()?)))
    }

    pub(super) fn new_york() -> Option<&'static Zone> {
        NEW_YORK.as_ref()
    }

    pub(super) fn to(&self, other: &Zone, date: Date, time: Time) -> Option<(Date, Time)> {
        let (seconds, nanos) = (time.nanos() / NANOS_PER_SECOND, time.nanos() % NANOS_PER_SECOND);
        let (hour, minute, second) = ((seconds / 3600) as i8, (seconds / 60 % 60) as i8, (seconds % 60) as i8);
        let civil = DateTime::new(date.year() as i16, date.month() as i8, date.day() as i8, hour, minute, second, 0);
        other.clock(self.0.to_timestamp(civil.ok()?).ok()?, nanos)
    }

    pub(super) fn clock(&self, instant: Timestamp, nanos: u64) -> Option<(Date, Time)> {
        let local = instant.as_second() + i64::from(self.0.to_offset(instant).seconds());
        let time = Time::from_nanos(local.rem_euclid(SECONDS_PER_DAY) as u64 * NANOS_PER_SECOND + nanos)?;
        Some((Date::from_day_number(local.div_euclid(SECONDS_PER_DAY) as i32), time))
    }
}

/// A field's date and its time of day. Either may be empty.
pub(crate) fn split_timestamp(text: &[u8]) -> (&[u8], &[u8]) {
    let text = trim(text);
    let Some(colon) = text.iter().position(|byte| *byte == b':') else { return (text, b"") };
    let hour_digits = text[..colon].iter().rev().take(2).take_while(|byte| byte.is_ascii_digit()).count();
    let (date, time) = text.split_at(colon - hour_digits);
    let date = trim(date);
    let joints: [&[u8]; 3] = [b"T", b"@", b" at"];
    (joints.iter().find_map(|joint| date.strip_suffix(*joint)).unwrap_or(date), time)
}

pub(super) fn split_fraction(text: &[u8]) -> (&[u8], &[u8]) {
    text.iter().position(|byte| matches!(byte, b'.' | b',')).map_or((text, b"0"), |at| (&text[..at], &text[at + 1..]))
}

/// The digits after a decimal mark, in billionths.
fn billionths(fraction: &[u8]) -> Option<u64> {
    let (kept, rest) = fraction.split_at(fraction.len().min(9));
    rest.iter().all(u8::is_ascii_digit).then_some(whole_number(kept)? * 10_u64.pow(9 - kept.len() as u32))
}

/// A spreadsheet's fraction of a day. Its digits rarely fix more than the second.
pub(super) fn fraction_of_day(fraction: &[u8]) -> Option<Time> {
    let seconds = (billionths(fraction)? * SECONDS_PER_DAY as u64 + NANOS_PER_SECOND / 2) / NANOS_PER_SECOND;
    Time::from_nanos(seconds * NANOS_PER_SECOND)
}

/// `H:MM`, with seconds, their fraction, AM or PM and a zone if it has them; `HHMM`, `HHMMSS`; or a fraction of a day.
pub(super) fn time_of_day(text: &[u8]) -> Option<(Time, Option<Zone>)> {
    let (figures, suffix) = text.split_at(text.iter().take_while(|byte| b"0123456789:.,".contains(byte)).count());
    let (whole, fraction) = split_fraction(figures);
    let mut parts = whole.split(|byte| *byte == b':').map(whole_number);
    let (mut hour, minute, second) = match (parts.next()??, parts.next(), parts.next(), parts.next()) {
        (0, None, ..) if suffix.is_empty() => return Some((fraction_of_day(fraction)?, None)),
        (packed, None, ..) if (3..=4).contains(&figures.len()) && whole == figures => (packed / 100, packed % 100, 0),
        (packed, None, ..) if (5..=6).contains(&whole.len()) => (packed / 10_000, packed / 100 % 100, packed % 100),
        // Excel shows a time with a fraction as `MM:SS.f`, and saves it so: the hour is lost.
        (hour, Some(minute), None, _) if whole == figures => (hour, minute?, 0),
        (hour, Some(minute), Some(second), None) => (hour, minute?, second?),
        _ => return None,
    };
    let mut suffix = trim(suffix);
    if let [half @ (b'a' | b'A' | b'p' | b'P'), b'm' | b'M', rest @ ..] = suffix
        && rest.first().is_none_or(|next| *next == b' ')
    {
        hour = Some(hour).filter(|hour| *hour <= 12)? % 12 + if half.eq_ignore_ascii_case(&b'p') { 12 } else { 0 };
        suffix = trim(rest);
    }
    let time = Time::from_hms(hour.try_into().ok()?, minute.try_into().ok()?, second.try_into().ok()?)?;
    let zone = if suffix.is_empty() { None } else { Some(Zone::written(suffix)?) };
    Some((Time::from_nanos(time.nanos() + billionths(fraction)?)?, zone))
}
