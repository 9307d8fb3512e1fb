//! Schedules, put in an order in which each refers only to earlier ones.

use super::{
    checker::{Checker, Known},
    each::each,
    names::{Meaning, Namespace},
    position::last_stated,
    schedule_dates::ScheduleDates,
};
use crate::{
    calendar::{Adjustment, Calendar, Date, Schedule},
    diagnostic::{Code, Span, wording::excerpt},
    language::syntax::{
        MONTHS_HELP, limits,
        tree::{self, Dates, Name},
    },
    rules::{Stated, Unit},
};

/// About a year of trading days, and as many dates of any schedule.
const LARGEST_COUNT: i32 = 260;
const LARGEST_OFFSET_DAYS: i32 = 366;

impl<'a> Checker<'a> {
    /// The dates of every schedule that is defined or that a rule writes out, and of `daily` if it is named.
    pub(super) fn all_schedules(&mut self, earlier: Option<&ScheduleDates>) -> ScheduleDates {
        let is_schedule = |index: &usize| matches!(self.names.meanings[*index], Meaning::Schedule(_));
        let defined: Vec<(usize, Span)> = (0..self.names.symbols.len())
            .filter(is_schedule)
            .filter_map(|it| Some((it, self.names.symbols[it].definition?)))
            .collect();
        if let Some((_, span)) = defined.get(limits::SCHEDULES) {
            let message = format!("the strategy has more than {} schedules", limits::SCHEDULES);
            self.report.error(Code::TooLarge, *span, message).help("remove those that no rule names");
            defined.iter().for_each(|(symbol, _)| self.names.meanings[*symbol] = Meaning::Faulty);
        }
        for (symbol, span) in defined {
            self.define_schedule(symbol, span);
        }
        self.define_daily_if_named();
        for blocks in self.names.positions.clone() {
            last_stated(&blocks, |block| &block.openings)
                .iter()
                .for_each(|opening| self.define_written(&opening.dates));
        }

        let rebalances = self.files.holdings().flat_map(|holding| &holding.rebalances);
        rebalances.flat_map(|rebalance| &rebalance.dates).for_each(|dates| self.define_written(dates));

        let schedules: Vec<Schedule> = self.schedules.iter().map(|(_, schedule)| schedule.clone()).collect();
        let all = ScheduleDates::of(schedules, self.calendar, earlier);
        for (index, (known, schedule)) in self.schedules.iter().enumerate() {
            let follows_another = match schedule {
                Schedule::InMonths(of, _)
                | Schedule::EveryNth { of, .. }
                | Schedule::Shifted { of, .. }
                | Schedule::Offset { of, .. } => all.dates(*of).is_empty(),
                Schedule::Except { of, .. } => all.dates(*of).is_empty() && self.schedules[*of].0 != Known::AsPart,
                other => matches!(other, Schedule::Union(_)),
            };
            let span = match *known {
                Known::BySymbol(symbol) => self.names.symbols[symbol].definition,
                Known::ByPlace(span) => Some(span),
                Known::AsPart => None,
            };
            if let Some(span) = span.filter(|_| all.dates(index).is_empty() && !follows_another) {
                let message = format!("`{}` has no dates", self.files.text(span));
                self.report.error(Code::EmptySchedule, span, message).help(match schedule {
                    Schedule::InMonths(..) => "the schedule that it narrows has no date in these months",
                    Schedule::Except { .. } => "`except` takes them all away",
                    Schedule::Listed { .. } => "give a trading day from 1986 to 2099",
                    _ => "the exchange is closed on all of them: choose a weekday",
                });
            }
        }
        all
    }

    /// The index of the schedule that an opening writes out or names, once all are defined.
    pub(super) fn schedule_written(&mut self, dates: &'a Stated<Dates>) -> Option<usize> {
        match lone_name(&dates.value) {
            Some(name) => self.schedule_named(name, &[]),
            None => self.schedules.iter().position(|(known, _)| *known == Known::ByPlace(dates.span)),
        }
    }

    fn define_written(&mut self, dates: &'a Stated<Dates>) {
        let written = self.schedules.iter().filter(|(known, _)| matches!(known, Known::ByPlace(_))).count();
        if written >= limits::SCHEDULES {
            let message = format!("the rules write out more than {} schedules", limits::SCHEDULES);
            self.report.error(Code::TooLarge, dates.span, message).help("name those that they share with `schedule`");
        } else if lone_name(&dates.value).is_none()
            && let Some(schedule) = self.schedule(&dates.value)
        {
            self.schedules.push((Known::ByPlace(dates.span), schedule));
        }
    }

    /// The list of schedules is settled before the rules are read, so this looks ahead for the standard one.
    fn define_daily_if_named(&mut self) {
        let named = self.files.trees.iter().flat_map(|tree| &tree.tokens).find(|token| token.is("daily"));
        if let Some((token, symbol)) = named.zip(self.names.scope.get(&(Namespace::Schedule, "daily"))) {
            self.define_schedule(*symbol, token.span);
        }
    }

    /// The index of a schedule. `keywords` are the other words that could stand there.
    pub(super) fn schedule_named(&mut self, name: &'a Name, keywords: &[&'static str]) -> Option<usize> {
        let symbol = self.names.resolve(Namespace::Schedule, name, keywords)?;
        self.define_schedule(symbol, name.span)
    }

    fn define_schedule(&mut self, symbol: usize, named_at: Span) -> Option<usize> {
        if let Some(index) = self.schedules.iter().position(|(known, _)| *known == Known::BySymbol(symbol)) {
            return Some(index);
        }
        let Meaning::Schedule(dates) = self.names.meanings[symbol] else { return None };
        self.names.enter(symbol, named_at, &mut self.report)?;
        let schedule = self.schedule(dates);
        self.names.leave();
        if schedule.is_none() {
            self.names.meanings[symbol] = Meaning::Faulty;
        }
        self.schedules.push((Known::BySymbol(symbol), schedule?));
        Some(self.schedules.len() - 1)
    }

    fn schedule(&mut self, dates: &'a Dates) -> Option<Schedule> {
        Some(match dates {
            Dates::WeekdayOfMonth(position, weekday, holiday) => {
                Schedule::WeekdayOfMonth(*position, *weekday, *holiday)
            }
            Dates::TradingDayOfMonth(position) => Schedule::TradingDayOfMonth(*position),
            Dates::Weekly(weekday, holiday) => Schedule::Weekly(*weekday, *holiday),
            Dates::Daily => Schedule::Daily,
            Dates::InMonths(of, named, numbered) => {
                let numbered = each(numbered, |month| self.month(month));
                Schedule::InMonths(self.schedule_named(of, &[])?, [named.clone(), numbered?].concat())
            }
            Dates::EveryNth { of, n, anchor } => {
                let (n, anchor) = (self.whole(n, Unit::Number, "the step", 1..=LARGEST_COUNT), self.date(anchor));
                Schedule::EveryNth { of: self.schedule_named(of, &[])?, n: n?.unsigned_abs(), anchor: anchor? }
            }
            Dates::Shifted { of, trading_days, before } => {
                let days = self.count_of_days(trading_days, "a count of trading days", 0..=LARGEST_COUNT);
                Schedule::Shifted {
                    of: self.schedule_named(of, &[])?,
                    trading_days: if *before { -days? } else { days? },
                }
            }
            Dates::Offset { of, days, before, adjustment } => {
                let days = self.count_of_days(days, "a count of days", 0..=LARGEST_OFFSET_DAYS);
                let of = self.schedule_named(of, &[])?;
                Schedule::Offset { of, days: if *before { -days? } else { days? }, adjustment: *adjustment }
            }
            Dates::Union(names) => Schedule::Union(self.schedules_named(names)?),
            Dates::Except(some, others) => {
                let (some, others) = (self.schedule(some), self.schedules_named(others)?);
                self.schedules.push((Known::AsPart, some?));
                Schedule::Except { of: self.schedules.len() - 1, others }
            }
            Dates::Listed(dates, adjustment) => self.listed(dates.clone(), *adjustment, None)?,
            Dates::File(file, adjustment) => {
                let (_, dates) = self.files.dates.iter().find(|(span, _)| *span == file.span)?;
                let dates = dates.iter().map(|date| Stated { value: *date, span: file.span }).collect();
                self.listed(dates, *adjustment, Some(&file.text))?
            }
        })
    }

    fn month(&mut self, month: &'a tree::Expression) -> Option<u32> {
        if let tree::Term::Name(name) = &month.term
            && self.names.lookup(Namespace::Value, name).is_none()
        {
            let message = format!("expected a month such as `mar`, found `{}`", excerpt(&name.text));
            self.report.error(Code::Syntax, name.span, message).help(MONTHS_HELP);
            return None;
        }
        self.whole(month, Unit::Number, "the month", 1..=12).map(i32::unsigned_abs)
    }

    fn schedules_named(&mut self, names: &'a [Name]) -> Option<Vec<usize>> {
        let mut parts = each(names, |name| self.schedule_named(name, &[]))?;
        parts.sort_unstable();
        parts.dedup();
        Some(parts)
    }

    /// A date that is written for a closed day is as likely a slip as a holiday, so it is not moved unless the rule says.
    fn listed(&mut self, dates: Vec<Stated<Date>>, stated: Option<Adjustment>, file: Option<&str>) -> Option<Schedule> {
        let is_closed =
            |date: Date| (Calendar::FIRST..=Calendar::LAST).contains(&date) && !self.calendar.is_trading_day(date);
        if let Some(Stated { value, span }) = dates.iter().find(|date| stated.is_none() && is_closed(date.value)) {
            let fault = self.report.error(Code::ClosedDate, *span, format!("the exchange is closed on {value}"));
            fault.help("mend the date, or add `, else the trading day after`, `, else the trading day before` or `, else skip`");
            return None;
        }
        let mut dates: Vec<Date> = dates.iter().map(|date| date.value).collect();
        dates.sort_unstable();
        dates.dedup();
        Some(Schedule::Listed {
            dates: dates.into(),
            adjustment: stated.unwrap_or(Adjustment::Before),
            file: file.map(Into::into),
        })
    }
}

fn lone_name(dates: &Dates) -> Option<&Name> {
    if let Dates::Union(names) = dates
        && let [name] = &names[..]
    {
        Some(name)
    } else {
        None
    }
}
