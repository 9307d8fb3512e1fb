//! What the rules decide on a day: which positions close, and which options open in what number. Nothing here trades.

mod choice;
mod decisions;
mod evaluator;
mod expiries;
mod operators;
mod positions;
mod properties;
mod search;
mod solve;
mod strikes;

pub(crate) use decisions::{Order, Plan};
pub(crate) use evaluator::{Evaluator, Owner};
pub(crate) use positions::Entry;
