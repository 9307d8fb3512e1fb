//! Markets imported to sorted Parquet: the stored format, writing it, and reading it as a run asks.

mod errors;
mod index;
mod manifest;
mod number;
mod read;
mod recognise;
#[cfg(test)]
mod tests;
mod write;

pub(crate) use read::open;
pub use write::{ImportSummary, Importer};
