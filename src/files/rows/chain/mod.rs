//! Rows of a chain, or of trades.

mod change;
mod contract;
mod prices;
mod reader;
mod snapshot;

pub(super) use change::{ChangeDetector, any_changed};
pub(crate) use contract::is_last_trading_day;
pub(crate) use reader::{ChainReader, Sink};
