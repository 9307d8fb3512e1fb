//! What a day writes down as it goes.

use rust_decimal::Decimal;

use crate::{
    calendar::{Date, Moment},
    diagnostic::Diagnostic,
    instrument::Contract,
    record::{Event, PriceKind, Tally, Trade},
    valuation::Sourced,
};

/// What a price is of, without the strings of [`Subject`](crate::Subject).
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Instrument {
    Underlying,
    Option(Contract),
    /// An index into the strategy's series.
    Series(usize),
}

/// A price that a rule wants.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Wanted {
    pub(super) instrument: Instrument,
    pub(super) price: PriceKind,
    pub(super) date: Date,
    pub(super) at: Moment,
}

#[derive(Debug, Default)]
pub(super) struct Journal {
    /// Each distinct price counts once, however many rules read it.
    counted: Vec<(Wanted, Decimal)>,
    pub(super) prices: Tally,
    pub(super) events: Vec<Event>,
    pub(super) trades: Vec<Trade>,
    pub(super) warnings: Vec<Diagnostic>,
}

impl Journal {
    /// Counts a price, and says whether it is new to the day.
    pub(super) fn count(&mut self, wanted: Wanted, found: Sourced<Decimal>) -> bool {
        let is_new = !self.counted.contains(&(wanted, found.value));
        if is_new {
            self.counted.push((wanted, found.value));
            self.prices.count(found.origin);
        }
        is_new
    }
}
