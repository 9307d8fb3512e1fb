//! A run's state as text, from which it resumes exactly.

mod faults;
mod resume;
mod text;
mod version_1;
mod version_2;

pub use text::Checkpoint;
