//! The checks that know finance. They read the rules in force during each stretch of dates.

mod almanac;
mod conditions;
mod cover;
mod empty_legs;
mod estimate;
mod expiry;
mod hindsight;
mod order;
mod reads;
mod sizes;
mod spreads;
mod timing;

use std::ops::Range;

pub(crate) use almanac::Almanac;

use super::{
    leg::Draft,
    timeline::{dated, stretches},
};
use crate::{
    calendar::Date,
    language::syntax::Report,
    market::series::SeriesDefinition,
    rules::{Collateral, Conventions, Dated, Expression, Hindsight, Holding, Leg, LegRules, Solve},
};

/// A strategy, as far as it could be checked.
pub(super) struct Book<'a> {
    pub(super) legs: &'a [Option<Draft>],
    pub(super) solves: &'a [Solve],
    pub(super) collateral: &'a Collateral,
    pub(super) conventions: &'a Dated<Conventions>,
    pub(super) series: &'a [SeriesDefinition],
    pub(super) holding: Option<&'a Holding>,
    /// Whether nothing was left out of the collateral for a fault.
    pub(super) cash_is_whole: bool,
    /// Whether nothing at all was.
    pub(super) is_whole: bool,
}

/// The book during dates on which no rule changes.
struct Stretch<'a> {
    book: &'a Book<'a>,
    dates: Range<Date>,
    trades_at_close: bool,
}

/// A leg with its rules in force.
#[derive(Clone, Copy)]
struct Active<'a> {
    index: usize,
    leg: &'a Leg,
    rules: &'a LegRules,
    is_whole: bool,
}

impl<'a> Stretch<'a> {
    fn leg(&self, index: usize) -> Option<Active<'a>> {
        let Draft { leg, is_whole } = self.book.legs.get(index)?.as_ref()?;
        Some(Active { index, leg, rules: leg.rules.on(self.dates.start), is_whole: *is_whole })
    }

    fn legs(&self) -> impl Iterator<Item = Active<'a>> + Clone {
        (0..self.book.legs.len()).filter_map(|index| self.leg(index))
    }

    fn solves_of(&self, leg: usize) -> impl Iterator<Item = &'a Solve> + use<'a> {
        self.book.solves.iter().filter(move |solve| solve.leg == leg)
    }

    /// What the accounts are reset to.
    fn resets(&self) -> impl Iterator<Item = &'a Expression> + use<'a> {
        self.book.collateral.resets().map(|(_, to, _)| to)
    }
}

/// Also gives what a run on closing data needs to know of the rules, if they are whole.
pub(super) fn check(book: &Book<'_>, almanac: &mut Almanac, report: &mut Report) -> Option<Dated<Hindsight>> {
    let mut hindsight = Vec::new();
    let of_legs = book.legs.iter().flatten().flat_map(|draft| &draft.leg.rules.changes).map(|change| change.from);
    for dates in stretches(of_legs.chain(book.conventions.changes.iter().map(|change| change.from))) {
        let trades_at_close = book.conventions.on(dates.start).trade_at_close.is_some();
        let stretch = Stretch { book, dates, trades_at_close };
        let reads = reads::Reads::of(&stretch);
        let is_ordered = order::check(&stretch, &reads, report);
        timing::check(&stretch, &reads, report);
        expiry::check(&stretch, almanac, report);
        cover::check_cash_covers(&stretch, &reads, report);
        if book.is_whole && is_ordered {
            let estimates = estimate::Estimates::all(&stretch);
            cover::check_capital(&stretch, &estimates, report);
            cover::check_size(&stretch, report);
            conditions::check(&stretch, &estimates, report);
            empty_legs::check(&stretch, report);
            sizes::check(&stretch, report);
            spreads::check(&stretch, &estimates, report);
            hindsight.push((stretch.dates.start, hindsight::trace(&stretch, almanac)));
        }
        report.drop_repeats();
    }
    dated(hindsight)
}
