//! Dates, times, an exchange's calendar and the schedules built on it.

mod date;
mod exchange;
mod holidays;
mod schedule;
#[cfg(test)]
mod tests;
mod text;
mod time;

pub(crate) use date::Weekday;
pub use date::{Date, ParseError};
pub use exchange::Calendar;
pub(crate) use exchange::Hours;
pub(crate) use schedule::{Adjustment, Ordinal, Schedule};
pub use time::{Moment, Time};
