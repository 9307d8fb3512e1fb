//! The rows of a chain: quotes and trades.

use rust_decimal::Decimal;

use crate::calendar::{Moment, Time};

/// A row of a chain as the data has it. Whether 0 / 0 or a crossed row counts is the engine's business.
///
/// ```
/// use rollbook::{Moment, Quote};
/// let quote = Quote::new(Moment::Close, 14.into(), 15.into());
/// assert!(!quote.mid_only);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Quote {
    /// The row's own time, or the close if it has none.
    pub at: Moment,
    /// In index points.
    pub bid: Decimal,
    /// In index points.
    pub ask: Decimal,
    /// The data has only a mid, which stands in both `bid` and `ask`.
    pub mid_only: bool,
}

impl Quote {
    /// A two-sided quote.
    pub const fn new(at: Moment, bid: Decimal, ask: Decimal) -> Quote {
        Quote { at, bid, ask, mid_only: false }
    }

    /// A mid without its bid and ask.
    pub const fn from_mid(at: Moment, mid: Decimal) -> Quote {
        Quote { at, bid: mid, ask: mid, mid_only: true }
    }
}

/// A trade that the market printed.
///
/// ```
/// let print = rollbook::Print::new("11:31".parse()?, 14.into(), 50.into(), false);
/// assert!(!print.spread);
/// # Ok::<(), rollbook::ParseError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Print {
    /// When it traded.
    pub time: Time,
    /// In index points.
    pub price: Decimal,
    /// In contracts.
    pub size: Decimal,
    /// It was one leg of a spread, so a VWAP leaves it out.
    pub spread: bool,
}

impl Print {
    /// The trade with these parts.
    pub const fn new(time: Time, price: Decimal, size: Decimal, spread: bool) -> Print {
        Print { time, price, size, spread }
    }
}
