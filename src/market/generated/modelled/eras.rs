//! SPX's expiries and strikes in each era. The weekly cycles begin on Cboe's launch dates. Lives and ranges are
//! read from real chains, so the dates on which they change are approximate.

use crate::{
    calendar::{Adjustment, Calendar, Date, Ordinal, Schedule, Weekday},
    instrument::{
        Expiry,
        Settlement::{self, Am, Pm},
    },
    market::generated::listing::{Band, Listed},
};

/// The most days for which an expiry is listed.
pub(super) const LONGEST_LIFE: i32 = 1095;

/// Wider than the exchange's before 2008, so that a rule that asks for a far strike finds one.
const FIFTIES: Band = Band { step: 50, lowest: 0.40, highest: 1.50, days_ahead: LONGEST_LIFE };
const TWENTY_FIVES: Band = Band { step: 25, lowest: 0.65, highest: 1.15, days_ahead: 730 };

const fn with_fives(lowest: f64, highest: f64, days_ahead: i32) -> [Band; 3] {
    [FIFTIES, TWENTY_FIVES, Band { step: 5, lowest, highest, days_ahead }]
}

/// The strikes of the monthly and longer expiries that fall on or after each date.
static MONTHLY_STRIKES: [(Date, [Band; 3]); 4] = [
    (Calendar::FIRST, with_fives(0.85, 1.10, 95)),
    (Date::known(1997, 1, 1), with_fives(0.88, 1.06, 64)),
    (Date::known(2008, 1, 1), with_fives(0.75, 1.10, 88)),
    (Date::known(2014, 1, 1), with_fives(0.75, 1.10, 123)),
];
static WEEKLY_STRIKES: [Band; 3] = with_fives(0.88, 1.05, 43);

#[derive(Clone, Copy)]
enum Cycle {
    /// The third Friday of every nth month, counted so that December is one.
    ThirdFriday(u32),
    /// The last trading day of every nth month.
    MonthEnd(u32),
    /// That day of each week, unless it is the monthly expiry.
    Weekly(Weekday),
}

const PM_WEEKLIES: Date = Date::known(2010, 12, 2);

/// A cycle, its settlement, the date from which it is listed and for how many days ahead.
const LAUNCHES: [(Cycle, Settlement, Date, i32); 18] = [
    (Cycle::ThirdFriday(1), Am, Calendar::FIRST, 95),
    (Cycle::ThirdFriday(3), Am, Calendar::FIRST, 368),
    (Cycle::ThirdFriday(6), Am, Calendar::FIRST, 730),
    (Cycle::ThirdFriday(12), Am, Date::known(2005, 9, 19), LONGEST_LIFE),
    (Cycle::Weekly(Weekday::Friday), Am, Date::known(2005, 10, 28), 8),
    (Cycle::MonthEnd(3), Pm, Date::known(2007, 3, 1), 365),
    (Cycle::ThirdFriday(1), Am, Date::known(2007, 12, 24), 123),
    (Cycle::Weekly(Weekday::Friday), Pm, PM_WEEKLIES, 8),
    (Cycle::ThirdFriday(1), Pm, Date::known(2011, 10, 4), 130),
    (Cycle::Weekly(Weekday::Friday), Pm, Date::known(2012, 6, 1), 29),
    (Cycle::Weekly(Weekday::Friday), Pm, Date::known(2014, 2, 1), 43),
    (Cycle::MonthEnd(1), Pm, Date::known(2014, 7, 7), 168),
    (Cycle::Weekly(Weekday::Wednesday), Pm, Date::known(2016, 2, 23), 35),
    (Cycle::Weekly(Weekday::Monday), Pm, Date::known(2016, 8, 15), 35),
    (Cycle::ThirdFriday(3), Am, Date::known(2018, 1, 1), 430),
    (Cycle::Weekly(Weekday::Tuesday), Pm, Date::known(2022, 4, 18), 28),
    (Cycle::Weekly(Weekday::Thursday), Pm, Date::known(2022, 5, 11), 28),
    (Cycle::ThirdFriday(1), Am, Date::known(2023, 1, 1), 400),
];
/// A cycle's first expiry was at least this many days after its launch.
const FIRST_LIFE: i32 = 7;

impl Cycle {
    fn dates(self, calendar: &Calendar) -> Vec<Date> {
        let schedule = match self {
            Cycle::ThirdFriday(_) => Schedule::WeekdayOfMonth(Ordinal::Nth(3), Weekday::Friday, Adjustment::Before),
            Cycle::MonthEnd(_) => Schedule::TradingDayOfMonth(Ordinal::Last),
            Cycle::Weekly(Weekday::Monday) => Schedule::Weekly(Weekday::Monday, Adjustment::After),
            Cycle::Weekly(weekday) => Schedule::Weekly(weekday, Adjustment::Before),
        };
        Schedule::dates_of_all(&[schedule], calendar).concat()
    }

    fn has(self, date: Date, calendar: &Calendar) -> bool {
        match self {
            Cycle::ThirdFriday(months) | Cycle::MonthEnd(months) => date.month().is_multiple_of(months),
            Cycle::Weekly(_) => date != calendar.monthly_expiry(date),
        }
    }

    fn bands(self, expiry: Date) -> &'static [Band] {
        let era = MONTHLY_STRIKES.iter().rfind(|(from, _)| *from <= expiry);
        era.filter(|_| !matches!(self, Cycle::Weekly(_))).map_or(&WEEKLY_STRIKES, |(_, bands)| bands)
    }
}

/// The expiries that are listed on some day from `first` to `last`. One that two cycles share is there twice.
pub(super) fn expiries(calendar: &Calendar, first: Date, last: Date) -> Vec<Listed> {
    let mut expiries = Vec::new();
    for (cycle, settlement, launch, life) in LAUNCHES {
        let span = first.max(launch.add_days(FIRST_LIFE))..=last.add_days(life);
        for date in cycle.dates(calendar).into_iter().filter(|date| span.contains(date) && cycle.has(*date, calendar)) {
            let replaced =
                matches!(cycle, Cycle::Weekly(_)) && settlement == Am && date.days_since(PM_WEEKLIES) >= FIRST_LIFE;
            if !replaced {
                let from = launch.max(date.add_days(-life));
                expiries.push(Listed { expiry: Expiry::new(date, settlement), from, bands: cycle.bands(date) });
            }
        }
    }
    expiries
}
