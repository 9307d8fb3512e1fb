//! Rules from which what has a fault is left out, so that the rest can still be checked.

use crate::{
    calendar::Calendar,
    market::series::SeriesDefinition,
    rules::{Collateral, Conventions, Dated, Holding, Leg, PositionRules, Solve},
};

/// A leg, as far as it could be checked.
pub(super) struct PartialLeg {
    pub(super) leg: Leg,
    /// False if a setting was left out for a fault, so that its absence proves nothing.
    pub(super) is_whole: bool,
}

/// A strategy, as far as it could be checked.
pub(crate) struct PartialRules<'a> {
    pub(super) calendar: &'a Calendar,
    /// Whether the underlying's options are in the table of roots, whose monthlies expire on third Fridays.
    pub(super) has_known_cycle: bool,
    pub(super) legs: &'a [Option<PartialLeg>],
    pub(super) positions: &'a [PositionRules],
    /// Those that `on` blocks name.
    pub(super) setting_schedules: &'a [usize],
    pub(super) solves: &'a [Solve],
    pub(super) collateral: &'a Collateral,
    pub(super) conventions: &'a Dated<Conventions>,
    pub(super) series: &'a [SeriesDefinition],
    pub(super) holding: Option<&'a Holding>,
    pub(super) has_traded_holding: bool,
    /// Whether nothing was left out of the collateral for a fault.
    pub(super) cash_is_whole: bool,
    /// Whether nothing at all was.
    pub(super) is_whole: bool,
}
