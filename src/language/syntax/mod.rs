//! From text to a syntax tree: tokens, then an outline of statements and blocks, then each statement by the grammar.
//!
//! Parsing never fails. A fault is recorded, mended where the intent is plain, and otherwise its statement is left out.

mod build;
mod expectation;
mod forms;
mod grammar;
mod habits;
pub(crate) mod limits;
mod literal;
mod node;
mod outline;
mod repair;
mod report;
mod token;
pub(crate) mod tree;

pub(crate) use build::{parse, parse_literal};
pub(crate) use expectation::MONTHS_HELP;
pub(crate) use forms::example_of;
pub(crate) use literal::Literal;
pub(crate) use outline::Statement;
pub(crate) use report::{Fault, Report};
pub(crate) use token::{Token, TokenKind};
