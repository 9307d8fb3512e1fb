//! The market store and the file readers.

mod builder;
#[cfg(feature = "cli")]
mod cases;
#[cfg(feature = "cli")]
mod command;
mod containers;
#[cfg(feature = "cli")]
mod download;
mod folder;
mod frames;
#[cfg(feature = "cli")]
mod habits;
mod intraday;
mod layouts;
mod limits;
#[cfg(feature = "cli")]
mod outputs;
#[cfg(feature = "parquet")]
mod parquet_types;
#[cfg(feature = "cli")]
mod publishers;
mod shared;
mod spellings;
mod stated_yield;
mod support;
mod times;
mod vendors;
mod wrong_data;
