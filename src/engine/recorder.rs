//! What a day writes down as it goes.

use std::hash::{Hash, Hasher};

use rust_decimal::Decimal;
use rustc_hash::FxHashSet;

use crate::{
    calendar::{Date, Moment},
    diagnostic::{Diagnostic, Span},
    instrument::Instrument,
    math::to_f64,
    record::{EventKind, HoldingTrade, PriceKind, Tally, Trade},
    valuation::{Origin, Sourced},
};

/// What a price is of, without the strings of [`Subject`](crate::Subject).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum PriceOf {
    Instrument(Instrument),
    /// An index into the strategy's series.
    Series(usize),
    /// At the money, for a term in days.
    ImpliedVolatility(u32),
}

/// A price that a rule wants.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Wanted {
    pub(crate) of: PriceOf,
    pub(crate) price: PriceKind,
    pub(crate) date: Date,
    pub(crate) at: Moment,
}

/// Most days have a handful of prices, which are quicker to compare than to hash.
#[derive(Debug, Default)]
struct Counted {
    first: Vec<(Wanted, Decimal)>,
    rest: FxHashSet<Key>,
}

/// Hashing a decimal would normalise it, which is slow. So only a strike is hashed, and as a float.
#[derive(Debug, PartialEq, Eq)]
struct Key((Wanted, Decimal));

impl Hash for Key {
    fn hash<H: Hasher>(&self, state: &mut H) {
        let Wanted { of, price, date, at } = self.0.0;
        (price, date, at).hash(state);
        match of {
            PriceOf::Instrument(Instrument::Option(it)) => {
                (it.expiry, it.option_type, to_f64(it.strike).to_bits()).hash(state)
            }
            other => other.hash(state),
        }
    }
}

impl Counted {
    const FEW: usize = 12;

    /// Whether it is new.
    fn insert(&mut self, price: (Wanted, Decimal)) -> bool {
        if self.first.len() == Counted::FEW && self.rest.is_empty() {
            self.rest.reserve(8 * Counted::FEW);
            self.rest.extend(self.first.drain(..).map(Key));
        }
        if !self.rest.is_empty() {
            return self.rest.insert(Key(price));
        }
        let is_new = !self.first.contains(&price);
        if is_new {
            self.first.push(price);
        }
        is_new
    }
}

#[derive(Debug, Default)]
pub(crate) struct Recorder {
    /// Whether it keeps every event, or only the prices that are in some way doubtful.
    audit: bool,
    /// Each distinct price counts once, however many rules read it. None where no price counts.
    counted: Option<Counted>,
    /// Whether or not prices count.
    pub(crate) has_estimate: bool,
    pub(crate) prices: Tally,
    pub(crate) events: Vec<(EventKind, Span)>,
    pub(crate) trades: Vec<Trade>,
    pub(crate) holding_trades: Vec<HoldingTrade>,
    pub(crate) warnings: Vec<Diagnostic>,
    /// In points: what trades at a bid or an ask would have paid, had the data had more than mids.
    pub(crate) unpaid_spread: f64,
}

impl Recorder {
    pub(crate) fn new(audit: bool) -> Recorder {
        Recorder { audit, counted: Some(Counted::default()), ..Recorder::default() }
    }

    /// One to throw away, for prices that are only tried, as by a solve.
    pub(crate) fn scratch() -> Recorder {
        Recorder::default()
    }

    pub(crate) fn keeps_audit(&self) -> bool {
        self.audit
    }

    pub(crate) fn event(&mut self, rule: Span, kind: impl FnOnce() -> EventKind) {
        if self.audit {
            self.events.push((kind(), rule));
        }
    }

    /// Counts a price that is new to the day, and keeps its event if that is wanted.
    #[inline]
    pub(crate) fn price(
        &mut self,
        wanted: Wanted,
        found: Sourced<Decimal>,
        rule: Span,
        kind: impl FnOnce() -> EventKind,
    ) {
        self.has_estimate |= matches!(found.origin, Origin::Estimated(_));
        if !self.counted.as_mut().is_some_and(|counted| counted.insert((wanted, found.value))) {
            return;
        }
        self.prices.count(found.origin);
        if self.audit || matches!(found.origin, Origin::Estimated(_) | Origin::Fallback) {
            self.events.push((kind(), rule));
        }
    }

    /// The day's record leaves out those that the files allow.
    pub(crate) fn warn(&mut self, warning: Diagnostic) {
        self.warnings.push(warning);
    }

    /// For a doubt that may arise at every check of the day.
    pub(crate) fn warn_once(&mut self, warning: Diagnostic) {
        if !self.warnings.contains(&warning) {
            self.warn(warning);
        }
    }
}
