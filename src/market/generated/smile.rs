//! One expiry's prices, from a forward and three numbers for its smile.

use crate::{
    calendar::{Date, Time},
    instrument::{Expiry, OptionType, Settlement},
    math::black,
};

pub(super) const DAYS_PER_YEAR: f64 = 365.0;
const SECONDS_PER_DAY: f64 = 86_400.0;
/// Closer to the money than this, `z / x(z)` is 1 to eight digits and its quotient loses them.
const AT_THE_MONEY: f64 = 1e-8;

/// Calendar days from a time of day to an expiry's settlement.
pub(super) fn days_to(expiry: Expiry, date: Date, time: Time) -> f64 {
    let settles = if expiry.settlement == Settlement::Am { Time::OPEN } else { Time::CLOSE };
    f64::from(expiry.date.days_since(date)) + (settles.seconds() - time.seconds()) / SECONDS_PER_DAY
}

/// The smile of lognormal SABR (Hagan et al. 2002, "Managing smile risk", with beta 1) in terms that hold no time, so
/// that each market can keep its own clock.
#[derive(Clone, Copy, Debug)]
pub(super) struct Smile {
    pub(super) forward: f64,
    pub(super) discount: f64,
    /// At-the-money volatility times the root of the time left.
    pub(super) deviation: f64,
    /// Volatility of volatility times the root of the time left.
    pub(super) bend: f64,
    pub(super) correlation: f64,
}

impl Smile {
    /// How many at-the-money deviations a strike is above the forward.
    pub(super) fn distance(&self, strike: f64) -> f64 {
        (strike / self.forward).ln() / self.deviation
    }

    /// A strike's implied volatility times the root of the time left.
    pub(super) fn deviation_at(&self, strike: f64) -> f64 {
        let (z, rho) = (-self.bend * self.distance(strike), self.correlation);
        if z.abs() < AT_THE_MONEY {
            return self.deviation;
        }
        self.deviation * z / (((1.0 - 2.0 * rho * z + z * z).sqrt() + z - rho) / (1.0 - rho)).ln()
    }

    pub(super) fn price(&self, option_type: OptionType, strike: f64) -> f64 {
        if self.deviation > 0.0 {
            return black::price(option_type, self.forward, strike, 1.0, self.deviation_at(strike), self.discount);
        }
        (if option_type == OptionType::Call { self.forward - strike } else { strike - self.forward }).max(0.0)
    }
}
