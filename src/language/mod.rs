//! From a strategy's text to its checked rules, and what an editor asks about that text.

mod check;
mod editor;
mod strategy;
pub(crate) mod syntax;

pub use editor::{Completion, Draft};
pub use strategy::{Parameter, Strategy};
