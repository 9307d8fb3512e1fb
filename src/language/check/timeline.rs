//! Which settings are in force on which dates.

use std::{cmp::Reverse, mem::discriminant, ops::Range, sync::Arc};

use rust_decimal::Decimal;

use super::Checker;
use crate::{
    calendar::{Calendar, Date},
    diagnostic::Code,
    language::syntax::{
        limits,
        tree::{Convention, Edge, Period, Setting},
    },
    rules::{self, Conventions, Dated, Stated, Unit},
};

/// A setting with its trading days.
pub(super) struct Placed<'a, T> {
    pub(super) setting: &'a Setting<T>,
    dates: Range<Date>,
    /// Whether it is the leg's own rather than of `every leg`.
    pub(super) is_own: bool,
}

impl<T> Clone for Placed<'_, T> {
    fn clone(&self) -> Self {
        Placed { setting: self.setting, dates: self.dates.clone(), is_own: self.is_own }
    }
}

impl<T> Placed<'_, T> {
    /// Of settings of one kind, those of the highest rank are in force.
    fn rank(&self) -> (bool, Reverse<u32>, bool) {
        (self.is_own, Reverse(self.setting.span.file), self.setting.period.is_some())
    }

    fn is_like(&self, other: &Self) -> bool {
        discriminant(&self.setting.value) == discriminant(&other.setting.value)
    }
}

/// The calendar's trading days.
pub(super) fn all_time() -> Range<Date> {
    Calendar::default().on_or_after(Calendar::FIRST)..Calendar::LAST.add_days(1)
}

/// The stretches of time between the dates on which something changes.
pub(super) fn stretches(changes: impl Iterator<Item = Date>) -> Vec<Range<Date>> {
    let all = all_time();
    let mut edges: Vec<Date> = changes.chain([all.start, all.end]).collect();
    edges.sort_unstable();
    edges.dedup();
    edges.windows(2).map(|pair| pair[0]..pair[1]).collect()
}

/// The settings in force during each stretch.
pub(super) fn in_force<'p, 'a, T>(settings: &'p [Placed<'a, T>]) -> Vec<(Range<Date>, Vec<&'p Placed<'a, T>>)> {
    let during = |dates: Range<Date>| {
        let mut winners: Vec<&Placed<T>> = Vec::new();
        for placed in settings.iter().filter(|placed| placed.dates.contains(&dates.start)) {
            let rival = winners.iter().find(|other| placed.is_like(other)).map(|other| other.rank());
            if rival.is_some_and(|rival| rival < placed.rank()) {
                winners.retain(|other| !placed.is_like(other));
            }
            if rival.is_none_or(|rival| rival <= placed.rank()) {
                winners.push(placed);
            }
        }
        (dates, winners)
    };
    stretches(settings.iter().flat_map(|placed| [placed.dates.start, placed.dates.end]))
        .into_iter()
        .map(during)
        .collect()
}

pub(super) fn dated<T>(values: impl IntoIterator<Item = (Date, T)>) -> Option<Dated<T>> {
    let mut values = values.into_iter();
    Some(Dated {
        initial: values.next()?.1,
        changes: values.map(|(from, value)| rules::Period { from, value }).collect(),
    })
}

impl<'a> Checker<'a> {
    /// Gives each setting its dates, and refuses two for one date. The second result is false if any is left out.
    pub(super) fn place<T>(
        &mut self,
        settings: impl Iterator<Item = &'a Setting<T>>,
        is_own: bool,
        may_repeat: fn(&T) -> bool,
    ) -> (Vec<Placed<'a, T>>, bool) {
        let (mut all, mut is_whole): (Vec<Placed<T>>, bool) = (Vec::new(), true);
        for setting in settings {
            let Some(dates) = setting.period.as_deref().map_or(Some(all_time()), |period| self.period(period)) else {
                is_whole = false;
                continue;
            };
            let placed = Placed { setting, dates, is_own };
            let block = |placed: &Placed<T>| placed.setting.period.as_ref().map(Arc::as_ptr);
            let clashes = |other: &&Placed<T>| {
                let overlap = other.dates.start.max(placed.dates.start) < other.dates.end.min(placed.dates.end);
                let repeats = may_repeat(&setting.value) && block(other) == block(&placed);
                other.is_like(&placed) && other.rank() == placed.rank() && overlap && !repeats
            };
            match all.iter().find(clashes) {
                Some(first) => self.report_clash(first, &placed),
                None if placed.dates.is_empty() => {}
                None => all.push(placed),
            }
        }
        (all, is_whole)
    }

    fn report_clash<T>(&mut self, first: &Placed<T>, second: &Placed<T>) {
        let text = self.text(second.setting.span).to_lowercase();
        let word = format!("`{}`", text.split(|letter: char| !letter.is_alphabetic()).next().unwrap_or_default());
        match first.setting.period.as_ref().zip(second.setting.period.as_ref()) {
            Some((one, other)) if !Arc::ptr_eq(one, other) => {
                let (start, end) = (first.dates.start.max(second.dates.start), first.dates.end.min(second.dates.end));
                let day = if start == all_time().start { Calendar::default().previous(end) } else { start };
                let fault =
                    self.report.error(Code::OverlappingDates, other.span, format!("two blocks give {word} for {day}"));
                fault.label(one.span, "this block covers that day too");
                fault.help("end one where the other starts: `before DATE` stops short of the date, and `from DATE` includes it");
            }
            _ => self.duplicate(&word, first.setting.span, second.setting.span),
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
        let (start, end, all) = (start?, end?, all_time());
        if start.zip(end).is_some_and(|(start, end)| start >= end) {
            let fault = self.report.error(Code::EmptyPeriod, period.span, "this block ends before it starts");
            fault.help("give the earlier date first, as in `from 2004-05-21 before 2010-11-19`");
            return None;
        }
        let trading_day = |date: Date| Calendar::default().on_or_after(date.clamp(all.start, all.end)).min(all.end);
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

    pub(super) fn conventions(&mut self) -> Dated<Conventions> {
        let (settings, _) = self.place(self.files().flat_map(|file| &file.conventions), true, |_| false);
        let mut during = |(dates, settings): (Range<Date>, Vec<&Placed<'a, Convention>>)| {
            let mut conventions = Conventions::default();
            settings.iter().for_each(|placed| self.convention(placed.setting, &mut conventions));
            (dates.start, conventions)
        };
        let values: Vec<_> = in_force(&settings).into_iter().map(&mut during).collect();
        dated(values).unwrap_or(Dated { initial: Conventions::default(), changes: Vec::new() })
    }

    fn convention(&mut self, Setting { value, span, .. }: &'a Setting<Convention>, conventions: &mut Conventions) {
        let span = *span;
        match value {
            Convention::TradeAtClose => conventions.trade_at_close = Some(span),
            Convention::SettleAtClose => conventions.settle_at_close = Some(span),
            Convention::MarkSettlement(at) => {
                conventions.settlement_mark = self.moment(at).map(|value| Stated { value, span })
            }
            Convention::Commission(amount) => {
                let words = ("a commission", "0 or more", "commission 1.25 per contract");
                let amount = self.constant_where(amount, Unit::Number, words, |amount| amount >= Decimal::ZERO);
                conventions.commission = amount.map(|value| Stated { value, span });
            }
            Convention::Slippage(share) => {
                let words = ("slippage", "0% or more", "slippage 25% of spread");
                let share = self.constant_where(share, Unit::Ratio, words, |share| share >= Decimal::ZERO);
                conventions.slippage = share.map(|value| Stated { value, span });
            }
        }
    }
}
