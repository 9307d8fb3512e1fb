//! An import as a market. Closes and series are read at once, and the rest as it is asked for.

mod contracts;
mod group;
mod market;
mod open;
mod pages;
mod scale;
mod stored;
mod values;

pub(crate) use contracts::StoredContracts;
pub(crate) use open::{open, open_within};
pub(super) use scale::check_scale;
