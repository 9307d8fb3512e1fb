//! The one daily-return engine. It knows legs, schedules and accounts, and takes every price through
//! [`Prices`](crate::Prices).
//!
//! A day is first planned (`plan`: which legs trade, and which options) and then carried out (`session`: the steps, and
//! the segments between them).

mod book;
mod cash;
mod chain;
mod checkpoint;
mod desk;
mod doubts;
mod evaluate;
mod expiries;
mod fills;
mod findings;
mod hindsight;
mod journal;
mod memory;
mod needs;
mod opening;
mod passage;
mod plan;
mod portfolio;
mod run;
mod session;
mod settings;
mod solve;
mod strikes;
mod tickers;
mod timetable;
mod trading;

pub use checkpoint::Checkpoint;
pub use findings::{Availability, Finding};
pub use needs::{Need, Needs};
pub(crate) use passage::{Outline, abreast};
pub use run::Run;
pub use settings::{Intraday, Settings};
