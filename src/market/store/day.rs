//! One day's chain, in columns.

use std::ops::Range;

use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use super::{
    figures::Figures,
    rows::{Fixed, Listing, Place, QuoteRow, Stamp},
    steps::Steps,
    strikes::Strikes,
};
use crate::{
    calendar::{Date, Moment},
    instrument::{Contract, Expiry, OptionType, Settlement},
    market::quote::Quote,
};

/// An expiry and a type in one number, in the same order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub(super) struct ListingKey(i32);

impl ListingKey {
    pub(super) fn new(expiry: Expiry, option_type: OptionType) -> ListingKey {
        let (is_pm, is_put) = (expiry.settlement == Settlement::Pm, option_type == OptionType::Put);
        ListingKey(expiry.date.day_number() << 2 | i32::from(is_pm) << 1 | i32::from(is_put))
    }

    fn expiry(self) -> Expiry {
        Expiry::new(Date::from_day_number(self.0 >> 2), if self.0 & 2 == 0 { Settlement::Am } else { Settlement::Pm })
    }

    fn on(self, date: Date) -> Listing {
        Listing {
            date,
            expiry: self.expiry(),
            option_type: if self.0 & 1 == 0 { OptionType::Call } else { OptionType::Put },
        }
    }
}

/// The rows of neighbouring contracts.
#[derive(Serialize, Deserialize)]
pub(super) struct Slice {
    pub(super) first_row: u32,
    pub(super) figures: Figures,
    /// Each row's file and line, which are kept only while rows that disagree with it may yet come.
    pub(super) places: Steps,
}

/// A day's rows, or some of them, in order of contract and moment.
#[derive(Serialize, Deserialize)]
pub(crate) struct Day {
    /// Each with its contracts.
    pub(super) listings: Vec<(ListingKey, Range<usize>)>,
    pub(super) strikes: Strikes,
    pub(super) slices: Vec<Slice>,
}

impl Day {
    /// The slice that has a contract, and its rows there.
    #[inline]
    fn slice(&self, contract: usize) -> (&Slice, Range<usize>) {
        let rows = self.strikes.rows(contract);
        let slice = &self.slices[self.slices.partition_point(|slice| slice.first_row as usize <= rows.start) - 1];
        (slice, rows.start - slice.first_row as usize..rows.end - slice.first_row as usize)
    }

    /// Each contract, with its number.
    pub(super) fn contracts(&self) -> impl Iterator<Item = ((ListingKey, Fixed), usize)> {
        let listed = self.listings.iter().flat_map(|(key, contracts)| contracts.clone().map(|number| (*key, number)));
        listed.map(|(key, number)| ((key, self.strikes.get(number)), number))
    }

    pub(super) fn rows(&self, (date, key): (Date, ListingKey), contract: usize) -> impl Iterator<Item = QuoteRow> {
        let (listing, strike) = (key.on(date), self.strikes.get(contract));
        let (Slice { figures, places, .. }, rows) = self.slice(contract);
        rows.map(move |row| QuoteRow {
            listing,
            strike,
            at: Stamp(figures.stamps.get(row)),
            place: Place::from(places.get(row)),
            bid: figures.columns[0].get(row),
            ask: figures.columns[1].get(row),
            mid_only: figures.flag(row),
        })
    }

    pub(super) fn forget_places(&mut self) {
        self.slices.iter_mut().for_each(|slice| slice.places = Steps::constant(0));
    }

    pub(super) fn bytes(&self) -> usize {
        let slices: usize = self.slices.iter().map(|slice| slice.figures.bytes() + slice.places.bytes()).sum();
        size_of::<Day>() + size_of_val(&self.listings[..]) + self.strikes.bytes() + slices
    }

    #[inline]
    fn listed(&self, expiry: Expiry, option_type: OptionType) -> Range<usize> {
        let found = self.listings.binary_search_by_key(&ListingKey::new(expiry, option_type), |(key, _)| *key);
        found.map_or(0..0, |listing| self.listings[listing].1.clone())
    }

    pub(crate) fn expiries(&self) -> Vec<Expiry> {
        let mut expiries: Vec<Expiry> = self.listings.iter().map(|(key, _)| key.expiry()).collect();
        expiries.dedup();
        expiries
    }

    /// The middle strike, and the strikes from the one before it upwards.
    pub(crate) fn middle_strikes(
        &self,
        expiry: Expiry,
        option_type: OptionType,
    ) -> Option<(Decimal, impl Iterator<Item = Decimal>)> {
        let Range { start, end } = self.listed(expiry, option_type);
        let middle = start.midpoint(end);
        Some((self.strikes.list(middle..end).next()?, self.strikes.list(middle.saturating_sub(1).max(start)..end)))
    }

    pub(crate) fn strikes(&self, expiry: Expiry, option_type: OptionType) -> Vec<Decimal> {
        self.strikes.list(self.listed(expiry, option_type)).collect()
    }

    #[inline]
    pub(crate) fn quote(&self, contract: Contract, at: Moment) -> Option<Quote> {
        let listed = self.listed(contract.expiry, contract.option_type);
        let (slice, rows) = self.slice(self.strikes.find(listed, Fixed::from_decimal(contract.strike)?)?);
        slice.figures.quote(rows, at)
    }

    pub(super) fn quotes(&self, like: Contract, strikes: &[Decimal], at: Moment, quotes: &mut [Option<Quote>]) {
        for (place, contract) in self.strikes.find_all(self.listed(like.expiry, like.option_type), strikes) {
            let (slice, rows) = self.slice(contract);
            quotes[place] = slice.figures.quote(rows, at);
        }
    }
}
