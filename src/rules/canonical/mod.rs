//! One text for all the ways of writing the same rules, and its fingerprint.
//!
//! Stored checkpoints hold the fingerprint, so the text of rules that can already be written must never change. Every
//! word is spelt out here, and every type is taken apart in full, so that a new field or variant does not compile until
//! it is considered. A new variant takes a new word. A new field goes through `optional` or `flag`, and adds nothing
//! when it has the value that older files mean.

mod collateral;
mod expression;
mod holding;
mod leg;
mod schedule;
mod strategy;
mod text;

pub(crate) use text::digest;
