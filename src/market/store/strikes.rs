//! Which rows are of which contract, for rows that are in order of listing and strike.

use std::ops::Range;

use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use super::{column::Column, rows::Fixed};

#[derive(Serialize, Deserialize)]
pub(crate) struct Strikes {
    /// One for each contract.
    strikes: Column,
    /// Where each contract's rows end. Empty if each has one row.
    ends: Vec<u32>,
}

impl Strikes {
    pub(crate) fn new(strikes: Column, mut ends: Vec<u32>) -> Strikes {
        if ends.last().is_some_and(|rows| *rows as usize == ends.len()) {
            ends = Vec::new();
        }
        Strikes { strikes, ends }
    }

    #[cfg(feature = "parquet")]
    pub(crate) fn len(&self) -> usize {
        self.strikes.len()
    }

    pub(super) fn get(&self, contract: usize) -> Fixed {
        self.strikes.get(contract)
    }

    #[inline]
    pub(crate) fn rows(&self, contract: usize) -> Range<usize> {
        let Some(end) = self.ends.get(contract) else { return contract..contract + 1 };
        contract.checked_sub(1).map_or(0, |before| self.ends[before] as usize)..*end as usize
    }

    /// The contracts of one listing's rows.
    #[cfg(feature = "parquet")]
    #[inline]
    pub(crate) fn contracts(&self, rows: &Range<u32>) -> Range<usize> {
        let before =
            |row: u32| if self.ends.is_empty() { row as usize } else { self.ends.partition_point(|end| *end <= row) };
        before(rows.start)..before(rows.end)
    }

    /// Which of one listing's contracts has this strike.
    #[inline]
    pub(crate) fn find(&self, contracts: Range<usize>, strike: Fixed) -> Option<usize> {
        self.strikes.find(contracts, strike)
    }

    /// The place of each of these strikes that the listing has, with its contract. Each is most likely the next.
    #[inline]
    pub(crate) fn find_all(
        &self,
        contracts: Range<usize>,
        strikes: &[Decimal],
    ) -> impl Iterator<Item = (usize, usize)> {
        let mut next = contracts.start;
        strikes.iter().enumerate().filter_map(move |(place, strike)| {
            let strike = Fixed::from_decimal(*strike)?;
            let is_next = next < contracts.end && self.strikes.get(next) == strike;
            next = 1 + if is_next { next } else { self.find(contracts.clone(), strike)? };
            Some((place, next - 1))
        })
    }

    pub(crate) fn list(&self, contracts: Range<usize>) -> impl Iterator<Item = Decimal> {
        contracts.map(|contract| self.strikes.decimal(contract))
    }

    pub(crate) fn bytes(&self) -> usize {
        self.strikes.bytes() + size_of_val(&self.ends[..])
    }
}
