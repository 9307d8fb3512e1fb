//! From a table's records to rows: the one reader behind every layout, container and spelling.

mod chain;
mod conventions;
mod fields;
mod identity;
mod series;
mod stray;
mod table;
mod tally;

pub(crate) use chain::{Batch, Sink};
pub(super) use chain::{ChainReader, Selection};
pub(super) use identity::ticker;
pub(super) use series::SeriesReader;
pub(super) use stray::truncated;
pub(super) use table::{Job, Meter, Table, head_of};
pub(super) use tally::{Count, Reason, Tally};
