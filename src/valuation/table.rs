//! One kind of thing that has been worked out from a market, by day.

use std::{cell::RefCell, hash::Hash};

use rust_decimal::Decimal;
use rustc_hash::FxHashMap;

use crate::{
    calendar::{Date, Moment},
    diagnostic::Error,
    instrument::Contract,
    market::store::Stamp,
};

/// A number is known by its digits and scale. That is quicker, and another spelling of it is only worked out again.
pub(super) type Digits = (u64, u64);

#[inline(always)]
pub(super) fn digits(number: Decimal) -> Digits {
    let parts = number.unpack();
    let words = |high: u32, low: u32| u64::from(high) << 32 | u64::from(low);
    (words(parts.mid, parts.lo), words(parts.scale << 1 | u32::from(parts.negative), parts.hi))
}

/// An option at a moment, in words that are quick to hash and compare.
#[derive(PartialEq, Eq, Hash)]
pub(super) struct OfContract(i64, Stamp, Digits);

#[inline(always)]
pub(super) fn of_contract(Contract { expiry, option_type, strike }: Contract, at: Moment) -> OfContract {
    OfContract(
        i64::from(expiry.date.day_number()) << 2 | (expiry.settlement as i64) << 1 | option_type as i64,
        at.into(),
        digits(strike),
    )
}

/// It starts again once it has `MOST` entries, as a day that reads a wide chain each minute would not fit.
pub(super) struct Table<Key, T, const MOST: usize = 4096>(RefCell<FxHashMap<(Date, Key), T>>);

impl<Key, T, const MOST: usize> Default for Table<Key, T, MOST> {
    fn default() -> Self {
        Table(RefCell::default())
    }
}

impl<Key: Hash + Eq, T: Clone, const MOST: usize> Table<Key, T, MOST> {
    #[inline(always)]
    pub(super) fn recall(&self, key: (Date, Key), make: impl FnOnce() -> Result<T, Error>) -> Result<T, Error> {
        match self.get(&key) {
            Some(known) => Ok(known),
            None => self.remember(key, make),
        }
    }

    #[inline(always)]
    pub(super) fn get(&self, key: &(Date, Key)) -> Option<T> {
        self.look(key, |known| Some(known.clone()))
    }

    /// A part of an entry, without a copy of the rest.
    #[inline(always)]
    pub(super) fn look<Part>(&self, key: &(Date, Key), part: impl FnOnce(&T) -> Option<Part>) -> Option<Part> {
        self.0.borrow().get(key).and_then(part)
    }

    #[inline(never)]
    pub(super) fn remember(&self, key: (Date, Key), make: impl FnOnce() -> Result<T, Error>) -> Result<T, Error> {
        let (made, mut entries) = (make()?, self.0.borrow_mut());
        if entries.len() >= MOST {
            entries.clear();
        }
        entries.insert(key, made.clone());
        Ok(made)
    }

    pub(super) fn clear(&self) {
        self.0.borrow_mut().clear();
    }

    pub(super) fn keep_from(&self, first: Date) {
        self.0.borrow_mut().retain(|(date, _), _| *date >= first);
    }
}
