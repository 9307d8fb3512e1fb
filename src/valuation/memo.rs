//! What has been worked out from one market, by a run or by the runs that go through its days together.
//!
//! Each entry follows from the data and its key alone, so remembering it never changes a result.

use std::{
    cell::{Cell, OnceCell},
    rc::Rc,
    sync::Arc,
};

use rust_decimal::Decimal;

use super::{
    fits_ahead::FitsAhead,
    forward::Terms,
    implied::{Fitted, QuotedSmile},
    origin::Sourced,
    policy::{FromClose, Policy},
    rows::Lookups,
    table::{Digits, OfContract, Table},
};
use crate::{calendar::Date, instrument::Expiry, market::store::Stamp, math::RateConvention};

/// The calendar days for which a smile is kept, as estimates look back to it.
const SMILE_DAYS: i32 = 10;
/// Every strike of some hundred expiries or moments.
const OPTIONS: usize = 50_000;

/// What stands for an option at a moment.
#[derive(Clone, Copy)]
pub(super) enum Seen {
    /// A quote with nothing doubtful in it, as most are. A lone mid does not say if it has a bid.
    Plain {
        mid: Decimal,
        float: f64,
        since: Stamp,
        has_bid: Option<bool>,
    },
    NoRow,
    /// To be read in full, with its warnings.
    Other,
}

/// Of what may be an estimate, with what it made out of the close.
pub(super) type ByPolicy<Key, T> = Table<(Policy, Key), (T, FromClose)>;

#[derive(Default)]
pub(crate) struct Memo {
    today: Cell<Option<Date>>,
    pub(super) ahead: OnceCell<Option<Arc<FitsAhead>>>,
    pub(super) lookups: Lookups,
    pub(super) quotes: Table<OfContract, Seen, OPTIONS>,
    pub(super) volatilities: Table<OfContract, Option<f64>, OPTIONS>,
    pub(super) terms: Table<(Stamp, Expiry), Terms>,
    pub(super) quoted: Table<(Stamp, Expiry), bool>,
    pub(super) smiles: Table<(Stamp, Expiry), Option<Rc<QuotedSmile>>, 1024>,
    /// By the bits of beta too.
    pub(super) fits: Table<(Stamp, Expiry, u64), Option<Fitted>>,
    /// By the window's start, its end and the side.
    pub(super) averages: ByPolicy<(OfContract, Stamp, u8), Sourced<Decimal>>,
    /// Of mids, observed or estimated.
    pub(super) deltas: ByPolicy<OfContract, Option<Sourced<f64>>>,
    /// By a short name. None where the rate is not simply the series' own recent row.
    pub(super) rates: Table<(u64, u64), Option<Decimal>>,
    /// By the rate, its convention and the days.
    pub(super) growths: Table<(Digits, RateConvention, i32), Option<Decimal>>,
}

impl Memo {
    /// Lets go of what only an earlier day wanted.
    pub(crate) fn turn_to(&self, date: Date) {
        if self.today.replace(Some(date)) != Some(date) {
            self.lookups.spots.clear();
            self.lookups.strikes.clear();
            self.quotes.clear();
            self.volatilities.clear();
            self.terms.clear();
            self.quoted.clear();
            self.smiles.keep_from(date.add_days(-SMILE_DAYS));
            self.fits.clear();
            self.averages.clear();
            self.deltas.clear();
            self.rates.clear();
            self.growths.clear();
        }
    }
}
