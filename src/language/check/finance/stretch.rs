//! The rules in force between two dates on which they change.

use std::ops::Range;

use crate::{
    calendar::Date,
    language::check::partial::{PartialLeg, PartialRules},
    rules::{Expression, Leg, LegRules, Solve},
};

/// The rules during dates on which no rule changes.
pub(super) struct Stretch<'a> {
    pub(super) rules: &'a PartialRules<'a>,
    pub(super) dates: Range<Date>,
    pub(super) trades_at_close: bool,
}

/// A leg with its rules in force.
#[derive(Clone, Copy)]
pub(super) struct Active<'a> {
    pub(super) index: usize,
    pub(super) leg: &'a Leg,
    pub(super) rules: &'a LegRules,
    pub(super) is_whole: bool,
}

impl<'a> Stretch<'a> {
    pub(super) fn leg(&self, index: usize) -> Option<Active<'a>> {
        let PartialLeg { leg, is_whole } = self.rules.legs.get(index)?.as_ref()?;
        Some(Active { index, leg, rules: leg.rules.on(self.dates.start), is_whole: *is_whole })
    }

    pub(super) fn legs(&self) -> impl Iterator<Item = Active<'a>> + Clone {
        (0..self.rules.legs.len()).filter_map(|index| self.leg(index))
    }

    pub(super) fn solves_of(&self, leg: usize) -> impl Iterator<Item = &'a Solve> + use<'a> {
        self.rules.solves.iter().filter(move |solve| solve.leg == leg)
    }

    /// What the accounts are reset to.
    pub(super) fn resets(&self) -> impl Iterator<Item = &'a Expression> + use<'a> {
        self.rules.collateral.resets().map(|(_, to, _)| to)
    }
}
