//! An import as a market. The underlying and the series are read at once, and quotes and trades as they are asked for.

mod cache;
mod contracts;
mod group;
mod market;
mod open;
mod scale;
mod stored;
mod values;

pub(crate) use cache::CacheLimits;
pub(crate) use contracts::StoredContracts;
pub(crate) use open::{open, open_within};
pub(super) use scale::check_scale;
