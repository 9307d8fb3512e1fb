//! A strategy's schedules as dates, and its look-backs, which a run works out once.

use std::sync::Arc;

use crate::{
    calendar::{Calendar, Date, Schedule},
    diagnostic::{Code, Diagnostic, wording::excerpt},
    rules::Rules,
};

#[derive(Clone, Debug)]
pub(crate) struct Timetable {
    calendar: Calendar,
    /// For each schedule, sorted.
    dates: Vec<Vec<Date>>,
    /// For each schedule, a bit for each day from the calendar's first.
    days: Vec<Vec<u64>>,
    files: Vec<DatesFile>,
    implied_terms: Vec<(u32, u32)>,
    /// The trading days by which a stress test moves every schedule, negative for earlier.
    shift: i32,
}

#[derive(Clone, Debug)]
struct DatesFile {
    path: Arc<str>,
    first: Date,
    last: Date,
    longest_gap: i32,
}

impl Timetable {
    pub(crate) fn new(rules: &Rules, calendar: &Calendar, shift: i32) -> Timetable {
        let mut dates = Schedule::dates_of_all(&rules.schedules, calendar);
        for dates in dates.iter_mut().filter(|_| shift != 0) {
            *dates = calendar.shifted(dates, shift);
        }
        let as_bits = |dates: &Vec<Date>| {
            let mut words = Vec::new();
            for (word, bit) in dates.iter().filter_map(|date| bit_of(*date)) {
                words.resize(words.len().max(word + 1), 0);
                words[word] |= bit;
            }
            words
        };
        let (days, files) =
            (dates.iter().map(as_bits).collect(), rules.schedules.iter().filter_map(DatesFile::of).collect());
        Timetable { calendar: calendar.clone(), days, dates, files, implied_terms: rules.implied_terms(), shift }
    }

    pub(crate) fn is_for(&self, calendar: &Calendar) -> bool {
        self.calendar == *calendar
    }

    #[inline]
    pub(crate) fn fires(&self, schedule: usize, date: Date) -> bool {
        bit_of(date).is_some_and(|(word, bit)| self.days[schedule].get(word).is_some_and(|bits| bits & bit != 0))
    }

    /// The schedule's `nth` date after this one, from 1.
    pub(crate) fn after(&self, schedule: usize, date: Date, nth: u32) -> Option<Date> {
        let dates = &self.dates[schedule];
        dates.get(dates.partition_point(|other| *other <= date) + nth.saturating_sub(1) as usize).copied()
    }

    /// A schedule's date as the rules have it. Listed expiries stay there when the rolls move.
    pub(crate) fn unshifted(&self, date: Date) -> Date {
        let back = if self.shift < 0 { Calendar::next } else { Calendar::previous };
        (0..self.shift.abs()).fold(date, |date, _| back(&self.calendar, date))
    }

    /// Whether some leg rolls on this date whatever the market does, or some position may open.
    pub(crate) fn always_rolls(&self, rules: &Rules, date: Date) -> bool {
        rules.opening_schedules(date).any(|schedule| self.fires(schedule, date))
    }

    /// The day on which a run that starts on `start` opens.
    pub(crate) fn first_roll(&self, rules: &Rules, start: Date) -> Option<Date> {
        self.calendar.trading_days(start.max(Calendar::FIRST), Calendar::LAST).find(|date| {
            let mut rolls = rules.legs.iter().flat_map(|leg| &leg.rules.on(*date).rolls);
            match rules.opening_schedules(*date).next() {
                Some(_) => self.always_rolls(rules, *date),
                None => rules.legs.is_empty() || rolls.any(|roll| self.fires(roll.schedule, *date)),
            }
        })
    }

    /// For each file of dates that this day lies further outside than any two of its dates lie apart.
    pub(crate) fn run_out(&self, date: Date) -> impl Iterator<Item = Diagnostic> {
        self.files.iter().filter_map(move |DatesFile { path, first, last, longest_gap }| {
            let (word, edge) = match (first.days_since(date), date.days_since(*last)) {
                (before, _) if before > *longest_gap => ("begin", first),
                (_, after) if after > *longest_gap => ("end", last),
                _ => return None,
            };
            let message = format!("the dates in `{}` {word} on {edge}, and the run goes beyond them", excerpt(path));
            let help = "add the missing dates, narrow the run with `--from` and `--to`, or add `allow dates-run-out`";
            Some(Diagnostic::warning(Code::DatesRunOut, message).with_help(help))
        })
    }

    /// Each term of implied volatility that the rules read, with how many closes of it.
    pub(crate) fn implied_terms(&self) -> &[(u32, u32)] {
        &self.implied_terms
    }
}

impl DatesFile {
    fn of(schedule: &Schedule) -> Option<DatesFile> {
        let Schedule::Listed { dates, file: Some(path), .. } = schedule else { return None };
        let longest_gap = dates.windows(2).map(|pair| pair[1].days_since(pair[0])).max()?;
        Some(DatesFile { path: Arc::clone(path), first: *dates.first()?, last: *dates.last()?, longest_gap })
    }
}

fn bit_of(date: Date) -> Option<(usize, u64)> {
    let day = usize::try_from(date.days_since(Calendar::FIRST)).ok()?;
    Some((day / 64, 1 << (day % 64)))
}
