//! The inputs of Black's formula: time to expiry, discount factor and forward.

use rust_decimal::Decimal;

use super::{faults::impossible, origin::Origin, rows::Rows};
use crate::{
    calendar::Moment,
    diagnostic::Error,
    instrument::{Contract, Expiry, OptionType, Settlement},
    market::series::{SeriesUnit, TBILL_4W},
    math::{NoImpliedVolatility, RateConvention, black, implied_volatility, to_f64},
};

/// A strike is near the money within this share of spot, plus [`CARRY_ALLOWANCE`] for each year to expiry.
const NEAR_THE_MONEY: f64 = 0.10;
const CARRY_ALLOWANCE: f64 = 0.05;
/// The search for the closest mids goes on for this share of spot past the last strike that could have them.
const PARITY_MARGIN: f64 = 0.005;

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
}

impl Terms {
    pub(super) fn log_moneyness(&self, strike: f64) -> f64 {
        (strike / self.forward).ln()
    }

    pub(super) fn price(&self, option_type: OptionType, strike: f64, volatility: f64) -> f64 {
        black::price(option_type, self.forward, strike, self.years, volatility, self.discount)
    }

    pub(super) fn delta(&self, option_type: OptionType, strike: f64, volatility: f64) -> f64 {
        black::delta(option_type, self.forward, strike, self.years, volatility)
    }

    pub(super) fn implied(&self, option_type: OptionType, strike: f64, price: f64) -> Result<f64, NoImpliedVolatility> {
        implied_volatility(option_type, self.forward, strike, self.years, price, self.discount)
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
        let rate = self.rate(TBILL_4W, Moment::Close)?;
        let annual = to_f64(rate.annual(TBILL_4W, SeriesUnit::Percent)?);
        let growth = rate.convention(RateConvention::Discount { tenor_days: 28 }).growth(annual, years * 365.0);
        Ok(1.0 / growth.ok_or_else(|| impossible("the rate `tbill_4w`", self.date, rate.row.value))?)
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
        let mut closest: Option<(f64, f64)> = None;
        loop {
            let side: &mut dyn Iterator<Item = &Decimal> =
                if distance(lower.peek()) <= distance(higher.peek()) { &mut lower } else { &mut higher };
            let Some(&strike) = side.next().filter(|strike| distance(Some(strike)) <= reach) else { break };
            let Some(call) = self.quote(Contract::new(expiry, OptionType::Call, strike), at)? else { continue };
            let Some(put) = self.quote(Contract::new(expiry, OptionType::Put, strike), at)? else { continue };
            // Rounded, so that a tie is not decided by binary arithmetic.
            let (strike, gap) = (to_f64(strike), ((call.mid - put.mid) * 1e10).round() / 1e10);
            if closest.is_none_or(|(best_strike, best_gap)| (gap.abs(), strike) < (best_gap.abs(), best_strike)) {
                closest = Some((strike, gap));
                // The gap grows with the distance from the forward, so no strike much further off can be closer.
                reach = reach.min((strike + gap - spot).abs() + 2.0 * gap.abs() + PARITY_MARGIN * spot);
            }
        }
        let Some((strike, gap)) = closest else { return Ok(None) };
        let discount = self.discount(years)?;
        let forward = strike + gap / discount;
        // Mids that put the forward far from the money are a bad row, not a forward.
        let near = (forward / spot).ln().abs() <= 2.0 * (NEAR_THE_MONEY + CARRY_ALLOWANCE * years);
        Ok(near.then_some(Terms { years, discount, forward, origin: Origin::Observed, lacks_dividends: false }))
    }

    /// The terms with the forward from spot, the rate and recent dividends.
    pub(super) fn carry_terms(&self, expiry: Expiry, at: Moment) -> Result<Terms, Error> {
        let (years, spot) = (self.years(expiry, at), self.spot_or_estimate(at)?);
        let (level, discount) = (to_f64(spot.value), self.discount(years)?);
        let dividend_yield = self.dividend_yield(level)?;
        let forward = level * (-dividend_yield.unwrap_or(0.0) * years).exp() / discount;
        Ok(Terms { years, discount, forward, origin: spot.origin, lacks_dividends: dividend_yield.is_none() })
    }

    pub(super) fn terms(&self, expiry: Expiry, at: Moment, strikes: &[Decimal]) -> Result<Terms, Error> {
        self.parity_terms(expiry, at, strikes)?.map_or_else(|| self.carry_terms(expiry, at), Ok)
    }
}
