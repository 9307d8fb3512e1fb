//! Importing: reads and checks a whole market folder, sorts it, and puts the result in place all at once.

mod contracts;
mod destination;
mod importer;
mod job;
mod row;
mod sorter;
mod source;
mod table;
mod values;

pub use importer::{ImportSummary, Importer};
#[cfg(test)]
pub(crate) use job::Sizes;
