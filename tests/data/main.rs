//! The market store and the file readers.

mod builder;
#[cfg(feature = "cli")]
mod command;
mod containers;
mod folder;
mod layouts;
mod limits;
mod shared;
mod spellings;
mod support;
mod wrong_data;
