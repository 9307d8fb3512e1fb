//! The New York Stock Exchange's holidays and half days: its rules, and a table of the exceptions.

use super::date::{Date, Weekday};

/// Closures that no rule gives.
pub(super) const CLOSURES: [Date; 11] = [
    Date::known(1994, 4, 27), // funeral of Richard Nixon
    Date::known(2001, 9, 11), // the September 11 attacks, four days
    Date::known(2001, 9, 12),
    Date::known(2001, 9, 13),
    Date::known(2001, 9, 14),
    Date::known(2004, 6, 11),  // funeral of Ronald Reagan
    Date::known(2007, 1, 2),   // day of mourning for Gerald Ford
    Date::known(2012, 10, 29), // Hurricane Sandy, two days
    Date::known(2012, 10, 30),
    Date::known(2018, 12, 5), // day of mourning for George H. W. Bush
    Date::known(2025, 1, 9),  // day of mourning for Jimmy Carter
];

/// Half days that no rule gives.
const HALF_DAYS: [Date; 3] = [
    Date::known(1997, 12, 26), // the Friday after Christmas
    Date::known(1999, 12, 31), // the eve of the year 2000
    Date::known(2003, 12, 26), // the Friday after Christmas
];

/// The weekdays of a year on which the exchange is closed.
pub(super) fn closures(year: i32) -> impl Iterator<Item = Date> {
    let on = move |month: u32, day: u32| Date::known(year, month, day);
    // The exchange stays open on December 31 when New Year's Day is a Saturday.
    let new_year = (on(1, 1).weekday() != Weekday::Saturday).then(|| observed(on(1, 1)));
    let martin_luther_king = (year >= 1998).then(|| on(1, 1).nth_weekday(3, Weekday::Monday));
    let juneteenth = (year >= 2022).then(|| observed(on(6, 19)));
    let washington = on(2, 1).nth_weekday(3, Weekday::Monday);
    let memorial = on(5, 31).previous_or_same(Weekday::Monday);
    let labor = on(9, 1).nth_weekday(1, Weekday::Monday);
    let good_friday = easter(year).add_days(-2);
    [washington, good_friday, memorial, observed(on(7, 4)), labor, thanksgiving(year), observed(on(12, 25))]
        .into_iter()
        .chain([new_year, martin_luther_king, juneteenth].into_iter().flatten())
        .chain(CLOSURES.into_iter().filter(move |date| date.year() == year))
}

/// The days of a year on which the exchange closes early, if it opens at all.
pub(super) fn half_days(year: i32) -> impl Iterator<Item = Date> {
    let on = move |month: u32, day: u32| Date::known(year, month, day);
    // Until 2013, a Thursday Independence Day shortened the Friday after it, not the day before.
    let friday_after = year < 2013 && on(7, 4).weekday() == Weekday::Thursday;
    let july = (year >= 1995).then(|| on(7, if friday_after { 5 } else { 3 }));
    let november = (year >= 1992).then(|| thanksgiving(year).add_days(1));
    [july, november, Some(on(12, 24))]
        .into_iter()
        .flatten()
        .chain(HALF_DAYS.into_iter().filter(move |date| date.year() == year))
}

/// When a half day's bell rings, in minutes from midnight.
pub(super) fn early_bell(date: Date) -> u16 {
    60 * if date.year() < 1993 { 14 } else { 13 }
}

fn observed(holiday: Date) -> Date {
    match holiday.weekday() {
        Weekday::Saturday => holiday.add_days(-1),
        Weekday::Sunday => holiday.add_days(1),
        _ => holiday,
    }
}

fn thanksgiving(year: i32) -> Date {
    Date::known(year, 11, 1).nth_weekday(4, Weekday::Thursday)
}

/// Easter Sunday: the first Sunday after the Gregorian paschal full moon.
fn easter(year: i32) -> Date {
    let (golden_number, century) = (year % 19 + 1, year / 100 + 1);
    let (dropped_leap_days, lunar_correction) = (3 * century / 4 - 12, (8 * century + 5) / 25 - 5);
    let mut epact = (11 * golden_number + 20 + lunar_correction - dropped_leap_days).rem_euclid(30);
    if epact == 24 || (epact == 25 && golden_number > 11) {
        epact += 1;
    }
    let full_moon = Date::known(year, 3, 21).add_days((23 - epact).rem_euclid(30));
    full_moon.add_days(1).next_or_same(Weekday::Sunday)
}
