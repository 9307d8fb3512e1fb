//! From a table's records to rows: the one reader behind every layout, container and spelling.

mod chain;
mod clock;
mod conventions;
mod counts;
mod identity;
mod job;
mod name_date;
mod series;
mod stray;
mod survey;
mod table;
mod times;

pub(crate) use chain::{ChainReader, Sink, is_last_trading_day};
pub(crate) use counts::{Count, Reason, RowCounts};
pub(crate) use identity::{Selection, ticker};
pub(crate) use job::{BytesRead, FileJob, ParsedFile, head_of};
pub(crate) use series::SeriesReader;
pub(crate) use stray::truncated;
