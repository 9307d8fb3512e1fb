//! The inputs of an option's price: time to expiry, discount factor and forward.

use rust_decimal::Decimal;

use super::{
    faults::impossible,
    origin::{Estimate, Origin, Sourced},
    rows::Rows,
};
use crate::{
    calendar::Moment,
    diagnostic::Error,
    instrument::{Contract, Expiry, OptionType, Settlement},
    market::series::{SeriesUnit, TBILL_4W},
    math::{
        NoImpliedVolatility, RateConvention,
        american::{American, CashDividends},
        black, implied_volatility, to_f64,
    },
};

/// A strike is near the money within this share of spot, plus [`CARRY_ALLOWANCE`] for each year to expiry.
const NEAR_THE_MONEY: f64 = 0.10;
const CARRY_ALLOWANCE: f64 = 0.05;
/// The search for the closest mids goes on for this share of spot past the last strike that could have them.
const PARITY_MARGIN: f64 = 0.005;

/// Each round takes most of what is left of the error in an American forward.
const PARITY_ROUNDS: usize = 4;
/// Over a shorter time, a forward that is out of line says more about when spot was taken than about any yield.
const LEAST_YIELD_YEARS: f64 = 30.0 / 365.0;

/// What Black's formula needs of an expiry at a moment.
#[derive(Clone, Copy, Debug)]
pub(super) struct Terms {
    pub(super) years: f64,
    pub(super) discount: f64,
    pub(super) forward: f64,
    /// Estimated if the forward rests on an interpolated spot.
    pub(super) origin: Origin,
    /// The forward comes from spot, and the data has no recent dividends to take off.
    pub(super) lacks_dividends: bool,
    /// What an American option needs besides: the underlying's continuous yield, and its cash dividends.
    pub(super) early: Option<(f64, CashDividends)>,
}

impl Terms {
    pub(super) fn log_moneyness(&self, strike: f64) -> f64 {
        (strike / self.forward).ln()
    }

    pub(super) fn american(&self, option_type: OptionType, strike: f64) -> Option<American> {
        let (Terms { years, forward, .. }, (income, dividends)) = (*self, self.early.filter(|_| self.years > 0.0)?);
        Some(American { option_type, strike, years, forward, rate: -self.discount.ln() / years, income, dividends })
    }

    pub(super) fn european(self) -> Terms {
        Terms { early: None, ..self }
    }

    pub(super) fn price(&self, option_type: OptionType, strike: f64, volatility: f64) -> f64 {
        match self.american(option_type, strike) {
            Some(option) => option.value(volatility).price,
            None => black::price(option_type, self.forward, strike, self.years, volatility, self.discount),
        }
    }

    pub(super) fn delta(&self, option_type: OptionType, strike: f64, volatility: f64) -> f64 {
        match self.american(option_type, strike) {
            Some(option) => option.value(volatility).delta.abs(),
            None => black::delta(option_type, self.forward, strike, self.years, volatility),
        }
    }

    pub(super) fn implied(&self, option_type: OptionType, strike: f64, price: f64) -> Result<f64, NoImpliedVolatility> {
        match self.american(option_type, strike) {
            Some(option) => option.implied(price),
            None => implied_volatility(option_type, self.forward, strike, self.years, price, self.discount),
        }
    }

    /// For American options. Parity holds for the European prices at the two mids' own volatilities, which depend a
    /// little on the forward. `carried` is the forward that spot, the rate and `dividends` give.
    fn without_early_exercise(
        mut self,
        (strike, mids): (f64, [f64; 2]),
        carried: f64,
        dividends: CashDividends,
    ) -> Terms {
        let early =
            |terms: &Terms| Some(((carried / terms.forward).ln() / terms.years.max(LEAST_YIELD_YEARS), dividends));
        for _ in 0..PARITY_ROUNDS {
            self.early = early(&self);
            let european = |option_type: OptionType, mid: f64| {
                Some(self.european().price(option_type, strike, self.implied(option_type, strike, mid).ok()?))
            };
            let Some((call, put)) = european(OptionType::Call, mids[0]).zip(european(OptionType::Put, mids[1])) else {
                break;
            };
            self.forward = strike + (call - put) / self.discount;
        }
        Terms { early: early(&self), ..self }
    }
}

impl Rows<'_> {
    /// Calendar time to expiry, and 0 from then on. Only on its own last day does a PM expiry heed a half day's bell.
    pub(super) fn years(&self, expiry: Expiry, at: Moment) -> f64 {
        let hours = self.calendar().hours();
        let from = if let Moment::At(time) = at { time } else { hours.close };
        let to = match expiry.settlement {
            Settlement::Am => hours.open,
            Settlement::Pm if expiry.date == self.date => self.bell(),
            Settlement::Pm => hours.close,
        };
        let days = f64::from(expiry.date.days_since(self.date)) + (to.seconds() - from.seconds()) / 86_400.0;
        days.max(0.0) / 365.0
    }

    pub(super) fn discount(&self, years: f64) -> Result<f64, Error> {
        let (name, convention) = match self.coverage.rate() {
            Some(name) => (name, RateConvention::MoneyMarket),
            None => (TBILL_4W, RateConvention::Discount { tenor_days: 28 }),
        };
        let rate = self.rate(name, Moment::Close)?;
        let growth = rate.convention(convention).growth(to_f64(rate.annual(name, SeriesUnit::Percent)?), years * 365.0);
        Ok(1.0 / growth.ok_or_else(|| impossible(format!("the rate `{name}`"), self.date, rate.row.value))?)
    }

    /// A stock's dividends before an expiry, and what they are worth now. None if the data has no dividends.
    fn escrowed(&self, expiry: Expiry, at: Moment, discount: f64) -> Result<Option<(CashDividends, f64)>, Error> {
        let years = self.years(expiry, at);
        let rate = if years > 0.0 { -discount.ln() / years } else { 0.0 };
        Ok(self.cash_dividends(expiry.date, at)?.map(|dividends| (dividends, dividends.value_at(0.0, rate))))
    }

    /// The terms with the forward from put-call parity, if a strike near the money has both quotes.
    pub(super) fn parity_terms(&self, expiry: Expiry, at: Moment, strikes: &[Decimal]) -> Result<Option<Terms>, Error> {
        let Some(middle) = strikes.get(strikes.len() / 2) else { return Ok(None) };
        let years = self.years(expiry, at);
        let spot = self.rough_spot(at)?.unwrap_or_else(|| to_f64(*middle));
        let mut reach = spot * (NEAR_THE_MONEY + CARRY_ALLOWANCE * years);
        let (lower, higher) = strikes.split_at(strikes.partition_point(|strike| to_f64(*strike) < spot));
        let (mut lower, mut higher) = (lower.iter().rev().peekable(), higher.iter().peekable());
        let distance =
            |strike: Option<&&Decimal>| strike.map_or(f64::INFINITY, |strike| (to_f64(**strike) - spot).abs());
        let mut closest: Option<(f64, f64, [f64; 2])> = None;
        loop {
            let side: &mut dyn Iterator<Item = &Decimal> =
                if distance(lower.peek()) <= distance(higher.peek()) { &mut lower } else { &mut higher };
            let Some(&strike) = side.next().filter(|strike| distance(Some(strike)) <= reach) else { break };
            let Some(call) = self.quote(Contract::new(expiry, OptionType::Call, strike), at)? else { continue };
            let Some(put) = self.quote(Contract::new(expiry, OptionType::Put, strike), at)? else { continue };
            // Rounded, so that a tie is not decided by binary arithmetic.
            let (strike, gap) = (to_f64(strike), ((call.mid - put.mid) * 1e10).round() / 1e10);
            if closest.is_none_or(|(best_strike, best_gap, _)| (gap.abs(), strike) < (best_gap.abs(), best_strike)) {
                closest = Some((strike, gap, [call.mid, put.mid]));
                // The gap grows with the distance from the forward, so no strike much further off can be closer.
                reach = reach.min((strike + gap - spot).abs() + 2.0 * gap.abs() + PARITY_MARGIN * spot);
            }
        }
        let Some((strike, gap, mids)) = closest else { return Ok(None) };
        let discount = self.discount(years)?;
        let forward = strike + gap / discount;
        // Mids that put the forward far from the money are a bad row, not a forward.
        let near = (forward / spot).ln().abs() <= 2.0 * (NEAR_THE_MONEY + CARRY_ALLOWANCE * years);
        let terms = Terms { years, discount, forward, origin: Origin::Observed, lacks_dividends: false, early: None };
        if !near || !self.coverage.style().is_american() {
            return Ok(near.then_some(terms));
        }
        let (dividends, worth) =
            self.escrowed(expiry, at, discount)?.filter(|(_, worth)| *worth < spot).unwrap_or_default();
        Ok(Some(terms.without_early_exercise((strike, mids), (spot - worth) / discount, dividends)))
    }

    /// The terms with the forward from spot, the rate and recent dividends.
    pub(super) fn carry_terms(&self, expiry: Expiry, at: Moment) -> Result<Terms, Error> {
        self.terms_from_spot(expiry, at, self.spot_or_estimate(at)?)
    }

    pub(super) fn terms_from_spot(&self, expiry: Expiry, at: Moment, spot: Sourced<Decimal>) -> Result<Terms, Error> {
        let years = self.years(expiry, at);
        let (level, discount) = (to_f64(spot.value), self.discount(years)?);
        let (style, cash) =
            (self.coverage.style(), self.escrowed(expiry, at, discount)?.filter(|(_, worth)| *worth < level));
        let dividend_yield = if style.delivers_shares() { None } else { self.dividend_yield(level)? };
        let stated = self.coverage.dividend_yield().filter(|_| dividend_yield.is_none());
        let dividend_yield = dividend_yield.or(stated.map(|stated| to_f64(stated.fraction())));
        let (income, (dividends, worth)) = (dividend_yield.unwrap_or(0.0), cash.unwrap_or_default());
        Ok(Terms {
            years,
            discount,
            forward: (level - worth) * (-income * years).exp() / discount,
            origin: stated.map_or(spot.origin, |_| spot.origin.and(Origin::Estimated(Estimate::StatedYield))),
            lacks_dividends: dividend_yield.is_none() && cash.is_none(),
            early: style.is_american().then_some((income, dividends)),
        })
    }

    pub(super) fn terms(&self, expiry: Expiry, at: Moment, strikes: &[Decimal]) -> Result<Terms, Error> {
        self.parity_terms(expiry, at, strikes)?.map_or_else(|| self.carry_terms(expiry, at), Ok)
    }
}
