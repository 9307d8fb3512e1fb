//! The rules in force between two dates on which they change, on one kind of day.

use crate::{
    language::check::{
        partial::{PartialLeg, PartialRules},
        schedule_dates::Days,
    },
    rules::{Expression, Leg, LegRules, PositionRules, Solve},
};

/// The rules of days on which they are all the same.
pub(super) struct Stretch<'a> {
    pub(super) rules: &'a PartialRules<'a>,
    pub(super) days: Days,
    pub(super) trades_at_close: bool,
}

/// A leg with its rules in force.
#[derive(Clone, Copy)]
pub(super) struct Active<'a> {
    pub(super) index: usize,
    pub(super) leg: &'a Leg,
    pub(super) rules: &'a LegRules,
    pub(super) position: Option<&'a PositionRules>,
    pub(super) is_whole: bool,
}

impl<'a> Active<'a> {
    /// The schedules on which it may open.
    pub(super) fn schedules(self) -> Vec<usize> {
        let openings = self.position.iter().flat_map(|position| &position.openings).map(|opening| opening.schedule);
        self.rules.rolls.iter().map(|roll| roll.schedule).chain(openings).collect()
    }

    /// The conditions of its own rules that close it or roll it.
    pub(super) fn exit_conditions(self) -> impl Iterator<Item = &'a Expression> {
        let rolls = self.rules.rolls.iter().flat_map(|roll| &roll.when);
        rolls.chain(self.rules.close_when.iter().map(|closing| &closing.when))
    }
}

impl<'a> Stretch<'a> {
    pub(super) fn leg(&self, index: usize) -> Option<Active<'a>> {
        let PartialLeg { leg, is_whole } = self.rules.legs.get(index)?.as_ref()?;
        let rules = leg.rules.on(self.days.dates.start).on_day(|schedule| self.days.on.contains(&schedule));
        let position = leg.position.and_then(|position| self.rules.positions.get(position));
        Some(Active { index, leg, rules, position, is_whole: *is_whole })
    }

    pub(super) fn legs(&self) -> impl Iterator<Item = Active<'a>> + Clone {
        (0..self.rules.legs.len()).filter_map(|index| self.leg(index))
    }

    pub(super) fn legs_of(&self, position: usize) -> impl Iterator<Item = Active<'a>> + Clone {
        self.legs().filter(move |leg| leg.leg.position == Some(position))
    }

    /// Each position with its first leg, whose moments are those of them all.
    pub(super) fn positions(&self) -> impl Iterator<Item = (&'a PositionRules, Active<'a>)> {
        self.rules.positions.iter().filter_map(|position| Some((position, self.leg(*position.legs.first()?)?)))
    }

    /// The conditions of the rules that close whole positions.
    pub(super) fn position_exits(&self) -> impl Iterator<Item = &'a Expression> + use<'a> {
        self.rules.positions.iter().flat_map(|position| &position.close_when).map(|closing| &closing.when)
    }

    pub(super) fn solves_of(&self, leg: usize) -> impl Iterator<Item = &'a Solve> + use<'a> {
        self.rules.solves.iter().filter(move |solve| solve.leg == leg)
    }

    /// What the accounts are reset to.
    pub(super) fn resets(&self) -> impl Iterator<Item = &'a Expression> + use<'a> {
        self.rules.collateral.resets().map(|(_, to, _)| to)
    }
}
