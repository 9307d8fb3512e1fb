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

/// The days between two dates that are of some schedules, and of none of some others.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Days {
    pub(super) dates: Range<Date>,
    pub(super) on: Vec<usize>,
    off: Vec<usize>,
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
    pub(super) days: Days,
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

    fn has(&self, schedule: usize, date: Date) -> bool {
        self.dates(schedule).binary_search(&date).is_ok()
    }

    fn is_among(&self, days: &Days, date: Date) -> bool {
        days.on.iter().all(|it| self.has(*it, date)) && !days.off.iter().any(|it| self.has(*it, date))
    }

    /// The kinds of day that these schedules make of some dates: first that of none of them, then each that occurs.
    pub(super) fn kinds_of_day(&self, schedules: &[usize], dates: &Range<Date>) -> Vec<Days> {
        let mut kinds = vec![Days { dates: dates.clone(), on: Vec::new(), off: schedules.to_vec() }];
        for date in self.merged(schedules, dates).into_iter().filter(|date| dates.contains(date)) {
            if !kinds.iter().any(|kind| self.is_among(kind, date)) {
                let (on, off) = schedules.iter().partition(|schedule| self.has(**schedule, date));
                kinds.push(Days { dates: dates.clone(), on, off });
            }
        }
        kinds
    }

    /// Whether one of these days is of some schedule in each list.
    pub(super) fn meet(&self, days: &Days, lists: &[Vec<usize>]) -> bool {
        let fits = |date: Date| {
            self.is_among(days, date) && lists.iter().all(|list| list.iter().any(|it| self.has(*it, date)))
        };
        self.calendar.trading_days(days.dates.start, days.dates.end.add_days(-1)).any(fits)
    }

    /// Adds a schedule's dates among these days to `all`, and says whether those now fall on more than one day a month. A
    /// monthly one that is shifted may put two dates in one calendar month, so they are judged by their spacing.
    pub(super) fn makes_more_than_monthly(&self, schedule: usize, days: &Days, all: &mut Vec<Date>) -> bool {
        let mut last = None;
        for &date in self.within(schedule, &days.dates).iter().filter(|date| self.is_among(days, **date)) {
            all.push(date);
            // Two that are close settle it, now and for any later schedule.
            if last.replace(date).is_some_and(|last| date.days_since(last) <= HALF_A_MONTH) {
                break;
            }
        }
        all.sort();
        all.dedup();
        let Some((first, last)) = all.first().zip(all.last()) else { return false };
        let months = (f64::from(last.days_since(*first)) / DAYS_PER_MONTH).round() as usize;
        all.len() > months + 1 || all.windows(2).any(|pair| pair[1].days_since(pair[0]) <= HALF_A_MONTH)
    }

    /// Whether every date of `other` is a date of one of `schedules`.
    pub(super) fn covers(&self, schedules: &[usize], other: usize) -> bool {
        let has = |date: &Date| schedules.iter().any(|schedule| self.has(*schedule, *date));
        schedules.contains(&other) || self.dates(other).iter().all(has)
    }

    /// A schedule's dates from `dates.start`, with the first one past `dates`.
    fn within(&self, schedule: usize, dates: &Range<Date>) -> &[Date] {
        let all = self.dates(schedule);
        let index = |edge: Date| all.partition_point(|date| *date < edge);
        &all[index(dates.start)..all.len().min(index(dates.end) + 1)]
    }

    /// The same of any of these schedules.
    fn merged(&self, schedules: &[usize], dates: &Range<Date>) -> Vec<Date> {
        let mut merged: Vec<Date> = schedules.iter().flat_map(|it| self.within(*it, dates)).copied().collect();
        merged.sort();
        merged.dedup();
        merged
    }

    fn work_out(&self, leg: &LegSchedules) -> RollPattern {
        let after = |dates: &[Date], day: Date, nth: u32| {
            dates.get(dates.partition_point(|date| *date <= day) + nth.saturating_sub(1) as usize).copied()
        };
        let dates = &leg.days.dates;
        let (rolls, closing) = (self.merged(&leg.rolls, dates), self.merged(&leg.closing, dates));
        let mut pattern = RollPattern::default();
        for pair in
            rolls.windows(2).take_while(|pair| pair[0] < dates.end).filter(|pair| self.is_among(&leg.days, pair[0]))
        {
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
