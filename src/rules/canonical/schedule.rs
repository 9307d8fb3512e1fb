//! Schedules, by what they say and not by their names or places.

use std::collections::BTreeSet;

use super::text::{digest, list, unordered};
use crate::calendar::{Adjustment, Ordinal, Schedule, Weekday};

/// Each schedule as the alternatives that it joins with `or`. They are digests, as schedules share their parts.
pub(super) struct Schedules(Vec<BTreeSet<String>>);

impl Schedules {
    pub(super) fn of(schedules: &[Schedule]) -> Schedules {
        let mut all = Schedules(Vec::new());
        for schedule in schedules {
            all.0.push(all.alternatives(schedule));
        }
        all
    }

    pub(super) fn text(&self, index: usize) -> String {
        list("schedule", self.0[index].iter().cloned())
    }

    fn alternatives(&self, schedule: &Schedule) -> BTreeSet<String> {
        let text = match schedule {
            Schedule::WeekdayOfMonth(nth, day, holiday) => {
                list("weekday-of-month", [ordinal(*nth), weekday(*day), adjustment(*holiday)])
            }
            Schedule::TradingDayOfMonth(nth) => list("trading-day-of-month", [ordinal(*nth)]),
            Schedule::Weekly(day, holiday) => list("weekly", [weekday(*day), adjustment(*holiday)]),
            Schedule::Daily => "daily".to_owned(),
            Schedule::InMonths(of, months) => {
                list("in-months", [self.text(*of), list("months", unordered(months.iter().map(u32::to_string)))])
            }
            Schedule::EveryNth { of, n, anchor } => {
                list("every-nth", [self.text(*of), n.to_string(), anchor.to_string()])
            }
            Schedule::Shifted { of, trading_days } => list("shifted", [self.text(*of), trading_days.to_string()]),
            Schedule::Offset { of, days, adjustment: holiday } => {
                list("offset", [self.text(*of), days.to_string(), adjustment(*holiday)])
            }
            Schedule::Except { of, others } => {
                list("except", [self.text(*of), list("others", unordered(others.iter().map(|it| self.text(*it))))])
            }
            // A file's dates are data, which grows between a checkpoint and the next run as the market does.
            Schedule::Listed { file: Some(path), .. } => list("file", [digest(path)]),
            Schedule::Listed { dates, adjustment: holiday, file: None } => {
                list("listed", dates.iter().map(ToString::to_string).chain([adjustment(*holiday)]))
            }
            Schedule::Union(parts) => return parts.iter().flat_map(|part| &self.0[*part]).cloned().collect(),
        };
        BTreeSet::from([digest(&text)])
    }
}

fn ordinal(ordinal: Ordinal) -> String {
    match ordinal {
        Ordinal::Nth(nth) => nth.to_string(),
        Ordinal::Last => "last".to_owned(),
    }
}

fn weekday(weekday: Weekday) -> String {
    String::from(match weekday {
        Weekday::Monday => "monday",
        Weekday::Tuesday => "tuesday",
        Weekday::Wednesday => "wednesday",
        Weekday::Thursday => "thursday",
        Weekday::Friday => "friday",
        Weekday::Saturday => "saturday",
        Weekday::Sunday => "sunday",
    })
}

fn adjustment(adjustment: Adjustment) -> String {
    String::from(match adjustment {
        Adjustment::Before => "before",
        Adjustment::After => "after",
        Adjustment::Skip => "skip",
    })
}
