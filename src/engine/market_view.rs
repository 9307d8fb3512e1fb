//! One day's market as the rules see it. Each price is read for a rule, and written to the recorder that is handed in.

use rust_decimal::Decimal;

use super::{
    implied_closes::ImpliedCloses,
    recorder::{PriceOf, Recorder, Wanted},
    today::Today,
};
use crate::{
    calendar::{Date, Moment},
    diagnostic::{Error, Span},
    instrument::{Contract, Instrument},
    math::{RateConvention, arithmetic::to_decimal},
    record::{Day, EventKind, PriceKind, Subject},
    rules::{Interest, QuoteSide},
    valuation::{Estimate, Greek, Model, Origin, Pricer, Sourced},
};

const UNDERLYING: PriceOf = PriceOf::Instrument(Instrument::Underlying);

pub(crate) struct MarketView<'a> {
    pub(crate) today: &'a Today<'a>,
    pub(crate) pricer: Pricer<'a>,
    /// That of the previous trading day, unless this is the run's first.
    pub(crate) previous: Option<Pricer<'a>>,
    pub(crate) implied: Option<&'a ImpliedCloses>,
    /// Today of each strategy that is held, up to the same horizon.
    pub(crate) parts: &'a [Day],
}

impl MarketView<'_> {
    #[inline]
    pub(super) fn record(
        &self,
        wanted: Wanted,
        found: Sourced<Decimal>,
        rule: Span,
        recorder: &mut Recorder,
    ) -> Sourced<Decimal> {
        recorder.price(wanted, found, rule, || {
            let Wanted { of, price, date, at } = wanted;
            let subject = match of {
                // A strategy or a series that is held is never asked for as one.
                PriceOf::Instrument(Instrument::Underlying | Instrument::Part(_)) => Subject::Underlying,
                PriceOf::Instrument(Instrument::Option(contract)) => Subject::Option { contract },
                PriceOf::ImpliedVolatility(days) => Subject::ImpliedVolatility { days },
                PriceOf::Series(index) => Subject::Series { series: self.today.rules.series[index].name.to_string() },
            };
            EventKind::Price { subject, price, date, at, value: found.value, origin: found.origin }
        });
        found
    }

    #[inline]
    fn wanted(&self, of: PriceOf, price: PriceKind, at: Moment) -> Wanted {
        Wanted { of, price, date: self.today.date, at }
    }

    /// Records today's price for a moment that the rules name. It is an estimate if it was taken at the close only for
    /// want of one at that moment.
    #[inline]
    pub(crate) fn used(
        &self,
        (instrument, price, at): (Instrument, PriceKind, Moment),
        mut found: Sourced<Decimal>,
        rule: Span,
        recorder: &mut Recorder,
    ) -> Sourced<Decimal> {
        found.origin = self.origin_for(at, found.origin);
        self.record(self.wanted(PriceOf::Instrument(instrument), price, self.today.when(at)), found, rule, recorder)
    }

    /// The origin of a price as it stands for a moment that the rules name.
    #[inline]
    pub(crate) fn origin_for(&self, at: Moment, origin: Origin) -> Origin {
        let is_moved = self.today.moved_to_close && self.today.by_rule(at) != Moment::Close;
        if is_moved && !matches!(origin, Origin::Estimated(_)) {
            Origin::Estimated(Estimate::MovedToClose)
        } else {
            origin
        }
    }

    /// Looks up and records today's price at a moment that the rules name.
    #[inline]
    pub(crate) fn take(
        &self,
        what @ (_, _, at): (Instrument, PriceKind, Moment),
        rule: Span,
        recorder: &mut Recorder,
        look_up: impl FnOnce(Moment) -> Result<Sourced<Decimal>, Error>,
    ) -> Result<Sourced<Decimal>, Error> {
        let found = self.today.wanted_by(rule, look_up(self.today.when(at)))?;
        Ok(self.used(what, found, rule, recorder))
    }

    pub(crate) fn spot(&self, at: Moment, rule: Span, recorder: &mut Recorder) -> Result<Sourced<Decimal>, Error> {
        self.take((Instrument::Underlying, PriceKind::Value, at), rule, recorder, |at| self.pricer.spot(at))
    }

    pub(crate) fn opening_quotation(&self, rule: Span, recorder: &mut Recorder) -> Result<Sourced<Decimal>, Error> {
        let found = self.today.wanted_by(rule, self.pricer.opening_quotation())?;
        self.pricer.admit_at(found.origin, self.today.horizon)?;
        Ok(self.record(self.wanted(UNDERLYING, PriceKind::Soq, self.today.opening_bell()), found, rule, recorder))
    }

    /// The points that one unit of the underlying pays today.
    pub(crate) fn dividends(&self, rule: Span, recorder: &mut Recorder) -> Result<Decimal, Error> {
        let found = self.today.wanted_by(rule, self.pricer.dividends())?;
        let wanted = self.wanted(UNDERLYING, PriceKind::Dividends, self.today.opening_bell());
        Ok(self.record(wanted, found, rule, recorder).value)
    }

    /// An account's rate on this date, which is today or the previous trading day.
    pub(crate) fn rate(
        &self,
        interest: &Interest,
        date: Date,
        rule: Span,
        recorder: &mut Recorder,
    ) -> Result<(Decimal, RateConvention), Error> {
        let pricer = self.previous.as_ref().filter(|_| date < self.today.date).unwrap_or(&self.pricer);
        let found = pricer.rate(&self.today.rules.series[interest.series], interest.convention);
        let Sourced { value: rate, origin } = self.today.wanted_by(rule, found)?;
        let wanted = Wanted { of: PriceOf::Series(interest.series), price: PriceKind::Value, date, at: Moment::Close };
        self.record(wanted, Sourced { value: rate.annual, origin }, rule, recorder);
        Ok((rate.annual, rate.convention))
    }

    /// What one option pays as it settles today.
    pub(crate) fn payoff(
        &self,
        contract: Contract,
        rule: Span,
        recorder: &mut Recorder,
    ) -> Result<Sourced<Decimal>, Error> {
        let level = if self.today.settles_at_open(contract) {
            self.opening_quotation(rule, recorder)?
        } else {
            self.spot(Moment::Close, rule, recorder)?
        };
        Ok(Sourced { value: contract.intrinsic(level.value), origin: level.origin })
    }

    /// An option's mid or model price.
    #[inline]
    pub(crate) fn price(
        &self,
        (contract, model): (Contract, Model),
        at: Moment,
        rule: Span,
        recorder: &mut Recorder,
    ) -> Result<Decimal, Error> {
        let kind = if matches!(model, Model::Quotes) { PriceKind::Mid } else { PriceKind::Model };
        let look_up = |at: Moment| self.pricer.price(contract, model, at);
        Ok(self.take((Instrument::Option(contract), kind, at), rule, recorder, look_up)?.value)
    }

    pub(crate) fn quote(
        &self,
        (contract, side): (Contract, QuoteSide),
        at: Moment,
        rule: Span,
        recorder: &mut Recorder,
    ) -> Result<Sourced<Decimal>, Error> {
        let (kind, look_up): (_, fn(&_, _, _) -> _) = match side {
            QuoteSide::Bid => (PriceKind::Bid, Pricer::bid),
            QuoteSide::Ask => (PriceKind::Ask, Pricer::ask),
            QuoteSide::Mid => (PriceKind::Mid, Pricer::mid),
        };
        self.take((Instrument::Option(contract), kind, at), rule, recorder, |at| look_up(&self.pricer, contract, at))
    }

    /// An option's delta, if its own price has an implied volatility.
    pub(crate) fn own_delta(
        &self,
        (contract, model): (Contract, Model),
        at: Moment,
        rule: Span,
        recorder: &mut Recorder,
    ) -> Result<Option<Decimal>, Error> {
        let found = self.pricer.delta(contract, model, self.today.when(at));
        self.used_greek((contract, PriceKind::Delta, at), found, rule, recorder)
    }

    /// None if neither the put nor the call at its strike has an implied volatility.
    pub(crate) fn greek(
        &self,
        (greek, contract, model): (Greek, Contract, Model),
        at: Moment,
        rule: Span,
        recorder: &mut Recorder,
    ) -> Result<Option<Decimal>, Error> {
        let kind = match greek {
            Greek::Delta => PriceKind::Delta,
            Greek::Gamma => PriceKind::Gamma,
            Greek::Vega => PriceKind::Vega,
            Greek::Theta => PriceKind::Theta,
            Greek::ImpliedVolatility => PriceKind::ImpliedVolatility,
        };
        self.used_greek(
            (contract, kind, at),
            self.pricer.greek(greek, (contract, model), self.today.when(at)),
            rule,
            recorder,
        )
    }

    fn used_greek(
        &self,
        (contract, kind, at): (Contract, PriceKind, Moment),
        found: Result<Option<Sourced<f64>>, Error>,
        rule: Span,
        recorder: &mut Recorder,
    ) -> Result<Option<Decimal>, Error> {
        let Some(Sourced { value, origin }) = self.today.wanted_by(rule, found)? else { return Ok(None) };
        let found = Sourced { value: to_decimal(value)?, origin };
        Ok(Some(self.used((Instrument::Option(contract), kind, at), found, rule, recorder).value))
    }
}
