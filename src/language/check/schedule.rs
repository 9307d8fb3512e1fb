//! Schedules, put in an order in which each refers only to earlier ones.

use super::{
    checker::Checker,
    names::{Meaning, Namespace},
    schedule_dates::ScheduleDates,
};
use crate::{
    calendar::Schedule,
    diagnostic::{Code, Span},
    language::syntax::{
        limits,
        tree::{Dates, Name},
    },
    rules::Unit,
};

/// About a year of trading days, and as many dates of any schedule.
const LARGEST_COUNT: i32 = 260;

impl<'a> Checker<'a> {
    /// The dates of every schedule that is defined, and of `daily` if it is named.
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

        let schedules: Vec<Schedule> = self.schedules.iter().map(|(_, schedule)| schedule.clone()).collect();
        let all = ScheduleDates::of(schedules, self.calendar, earlier);
        for (index, (symbol, schedule)) in self.schedules.iter().enumerate() {
            let follows_another = match schedule {
                Schedule::InMonths(of, _) | Schedule::EveryNth { of, .. } | Schedule::Shifted { of, .. } => {
                    all.dates(*of).is_empty()
                }
                other => matches!(other, Schedule::Union(_)),
            };
            let symbol = &self.names.symbols[*symbol];
            if let Some(span) = symbol.definition.filter(|_| all.dates(index).is_empty() && !follows_another) {
                let fault = self.report.error(Code::EmptySchedule, span, format!("`{}` has no dates", symbol.name));
                fault.help(match schedule {
                    Schedule::InMonths(..) => "the schedule that it narrows has no date in these months",
                    _ => "the exchange is closed on all of them: choose a weekday",
                });
            }
        }
        all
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
        if let Some(index) = self.schedules.iter().position(|(known, _)| *known == symbol) {
            return Some(index);
        }
        let Meaning::Schedule(dates) = self.names.meanings[symbol] else { return None };
        self.names.enter(symbol, named_at, &mut self.report)?;
        let schedule = self.schedule(dates);
        self.names.leave();
        if schedule.is_none() {
            self.names.meanings[symbol] = Meaning::Faulty;
        }
        self.schedules.push((symbol, schedule?));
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
            Dates::InMonths(of, months) => Schedule::InMonths(self.schedule_named(of, &[])?, months.clone()),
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
            Dates::Union(names) => {
                let parts: Vec<_> = names.iter().map(|name| self.schedule_named(name, &[])).collect();
                let mut parts: Vec<usize> = parts.into_iter().collect::<Option<_>>()?;
                parts.sort_unstable();
                parts.dedup();
                Schedule::Union(parts)
            }
        })
    }
}
