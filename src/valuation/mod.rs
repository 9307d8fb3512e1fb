//! From a market's rows to the prices that the rules ask for: observed where the data has them, else estimated.

mod at_the_money;
mod blown;
mod cash_dividends;
mod dividends;
mod estimate;
mod faults;
mod fits;
mod fits_ahead;
mod forward;
mod greeks;
mod implied;
mod intraday;
mod listing;
pub(crate) mod margin;
mod memo;
mod origin;
mod policy;
mod pricer;
mod quotes;
mod rows;
mod series;
mod spot;
mod spread;
mod surface;
mod table;
mod terms_and_smiles;
#[cfg(test)]
mod tests;
mod windows;

pub use fits::FitSummary;
pub(crate) use greeks::Greek;
pub(crate) use memo::Memo;
pub(crate) use origin::Sourced;
pub use origin::{Estimate, Origin};
pub(crate) use policy::{FromClose, Policy};
pub(crate) use pricer::Pricer;
pub(crate) use surface::Model;
