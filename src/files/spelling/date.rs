//! Dates: ISO, compact, US, European, with a month's name, and spreadsheet serials.

use serde::Deserialize;

use super::text::trim;
use crate::{calendar::Date, market::store::Span};

/// A two-digit year from here up is in the 1900s.
const CENTURY_PIVOT: u32 = 50;
/// A number is a spreadsheet's count of days only if it falls in 1927 to 2099.
const SERIALS: std::ops::RangeInclusive<u32> = 10_000..=73_050;
const SERIAL_ZERO: Date = Date::known(1899, 12, 30);
const YEARS: std::ops::RangeInclusive<u32> = 1800..=2199;
/// Each month in English, then as German Excel writes it where that begins differently.
const MONTHS: [&[&str]; 12] = [
    &["january"],
    &["february"],
    &["march", "mrz"],
    &["april"],
    &["may", "mai"],
    &["june"],
    &["july"],
    &["august"],
    &["september"],
    &["october", "okt"],
    &["november"],
    &["december", "dez"],
];
const WEEKDAYS: [&str; 7] = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];

/// How to read a date such as 01/02/03.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, strum::IntoStaticStr)]
#[expect(clippy::enum_variant_names, reason = "`Month` alone would not say what is meant")]
pub(crate) enum DateOrder {
    #[serde(rename = "mdy", alias = "MDY")]
    #[strum(serialize = "month first")]
    MonthFirst,
    #[serde(rename = "dmy", alias = "DMY")]
    #[strum(serialize = "day first")]
    DayFirst,
    #[serde(rename = "ymd", alias = "YMD")]
    #[strum(serialize = "year first")]
    YearFirst,
}

/// A number, and how many digits it was written with.
type Figure = (u32, usize);

/// The date in a field that has no time. `order` settles only what the field leaves open.
pub(super) fn parse(text: &[u8], order: Option<DateOrder>) -> Option<Date> {
    let (mut figures, mut count, mut month) = ([(0, 0); 3], 0, None);
    let mut rest = trim(text);
    while let Some(first) = rest.first() {
        let same = |byte: &&u8| if first.is_ascii_digit() { byte.is_ascii_digit() } else { byte.is_ascii_alphabetic() };
        let token;
        (token, rest) = rest.split_at(rest.iter().take_while(same).count().max(1));
        let begins = |name: &&str| {
            token.len() >= 3 && name.as_bytes().get(..token.len()).is_some_and(|name| name.eq_ignore_ascii_case(token))
        };
        match token {
            [b'0'..=b'9', ..] if token.len() <= 8 => {
                let value = token.iter().fold(0, |value, digit| value * 10 + u32::from(digit - b'0'));
                *figures.get_mut(count)? = (value, token.len());
                count += 1;
            }
            [b' ' | b'-' | b'/' | b'.' | b','] | b"st" | b"nd" | b"rd" | b"th" => {}
            _ if WEEKDAYS.iter().any(begins) => {}
            _ if month.is_none() => month = Some(MONTHS.iter().position(|names| names.iter().any(begins))? as u32 + 1),
            _ => return None,
        }
    }
    match (month, &figures[..count], order) {
        (None, &[figure], _) => of_number(figure),
        (None, &[year @ (_, 4), (month, _), (day, _)], _)
        | (None, &[year, (month, _), (day, ..=2)], Some(DateOrder::YearFirst))
        | (None, &[(month, _), (day, _), year], Some(DateOrder::MonthFirst))
        | (None, &[(day, _), (month, _), year], Some(DateOrder::DayFirst)) => date(year, month, day),
        (Some(month), &[year @ (_, 4), (day, _)], _)
        | (Some(month), &[year, (day, ..=2)], Some(DateOrder::YearFirst))
        | (Some(month), &[(day, _), year], _) => date(year, month, day),
        _ => None,
    }
}

/// The date that one number stands for: 20190118, or a spreadsheet's 43483.
pub(super) fn of_number(figure: Figure) -> Option<Date> {
    match figure {
        (compact, 8) => date((compact / 10_000, 4), compact / 100 % 100, compact % 100),
        (serial, 5) => SERIALS.contains(&serial).then(|| SERIAL_ZERO.add_days(serial as i32)),
        _ => None,
    }
}

/// A typed date, unless its year is one that a written date may not have.
pub(super) fn checked(date: Date) -> Option<Date> {
    const DAYS: Span =
        Span { first: Date::known(*YEARS.start() as i32, 1, 1), last: Date::known(*YEARS.end() as i32, 12, 31) };
    DAYS.contains(date).then_some(date)
}

fn date(year: Figure, month: u32, day: u32) -> Option<Date> {
    let year = match year {
        (year, 2) => year + if year < CENTURY_PIVOT { 2000 } else { 1900 },
        (year, 4) if YEARS.contains(&year) => year,
        _ => return None,
    };
    Date::from_ymd(year as i32, month, day)
}
