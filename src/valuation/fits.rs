//! Smiles and fits that are worked out once: for a day, or for every run of a sweep.

use std::{
    cell::RefCell,
    sync::{Arc, PoisonError, RwLock},
};

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::{
    forward::Terms,
    implied::{Fitted, QuotedSmile},
};
use crate::{
    calendar::{Date, Moment},
    diagnostic::Error,
    instrument::Expiry,
    math::SabrFit,
};

/// The day, the moment, the expiry and the bits of one more number, such as beta.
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

/// One market's smiles and fits, for many threads. Each follows from the data alone, whatever the policy, so sharing
/// them never changes a result.
#[derive(Default)]
pub(crate) struct Fits {
    pub(super) smiles: Shared<Option<Arc<QuotedSmile>>>,
    pub(super) fits: Shared<Option<Fitted>>,
    pub(super) quoted: Shared<bool>,
}

/// What one day has worked out so far. It allocates nothing until it is used.
#[derive(Default)]
pub(super) struct DayCache {
    pub(super) smiles: Recent<Option<Arc<QuotedSmile>>>,
    pub(super) fits: Recent<Option<Fitted>>,
    pub(super) quoted: Recent<bool>,
    pub(super) terms: Recent<Terms>,
    pub(super) moved: Recent<Terms>,
    used: RefCell<Vec<(Key, f64, SabrFit)>>,
}

impl DayCache {
    /// True the first time.
    pub(super) fn note_used(&self, date: Date, at: Moment, expiry: Expiry, forward: f64, fit: &SabrFit) -> bool {
        let (key, mut used) = ((date, at, expiry, fit.beta().to_bits()), self.used.borrow_mut());
        let Err(place) = used.binary_search_by_key(&key, |(key, ..)| *key) else { return false };
        used.insert(place, (key, forward, *fit));
        true
    }

    pub(super) fn summaries(&self) -> Vec<FitSummary> {
        let summary = |&((date, moment, expiry, _), forward, fit): &(Key, f64, SabrFit)| {
            let (alpha, beta, rho, nu) = (fit.alpha(), fit.beta(), fit.rho(), fit.nu());
            FitSummary { expiry, date, moment, forward, alpha, beta, rho, nu, error: fit.error(), quotes: fit.quotes() }
        };
        self.used.borrow().iter().map(summary).collect()
    }
}

pub(super) struct Shared<T>(RwLock<FxHashMap<Key, T>>);

impl<T> Default for Shared<T> {
    fn default() -> Self {
        Shared(RwLock::default())
    }
}

impl<T: Clone> Shared<T> {
    pub(super) fn recall(&self, key: Key, make: impl FnOnce() -> Result<T, Error>) -> Result<T, Error> {
        if let Some(known) = self.0.read().unwrap_or_else(PoisonError::into_inner).get(&key) {
            return Ok(known.clone());
        }
        let made = make()?;
        self.0.write().unwrap_or_else(PoisonError::into_inner).insert(key, made.clone());
        Ok(made)
    }
}

pub(super) struct Recent<T>(RefCell<Vec<(Key, T)>>);

impl<T> Default for Recent<T> {
    fn default() -> Self {
        Recent(RefCell::default())
    }
}

impl<T: Clone> Recent<T> {
    /// A day valued at many moments keeps only the last few, so that the search stays short.
    const KEPT: usize = 64;

    pub(super) fn recall(&self, key: Key, make: impl FnOnce() -> Result<T, Error>) -> Result<T, Error> {
        if let Some((_, known)) = self.0.borrow().iter().rev().find(|(known, _)| *known == key) {
            return Ok(known.clone());
        }
        let made = make()?;
        let mut kept = self.0.borrow_mut();
        if kept.len() == Self::KEPT {
            kept.remove(0);
        }
        kept.push((key, made.clone()));
        Ok(made)
    }
}
