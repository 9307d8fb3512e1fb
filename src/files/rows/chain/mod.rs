//! Rows of a chain, or of trades.

mod change;
mod contract;
mod prices;
mod reader;
mod title;

pub(crate) use reader::{ChainReader, Sink};
