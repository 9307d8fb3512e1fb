//! What an editor asks of the language: formatting, hover, completion and definitions, as plain data.

mod completion;
mod cursor;
mod draft;
mod format;
mod glossary;
mod hover;
mod layout;
mod words;

pub use completion::Completion;
pub use draft::Draft;
