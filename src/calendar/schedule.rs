//! Schedules: the sets of trading days on which a strategy acts.

use std::sync::Arc;

use super::{
    date::{Date, Weekday},
    exchange::Calendar,
};

/// Which of a month's days.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Ordinal {
    /// From 1.
    Nth(u8),
    Last,
}

/// Where a date goes when the exchange is closed on it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Adjustment {
    Before,
    After,
    Skip,
}

/// A rule for a set of trading days. A `usize` is the index of an earlier schedule in the same list.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Schedule {
    /// `third friday, else the trading day before`
    WeekdayOfMonth(Ordinal, Weekday, Adjustment),
    /// `last trading day`
    TradingDayOfMonth(Ordinal),
    /// `every friday`
    Weekly(Weekday, Adjustment),
    /// `every trading day`
    Daily,
    /// `monthly in mar, jun`. Months count from 1.
    InMonths(usize, Vec<u32>),
    /// `every 2 of weekly from 2020-01-03`: the first date on or after the anchor, and every nth on both sides of it.
    EveryNth { of: usize, n: u32, anchor: Date },
    /// `5 trading days before monthly`, negative for before.
    Shifted { of: usize, trading_days: i32 },
    /// `monthly or month_end`
    Union(Vec<usize>),
    /// `30 days before monthly`, in calendar days and negative for before.
    Offset { of: usize, days: i32, adjustment: Adjustment },
    /// `weekly except monthly or month_end`
    Except { of: usize, others: Vec<usize> },
    /// `2020-01-29, 2020-03-03`, or `dates in "meetings.csv"` with that path as written. The dates are sorted.
    Listed { dates: Arc<[Date]>, adjustment: Adjustment, file: Option<Arc<str>> },
}

impl Schedule {
    /// Each schedule's dates over the calendar's years, sorted.
    pub(crate) fn dates_of_all(schedules: &[Schedule], calendar: &Calendar) -> Vec<Vec<Date>> {
        let mut all: Vec<Vec<Date>> = Vec::with_capacity(schedules.len());
        for schedule in schedules {
            let mut dates = schedule.dates(&all, calendar);
            dates.sort_unstable();
            dates.dedup();
            all.push(dates);
        }
        all
    }

    fn dates(&self, earlier: &[Vec<Date>], calendar: &Calendar) -> Vec<Date> {
        let dates_of = |index: usize| earlier.get(index).map_or(&[][..], Vec::as_slice);
        let every_day = || calendar.trading_days(Calendar::FIRST, Calendar::LAST);
        let months = (Calendar::FIRST.year()..=Calendar::LAST.year())
            .flat_map(|year| (1..=12).map(move |month| Date::known(year, month, 1)));
        match *self {
            Schedule::WeekdayOfMonth(ordinal, weekday, adjustment) => months
                .filter_map(|month| match ordinal {
                    Ordinal::Nth(n) => Some(month.nth_weekday(n, weekday))
                        .filter(|date| (1..=4).contains(&n) || date.month() == month.month()),
                    Ordinal::Last => Some(month.last_of_month().previous_or_same(weekday)),
                })
                .filter_map(|date| adjustment.apply(date, calendar))
                .collect(),
            Schedule::TradingDayOfMonth(ordinal) => months
                .filter_map(|month| match ordinal {
                    Ordinal::Nth(n) => {
                        calendar.trading_days(month, month.last_of_month()).nth(usize::from(n).checked_sub(1)?)
                    }
                    Ordinal::Last => Some(calendar.on_or_before(month.last_of_month())),
                })
                .collect(),
            Schedule::Weekly(weekday, adjustment) => {
                std::iter::successors(Some(Calendar::FIRST.next_or_same(weekday)), |date| Some(date.add_days(7)))
                    .take_while(|date| *date <= Calendar::LAST)
                    .filter_map(|date| adjustment.apply(date, calendar))
                    .collect()
            }
            Schedule::Daily => every_day().collect(),
            Schedule::InMonths(of, ref months) => {
                dates_of(of).iter().copied().filter(|date| months.contains(&date.month())).collect()
            }
            Schedule::EveryNth { of, n, anchor } => {
                let (dates, n) = (dates_of(of), n.max(1) as usize);
                dates.iter().copied().skip(dates.partition_point(|date| *date < anchor) % n).step_by(n).collect()
            }
            Schedule::Shifted { of, trading_days } => calendar.shifted(dates_of(of), trading_days),
            Schedule::Union(ref parts) => parts.iter().flat_map(|part| dates_of(*part)).copied().collect(),
            Schedule::Offset { of, days, adjustment } => {
                adjustment.apply_to_all(dates_of(of).iter().map(|date| date.add_days(days)), calendar)
            }
            Schedule::Except { of, ref others } => {
                let is_other = |date: &Date| others.iter().any(|other| dates_of(*other).binary_search(date).is_ok());
                dates_of(of).iter().copied().filter(|date| !is_other(date)).collect()
            }
            Schedule::Listed { ref dates, adjustment, .. } => adjustment.apply_to_all(dates.iter().copied(), calendar),
        }
    }
}

impl Calendar {
    /// Each of these trading days moved by so many, if it stays within the calendar's years.
    pub(crate) fn shifted(&self, dates: &[Date], trading_days: i32) -> Vec<Date> {
        let days: Vec<Date> = self.trading_days(Calendar::FIRST, Calendar::LAST).collect();
        let shifted = |date| days.get(days.binary_search(date).ok()?.checked_add_signed(trading_days as isize)?);
        dates.iter().filter_map(shifted).copied().collect()
    }
}

impl Adjustment {
    /// Leaves out the dates beyond the calendar's years.
    fn apply_to_all(self, dates: impl Iterator<Item = Date>, calendar: &Calendar) -> Vec<Date> {
        let adjusted = dates.filter_map(|date| self.apply(date, calendar));
        adjusted.filter(|date| (Calendar::FIRST..=Calendar::LAST).contains(date)).collect()
    }

    fn apply(self, date: Date, calendar: &Calendar) -> Option<Date> {
        match self {
            Adjustment::Before => Some(calendar.on_or_before(date)),
            Adjustment::After => Some(calendar.on_or_after(date)),
            Adjustment::Skip => calendar.is_trading_day(date).then_some(date),
        }
    }
}
