//! The market folder: which files it has, reading them, and checking that they make sense together.

mod checks;
mod contents;
mod reader;
mod session;
mod sorter;
mod survey;

pub(crate) use checks::Scale;
#[cfg(feature = "parquet")]
pub(crate) use checks::{over_days, unread_series};
pub(crate) use contents::Contents;
pub(crate) use reader::Gathered;
pub use reader::MarketReader;
pub(crate) use reader::read_series;
pub(crate) use session::{Reading, Session, data_error};
#[cfg(feature = "parquet")]
pub(crate) use survey::Survey;
pub(crate) use survey::{is_standard, name_of};
