//! Option contracts, and their quotes and trades.

use std::fmt;

use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use crate::decimal_text::Text;
use crate::{Date, Moment, Time};

/// Call or put.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum OptionType {
    /// Pays what the underlying ends above the strike.
    Call,
    /// Pays what the underlying ends below the strike.
    Put,
}

/// What an option settles against on its expiry day. This tells SPX from SPXW.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Settlement {
    /// The special opening quotation (SOQ).
    Am,
    /// The close.
    Pm,
}

/// The day on which options settle, and against what. The date is a trading day, never the Saturday after it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Expiry {
    /// The settlement day.
    pub date: Date,
    /// Morning or afternoon settlement.
    pub settlement: Settlement,
}

impl Expiry {
    /// The expiry with these parts.
    pub const fn new(date: Date, settlement: Settlement) -> Expiry {
        Expiry { date, settlement }
    }
}

/// A European, cash-settled option on the market's underlying.
///
/// ```
/// use rollbook::{Contract, Expiry, OptionType, Settlement};
/// let put = Contract::new(Expiry::new("2019-02-15".parse()?, Settlement::Am), OptionType::Put, 2650.into());
/// assert_eq!(put.to_string(), "2019-02-15 AM 2650 put");
/// # Ok::<(), rollbook::ParseError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Contract {
    /// When it settles.
    pub expiry: Expiry,
    /// Call or put.
    #[serde(rename = "type")]
    pub option_type: OptionType,
    /// In index points.
    #[serde(with = "Text")]
    pub strike: Decimal,
}

impl Contract {
    /// The contract with these terms.
    pub const fn new(expiry: Expiry, option_type: OptionType, strike: Decimal) -> Contract {
        Contract { expiry, option_type, strike }
    }

    /// What one option pays when it settles against this level.
    pub(crate) fn intrinsic(&self, level: Decimal) -> Decimal {
        match self.option_type {
            OptionType::Call => level.saturating_sub(self.strike),
            OptionType::Put => self.strike.saturating_sub(level),
        }
        .max(Decimal::ZERO)
    }
}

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

impl fmt::Display for OptionType {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(if *self == OptionType::Call { "call" } else { "put" })
    }
}

impl fmt::Display for Settlement {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(if *self == Settlement::Am { "AM" } else { "PM" })
    }
}

impl fmt::Display for Expiry {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(&format!("{} {}", self.date, self.settlement))
    }
}

impl fmt::Display for Contract {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(&format!("{} {} {}", self.expiry, self.strike.normalize(), self.option_type))
    }
}
