//! Faults and warnings as data: in a strategy, in market data, or during a run.
//!
//! A message is one lower-case line with the user's text in backticks. Advice goes in the help.

mod code;
mod error;
mod labels;
mod message;
mod plain;
mod render;
mod source;
pub(crate) mod wording;

pub(crate) use code::Code;
pub use error::{Error, ErrorKind};
pub(crate) use labels::StoredLabels;
pub use message::{Diagnostic, Label, Severity};
pub use source::Source;
pub(crate) use source::Span;
