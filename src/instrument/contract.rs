//! Option contracts.

use std::fmt;

use rust_decimal::{Decimal, RoundingStrategy};
use serde::{Deserialize, Serialize};
use serde_with::{As, DisplayFromStr};

use crate::calendar::Date;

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

/// An option on the market's underlying. Its root says how it may be exercised, and what it delivers.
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
    #[serde(with = "As::<DisplayFromStr>")]
    pub strike: Decimal,
}

impl Contract {
    /// The contract with these terms.
    pub const fn new(expiry: Expiry, option_type: OptionType, strike: Decimal) -> Contract {
        Contract { expiry, option_type, strike }
    }

    /// The same option after each share has become so many. The clearing house rounds the strike to the cent.
    pub(crate) fn after_split(self, ratio: Decimal) -> Contract {
        let strike = self.strike.checked_div(ratio).unwrap_or(self.strike);
        Contract {
            strike: strike.round_dp_with_strategy(2, RoundingStrategy::MidpointAwayFromZero).normalize(),
            ..self
        }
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
