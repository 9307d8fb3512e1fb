//! From a table's records to rows: the one reader behind every layout, container and spelling.

mod chain;
mod conventions;
mod counts;
mod identity;
mod job;
mod series;
mod stray;
mod table;

pub(crate) use chain::{ChainReader, Sink};
pub(crate) use counts::{Count, Reason, RowCounts};
pub(crate) use identity::{Selection, ticker};
pub(crate) use job::{BytesRead, FileJob, ParsedFile, head_of};
pub(crate) use series::SeriesReader;
pub(crate) use stray::truncated;
