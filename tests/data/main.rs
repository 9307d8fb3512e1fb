//! The market store and the file readers.

mod builder;
#[cfg(feature = "cli")]
mod cases;
#[cfg(feature = "cli")]
mod command;
mod containers;
mod folder;
mod intraday;
mod layouts;
mod limits;
#[cfg(feature = "cli")]
mod outputs;
#[cfg(feature = "parquet")]
mod parquet_types;
mod shared;
mod spellings;
mod support;
mod times;
mod vendors;
mod wrong_data;
