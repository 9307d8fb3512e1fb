//! Black's formula (The pricing of commodity contracts, 1976) and its inverse.

use std::f64::consts::TAU;

use implied_vol::{DefaultSpecialFn, ImpliedBlackVolatility, SpecialFn};

use crate::instrument::OptionType;

/// Why a price has no implied volatility.
///
/// ```
/// use rollbook::{NoImpliedVolatility, OptionType, implied_volatility};
/// let too_cheap = implied_volatility(OptionType::Call, 110.0, 100.0, 0.25, 9.0, 1.0);
/// assert_eq!(too_cheap, Err(NoImpliedVolatility::NoTimeValue));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, thiserror::Error)]
#[non_exhaustive]
pub enum NoImpliedVolatility {
    /// The price is at or below the discounted intrinsic value.
    #[error("the price is at or below the option's intrinsic value")]
    NoTimeValue,
    /// The price is at or above the discounted forward (a call) or strike (a put).
    #[error("the price is at or above the most that the option can be worth")]
    AboveMaximum,
    /// No time is left.
    #[error("the option has expired")]
    Expired,
    /// A number is not finite, or the forward, the strike or the discount factor is not positive.
    #[error("the forward, the strike and the discount factor must be positive, and every number finite")]
    InvalidInput,
}

/// The volatility at which Black's formula gives this price. `discount` is today's value of 1 at expiry.
///
/// ```
/// let volatility = rollbook::implied_volatility(rollbook::OptionType::Put, 100.0, 100.0, 1.0, 7.965567, 1.0)?;
/// assert!((volatility - 0.2).abs() < 1e-7);
/// # Ok::<(), rollbook::NoImpliedVolatility>(())
/// ```
pub fn implied_volatility(
    option_type: OptionType,
    forward: f64,
    strike: f64,
    years: f64,
    price: f64,
    discount: f64,
) -> Result<f64, NoImpliedVolatility> {
    let positive = |number: f64| number > 0.0 && number.is_finite();
    if !(positive(forward) && positive(strike) && positive(discount) && years.is_finite() && price.is_finite()) {
        return Err(NoImpliedVolatility::InvalidInput);
    }
    if years <= 0.0 {
        return Err(NoImpliedVolatility::Expired);
    }
    let time_value = time_value(option_type, forward, strike, price / discount)?;
    // By parity, the time value is the price of the option that is out of the money.
    let option = ImpliedBlackVolatility::builder().forward(forward).strike(strike).expiry(years);
    let option = option.option_price(time_value).is_call(strike >= forward).build_unchecked();
    match option.calculate::<DefaultSpecialFn>() {
        Some(volatility) if positive(volatility) => Ok(volatility),
        Some(0.0) => Err(NoImpliedVolatility::NoTimeValue),
        _ => Err(NoImpliedVolatility::AboveMaximum),
    }
}

/// Of an undiscounted price that a volatility can give.
pub(crate) fn time_value(
    option_type: OptionType,
    forward: f64,
    strike: f64,
    price: f64,
) -> Result<f64, NoImpliedVolatility> {
    match price - intrinsic(option_type, forward, strike) {
        ..=0.0 => Err(NoImpliedVolatility::NoTimeValue),
        time_value if time_value >= forward.min(strike) => Err(NoImpliedVolatility::AboveMaximum),
        time_value => Ok(time_value),
    }
}

/// An option's price. With no time or no volatility it is the discounted intrinsic value.
pub(crate) fn price(
    option_type: OptionType,
    forward: f64,
    strike: f64,
    years: f64,
    volatility: f64,
    discount: f64,
) -> f64 {
    let time_value = d1(forward, strike, years, volatility).map_or(0.0, |(d1, deviation)| {
        // Pricing the side that is out of the money keeps the digits of a small time value.
        let sign = if strike >= forward { 1.0 } else { -1.0 };
        sign * (forward * normal_cdf(sign * d1) - strike * normal_cdf(sign * (d1 - deviation)))
    });
    discount * (intrinsic(option_type, forward, strike) + time_value.max(0.0))
}

/// The undiscounted `N(d1)` of a call or `N(-d1)` of a put, so from 0 to 1 for both.
pub(crate) fn delta(option_type: OptionType, forward: f64, strike: f64, years: f64, volatility: f64) -> f64 {
    match d1(forward, strike, years, volatility) {
        Some((d1, _)) => normal_cdf(if option_type == OptionType::Call { d1 } else { -d1 }),
        None if forward == strike => 0.5,
        None => f64::from(intrinsic(option_type, forward, strike) > 0.0),
    }
}

/// The undiscounted price's derivative by volatility.
pub(crate) fn vega(forward: f64, strike: f64, years: f64, volatility: f64) -> f64 {
    d1(forward, strike, years, volatility)
        .map_or(0.0, |(d1, _)| forward * (years / TAU).sqrt() * (-d1 * d1 / 2.0).exp())
}

/// The change in [`delta`] for a rise of one point in the forward.
pub(crate) fn gamma(forward: f64, strike: f64, years: f64, volatility: f64) -> f64 {
    d1(forward, strike, years, volatility)
        .map_or(0.0, |(d1, deviation)| (-d1 * d1 / 2.0).exp() / (TAU.sqrt() * forward * deviation))
}

/// `d1` and the standard deviation of the log of the forward; none where the payoff is certain.
pub(super) fn d1(forward: f64, strike: f64, years: f64, volatility: f64) -> Option<(f64, f64)> {
    let deviation = volatility * years.sqrt();
    (deviation > 0.0 && forward > 0.0 && strike > 0.0)
        .then(|| ((forward / strike).ln() / deviation + deviation / 2.0, deviation))
}

fn intrinsic(option_type: OptionType, forward: f64, strike: f64) -> f64 {
    if option_type == OptionType::Call { forward - strike } else { strike - forward }.max(0.0)
}

pub(crate) fn normal_cdf(x: f64) -> f64 {
    DefaultSpecialFn::norm_cdf(x)
}
