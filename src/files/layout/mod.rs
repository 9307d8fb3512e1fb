//! What a table is, and which column holds what.

mod columns;
mod downloads;
mod matching;
mod role;
mod vendors;

pub(crate) use columns::{Columns, is_of_bars};
pub(crate) use downloads::{column_beside_closes, first_listed, other_rate, recognise, underlying_coded};
pub(crate) use matching::{TableKind, is_close, is_known, kind_of};
pub(crate) use role::Role;
pub(crate) use vendors::{Habit, Timing};
