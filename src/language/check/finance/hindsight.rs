//! How often the rules read a price before the close, and what they weigh it against.
//!
//! On closing data such a price is estimated from the close, so it gives away the rest of the day.

use rustc_hash::FxHashMap;

use super::stretch::{Active, Stretch};
use crate::{
    calendar::{Date, Moment},
    diagnostic::Span,
    language::check::schedule_dates::ScheduleDates,
    market::series::{DIVIDENDS, SOQ, SeriesUnit},
    math::Statistic,
    rules::{
        Closing, Expression, Fill, Filter, Gauge, Hindsight, Operation, Operator, PositionRules, Property, Reading,
        Stated, StrikeTarget, Trigger, Valuation, Version, Which,
    },
};

/// What a value is worked out from.
#[derive(Clone, Copy, Default)]
struct Inputs {
    /// Spot, or an option's price, at this moment before the close.
    early: Option<Moment>,
    /// An option's price before the close.
    option_price: bool,
    /// `portfolio` before the close. It sizes a leg without telling which way the day went.
    portfolio: bool,
    /// A level of the market that no estimate went into, such as an earlier close or a held strike.
    known_level: bool,
}

impl Inputs {
    const KNOWN_LEVEL: Inputs = Inputs { early: None, option_price: false, portfolio: false, known_level: true };

    fn is_estimated(self) -> bool {
        self.early.is_some() || self.portfolio
    }

    fn or(self, other: Inputs) -> Inputs {
        Inputs {
            early: self.early.or(other.early),
            option_price: self.option_price || other.option_price,
            portfolio: self.portfolio || other.portfolio,
            known_level: self.known_level || other.known_level,
        }
    }
}

/// When a rule is read: its moment, and the schedules of its days, or none for every day.
#[derive(Clone, Copy)]
struct When<'a> {
    now: Moment,
    days: Option<&'a [usize]>,
}

struct Tracer<'a> {
    stretch: &'a Stretch<'a>,
    schedule_dates: &'a ScheduleDates,
    /// Of each leg's new strike and quantity, once followed.
    chosen: Vec<[Option<Inputs>; 2]>,
    /// By leg and schedule, once worked out.
    rolls_on: FxHashMap<(usize, usize), bool>,
    /// The schedules whose dates are among `days`.
    schedules: Vec<usize>,
    days: &'a mut Vec<Date>,
    found: &'a mut Hindsight,
}

/// What is found over the kinds of day in one stretch of dates.
#[derive(Default)]
pub(super) struct Trace {
    /// The days on which a price before the close is read.
    days: Vec<Date>,
    pub(super) found: Hindsight,
}

impl Trace {
    pub(super) fn follow(&mut self, stretch: &Stretch<'_>, schedule_dates: &ScheduleDates) {
        let (chosen, Trace { days, found }) = (vec![[None; 2]; stretch.rules.legs.len()], self);
        let (rolls_on, schedules) = Default::default();
        let mut tracer = Tracer { stretch, schedule_dates, chosen, rolls_on, schedules, days, found };
        if !stretch.trades_at_close {
            stretch.legs().for_each(|leg| tracer.leg(leg));
            stretch.positions().for_each(|(position, leg)| tracer.position(position, leg));
            tracer.resets();
        }
    }
}

impl Tracer<'_> {
    fn leg(&mut self, leg: Active<'_>) {
        let (rules, days) = (leg.rules, leg.schedules());
        let choosing = When { now: rules.choose_at, days: Some(&days) };
        if let Some(rule) = rules.same_day_rule() {
            self.found.same_day.get_or_insert(Stated { value: rules.fill.start(), span: rule });
        }
        let [fill, exit] = [&rules.fill, &rules.exit].map(|trade| self.spot(trade.start(), trade.span));
        let mut opening = fill.or(exit).or(self.strike(leg)).or(self.quantity(leg));
        let conditions = self.stretch.solves_of(leg.index).flat_map(|solve| &solve.when);
        for condition in conditions.chain(&rules.open_when) {
            opening = opening.or(self.expression(condition, choosing));
        }
        for roll in &rules.rolls {
            let when = When { days: Some(std::slice::from_ref(&roll.schedule)), ..choosing };
            let condition = roll.when.as_ref().map(|condition| self.expression(condition, when));
            if opening.or(condition.unwrap_or_default()).is_estimated() {
                self.read_on(roll.schedule, roll.span);
            }
        }
        for entry in leg.position.iter().flat_map(|position| &position.openings).filter(|_| opening.is_estimated()) {
            self.read_on(entry.schedule, entry.span);
        }
        rules.close_when.iter().for_each(|closing| self.closing(closing, &rules.exit));
        if let Valuation::BlackAt(volatility) = &rules.valuation.value {
            self.expression(volatility, When { now: rules.fill.end(), days: None });
            if self.expression(volatility, When { now: Moment::Close, days: None }).is_estimated() {
                self.found.frequent.get_or_insert(volatility.span);
            }
        }
    }

    /// `leg` is any of its legs.
    fn position(&mut self, position: &PositionRules, leg: Active<'_>) {
        for opening in &position.openings {
            let now = opening.times.first().copied().unwrap_or(leg.rules.fill.start());
            let when = When { now, days: Some(std::slice::from_ref(&opening.schedule)) };
            for condition in opening.when.iter().chain(&position.open_when) {
                if self.expression(condition, when).is_estimated() {
                    self.read_on(opening.schedule, opening.span);
                }
            }
            // Two openings of one day would become one if they moved to the close.
            let mut others = position.openings.iter().filter(|other| other.times.iter().any(|time| *time > now));
            if others.any(|other| {
                self.schedule_dates.meet(&self.stretch.days, &[vec![opening.schedule], vec![other.schedule]])
            }) {
                self.found.same_day.get_or_insert(Stated { value: now, span: opening.span });
            }
        }
        position.close_when.iter().for_each(|closing| self.closing(closing, &leg.rules.exit));
    }

    fn closing(&mut self, closing: &Closing, exit: &Fill) {
        let now = closing.start(exit);
        if !closing.times.is_empty() && self.is_early(now) {
            self.found.same_day.get_or_insert(Stated { value: now, span: closing.span });
        }
        if self.expression(&closing.when, When { now, days: None }).is_estimated() || self.is_early(now) {
            match self.stretch.days.on.first() {
                Some(schedule) => self.read_on(*schedule, closing.when.span),
                None => _ = self.found.frequent.get_or_insert(closing.when.span),
            }
        }
    }

    /// A reset is read with the day's first fill or, on a day that has none, at the close.
    fn resets(&mut self) {
        let legs = self.stretch.legs();
        let first_fill = legs.clone().map(|leg| leg.rules.fill.start()).min().unwrap_or(Moment::Close);
        let rolls: Vec<usize> = legs.flat_map(Active::schedules).collect();
        for (_, to, rule) in self.stretch.rules.collateral.resets() {
            let of_trigger = |trigger: &Trigger| match trigger {
                Trigger::Schedule(schedule) => vec![*schedule],
                Trigger::EveryRoll => rolls.clone(),
                Trigger::FirstRoll => Vec::new(),
            };
            let days: Vec<usize> = rule.triggers.iter().flat_map(of_trigger).collect();
            self.expression(to, When { now: first_fill, days: Some(&days) });
            let names_a_time = to.any(
                |part| matches!(part.operation, Operation::Market(Gauge::Spot, Reading::At(at)) if self.is_early(at)),
            );
            days.iter().filter(|_| names_a_time).for_each(|schedule| self.read_on(*schedule, rule.span));
        }
    }

    /// A price at the bell is the close.
    fn is_early(&self, at: Moment) -> bool {
        at < self.stretch.rules.calendar.hours().close.into()
    }

    fn read_on(&mut self, schedule: usize, rule: Span) {
        if self.found.frequent.is_none() && !self.schedules.contains(&schedule) {
            self.schedules.push(schedule);
            self.found.frequent =
                self.schedule_dates.makes_more_than_monthly(schedule, &self.stretch.days, self.days).then_some(rule);
        }
    }

    fn spot(&mut self, at: Moment, rule: Span) -> Inputs {
        if !self.is_early(at) {
            return Inputs::KNOWN_LEVEL;
        }
        self.found.early.get_or_insert(Stated { value: at, span: rule });
        Inputs { early: Some(at), ..Inputs::default() }
    }

    /// An option's price or delta, which sets spot against its strike.
    fn option(&mut self, strike: Inputs, at: Moment, rule: Span) -> Inputs {
        let spot = self.spot(at, rule);
        self.combine(Inputs { option_price: spot.early.is_some(), ..spot }, strike, rule)
    }

    /// Arithmetic tells of the day's move if it sets an estimate against a level of any other moment.
    fn combine(&mut self, one: Inputs, other: Inputs, rule: Span) -> Inputs {
        let weighs = |one: Inputs, other: Inputs| {
            one.early.is_some_and(|at| other.known_level || other.early.is_some_and(|other| other != at))
        };
        if weighs(one, other) || weighs(other, one) {
            self.found.weighs.get_or_insert(rule);
        }
        one.or(other)
    }

    /// A comparison tells of it also against a constant. Only spot against itself, as in two new strikes, does not.
    fn compare(&mut self, one: Inputs, other: Inputs, rule: Span) -> Inputs {
        let both = self.combine(one, other, rule);
        if both.option_price || both.portfolio {
            self.found.option_condition.get_or_insert(rule);
        }
        if both.option_price || both.portfolio || one.early.is_some() != other.early.is_some() {
            self.found.weighs.get_or_insert(rule);
        }
        both
    }

    fn expression(&mut self, expression: &Expression, when: When<'_>) -> Inputs {
        let span = expression.span;
        let moment = |reading: Reading| match reading {
            Reading::Now => when.now,
            Reading::At(at) => at,
            Reading::DaysAgo(_) => Moment::Close,
        };
        match &expression.operation {
            Operation::Constant(_) | Operation::Today | Operation::Shares | Operation::Options(_) => Inputs::default(),
            Operation::Market(Gauge::Spot, reading) => self.spot(moment(*reading), span),
            Operation::Market(Gauge::Series(index), reading) => {
                let series = &self.stretch.rules.series[*index];
                // The close stands in for a missing SOQ.
                if series.name == SOQ && self.is_early(moment(*reading)) && self.is_early(when.now) {
                    return self.spot(self.stretch.rules.calendar.hours().open.into(), span);
                }
                Inputs {
                    known_level: series.unit == SeriesUnit::Points && series.name != DIVIDENDS,
                    ..Inputs::default()
                }
            }
            Operation::Market(Gauge::ImpliedVolatility(_), _) => Inputs::default(),
            Operation::Window(window) => {
                let is_in_points = match window.gauge {
                    Gauge::Series(index) => self.stretch.rules.series[index].unit == SeriesUnit::Points,
                    gauge => gauge == Gauge::Spot,
                };
                let known_level = is_in_points && !matches!(window.statistic, Statistic::Volatility | Statistic::Rank);
                Inputs { known_level, ..Inputs::default() }
            }
            Operation::Position { property: Property::Count, .. } => Inputs::default(),
            Operation::Position { position, which, property } => {
                let version = if *which == Which::This(Version::New) { Version::New } else { Version::Held };
                let legs = self.stretch.rules.positions[*position].legs.iter();
                legs.fold(Inputs::default(), |any, leg| any.or(self.property(*leg, (version, *property), when, span)))
            }
            Operation::Portfolio => {
                Inputs { portfolio: self.spot(when.now, span).early.is_some(), ..Inputs::default() }
            }
            Operation::Legs { legs, version, property } => legs.iter().fold(Inputs::default(), |sum, leg| {
                let part = self.property(*leg, (*version, *property), when, span);
                self.combine(sum, part, span)
            }),
            Operation::Negate(inner) | Operation::Not(inner) => self.expression(inner, when),
            Operation::Named(inner) => self.expression(inner, when),
            Operation::Binary(operator, left, right) => self.binary(*operator, [left, right], when, span),
            Operation::Call(_, arguments) => self.all(Inputs::default(), arguments, when, span),
            Operation::If { condition, then, otherwise } => [condition, then, otherwise]
                .iter()
                .fold(Inputs::default(), |any, part| any.or(self.expression(part, when))),
        }
    }

    fn all<'e>(
        &mut self,
        start: Inputs,
        parts: impl IntoIterator<Item = &'e Expression>,
        when: When<'_>,
        rule: Span,
    ) -> Inputs {
        parts.into_iter().fold(start, |so_far, part| {
            let part = self.expression(part, when);
            self.combine(so_far, part, rule)
        })
    }

    fn binary(&mut self, operator: Operator, sides: [&Expression; 2], when: When<'_>, rule: Span) -> Inputs {
        let [left, right] = sides.map(|side| self.expression(side, when));
        match operator {
            Operator::And | Operator::Or => left.or(right),
            // A past return is no level.
            Operator::Divide if left.known_level && right.known_level && !left.or(right).is_estimated() => {
                Inputs::default()
            }
            Operator::Add | Operator::Subtract | Operator::Multiply | Operator::Divide => {
                self.combine(left, right, rule)
            }
            // Whether a leg holds anything is decided, and so judged, by that leg's own rules.
            _ if asks_if_empty(sides) => Inputs::default(),
            _ => self.compare(left, right, rule),
        }
    }

    fn property(&mut self, leg: usize, (version, property): (Version, Property), when: When<'_>, rule: Span) -> Inputs {
        let Some(leg) = self.stretch.leg(leg) else { return Inputs::default() };
        let is_replaced = version == Version::New
            && (leg.position.is_some()
                || when.days.is_some_and(|days| days.iter().all(|day| self.rolls_on(leg, *day))));
        let held = match property {
            _ if is_replaced => Inputs::default(),
            Property::Strike | Property::Premium => Inputs::KNOWN_LEVEL,
            _ if property.is_priced() => self.option(Inputs::KNOWN_LEVEL, when.now, rule),
            _ => Inputs::default(),
        };
        held.or(match property {
            _ if version == Version::Held => Inputs::default(),
            Property::Quantity => self.quantity(leg),
            Property::Strike => self.strike(leg),
            Property::Price
            | Property::Bid
            | Property::Ask
            | Property::Greek(_)
            | Property::Premium
            | Property::Margin => {
                let strike = self.strike(leg);
                self.option(strike, when.now, rule)
            }
            _ => Inputs::default(),
        })
    }

    /// Whether a leg rolls on every date of a schedule, so that its new option is never the one that it held.
    fn rolls_on(&mut self, leg: Active<'_>, schedule: usize) -> bool {
        let plain_rolls = leg.rules.rolls.iter().filter(|roll| roll.when.is_none()).map(|roll| roll.schedule);
        let work_out = || self.schedule_dates.covers(&plain_rolls.collect::<Vec<usize>>(), schedule);
        *self.rolls_on.entry((leg.index, schedule)).or_insert_with(work_out)
    }

    /// Follows a leg's rule once. A solve reads the strike that it moves, and finds nothing there meanwhile.
    fn once(&mut self, leg: Active<'_>, slot: usize, follow: impl FnOnce(&mut Self, When<'_>) -> Inputs) -> Inputs {
        if let Some(known) = self.chosen[leg.index][slot] {
            return known;
        }
        self.chosen[leg.index][slot] = Some(Inputs::default());
        let inputs = follow(self, When { now: leg.rules.choose_at, days: Some(&leg.schedules()) });
        *self.chosen[leg.index][slot].insert(inputs)
    }

    fn quantity(&mut self, leg: Active<'_>) -> Inputs {
        self.once(leg, 1, |tracer, when| tracer.expression(leg.rules.quantity.value.expression(), when))
    }

    fn strike(&mut self, leg: Active<'_>) -> Inputs {
        self.once(leg, 0, |tracer, when| {
            let mut any = Inputs::default();
            for rule in &leg.rules.strikes {
                let start = match rule.target {
                    StrikeTarget::Delta { at, .. } => {
                        tracer.option(Inputs::default(), at.unwrap_or(when.now), rule.span)
                    }
                    StrikeTarget::Price { .. } => tracer.option(Inputs::default(), when.now, rule.span),
                    _ if rule.filters.iter().any(|filter| matches!(filter.value, Filter::OutOfTheMoney)) => {
                        tracer.spot(when.now, rule.span)
                    }
                    StrikeTarget::Level(..) => Inputs::default(),
                };
                any = any.or(tracer.all(start, rule.expressions(), when, rule.span));
            }
            for solve in tracer.stretch.solves_of(leg.index) {
                any = any.or(tracer.all(Inputs::default(), [&solve.left, &solve.right], when, solve.span));
            }
            any
        })
    }
}

fn asks_if_empty(sides: [&Expression; 2]) -> bool {
    let [left, right] = sides.map(Expression::without_name);
    let is_quantity =
        |side: &Expression| matches!(side.operation, Operation::Legs { property: Property::Quantity, .. });
    (is_quantity(left) && right.is_zero()) || (left.is_zero() && is_quantity(right))
}
