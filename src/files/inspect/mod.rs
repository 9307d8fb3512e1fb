//! Inspecting a file or a folder, and reporting on it.

mod alone;
mod inspection;
mod report;
mod summary;

pub use inspection::Inspection;
