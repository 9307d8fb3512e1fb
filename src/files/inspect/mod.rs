//! What was understood of a file or a folder.

mod alone;
mod inspection;
mod open;
mod report;
mod summary;

pub use inspection::Inspection;
