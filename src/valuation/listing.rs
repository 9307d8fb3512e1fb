//! Which expiries and strikes are listed.

use rust_decimal::Decimal;

use super::{faults::fault, pricer::Pricer};
use crate::{
    calendar::Moment,
    diagnostic::{Code, Error},
    instrument::{Expiry, OptionType},
    math::to_f64,
};

/// With a strike step, its multiples are listed up to this many times spot.
const HIGHEST_MULTIPLE: f64 = 2.5;
const MOST_STRIKES: f64 = 200_000.0;

impl Pricer<'_> {
    /// Today's expiries in order, from today's own on.
    pub(crate) fn expiries(&self) -> Result<Vec<Expiry>, Error> {
        let expiries = self.today.expiries()?;
        if expiries.is_empty() {
            let message = format!("the data has no options on the trading day {}", self.today.date);
            return Err(fault(
                Code::MissingChain,
                message,
                "add that day's chain to `options`: no option can be chosen without it",
            ));
        }
        Ok(expiries)
    }

    /// Whether the data has a chain today, and the underlying or a quote by this moment.
    pub(crate) fn has_prices(&self, at: Moment) -> Result<bool, Error> {
        let (at, expiries) = (self.within_session(at), self.today.expiries()?);
        if !expiries.is_empty() && self.today.spot(at)?.is_some() {
            return Ok(true);
        }
        let mut quoted = expiries.iter().filter(|_| at != Moment::Close).map(|expiry| self.has_quotes(*expiry, at));
        quoted.find(|found| !matches!(found, Ok(false))).unwrap_or(Ok(false))
    }

    /// The listed strikes in order; none if the expiry is not listed.
    pub(crate) fn strikes(&self, expiry: Expiry, option_type: OptionType) -> Result<Vec<Decimal>, Error> {
        let mut strikes = self.today.strikes(expiry, option_type)?.to_vec();
        let Some(step) = self.today.coverage.strike_step() else { return Ok(strikes) };
        if strikes.is_empty() && !self.today.expiries()?.contains(&expiry) {
            return Ok(strikes);
        }
        let spot = self.today.rough_spot(Moment::Close)?.unwrap_or(0.0);
        let highest = strikes.last().map_or(0.0, |strike| to_f64(*strike)).max(HIGHEST_MULTIPLE * spot);
        let count = (highest / to_f64(step)).floor();
        if count > MOST_STRIKES {
            let message = format!("a `strike_step` of {step} lists {count} strikes on {}", self.today.date);
            return Err(fault(
                Code::TooManyStrikes,
                message,
                "set it to the step between listed strikes, in index points",
            ));
        }
        strikes.extend((1..=count as u32).map(|multiple| step * Decimal::from(multiple)));
        strikes.sort();
        strikes.dedup();
        Ok(strikes)
    }
}
