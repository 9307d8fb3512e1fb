//! Options that expire on the day that they open.

use super::{
    expiry::own_expiries,
    stretch::{Active, Stretch},
};
use crate::{
    calendar::Moment,
    diagnostic::Code,
    instrument::Settlement,
    language::{check::schedule_dates::ScheduleDates, syntax::Report},
    rules::{Closing, ExpiryRule},
};

pub(super) fn check(stretch: &Stretch<'_>, schedule_dates: &ScheduleDates, report: &mut Report) {
    for leg in stretch.legs() {
        let Some(rule) = leg.rules.expiries.iter().find(|rule| is_today(&rule.value)) else { continue };
        let (cause, help) = if !leg.rules.may_settle(Settlement::Pm) {
            ("an AM-settled option has settled by the opening bell", "name a PM-settled root, as in `root SPXW`")
        } else if stretch.trades_at_close {
            ("`trade at close` would open it as it settles", "remove `trade at close`, or end it before these dates")
        } else if leg.rules.fill.end() >= stretch.rules.calendar.hours().close.into() {
            let help = if leg.position.is_some() {
                "open earlier, as in `open daily at 10:00`"
            } else {
                "fill earlier, as in `fill market at 10:00`"
            };
            ("it would open at the close, as it settles", help)
        } else {
            check_closings(stretch, leg, report);
            continue;
        };
        if schedule_dates.meet(&stretch.days, &[leg.schedules()]) {
            let message = format!("`{}` cannot expire today: {cause}", leg.leg.name);
            report.error(Code::SameDayExpiry, rule.span, message).help(help);
        }
    }
}

fn is_today(rule: &ExpiryRule) -> bool {
    matches!(rule, ExpiryRule::Today | ExpiryRule::Between { most: 0, .. })
}

/// A stop that is never read would look like one that was never hit.
fn check_closings(stretch: &Stretch<'_>, leg: Active<'_>, report: &mut Report) {
    let lives_a_day = |leg: Active<'_>| {
        let (_, expiries) = own_expiries(stretch, leg).unwrap_or((leg.index, &leg.rules.expiries));
        expiries.iter().all(|rule| is_today(&rule.value))
    };
    let (fill, exit) = (&leg.rules.fill, &leg.rules.exit);
    let is_unread = |closing: &&Closing| match closing.times.iter().rfind(|time| **time < Moment::Close) {
        Some(last) => *last <= fill.end(),
        None if !closing.times.is_empty() => true,
        None => leg.position.is_none() || exit.start() <= fill.end() || exit.end() == Moment::Close,
    };
    let has_closing = !leg.rules.close_when.is_empty() || leg.position.is_some_and(|it| !it.close_when.is_empty());
    if lives_a_day(leg) && !has_closing && exit.span != fill.span && exit.end() < Moment::Close {
        let message =
            format!("`{}` would settle at the close, as an `exit` is a price and closes nothing", leg.leg.name);
        report.error(Code::NeverChecked, exit.span, message).help(match leg.position {
            Some(_) => "say when the position closes, as in `close at 15:45`",
            None => "put the leg in a `position`, and add a rule such as `close at 15:45`",
        });
    }
    let whole = leg.leg.position.zip(leg.position).filter(|(index, _)| stretch.legs_of(*index).all(lives_a_day));
    let closings = leg.rules.close_when.iter().chain(whole.into_iter().flat_map(|(_, position)| &position.close_when));
    for closing in closings.filter(|_| lives_a_day(leg)).filter(is_unread) {
        let message = format!("`{}` opens and settles on one day, and this is not read in between", leg.leg.name);
        report.error(Code::NeverChecked, closing.span, message).help(match leg.position {
            Some(_) => "give it times after the opening, as in `, checked every 5 minutes`",
            None => "put the leg in a `position`, and add `, checked every 5 minutes`",
        });
    }
}
