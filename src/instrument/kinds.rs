//! The kinds of thing that a portfolio can hold, beside cash.

use serde::{Deserialize, Serialize};

use super::contract::Contract;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Instrument {
    Underlying,
    Option(Contract),
    /// A strategy or a series, by its index among the rules' holdings that trade.
    Part(usize),
}
