//! The market store and the file readers.

mod builder;
#[cfg(feature = "cli")]
mod command;
mod containers;
mod folder;
mod layouts;
mod limits;
#[cfg(feature = "parquet")]
mod parquet_types;
mod shared;
mod spellings;
mod support;
mod wrong_data;
