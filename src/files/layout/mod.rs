//! What a table is, and which column holds what.

mod columns;
mod downloads;
mod matching;
mod role;
mod vendors;

pub(crate) use columns::Columns;
pub(crate) use downloads::{column_beside_closes, first_listed, recognise, underlying_coded};
pub(crate) use matching::{TableKind, is_known, kind_of};
pub(crate) use role::Role;
pub(crate) use vendors::{CANCELLATIONS, Timing};
