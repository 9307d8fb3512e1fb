//! A strategy's schedules as dates, which a run works out once.

use crate::{
    calendar::{Calendar, Date, Schedule},
    rules::Rules,
};

#[derive(Clone, Debug)]
pub(crate) struct Timetable {
    calendar: Calendar,
    /// For each schedule, sorted.
    dates: Vec<Vec<Date>>,
    /// For each schedule, a bit for each day from the calendar's first.
    days: Vec<Vec<u64>>,
}

impl Timetable {
    pub(crate) fn new(rules: &Rules, calendar: &Calendar) -> Timetable {
        let dates = Schedule::dates_of_all(&rules.schedules, calendar);
        let as_bits = |dates: &Vec<Date>| {
            let mut words = Vec::new();
            for (word, bit) in dates.iter().filter_map(|date| bit_of(*date)) {
                words.resize(words.len().max(word + 1), 0);
                words[word] |= bit;
            }
            words
        };
        Timetable { calendar: calendar.clone(), days: dates.iter().map(as_bits).collect(), dates }
    }

    pub(crate) fn is_for(&self, calendar: &Calendar) -> bool {
        self.calendar == *calendar
    }

    pub(crate) fn fires(&self, schedule: usize, date: Date) -> bool {
        bit_of(date).is_some_and(|(word, bit)| self.days[schedule].get(word).is_some_and(|bits| bits & bit != 0))
    }

    /// The schedule's `nth` date after this one, from 1.
    pub(crate) fn after(&self, schedule: usize, date: Date, nth: u32) -> Option<Date> {
        let dates = &self.dates[schedule];
        dates.get(dates.partition_point(|other| *other <= date) + nth.saturating_sub(1) as usize).copied()
    }

    /// Whether some leg rolls on this date whatever the market does.
    pub(crate) fn always_rolls(&self, rules: &Rules, date: Date) -> bool {
        let mut rolls = rules.legs.iter().flat_map(|leg| &leg.rules.on(date).rolls);
        rolls.any(|roll| roll.when.is_none() && self.fires(roll.schedule, date))
    }

    /// The day on which a run that starts on `start` opens.
    pub(crate) fn first_roll(&self, rules: &Rules, start: Date) -> Option<Date> {
        self.calendar.trading_days(start.max(Calendar::FIRST), Calendar::LAST).find(|date| {
            let rolls = || rules.legs.iter().flat_map(|leg| &leg.rules.on(*date).rolls);
            if rolls().any(|roll| roll.when.is_none()) {
                self.always_rolls(rules, *date)
            } else {
                rolls().any(|roll| self.fires(roll.schedule, *date))
            }
        })
    }
}

fn bit_of(date: Date) -> Option<(usize, u64)> {
    let day = usize::try_from(date.days_since(Calendar::FIRST)).ok()?;
    Some((day / 64, 1 << (day % 64)))
}
