//! What the calendar says of a strategy's schedules. It is slow to work out, so a check hands it on to the next.

use std::{ops::Range, sync::Arc};

use rustc_hash::FxHashMap;

use crate::calendar::{Calendar, Date, Schedule};

/// Examples in messages are taken from this date on where they can be.
const RECENT: Date = Date::known(2025, 1, 1);

/// Two dates of a monthly schedule are never this few days apart, however holidays move them.
const HALF_A_MONTH: i32 = 15;
const DAYS_PER_MONTH: f64 = 365.25 / 12.0;

/// The dates of each schedule, and the patterns already found in them.
#[derive(Clone)]
pub(crate) struct ScheduleDates {
    calendar: Calendar,
    schedules: Vec<Schedule>,
    dates: Arc<Vec<Vec<Date>>>,
    patterns: FxHashMap<LegSchedules, RollPattern>,
}

/// The schedules that a leg follows during some dates.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct LegSchedules {
    /// The schedules on which it may roll.
    pub(super) rolls: Vec<usize>,
    /// Those on which it may roll while it holds an option.
    pub(super) closing: Vec<usize>,
    /// The schedule of its expiry and which date of it, if it has one.
    pub(super) expiry: Option<(usize, u32)>,
    pub(super) dates: Range<Date>,
}

/// How a leg's rolls and expiries fall.
#[derive(Clone, Copy, Default)]
pub(super) struct RollPattern {
    /// A roll, its option's expiry, and the next roll, which comes after that.
    pub(super) lapse: Option<[Date; 3]>,
    /// Whether a roll can come before the expiry day of the option held, and whether on it.
    pub(super) rolls_before_expiry: bool,
    pub(super) rolls_on_expiry: bool,
    /// An expiry that is not a standard monthly one.
    pub(super) off_cycle: Option<Date>,
    /// The fewest days between two rolls.
    pub(super) shortest_gap: Option<i32>,
}

impl ScheduleDates {
    /// The same as `earlier`, if that is of these schedules and this calendar.
    pub(super) fn of(schedules: Vec<Schedule>, calendar: &Calendar, earlier: Option<&ScheduleDates>) -> ScheduleDates {
        let known = earlier.filter(|earlier| earlier.schedules == schedules && earlier.calendar == *calendar);
        known.cloned().unwrap_or_else(|| {
            let dates = Arc::new(Schedule::dates_of_all(&schedules, calendar));
            ScheduleDates { calendar: calendar.clone(), schedules, dates, patterns: FxHashMap::default() }
        })
    }

    pub(super) fn schedules(&self) -> &[Schedule] {
        &self.schedules
    }

    pub(super) fn dates(&self, schedule: usize) -> &[Date] {
        self.dates.get(schedule).map_or(&[], Vec::as_slice)
    }

    pub(super) fn pattern(&mut self, leg: LegSchedules) -> RollPattern {
        if let Some(pattern) = self.patterns.get(&leg) {
            return *pattern;
        }
        let pattern = self.work_out(&leg);
        self.patterns.insert(leg, pattern);
        pattern
    }

    /// Whether these schedules together fall on more than one day a month. A monthly one that is shifted may put two
    /// dates in one calendar month, so they are judged by their spacing.
    pub(super) fn is_more_than_monthly(&self, schedules: &[usize], dates: &Range<Date>) -> bool {
        let merged = self.merged(schedules, dates);
        let Some((first, last)) = merged.first().zip(merged.last()) else { return false };
        let months = (f64::from(last.days_since(*first)) / DAYS_PER_MONTH).round() as usize;
        merged.len() > months + 1 || merged.windows(2).any(|pair| pair[1].days_since(pair[0]) <= HALF_A_MONTH)
    }

    /// Whether every date of `other` is a date of one of `schedules`.
    pub(super) fn covers(&self, schedules: &[usize], other: usize) -> bool {
        let has = |date: &Date| schedules.iter().any(|schedule| self.dates(*schedule).binary_search(date).is_ok());
        schedules.contains(&other) || self.dates(other).iter().all(has)
    }

    /// The dates of any of these schedules from `dates.start`, with the first one past `dates`.
    fn merged(&self, schedules: &[usize], dates: &Range<Date>) -> Vec<Date> {
        let within = |schedule: &usize| {
            let all = self.dates(*schedule);
            let index = |edge: Date| all.partition_point(|date| *date < edge);
            &all[index(dates.start)..all.len().min(index(dates.end) + 1)]
        };
        let mut merged: Vec<Date> = schedules.iter().flat_map(within).copied().collect();
        merged.sort();
        merged.dedup();
        merged
    }

    fn work_out(&self, leg: &LegSchedules) -> RollPattern {
        let after = |dates: &[Date], day: Date, nth: u32| {
            dates.get(dates.partition_point(|date| *date <= day) + nth.saturating_sub(1) as usize).copied()
        };
        let (rolls, closing) = (self.merged(&leg.rolls, &leg.dates), self.merged(&leg.closing, &leg.dates));
        let mut pattern = RollPattern::default();
        for pair in rolls.windows(2).take_while(|pair| pair[0] < leg.dates.end) {
            let (roll, next) = (pair[0], pair[1]);
            let gap = next.days_since(roll);
            pattern.shortest_gap = Some(pattern.shortest_gap.map_or(gap, |shortest| shortest.min(gap)));
            let Some(expiry) = leg.expiry.and_then(|(of, nth)| after(self.dates(of), roll, nth)) else { continue };
            let next_closing = after(&closing, roll, 1);
            pattern.rolls_before_expiry |= next_closing.is_some_and(|next| next < expiry);
            pattern.rolls_on_expiry |= next_closing == Some(expiry);
            if expiry < next && pattern.lapse.is_none_or(|[known, ..]| known < RECENT) {
                pattern.lapse = Some([roll, expiry, next]);
            }
            if pattern.off_cycle.is_none_or(|known| known < RECENT) && self.calendar.monthly_expiry(expiry) != expiry {
                pattern.off_cycle = Some(expiry);
            }
        }
        pattern
    }
}
