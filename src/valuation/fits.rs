//! The SABR fits that a day's prices rested on.

use std::cell::RefCell;

use serde::{Deserialize, Serialize};

use crate::{
    calendar::{Date, Moment},
    instrument::Expiry,
    math::SabrFit,
};

/// The day, the moment, the expiry and the bits of beta.
type Key = (Date, Moment, Expiry, u64);

/// A SABR fit that a day's prices rested on.
///
/// ```
/// fn worst_error(fits: &[rollbook::FitSummary]) -> f64 {
///     fits.iter().map(|fit| fit.error).fold(0.0, f64::max)
/// }
/// assert_eq!(worst_error(&[]), 0.0);
/// ```
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FitSummary {
    /// The listed expiry.
    pub expiry: Expiry,
    /// The day of the quotes, which is an earlier one if the day itself has none.
    pub date: Date,
    /// The moment of the quotes.
    pub moment: Moment,
    /// The expiry's forward, in index points.
    pub forward: f64,
    /// The initial volatility.
    pub alpha: f64,
    /// The exponent, as the strategy gave it.
    pub beta: f64,
    /// The correlation of the forward and its volatility.
    pub rho: f64,
    /// The volatility of volatility.
    pub nu: f64,
    /// The weighted root-mean-square error in volatility, as a fraction.
    pub error: f64,
    /// How many quotes it was fitted to.
    pub quotes: usize,
}

/// Each with its forward, in order.
#[derive(Default)]
pub(super) struct UsedFits(RefCell<Vec<(Key, f64, SabrFit)>>);

impl UsedFits {
    /// True the first time.
    pub(super) fn note(&self, date: Date, at: Moment, expiry: Expiry, forward: f64, fit: &SabrFit) -> bool {
        let (key, mut used) = ((date, at, expiry, fit.beta().to_bits()), self.0.borrow_mut());
        let Err(place) = used.binary_search_by_key(&key, |(key, ..)| *key) else { return false };
        used.insert(place, (key, forward, *fit));
        true
    }

    pub(super) fn summaries(&self) -> Vec<FitSummary> {
        let summary = |&((date, moment, expiry, _), forward, fit): &(Key, f64, SabrFit)| {
            let (alpha, beta, rho, nu) = (fit.alpha(), fit.beta(), fit.rho(), fit.nu());
            FitSummary { expiry, date, moment, forward, alpha, beta, rho, nu, error: fit.error(), quotes: fit.quotes() }
        };
        self.0.borrow().iter().map(summary).collect()
    }
}
