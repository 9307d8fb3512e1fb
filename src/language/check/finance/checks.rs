//! Runs each check on each stretch of dates, for each kind of day.

use super::{
    conditions, cover, empty_legs, expiry, hindsight::Trace, order, positions, reads::Reads, same_day,
    scenario::Scenario, sizes, spreads, stretch::Stretch, timing,
};
use crate::{
    language::{
        check::{
            partial::PartialRules,
            schedule_dates::ScheduleDates,
            stretches::{dated, stretches},
        },
        syntax::Report,
    },
    rules::{Dated, Hindsight},
};

/// Also gives what a run on closing data needs to know of the rules, if they are whole.
pub(crate) fn check(
    rules: &PartialRules<'_>,
    schedule_dates: &mut ScheduleDates,
    report: &mut Report,
) -> Option<Dated<Hindsight>> {
    let mut hindsight = Vec::new();
    let of_legs = rules.legs.iter().flatten().flat_map(|partial| &partial.leg.rules.changes).map(|change| change.from);
    for dates in stretches(rules.calendar, of_legs.chain(rules.conventions.changes.iter().map(|change| change.from))) {
        let trades_at_close = rules.conventions.on(dates.start).trade_at_close.is_some();
        let mut trace = Trace::default();
        for days in schedule_dates.kinds_of_day(rules.setting_schedules, &dates) {
            let stretch = Stretch { rules, days, trades_at_close };
            if check_stretch(&stretch, schedule_dates, report) {
                trace.follow(&stretch, schedule_dates);
            }
            report.drop_repeats();
        }
        hindsight.push((dates.start, trace.found));
    }
    dated(hindsight)
}

/// Whether the rules are whole and in order.
fn check_stretch(stretch: &Stretch<'_>, schedule_dates: &mut ScheduleDates, report: &mut Report) -> bool {
    let reads = Reads::of(stretch);
    let is_ordered = order::check(stretch, &reads, report);
    timing::check(stretch, &reads, schedule_dates, report);
    expiry::check(stretch, schedule_dates, report);
    cover::check_cash_covers(stretch, &reads, report);
    positions::check(stretch, report);
    if !(stretch.rules.is_whole && is_ordered) {
        return false;
    }
    let markets = Scenario::all(stretch);
    same_day::check(stretch, schedule_dates, report);
    cover::check_capital(stretch, &markets, report);
    cover::check_size(stretch, report);
    conditions::check(stretch, &markets, report);
    empty_legs::check(stretch, report);
    sizes::check(stretch, report);
    spreads::check(stretch, &markets, report);
    true
}
