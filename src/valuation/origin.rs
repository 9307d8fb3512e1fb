//! Where a number came from.

use std::fmt;

use serde::{Deserialize, Serialize};

/// Where a number that the engine used came from.
///
/// ```
/// use rollbook::{Estimate, Origin};
/// assert_eq!(Origin::Estimated(Estimate::SoqAsClose).to_string(), "estimated: the close for a missing SOQ");
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", tag = "origin", content = "estimate")]
#[non_exhaustive]
pub enum Origin {
    /// It is in the data, or follows from it by arithmetic alone.
    Observed,
    /// It is in the data, and a rule names it for when the first choice is not.
    Fallback,
    /// The strategy asked for a model price.
    Model,
    /// The data does not have it.
    Estimated(Estimate),
}

/// How a number that the data lacks was estimated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Estimate {
    /// Spot during the day, between the SOQ (or the previous close) and the next known level, such as the close.
    InterpolatedSpot,
    /// An option during the day, repriced from that day's closing smile.
    RepricedFromClose,
    /// A price that the rules take during the day, taken at the close instead.
    MovedToClose,
    /// An option with no quote, from its neighbours' smile.
    NeighbourSmile,
    /// An option with no quote and no neighbours, from the smile of an earlier day or another expiry.
    LastSmile,
    /// A mid standing for a bid or an ask.
    MidForSide,
    /// A mid standing for a VWAP, where the market has no trades.
    MidForVwap,
    /// The close standing for a missing special opening quotation.
    SoqAsClose,
    /// A series' last value, carried over a short gap.
    CarriedSeries,
    /// A quote of a modelled chain.
    ModelledChain,
    /// Spot between two levels of the same day.
    SpotBetweenLevels,
    /// Spot from a fund's or a future's price, scaled by their closes.
    SpotFromProxy,
    /// A bid or an ask from a mid and the spread that the market states.
    StatedSpread,
    /// Dividends, or a forward, from the yield that the market states.
    StatedYield,
}

impl fmt::Display for Origin {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Origin::Observed => out.pad("observed"),
            Origin::Fallback => out.pad("fallback"),
            Origin::Model => out.pad("model"),
            Origin::Estimated(estimate) => out.pad(&format!("estimated: {estimate}")),
        }
    }
}

impl fmt::Display for Estimate {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(match self {
            Estimate::InterpolatedSpot => "spot interpolated during the day",
            Estimate::RepricedFromClose => "repriced from the closing smile",
            Estimate::MovedToClose => "moved to the close",
            Estimate::NeighbourSmile => "priced from neighbouring strikes",
            Estimate::LastSmile => "priced from the last smile",
            Estimate::MidForSide => "the mid for a bid or an ask",
            Estimate::MidForVwap => "the mid for a VWAP",
            Estimate::SoqAsClose => "the close for a missing SOQ",
            Estimate::CarriedSeries => "a series carried over a gap",
            Estimate::ModelledChain => "from the modelled chain",
            Estimate::SpotBetweenLevels => "spot between two timed levels",
            Estimate::SpotFromProxy => "spot from the proxy",
            Estimate::StatedYield => "dividends at the stated yield",
            Estimate::StatedSpread => "the mid and a stated spread",
        })
    }
}

/// A value with its origin.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Sourced<T> {
    pub(crate) value: T,
    pub(crate) origin: Origin,
}

impl Origin {
    /// The origin of a number made from this one and another: the first estimate among them, else this one.
    pub(crate) fn and(self, other: Origin) -> Origin {
        match (self, other) {
            (Origin::Estimated(_), _) => self,
            (_, Origin::Estimated(_)) => other,
            _ => self,
        }
    }
}

impl<T> Sourced<T> {
    pub(super) fn with<U>(self, convert: impl FnOnce(T) -> U) -> Sourced<U> {
        Sourced { value: convert(self.value), origin: self.origin }
    }
}

pub(super) fn observed<T>(value: T) -> Sourced<T> {
    Sourced { value, origin: Origin::Observed }
}

pub(super) fn estimated<T>(value: T, estimate: Estimate) -> Sourced<T> {
    Sourced { value, origin: Origin::Estimated(estimate) }
}
