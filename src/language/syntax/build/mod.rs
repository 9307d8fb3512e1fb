//! Builds the syntax tree, a statement at a time.
//!
//! The functions that read a node give none only where it lacks a part that the grammar guarantees.

mod collateral;
mod dates;
mod declaration;
mod expression;
mod file;
mod holding;
mod leg;
mod position;

pub(crate) use file::{parse, parse_literal};
