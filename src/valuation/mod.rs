//! From a market's rows to the prices that the rules ask for: observed where the data has them, else estimated.

mod chain;
mod dividends;
mod estimate;
mod faults;
mod fits;
mod forward;
mod listing;
mod number;
mod origin;
mod pricer;
mod quotes;
mod rows;
mod series;
mod spot;
mod surface;
#[cfg(test)]
mod tests;
mod windows;

pub(crate) use faults::{NO_INTRADAY, host_error};
pub use fits::FitSummary;
pub(crate) use fits::Fits;
pub(crate) use number::{to_decimal, to_f64};
pub(crate) use origin::Sourced;
pub use origin::{Estimate, Origin};
pub(crate) use pricer::{FromClose, Policy, Priced, Pricer};
pub(crate) use surface::Model;
