//! Spot, a series or an implied volatility as a rule reads it: at a moment, at an earlier close, or over a window.

use rust_decimal::Decimal;

use super::{
    market_view::MarketView,
    recorder::{PriceOf, Recorder, Wanted},
};
use crate::{
    calendar::{Date, Moment},
    diagnostic::{Code, Error, Span},
    instrument::Instrument,
    math::Statistic,
    record::PriceKind,
    rules::{Gauge, Reading, Window},
    valuation::{Estimate, Origin, Sourced},
};

fn wanted(gauge: Gauge, price: PriceKind, (date, at): (Date, Moment)) -> Wanted {
    let of = match gauge {
        Gauge::Spot => PriceOf::Instrument(Instrument::Underlying),
        Gauge::Series(index) => PriceOf::Series(index),
        Gauge::ImpliedVolatility(term) => PriceOf::ImpliedVolatility(term),
    };
    Wanted { of, price, date, at }
}

impl MarketView<'_> {
    /// For a rule of the moment `now`.
    pub(crate) fn gauge(
        &self,
        gauge: Gauge,
        (reading, now): (Reading, Moment),
        rule: Span,
        recorder: &mut Recorder,
    ) -> Result<Sourced<Decimal>, Error> {
        let today = self.today;
        let at = if let Reading::At(at) = reading { at } else { now };
        let (found, when) = match (gauge, reading) {
            (_, Reading::DaysAgo(days)) => {
                let date = today.wanted_by(rule, self.pricer.date_ago(days))?;
                (today.wanted_by(rule, self.close_of(gauge, date))?, (date, Moment::Close))
            }
            (Gauge::Spot, _) => return self.spot(at, rule, recorder),
            // A series does not move to the close with the trades, because it is not missing there.
            (Gauge::Series(index), _) => {
                let at = today.by_rule(at);
                let found = today.wanted_by(rule, self.pricer.series(&today.rules.series[index], at, 0))?;
                today.wanted_by(rule, self.pricer.admit_at(found.origin, today.when(now)))?;
                (found, (today.date, at))
            }
            (Gauge::ImpliedVolatility(term), _) => today.wanted_by(rule, self.implied_volatility(term, at))?,
        };
        Ok(self.record(wanted(gauge, PriceKind::Value, when), found, rule, recorder))
    }

    /// Like a series, it is the previous close's where the quotes by then do not give it.
    fn implied_volatility(&self, term: u32, at: Moment) -> Result<(Sourced<Decimal>, (Date, Moment)), Error> {
        let (today, gauge) = (self.today, Gauge::ImpliedVolatility(term));
        if self.has_todays_close(gauge, at) {
            return Ok((self.close_of(gauge, today.date)?, (today.date, Moment::Close)));
        }
        let (at, previous) = (today.by_rule(at), today.calendar.previous(today.date));
        match self.pricer.implied_volatility(term, today.date, at)? {
            Some(found) if found.origin == Origin::Observed => Ok((found, (today.date, at))),
            _ => Ok((self.close_of(gauge, previous)?, (previous, Moment::Close))),
        }
    }

    fn has_todays_close(&self, gauge: Gauge, at: Moment) -> bool {
        match gauge {
            Gauge::Series(_) => self.today.by_rule(at) == Moment::Close,
            Gauge::Spot | Gauge::ImpliedVolatility(_) => self.today.is_at_close(at),
        }
    }

    fn close_of(&self, gauge: Gauge, date: Date) -> Result<Sourced<Decimal>, Error> {
        match gauge {
            Gauge::Spot => self.pricer.close_on(date),
            Gauge::Series(index) => self.pricer.series_on(&self.today.rules.series[index], date, Moment::Close),
            Gauge::ImpliedVolatility(term) => {
                let kept = self.implied.and_then(|closes| closes.get(term, date));
                let found = kept.map_or_else(|| self.pricer.closing_implied_volatility(term, date), Ok)?;
                self.pricer.admit(found.origin, || format!("quotes on {date} that expire around {term} days later"))?;
                Ok(found)
            }
        }
    }

    /// Over the last closes that are known at `now`. It is one price on the record, beside any close that is estimated.
    pub(crate) fn window(
        &self,
        window: Window,
        now: Moment,
        rule: Span,
        recorder: &mut Recorder,
    ) -> Result<Decimal, Error> {
        let (today, Window { statistic, gauge, .. }) = (self.today, window);
        let days_ago = window.days_ago.max(u32::from(!self.has_todays_close(gauge, now)));
        let last = today.wanted_by(rule, self.pricer.date_ago(days_ago))?;
        let dates = std::iter::successors(Some(last), |date| Some(today.calendar.previous(*date)));
        let (mut closes, mut first, mut origin) =
            (Vec::with_capacity(window.closes_read() as usize), last, Origin::Observed);
        for date in dates.take(window.closes_read() as usize) {
            let close = today.wanted_by(rule, self.close_of(gauge, date))?;
            if matches!(close.origin, Origin::Estimated(estimate) if estimate != Estimate::ModelledChain) {
                self.record(wanted(gauge, PriceKind::Value, (date, Moment::Close)), close, rule, recorder);
            }
            (first, origin) = (date, origin.and(close.origin));
            closes.push(close.value);
        }
        let value = statistic.of(&closes).ok_or_else(|| {
            let message = format!("`{}` has no value over the closes from {first}", today.rules.text(rule));
            let help = "a volatility needs closes above 0, and a rank closes that are not all equal";
            today.fault(Code::OutOfRange, rule, message, help)
        })?;
        let price = match statistic {
            Statistic::Average => PriceKind::Average(first),
            Statistic::Highest => PriceKind::Highest(first),
            Statistic::Lowest => PriceKind::Lowest(first),
            Statistic::Volatility => PriceKind::Volatility(first),
            Statistic::Rank => PriceKind::Rank(first),
        };
        Ok(self.record(wanted(gauge, price, (last, Moment::Close)), Sourced { value, origin }, rule, recorder).value)
    }
}
