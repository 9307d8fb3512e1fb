//! From syntax trees to rules: merges the files, resolves names, checks units, then checks the finance.
//!
//! A function here that gives none has reported why, or met something whose fault is already reported.

mod checked;
mod checker;
mod codes;
mod collateral;
mod constant;
mod conventions;
mod dated;
mod declarations;
mod each;
mod expression;
mod files;
mod fill;
mod finance;
mod header;
mod holding;
mod leg;
mod leg_head;
mod leg_rules;
mod names;
mod operation;
mod partial;
mod position;
mod property;
mod reading;
mod schedule;
mod schedule_dates;
mod solve;
mod stretches;
mod strike;
mod symbol;
mod terms;
#[cfg(test)]
mod tests;
mod times;
mod typed;
mod units;
mod unknown;
mod vocabulary;

pub(crate) use checked::{Checked, check};
pub(crate) use codes::{WARNINGS, explanation};
pub(crate) use files::Files;
pub(crate) use property::owners_of;
pub(crate) use schedule_dates::ScheduleDates;
pub(crate) use symbol::{Symbol, SymbolKind};
