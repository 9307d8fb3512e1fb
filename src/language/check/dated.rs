//! Which settings are in force on which dates, and on which kinds of day.

use std::{cmp::Reverse, mem::discriminant, ops::Range, sync::Arc};

use super::{
    checker::Checker,
    stretches::{all_time, stretches},
};
use crate::{
    calendar::{Calendar, Date},
    diagnostic::Code,
    language::syntax::{
        limits,
        tree::{Edge, Name, Period, Setting},
    },
};

/// Where a setting is written, the weakest place first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Scope {
    File,
    Position,
    Leg,
}

/// A setting with its trading days.
pub(super) struct Placed<'a, T> {
    pub(super) setting: &'a Setting<T>,
    dates: Range<Date>,
    /// The schedule of its `on` block.
    pub(super) on: Option<usize>,
    pub(super) scope: Scope,
}

impl<T> Clone for Placed<'_, T> {
    fn clone(&self) -> Self {
        Placed { dates: self.dates.clone(), ..*self }
    }
}

impl<T> Placed<'_, T> {
    /// Of settings of one kind, those of the highest rank are in force.
    fn rank(&self) -> (Scope, Reverse<u32>, bool, bool) {
        (self.scope, Reverse(self.setting.span.file), self.on.is_some(), self.setting.period.is_some())
    }

    pub(super) fn is_like(&self, other: &Self) -> bool {
        discriminant(&self.setting.value) == discriminant(&other.setting.value)
    }
}

/// The stretches of dates during which none of these settings comes or goes.
pub(super) fn stretches_of<T>(calendar: &Calendar, settings: &[Placed<'_, T>]) -> Vec<Range<Date>> {
    stretches(calendar, settings.iter().flat_map(|placed| [placed.dates.start, placed.dates.end]))
}

/// The settings in force on a date, if it is a day of the schedules `on` and of no others.
pub(super) fn in_force<'p, 'a, T>(settings: &'p [Placed<'a, T>], date: Date, on: &[usize]) -> Vec<&'p Placed<'a, T>> {
    let mut winners: Vec<&Placed<T>> = Vec::new();
    for placed in settings.iter().filter(|it| it.dates.contains(&date) && it.on.is_none_or(|own| on.contains(&own))) {
        let rival = winners.iter().find(|other| placed.is_like(other)).map(|other| other.rank());
        if rival.is_some_and(|rival| rival < placed.rank()) {
            winners.retain(|other| !placed.is_like(other));
        }
        if rival.is_none_or(|rival| rival <= placed.rank()) {
            winners.push(placed);
        }
    }
    winners
}

impl<'a> Checker<'a> {
    /// Gives each setting its dates, and refuses two for one date. The second result is false if any is left out.
    pub(super) fn place<T>(
        &mut self,
        settings: impl Iterator<Item = &'a Setting<T>>,
        scope: Scope,
        may_repeat: fn(&T) -> bool,
    ) -> (Vec<Placed<'a, T>>, bool) {
        let (mut all, mut is_whole): (Vec<Placed<T>>, bool) = (Vec::new(), true);
        for setting in settings {
            let dates = setting.period.as_deref().map_or(Some(all_time(self.calendar)), |period| self.period(period));
            let on = setting.on.as_ref().map_or(Some(None), |name| self.setting_schedule(name).map(Some));
            let Some((dates, on)) = dates.zip(on) else {
                is_whole = false;
                continue;
            };
            let placed = Placed { setting, dates, on, scope };
            let block = |placed: &Placed<T>| placed.setting.period.as_ref().map(Arc::as_ptr);
            let clashes = |other: &&Placed<T>| {
                let overlap = other.dates.start.max(placed.dates.start) < other.dates.end.min(placed.dates.end);
                let repeats = may_repeat(&setting.value) && block(other) == block(&placed);
                other.is_like(&placed) && other.rank() == placed.rank() && other.on == placed.on && overlap && !repeats
            };
            match all.iter().find(clashes) {
                Some(first) => self.report_clash(first, &placed),
                None if placed.dates.is_empty() => {}
                None => all.push(placed),
            }
        }
        (all, is_whole)
    }

    fn setting_schedule(&mut self, name: &'a Name) -> Option<usize> {
        let schedule = self.schedule_named(name, &[])?;
        if !self.setting_schedules.contains(&schedule) {
            if self.setting_schedules.len() == limits::SETTING_SCHEDULES {
                let message = format!("`on` blocks name more than {} schedules", limits::SETTING_SCHEDULES);
                self.report
                    .error(Code::TooLarge, name.span, message)
                    .help("join those that share their settings, with `or`");
                return None;
            }
            self.setting_schedules.push(schedule);
        }
        Some(schedule)
    }

    /// A setting's first word, quoted.
    pub(super) fn word_of<T>(&self, placed: &Placed<T>) -> String {
        let text = self.files.text(placed.setting.span).to_lowercase();
        format!("`{}`", text.split(|letter: char| !letter.is_alphabetic()).next().unwrap_or_default())
    }

    fn report_clash<T>(&mut self, first: &Placed<T>, second: &Placed<T>) {
        let word = self.word_of(second);
        match first.setting.period.as_ref().zip(second.setting.period.as_ref()) {
            Some((one, other)) if !Arc::ptr_eq(one, other) => {
                let (start, end) = (first.dates.start.max(second.dates.start), first.dates.end.min(second.dates.end));
                let day = if start == all_time(self.calendar).start { self.calendar.previous(end) } else { start };
                let fault =
                    self.report.error(Code::OverlappingDates, other.span, format!("two blocks give {word} for {day}"));
                fault.label(one.span, "this block covers that day too");
                fault.help("end one where the other starts: `before DATE` stops short of the date, and `from DATE` includes it");
            }
            _ => self.report.duplicate(&word, first.setting.span, second.setting.span),
        }
    }

    /// A block's dates, from its first trading day to the first one after it.
    fn period(&mut self, period: &'a Period) -> Option<Range<Date>> {
        let mut edge = |edge: &'a Option<Edge>, moves_if_included: bool| match edge {
            Some(edge) => {
                self.date(&edge.date).map(|date| Some(date.add_days((edge.included == moves_if_included).into())))
            }
            None => Some(None),
        };
        let (start, end) = (edge(&period.start, false), edge(&period.end, true));
        let (start, end, all) = (start?, end?, all_time(self.calendar));
        if start.zip(end).is_some_and(|(start, end)| start >= end) {
            let fault = self.report.error(Code::EmptyPeriod, period.span, "this block ends before it starts");
            fault.help("give the earlier date first, as in `from 2004-05-21 before 2010-11-19`");
            return None;
        }
        let trading_day = |date: Date| self.calendar.on_or_after(date.clamp(all.start, all.end)).min(all.end);
        let dates = start.map_or(all.start, trading_day)..end.map_or(all.end, trading_day);
        if dates.is_empty() {
            let fault = self.report.warning(Code::NeverApplies, period.span, "this block covers no trading day");
            fault.help("check its dates: the calendar runs from 1986 to 2099");
        }
        for date in [dates.start, dates.end].into_iter().filter(|date| ![all.start, all.end].contains(date)) {
            if !self.rule_changes.contains(&date) {
                self.rule_changes.push(date);
                if self.rule_changes.len() == limits::RULE_CHANGES + 1 {
                    let message = format!("the rules change on more than {} dates", limits::RULE_CHANGES);
                    self.report
                        .error(Code::TooLarge, period.span, message)
                        .help("put values that change often in a series");
                }
            }
        }
        (self.rule_changes.len() <= limits::RULE_CHANGES).then_some(dates)
    }
}
