//! The day on which a run opens: the first roll day from which every rule has the earlier closes that it reads.

use super::timetable::Timetable;
use crate::{
    calendar::{Date, Moment},
    diagnostic::{Code, Diagnostic, Error, ErrorKind, Span, wording::excerpt},
    market::{Coverage, Prices},
    rules::{Expression, Gauge, Opening, Operation, Reading, Rules, Valuation},
    valuation::{Policy, Pricer},
};

pub(super) struct FirstDay<'a> {
    pub(super) rules: &'a Rules,
    pub(super) timetable: &'a Timetable,
    pub(super) prices: &'a dyn Prices,
    pub(super) coverage: &'a Coverage,
}

impl FirstDay<'_> {
    /// The day from `start` to `last`, with a warning if an earlier roll day is passed over.
    pub(super) fn find(&self, start: Date, last: Date) -> Result<(Date, Option<Diagnostic>), Error> {
        let roll_from = |date: Date| self.timetable.first_roll(self.rules, date);
        let first_roll = roll_from(start);
        let rolls = std::iter::successors(first_roll, |date| roll_from(date.add_days(1)));
        let mut short = None;
        for date in rolls.take_while(|date| *date <= last) {
            match self.short_of_history(date)? {
                None => {
                    return Ok((date, short.zip(first_roll).map(|(rule, first)| self.opens_later(rule, first, date))));
                }
                lacking => short = lacking,
            }
        }
        Err(Error::new(ErrorKind::Run, self.never_opens((start, last), first_roll, short)))
    }

    /// A look-back that would reach before the data in a run that opens on this day.
    fn short_of_history(&self, date: Date) -> Result<Option<Span>, Error> {
        for (expression, day, now) in self.first_reads(date) {
            let mut parts = Vec::new();
            expression.walk(&mut |part| parts.push(part));
            for part in parts {
                let trades_at_close = self.rules.conventions.on(day).trade_at_close.is_some();
                let (gauge, day, at, days_ago) = match part.operation {
                    // A window is full on the opening day, whenever it is first read.
                    Operation::Window(window) => {
                        let has_today = now == Moment::Close || trades_at_close;
                        let days_ago = window.days_ago.max(u32::from(!has_today));
                        (window.gauge, date, Moment::Close, days_ago + window.closes_read() - 1)
                    }
                    Operation::Market(gauge, Reading::DaysAgo(days)) => (gauge, day, Moment::Close, days),
                    Operation::Market(..) if trades_at_close => continue,
                    Operation::Market(gauge, Reading::Now) => (gauge, day, now, 0),
                    Operation::Market(gauge, Reading::At(at)) => (gauge, day, at, 0),
                    _ => continue,
                };
                let pricer = Pricer::new(self.prices, self.coverage, day, Policy::Strict, None);
                let is_short = match gauge {
                    Gauge::Spot => pricer.is_before_history(None, at, days_ago)?,
                    Gauge::Series(index) => pricer.is_before_history(Some(&self.rules.series[index]), at, days_ago)?,
                    Gauge::ImpliedVolatility(term) => pricer.is_before_chains(term, at, days_ago)?,
                };
                if is_short {
                    return Ok(Some(part.span));
                }
            }
        }
        Ok(None)
    }

    /// Each expression with the earliest day and moment at which a run that opens on `date` reads it.
    fn first_reads(&self, date: Date) -> Vec<(&Expression, Date, Moment)> {
        let (mut reads, mut first_fill) = (Vec::new(), Moment::Close);
        for (index, leg) in self.rules.legs.iter().enumerate() {
            let rules = leg.rules.on(date);
            let position = leg.position.map(|position| &self.rules.positions[position]);
            // A plain roll opens the leg on the first day, without a look at the conditions of its other rolls.
            let not_read_by = if rules.has_plain_roll() { date } else { date.add_days(-1) };
            let rolls = rules
                .rolls
                .iter()
                .filter_map(|roll| Some((roll, self.timetable.after(roll.schedule, not_read_by, 1)?)));
            reads.extend(rolls.clone().filter_map(|(roll, day)| Some((roll.when.as_ref()?, day, rules.choose_at))));
            let first_of = |opening: &Opening| self.timetable.after(opening.schedule, date.add_days(-1), 1);
            let openings = position.iter().flat_map(|position| &position.openings);
            let days = rolls.map(|(_, day)| day).chain(openings.filter_map(first_of));
            let Some(opens) = rules.has_plain_roll().then_some(date).or(days.min()) else { continue };
            let conditions = position.iter().flat_map(|position| position.opening_conditions());
            reads.extend(conditions.map(|condition| (condition, opens, rules.fill.start())));
            let solves = self.rules.solves.iter().filter(|solve| solve.leg == index);
            let of_solves = solves.flat_map(|solve| [&solve.left, &solve.right].into_iter().chain(&solve.when));
            reads.extend(of_solves.map(|it| (it, opens, rules.choose_at)));
            let next_day = self.coverage.calendar().next(opens);
            for rules in rules.on_any_day() {
                reads.extend(rules.opening_expressions().map(|it| (it, opens, rules.choose_at)));
                for closing in rules.close_when.iter().chain(position.iter().flat_map(|position| &position.close_when))
                {
                    let start = closing.start(&rules.exit);
                    let is_read_at_once =
                        position.is_some() && closing.times.last().unwrap_or(&start) > &rules.fill.end();
                    reads.push((&closing.when, if is_read_at_once { opens } else { next_day }, start));
                }
            }
            if let Valuation::BlackAt(volatility) = &rules.valuation.value {
                reads.push((volatility, opens, rules.fill.end()));
            }
            first_fill = first_fill.min(rules.fill.start());
        }
        reads.extend(self.rules.collateral.resets().map(|(_, to, _)| (to, date, first_fill)));
        reads.extend(self.rules.traded.iter().flat_map(|holding| holding.expressions()).map(|(it, at)| (it, date, at)));
        reads
    }

    fn opens_later(&self, rule: Span, first_roll: Date, date: Date) -> Diagnostic {
        let text = excerpt(self.rules.text(rule));
        let message =
            format!("the run opens on {date}, not {first_roll}, because `{text}` reads back before the data begins");
        let warning =
            Diagnostic::warning(Code::OpensLater, message).with_help("to open sooner, add earlier rows to the data");
        self.rules.point_at(warning, rule, "")
    }

    fn never_opens(&self, (start, last): (Date, Date), first_roll: Option<Date>, short: Option<Span>) -> Diagnostic {
        if let Some(rule) = short {
            let text = excerpt(self.rules.text(rule));
            let message =
                format!("`{text}` reads back before the data begins on every roll day from {start} to {last}");
            let fault = Diagnostic::error(Code::ShortHistory, message);
            return self.rules.point_at(
                fault.with_help("add earlier rows to the data, or look back fewer days"),
                rule,
                "",
            );
        }
        let message = format!("`{}` has no roll day from {start} to {last} to open on", self.rules.name);
        let next = first_roll.map_or_else(String::new, |date| format!(", and the next roll day is {date}"));
        let (first, last) = (self.coverage.first(), self.coverage.last());
        let help = format!("the data covers {first} to {last}{next}; widen the dates or add data");
        Diagnostic::error(Code::NoRollDay, message).with_help(help)
    }
}
