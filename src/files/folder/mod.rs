//! The market folder: which files it has, reading them, and checking that they make sense together.

mod bars;
mod by_header;
mod by_name;
mod checks;
mod contents;
mod intraday;
mod kept_rows;
mod listing;
mod market_reader;
mod overflow;
mod reach;
mod reader;

pub(crate) use checks::{judge_scale, measure_scale};
#[cfg(feature = "parquet")]
pub(crate) use contents::{AllSeries, FolderContents, coverage};
pub(crate) use kept_rows::KeptRows;
pub(crate) use listing::FolderFiles;
pub use market_reader::MarketReader;
pub(crate) use reader::FolderReader;
