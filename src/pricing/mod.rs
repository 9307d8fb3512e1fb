//! Formulas in `f64`: Black, SABR, smiles and the growth of cash. Nothing here knows a market.

pub(crate) mod black;
mod calibration;
mod growth;
mod sabr;
mod smile;
#[cfg(test)]
mod tests;

pub use black::{NoImpliedVolatility, implied_volatility};
pub use calibration::{NoSabrFit, SabrFit, VolatilityQuote};
pub(crate) use growth::RateConvention;
pub(crate) use smile::{Knot, Smile};
