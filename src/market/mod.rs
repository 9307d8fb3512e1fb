//! Market data in memory: contracts, the price trait, and the store behind [`Market`].

mod builder;
mod contract;
mod prices;
pub(crate) mod roots;
pub(crate) mod series;
mod shared;
pub(crate) mod store;

pub use builder::MarketBuilder;
pub use contract::{Contract, Expiry, OptionType, Print, Quote, Settlement};
pub use prices::{Coverage, HostError, MarketKind, Observation, Prices};
pub(crate) use prices::{MODEL_HISTORY_DAYS, Naming};
pub use shared::Market;
