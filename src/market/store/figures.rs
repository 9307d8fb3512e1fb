//! The rows of one or more contracts, in columns. Each contract's are in order of time.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::{column::Column, rows::Stamp, steps::Steps};
use crate::{calendar::Moment, market::quote::Quote};

/// From this many rows a day, a contract is worth holding, and decoding, by itself.
pub(crate) const MANY_ROWS: usize = 32;

#[derive(Serialize, Deserialize)]
pub(crate) struct Figures {
    /// The bids and the asks, or the trades' prices and sizes.
    pub(crate) columns: [Column; 2],
    pub(crate) stamps: Steps,
    /// A quote is only a mid, or a trade is part of a spread. Empty if none is.
    pub(crate) flags: Vec<bool>,
}

impl Figures {
    pub(crate) fn moment(&self, row: usize) -> Moment {
        Stamp(self.stamps.get(row)).moment()
    }

    pub(crate) fn flag(&self, row: usize) -> bool {
        self.flags.get(row) == Some(&true)
    }

    /// Of one contract's rows, the last timed one by a time, or the one without a time for the close.
    #[inline]
    pub(crate) fn quote(&self, rows: Range<usize>, at: Moment) -> Option<Quote> {
        let row = match at {
            Moment::Close => rows.last().filter(|row| self.stamps.get(*row) == Stamp::CLOSE.0)?,
            Moment::At(time) => self.stamps.last_up_to(rows, time.nanos())?,
        };
        let [bids, asks] = &self.columns;
        Some(Quote { at: self.moment(row), bid: bids.decimal(row), ask: asks.decimal(row), mid_only: self.flag(row) })
    }

    pub(crate) fn bytes(&self) -> usize {
        self.columns.iter().map(Column::bytes).sum::<usize>() + self.stamps.bytes() + self.flags.len()
    }
}
