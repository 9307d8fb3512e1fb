//! The market folder: which files it has, reading them, and checking that they make sense together.

mod checks;
mod contents;
mod reader;
mod session;
mod sorter;
mod survey;

pub(crate) use checks::ScaleCheck;
#[cfg(feature = "parquet")]
pub(crate) use checks::{over_days, unread_series};
pub(crate) use contents::FolderContents;
pub use reader::MarketReader;
pub(crate) use reader::RowsInMemory;
pub(crate) use reader::read_series;
pub(crate) use session::{FolderReader, ParsedFile, data_error};
#[cfg(feature = "parquet")]
pub(crate) use survey::FolderFiles;
pub(crate) use survey::{is_standard, name_of};
