//! How a `Decimal` is serialized: always as its digits in a string.
//!
//! `rust_decimal`'s own serde follows cargo features, which a host shares with this crate. So every field names one of
//! these in `#[serde(with = ...)]`, and neither side can change the other's JSON.

use serde_with::{As, DisplayFromStr};

pub(crate) type Text = As<DisplayFromStr>;
pub(crate) type OptionalText = As<Option<DisplayFromStr>>;
