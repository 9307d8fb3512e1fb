//! The market's trades.

use rayon::prelude::*;

use super::rows::{Fixed, Listing, Place, TradeRow};
use crate::{calendar::Date, instrument::Contract, market::quote::Print};

#[derive(Default)]
pub(crate) struct Tape(Vec<TradeRow>);

impl Tape {
    /// Equal rows in one file are separate trades, as when an order fills in equal lots. Equal rows in different files
    /// are downloads that overlap, so only the file with the most of them counts.
    pub(crate) fn new(mut rows: Vec<TradeRow>) -> Tape {
        rows.par_sort_unstable();
        if rows.iter().any(|row| row.place.file != rows[0].place.file) {
            let trade = |row: &TradeRow| TradeRow { place: Place::default(), ..*row };
            let equal_rows = rows.chunk_by(|a, b| trade(a) == trade(b));
            let fullest = equal_rows
                .filter_map(|rows| rows.chunk_by(|a, b| a.place.file == b.place.file).max_by_key(|rows| rows.len()));
            rows = fullest.flatten().copied().collect();
        }
        if rows.iter().any(|row| row.size < Fixed::ZERO) {
            rows = rows.chunk_by(|a, b| (a.listing, a.strike) == (b.listing, b.strike)).flat_map(standing).collect();
        }
        Tape(rows)
    }

    /// Every trade, in order.
    pub(crate) fn rows(&self) -> &[TradeRow] {
        &self.0
    }

    /// A contract's trades, or `None` if the day has no trades at all.
    pub(crate) fn trades(&self, contract: Contract, date: Date) -> Option<Vec<Print>> {
        let from_day = &self.rows()[self.0.partition_point(|row| row.listing.date < date)..];
        from_day.first().filter(|row| row.listing.date == date)?;
        let Some(strike) = Fixed::from_decimal(contract.strike) else { return Some(Vec::new()) };
        let key = (Listing { date, expiry: contract.expiry, option_type: contract.option_type }, strike);
        let rows = from_day[from_day.partition_point(|row| (row.listing, row.strike) < key)..].iter();
        Some(rows.take_while(|row| (row.listing, row.strike) == key).map(TradeRow::print).collect())
    }
}

/// One contract's trades of a day, without those that were cancelled: the latest before, of that price and size.
fn standing(rows: &[TradeRow]) -> Vec<TradeRow> {
    let (cancellations, mut trades): (Vec<TradeRow>, Vec<TradeRow>) =
        rows.iter().partition(|row| row.size < Fixed::ZERO);
    for TradeRow { time, price, size, .. } in cancellations {
        let cancelled = trades.iter().rposition(|it| it.time <= time && it.price == price && it.size.0 == -size.0);
        if let Some(index) = cancelled {
            trades.remove(index);
        }
    }
    trades
}
