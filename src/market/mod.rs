//! Market data in memory: quotes, the price trait, and the store behind [`Market`].

mod builder;
mod day_rows;
mod dividend_yield;
mod generated;
mod prices;
mod quote;
pub(crate) mod series;
mod shared;
mod splits;
mod spread;
pub(crate) mod store;

pub use builder::MarketBuilder;
pub use day_rows::DayRows;
pub(crate) use dividend_yield::DividendYield;
pub(crate) use generated::{modelled, usual_spread};
pub(crate) use prices::Adjusted;
pub use prices::{Coverage, HostError, MarketKind, Observation, Prices};
pub(crate) use prices::{MODEL_HISTORY_DAYS, Naming, host_error, wrong_answer};
pub use quote::{Print, Quote};
pub use shared::Market;
pub(crate) use splits::{AfterSplits, SPLIT_RATIOS, SPLIT_SIZED, missing_split};
pub(crate) use spread::Spread;
