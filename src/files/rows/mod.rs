//! From a table's records to rows: the one reader behind every layout, container and spelling.

mod chain;
mod conventions;
mod counts;
mod fields;
mod identity;
mod series;
mod stray;
mod table;

pub(crate) use chain::{Batch, Sink};
pub(super) use chain::{ChainReader, Selection};
pub(super) use counts::{Count, Reason, RowCounts};
pub(super) use identity::ticker;
pub(super) use series::SeriesReader;
pub(super) use stray::truncated;
pub(super) use table::{BytesRead, FileJob, Table, head_of};
