//! The policy on estimates.

/// What to do about a price that the data lacks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Policy {
    /// Fail.
    Strict,
    /// Estimate it, from the day's close if need be.
    Estimate,
    /// The same, but fail with [`Code::NoIntradayPrice`] rather than make spot during the day out of the close.
    ObservedSpot,
    /// Patch gaps, but fail with [`Code::NoIntradayPrice`] rather than make a price during the day out of the close.
    SameMoment,
}

impl Policy {
    /// Whether an option during the day may be priced from its close.
    pub(super) fn reprices(self) -> bool {
        matches!(self, Policy::Estimate | Policy::ObservedSpot)
    }
}

/// What has been made out of the day's close for an earlier moment. Spot gives away more.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum FromClose {
    Nothing,
    OptionPrices,
    Spot,
}
