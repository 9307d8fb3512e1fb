//! Formulas in `f64`: Black, SABR, smiles and the growth of cash. Nothing here knows a market.

pub(crate) mod american;
pub(crate) mod arithmetic;
pub(crate) mod black;
mod calibration;
pub(crate) mod decimal_text;
mod delta_search;
mod growth;
mod long;
mod number;
mod sabr;
mod smile;
mod statistic;
#[cfg(test)]
mod tests;

pub use black::{NoImpliedVolatility, implied_volatility};
pub use calibration::{NoSabrFit, SabrFit, VolatilityQuote};
pub(crate) use delta_search::DeltaSearch;
pub(crate) use growth::RateConvention;
pub(crate) use number::{roughly, to_decimal, to_f64};
pub(crate) use smile::{Knot, Smile};
pub(crate) use statistic::Statistic;
