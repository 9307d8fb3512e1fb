//! The rules in force on one day, and when the moments that they name fall.

use rust_decimal::Decimal;

use super::timetable::Timetable;
use crate::{
    calendar::{Calendar, Date, Moment},
    diagnostic::{Code, Diagnostic, Error, ErrorKind, Span},
    instrument::{Contract, Settlement},
    market::store::Stamp,
    math::arithmetic::brief,
    record::{RulePlace, Step},
    rules::{Conventions, LegRules, Roll, Rules},
    valuation::margin::Margin,
};

pub(crate) struct Today<'a> {
    pub(crate) rules: &'a Rules,
    pub(crate) conventions: &'a Conventions,
    pub(crate) timetable: &'a Timetable,
    pub(crate) calendar: &'a Calendar,
    pub(crate) date: Date,
    pub(crate) bell: Moment,
    /// The previous trading day, unless this is the run's first.
    pub(crate) previous: Option<Date>,
    /// The close, or the moment of a level during the day. Nothing later is read.
    pub(crate) horizon: Moment,
    /// The data has no prices during the day, and the run takes them at the close instead.
    pub(crate) moved_to_close: bool,
    pub(crate) margin: Margin,
    /// In currency, for a run that trades whole contracts.
    pub(crate) capital: Option<Decimal>,
    /// The share of its spread that a stress test adds to the cost of each trade.
    pub(crate) extra_spread: Decimal,
}

impl<'a> Today<'a> {
    #[inline]
    pub(crate) fn leg(&self, leg: usize) -> &'a LegRules {
        self.rules.legs[leg].rules.on(self.date).on_day(|schedule| self.is_on(schedule))
    }

    pub(crate) fn is_first_day(&self) -> bool {
        self.previous.is_none()
    }

    /// An index starts at its first close, and an account with its capital.
    pub(crate) fn has_return(&self) -> bool {
        self.previous.is_some() || self.capital.is_some()
    }

    /// Whether the run holds a whole number of copies of a recipe, with the rest of its capital idle.
    pub(crate) fn holds_copies(&self) -> bool {
        self.capital.is_some() && self.rules.is_recipe()
    }

    #[inline]
    pub(crate) fn is_on(&self, schedule: usize) -> bool {
        self.timetable.fires(schedule, self.date)
    }

    /// Whether a roll is to be considered. A run's first day opens every leg that has a roll with no condition.
    #[inline]
    pub(crate) fn is_due(&self, roll: &Roll) -> bool {
        self.is_on(roll.schedule) || (self.is_first_day() && roll.when.is_none())
    }

    /// Whether the leg rolls whatever the market does.
    pub(crate) fn must_roll(&self, leg: &LegRules) -> bool {
        leg.rolls.iter().any(|roll| roll.when.is_none() && self.is_due(roll))
    }

    pub(crate) fn opening_bell(&self) -> Moment {
        self.calendar.hours().open.into()
    }

    /// When a moment that the rules name falls, before any move for want of data.
    #[inline]
    pub(crate) fn by_rule(&self, at: Moment) -> Moment {
        if at > self.bell || self.conventions.trade_at_close.is_some() { Moment::Close } else { at }
    }

    /// When a moment that the rules name falls today.
    #[inline]
    pub(crate) fn when(&self, at: Moment) -> Moment {
        if self.moved_to_close { Moment::Close } else { self.by_rule(at) }
    }

    /// Whether a moment that the rules name falls on the bell or later.
    #[inline]
    pub(crate) fn is_at_close(&self, at: Moment) -> bool {
        at >= self.bell || self.when(at) == Moment::Close
    }

    /// When one of a position's times falls today. On a half day, those from the bell on are the close.
    #[inline]
    fn when_listed(&self, at: Moment) -> Moment {
        if self.is_at_close(at) { Moment::Close } else { at }
    }

    /// Those of a position's times that fall before the close today.
    #[inline]
    fn timed<'t>(&self, times: &'t [Moment]) -> &'t [Moment] {
        let may_be_timed = !self.moved_to_close && self.conventions.trade_at_close.is_none();
        &times[..times.iter().rposition(|at| may_be_timed && *at < self.bell).map_or(0, |last| last + 1)]
    }

    /// The first of a position's times that falls after `now`.
    pub(crate) fn next_of(&self, times: &[Moment], now: Option<Moment>) -> Option<Moment> {
        let next = now.map_or(0, |now| self.timed(times).partition_point(|at| Stamp::from(*at) <= now.into()));
        times.get(next).map(|at| self.when_listed(*at)).filter(|next| Some(*next) > now)
    }

    /// The one of a position's times that falls at this moment, as its prices are to be asked for.
    pub(crate) fn time_at(&self, times: &[Moment], moment: Moment) -> Option<Moment> {
        let at = *times.get(self.timed(times).partition_point(|at| Stamp::from(*at) < moment.into()))?;
        let is_past_bell = self.by_rule(at) >= self.bell;
        (self.when_listed(at) == moment).then_some(if is_past_bell { Moment::Close } else { at })
    }

    #[inline]
    pub(crate) fn settles_at_open(&self, contract: Contract) -> bool {
        contract.expiry.settlement == Settlement::Am && self.conventions.settle_at_close.is_none()
    }

    /// Whether the option settles today. So does one that expired on a day of unforeseen closure.
    pub(crate) fn settles(&self, contract: Contract) -> bool {
        contract.expiry.date <= self.date
    }

    #[inline]
    pub(crate) fn has_settled(&self, contract: Contract, at: Moment) -> bool {
        self.settles(contract) && (self.settles_at_open(contract) || self.when(at) == Moment::Close)
    }

    pub(crate) fn place(&self, rule: Span) -> RulePlace {
        let source = &self.rules.sources[rule.file as usize];
        RulePlace { file: source.shared_name(), line: source.line_of(rule.start as usize) as u32 }
    }

    /// An error of today's, pointing at the rule that met it.
    pub(crate) fn fault(&self, code: Code, rule: Span, message: String, help: impl Into<String>) -> Error {
        let diagnostic = Diagnostic::error(code, format!("on {}, {message}", self.date)).with_help(help);
        Error::new(ErrorKind::Run, self.rules.point_at(diagnostic, rule, ""))
    }

    /// Adds to a failed look-up the rule that wanted it.
    #[inline]
    pub(crate) fn wanted_by<T>(&self, rule: Span, result: Result<T, Error>) -> Result<T, Error> {
        result.map_err(|error| error.map(|diagnostic| self.rules.point_at(diagnostic, rule, "wanted by this rule")))
    }

    /// The portfolio's value, unless it is wiped out.
    #[inline]
    pub(crate) fn solvent(&self, value: Decimal, step: Step) -> Result<Decimal, Error> {
        if value.is_sign_positive() && !value.is_zero() { Ok(value) } else { Err(self.wiped_out(value, step)) }
    }

    #[cold]
    fn wiped_out(&self, value: Decimal, step: Step) -> Error {
        let (name, date) = (&self.rules.name, self.date);
        let message = format!("`{name}` was wiped out on {date}: at {step} its portfolio is worth {}", brief(value));
        let help = "a return needs a positive value; add collateral, or trade fewer options, as with `quantity portfolio / spot`";
        Error::new(ErrorKind::Run, Diagnostic::error(Code::WipedOut, message).with_help(help))
    }
}
