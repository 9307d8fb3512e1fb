//! One day's view of the market: each price that a rule reads passes through here, and is recorded with that rule.

use std::cell::{Cell, RefCell};

use rust_decimal::Decimal;

use super::{
    journal::{Instrument, Journal, Wanted},
    timetable::Timetable,
};
use crate::{
    calendar::{Calendar, Date, Moment, Time},
    diagnostic::{Code, Diagnostic, Error, ErrorKind, Span},
    instrument::{Contract, Settlement},
    math::{RateConvention, arithmetic::to_decimal},
    record::{Event, EventKind, PriceKind, Subject},
    rules::{Conventions, Interest, LegRules, Rules},
    valuation::{Estimate, Model, Origin, Pricer, Sourced},
};

pub(super) struct Desk<'a> {
    pub(super) rules: &'a Rules,
    pub(super) conventions: &'a Conventions,
    pub(super) timetable: &'a Timetable,
    pub(super) calendar: &'a Calendar,
    pub(super) date: Date,
    pub(super) pricer: Pricer<'a>,
    /// The previous trading day with its prices, unless this is the run's first.
    pub(super) previous: Option<(Date, Pricer<'a>)>,
    /// The close, or the moment of a level during the day. Nothing later is read.
    pub(super) horizon: Moment,
    /// The data has no prices during the day, and the run takes them at the close instead.
    pub(super) moved_to_close: bool,
    /// A strike is listed even where it has no row.
    pub(super) has_strike_step: bool,
    pub(super) audit: bool,
    /// Prices are being tried, as by a solve, and so are not recorded.
    pub(super) trying: Cell<bool>,
    pub(super) journal: RefCell<Journal>,
}

impl<'a> Desk<'a> {
    pub(super) fn leg(&self, leg: usize) -> &'a LegRules {
        self.rules.legs[leg].rules.on(self.date)
    }

    /// When a moment that the rules name falls, before any move for want of data.
    pub(super) fn by_rule(&self, at: Moment) -> Moment {
        if self.conventions.trade_at_close.is_some() {
            Moment::Close
        } else {
            self.calendar.within_session(self.date, at)
        }
    }

    /// When a moment that the rules name falls today.
    pub(super) fn when(&self, at: Moment) -> Moment {
        if self.moved_to_close { Moment::Close } else { self.by_rule(at) }
    }

    pub(super) fn settles_at_open(&self, contract: Contract) -> bool {
        contract.expiry.settlement == Settlement::Am && self.conventions.settle_at_close.is_none()
    }

    /// Whether the option has settled by this moment. One that expired on a day of unforeseen closure settles today.
    pub(super) fn has_settled(&self, contract: Contract, at: Moment) -> bool {
        contract.expiry.date <= self.date && (self.settles_at_open(contract) || self.when(at) == Moment::Close)
    }

    /// Runs `work` without recording what it reads.
    pub(super) fn trying<T>(&self, work: impl FnOnce() -> T) -> T {
        let before = self.trying.replace(true);
        let result = work();
        self.trying.set(before);
        result
    }

    pub(super) fn is_recording(&self) -> bool {
        self.audit && !self.trying.get()
    }

    pub(super) fn record(&self, rule: Span, kind: impl FnOnce() -> EventKind) {
        if self.is_recording() {
            let event = Event { kind: kind(), rule: self.timetable.place(rule) };
            self.journal.borrow_mut().events.push(event);
        }
    }

    pub(super) fn warn(&self, warning: Diagnostic) {
        self.journal.borrow_mut().warnings.extend(self.rules.unless_allowed(warning));
    }

    /// An error of today's, pointing at the rule that met it.
    pub(super) fn fault(&self, code: Code, rule: Span, message: String, help: impl Into<String>) -> Error {
        let diagnostic = Diagnostic::error(code, format!("on {}, {message}", self.date)).with_help(help);
        Error::new(ErrorKind::Run, self.rules.point_at(diagnostic, rule, ""))
    }

    /// Adds to a failed look-up the rule that wanted it.
    pub(super) fn wanted_by<T>(&self, rule: Span, result: Result<T, Error>) -> Result<T, Error> {
        result.map_err(|error| error.map(|diagnostic| self.rules.point_at(diagnostic, rule, "wanted by this rule")))
    }

    /// Counts a price, and records it if it is in any way doubtful or the run keeps an audit trail.
    pub(super) fn note(&self, wanted: Wanted, rule: Span, found: Sourced<Decimal>) -> Sourced<Decimal> {
        let mut journal = self.journal.borrow_mut();
        let doubtful = matches!(found.origin, Origin::Estimated(_) | Origin::Fallback);
        if !self.trying.get() && journal.count(wanted, found) && (self.audit || doubtful) {
            let Wanted { instrument, price, date, at } = wanted;
            let subject = match instrument {
                Instrument::Underlying => Subject::Underlying,
                Instrument::Option(contract) => Subject::Option { contract },
                Instrument::Series(index) => Subject::Series { series: self.rules.series[index].name.to_string() },
            };
            let kind = EventKind::Price { subject, price, date, at, value: found.value, origin: found.origin };
            journal.events.push(Event { kind, rule: self.timetable.place(rule) });
        }
        found
    }

    pub(super) fn wanted(&self, instrument: Instrument, price: PriceKind, at: Moment) -> Wanted {
        Wanted { instrument, price, date: self.date, at }
    }

    /// Marks a price as an estimate if it was taken at the close only for want of one at `at`.
    pub(super) fn as_of<T>(&self, at: Moment, mut found: Sourced<T>) -> Sourced<T> {
        if self.when(at) != self.by_rule(at) && !matches!(found.origin, Origin::Estimated(_)) {
            found.origin = Origin::Estimated(Estimate::MovedToClose);
        }
        found
    }

    /// Takes and records today's price at a moment that the rules name.
    pub(super) fn take(
        &self,
        (instrument, price): (Instrument, PriceKind),
        at: Moment,
        rule: Span,
        look_up: impl FnOnce(Moment) -> Result<Sourced<Decimal>, Error>,
    ) -> Result<Sourced<Decimal>, Error> {
        let moment = self.when(at);
        let found = self.as_of(at, self.wanted_by(rule, look_up(moment))?);
        Ok(self.note(self.wanted(instrument, price, moment), rule, found))
    }

    pub(super) fn spot(&self, at: Moment, rule: Span) -> Result<Decimal, Error> {
        Ok(self.take((Instrument::Underlying, PriceKind::Value), at, rule, |at| self.pricer.spot(at))?.value)
    }

    /// Spot, or the series with this index, at the close some trading days ago.
    pub(super) fn days_ago(&self, series: Option<usize>, days: u32, rule: Span) -> Result<Decimal, Error> {
        let (instrument, found) = match series {
            None => (Instrument::Underlying, self.pricer.spot_days_ago(days)),
            Some(index) => {
                (Instrument::Series(index), self.pricer.series(&self.rules.series[index], Moment::Close, days))
            }
        };
        let date = (0..days).fold(self.date, |date, _| self.calendar.previous(date));
        let wanted = Wanted { instrument, price: PriceKind::Value, date, at: Moment::Close };
        Ok(self.note(wanted, rule, self.wanted_by(rule, found)?).value)
    }

    /// A series at `at`, for a rule of the moment `now`. It does not move to the close with the trades, because it is
    /// not missing there.
    pub(super) fn series(&self, index: usize, at: Moment, now: Moment, rule: Span) -> Result<Decimal, Error> {
        let (at, now) = (self.by_rule(at), self.when(now));
        let found = self.wanted_by(rule, self.pricer.series(&self.rules.series[index], at, 0))?;
        self.wanted_by(rule, self.pricer.admit_at(found.origin, now))?;
        Ok(self.note(self.wanted(Instrument::Series(index), PriceKind::Value, at), rule, found).value)
    }

    pub(super) fn opening_quotation(&self, rule: Span) -> Result<Sourced<Decimal>, Error> {
        let found = self.wanted_by(rule, self.pricer.opening_quotation())?;
        self.pricer.admit_at(found.origin, self.horizon)?;
        Ok(self.note(self.wanted(Instrument::Underlying, PriceKind::Soq, Time::OPEN.into()), rule, found))
    }

    pub(super) fn dividends(&self, rule: Span) -> Result<Decimal, Error> {
        let found = self.wanted_by(rule, self.pricer.dividends())?;
        Ok(self.note(self.wanted(Instrument::Underlying, PriceKind::Dividends, Time::OPEN.into()), rule, found).value)
    }

    /// An account's rate on the day of this pricer: today or the previous trading day.
    pub(super) fn rate(
        &self,
        interest: &Interest,
        (date, pricer): (Date, &Pricer<'_>),
        rule: Span,
    ) -> Result<(Decimal, RateConvention), Error> {
        let found = self.wanted_by(rule, pricer.rate(&self.rules.series[interest.series], interest.convention))?;
        let instrument = Instrument::Series(interest.series);
        let wanted = Wanted { instrument, price: PriceKind::Value, date, at: Moment::Close };
        self.note(wanted, rule, Sourced { value: found.value.annual, origin: found.origin });
        Ok((found.value.annual, found.value.convention))
    }

    /// What one option pays as it settles today.
    pub(super) fn settlement(&self, contract: Contract, rule: Span) -> Result<Sourced<Decimal>, Error> {
        let level = if self.settles_at_open(contract) {
            self.opening_quotation(rule)?
        } else {
            self.take((Instrument::Underlying, PriceKind::Value), Moment::Close, rule, |at| self.pricer.spot(at))?
        };
        Ok(Sourced { value: contract.intrinsic(level.value), origin: level.origin })
    }

    /// An option's mid or model price.
    pub(super) fn price(&self, contract: Contract, model: Model, at: Moment, rule: Span) -> Result<Decimal, Error> {
        let kind = if matches!(model, Model::Quotes) { PriceKind::Mid } else { PriceKind::Model };
        Ok(self
            .take((Instrument::Option(contract), kind), at, rule, |at| self.pricer.price(contract, model, at))?
            .value)
    }

    /// An option's delta, if its price has an implied volatility.
    pub(super) fn delta(
        &self,
        contract: Contract,
        model: Model,
        at: Moment,
        rule: Span,
    ) -> Result<Option<Decimal>, Error> {
        let moment = self.when(at);
        let Some(found) = self.wanted_by(rule, self.pricer.delta(contract, model, moment))? else { return Ok(None) };
        let found = self.as_of(at, Sourced { value: to_decimal(found.value)?, origin: found.origin });
        Ok(Some(self.note(self.wanted(Instrument::Option(contract), PriceKind::Delta, moment), rule, found).value))
    }
}
