//! Closing option chains made from the underlying, the bill rate and the VIX.

mod constants;
mod days;
mod eras;
mod faults;
mod gaps;
mod indices;
mod inputs;
mod surface;

use std::{any::Any, ops::RangeInclusive};

use rust_decimal::Decimal;

use super::{
    listing::Listing,
    smile::{DAYS_PER_YEAR, days_to},
};
use crate::{
    calendar::{Calendar, Date, Moment, Time},
    diagnostic::Error,
    instrument::{Contract, Expiry, OptionType},
    market::{
        prices::{Coverage, HostError, Observation, Prices, host_error},
        quote::Quote,
        shared::Market,
    },
};
use days::Day;
use indices::IndexReader;
use surface::Clock;
pub(crate) use surface::usual_spread;

/// An index that starts within these levels has SPX's strikes and least price. Any other has them scaled by a power
/// of ten: the market's unit.
const UNSCALED_LEVELS: RangeInclusive<f64> = 200.0..=20_000.0;
/// The closes, in units, around which strikes can be listed.
const LISTABLE_LEVELS: RangeInclusive<f64> = 10.0..=200_000.0;
/// The least bid, ask and spread, in units.
const LEAST_PRICE: f64 = 0.05;

impl Market {
    /// A market whose closing option chains are modelled from another's closes, `vix`, bill rate and dividends, for
    /// those who own no option data. It also reads `skew`, `vix9d`, `vix3m`, `vix6m` and `vix1y` where they are given.
    /// Any options that `base` has are ignored. The model is fitted to SPX's chains,
    /// a run on it is labelled [`MarketKind::Modelled`](crate::MarketKind::Modelled), and a strict run refuses it.
    ///
    /// # Errors
    ///
    /// If no day has a close, a `vix` and a bill rate, or if one of them is implausible.
    ///
    /// ```
    /// use rollbook::{Market, MarketKind, Prices};
    /// let market = Market::modelled(Market::synthetic())?;
    /// assert_eq!(market.coverage()?.kind(), MarketKind::Modelled);
    /// # Ok::<(), rollbook::HostError>(())
    /// ```
    pub fn modelled(base: impl Prices + Send + Sync + 'static) -> Result<Market, Error> {
        // A market keeps its warnings, which the trait does not carry.
        let market = (&base as &dyn Any).downcast_ref::<Market>().cloned();
        modelled(market.unwrap_or_else(|| Market::new(base, Vec::new())))
    }
}

/// It covers the base's days from the first that has a chain to the last. A day's chain depends on earlier days, so all
/// of those are read, however late the coverage begins.
pub(crate) fn modelled(base: Market) -> Result<Market, Error> {
    let given = base.coverage().map_err(host_error)?;
    // A bad row in years that no covered chain depends on is no reason to stop.
    let needed = given.first().add_days(-eras::LONGEST_LIFE);
    modelled_from(base.clone(), &given, Calendar::FIRST).or_else(|_| modelled_from(base, &given, needed))
}

fn modelled_from(base: Market, given: &Coverage, start: Date) -> Result<Market, Error> {
    let calendar = given.calendar();
    let inputs = inputs::read(&base, calendar, start, given.last())?;
    let stated_yield = given.dividend_yield().map(|stated| stated.fraction().as_f64());
    let (mut days, mut indices) = (days::days(&inputs, stated_yield)?, IndexReader::new(&base, given));
    for day in &mut days {
        day.surface = day.surface.with(indices.on(day.date));
    }
    let covered_inputs = &inputs[inputs.partition_point(|day| day.date < given.first())..];
    let covered = &days[days.partition_point(|day| day.date < given.first())..];
    let (Some(&first), Some(&opening), Some(&last)) = (days.first(), covered.first(), covered.last()) else {
        return Err(gaps::no_chain(covered_inputs));
    };
    let (unit, points_per_unit) = unit(first.close);
    if let Some(day) = days.iter().find(|day| !LISTABLE_LEVELS.contains(&(day.close / points_per_unit))) {
        return Err(faults::implausible_close(day.date, day.close));
    }

    let coverage = given.modelled(opening.date, last.date, first.date);
    let mut warnings =
        [base.warnings(), &gaps::warnings(covered_inputs, covered, given.underlying(), calendar)].concat();
    warnings.extend(indices.warnings());
    let closes = days.iter().map(|day| (day.date, day.close));
    let listing = Listing::new(eras::expiries(calendar, first.date, last.date), closes, unit);
    let clock = Clock::new(calendar, first.date, last.date.add_days(eras::LONGEST_LIFE));
    Ok(Market::new(Modelled { base, coverage, days, listing, clock, unit, points_per_unit }, warnings))
}

/// The power of ten nearest 1 that brings this close within [`UNSCALED_LEVELS`], exactly and as a float.
fn unit(close: f64) -> (Decimal, f64) {
    let fits = |power: &i32| UNSCALED_LEVELS.contains(&(close / 10_f64.powi(*power)));
    let power = (0..=6).flat_map(|power| [power, -power]).find(fits).unwrap_or(0);
    (Decimal::new(10_i64.pow(power.max(0).unsigned_abs()), power.min(0).unsigned_abs()), 10_f64.powi(power))
}

struct Modelled {
    base: Market,
    coverage: Coverage,
    days: Vec<Day>,
    listing: Listing,
    clock: Clock,
    unit: Decimal,
    points_per_unit: f64,
}

impl Modelled {
    fn closing_quote(&self, contract: Contract, date: Date) -> Option<Quote> {
        let index = self.listing.day(date)?;
        let (day, strike) = (&self.days[index], self.listing.listed_strike(index, contract)?);
        let days = days_to(contract.expiry, date, Time::CLOSE);
        let growth = day.bill.growth(days)?;
        let forward = day.close * growth * (-day.dividend_yield * days / DAYS_PER_YEAR).exp();
        let smile = day.surface.smile(self.clock.months(date, contract.expiry)?, forward, 1.0 / growth);
        let price = smile.price(contract.option_type, strike) / self.points_per_unit;
        let half_spread = day.surface.spread(price, day.close / self.points_per_unit).max(LEAST_PRICE) / 2.0;

        // To the cent and not to the tick, so that the mid is the model's price.
        let cents = |units: f64| (units * 100.0).round() as i64;
        let (mid, half_spread, least) = (cents(price), cents(half_spread), cents(LEAST_PRICE));
        let bid = if mid - half_spread < least { 0 } else { mid - half_spread };
        let points = |cents: i64| Decimal::new(cents, 2) * self.unit;
        Some(Quote::new(Moment::Close, points(bid), points((mid + half_spread).max(least))))
    }
}

impl Prices for Modelled {
    fn coverage(&self) -> Result<Coverage, HostError> {
        Ok(self.coverage.clone())
    }

    fn spot(&self, date: Date, at: Moment) -> Result<Option<Observation>, HostError> {
        self.base.spot(date, at)
    }

    fn series(&self, name: &str, date: Date, at: Moment) -> Result<Option<Observation>, HostError> {
        self.base.series(name, date, at)
    }

    fn expiries(&self, date: Date) -> Result<Vec<Expiry>, HostError> {
        Ok(self.listing.day(date).map(|day| self.listing.expiries(day)).unwrap_or_default())
    }

    fn strikes(&self, date: Date, expiry: Expiry, _: OptionType) -> Result<Vec<Decimal>, HostError> {
        Ok(self.listing.day(date).map(|day| self.listing.strikes(day, expiry)).unwrap_or_default())
    }

    fn quote(&self, contract: Contract, date: Date, at: Moment) -> Result<Option<Quote>, HostError> {
        Ok(if at == Moment::Close { self.closing_quote(contract, date) } else { None })
    }
}
