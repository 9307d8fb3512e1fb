//! Whether a leg's expiries fit its rolls, its root and its exit.

use super::stretch::{Active, Stretch};
use crate::{
    calendar::Moment,
    diagnostic::Code,
    instrument::Settlement,
    language::{
        check::{
            schedule_dates::{LegSchedules, ScheduleDates},
            vocabulary::phrase,
        },
        syntax::Report,
    },
    rules::{ExpiryRule, Operation, Operator, Property, Roll, Stated, Version},
};

/// An expiry chosen by days can lie this much later than asked, among weekly expiries.
const EXPIRY_SLACK_DAYS: i32 = 7;

pub(super) fn check(stretch: &Stretch<'_>, schedule_dates: &mut ScheduleDates, report: &mut Report) {
    for leg in stretch.legs().filter(|leg| leg.is_whole) {
        check_leg(stretch, leg, schedule_dates, report);
    }
    let mut rolls = stretch.legs().flat_map(|leg| &leg.rules.rolls).peekable();
    if let Some(first) = rolls.peek().map(|roll| roll.span)
        && stretch.rules.is_whole
        && stretch.rules.positions.is_empty()
        && rolls.all(|roll| roll.when.is_some())
    {
        let fault =
            report.error(Code::NeverOpens, first, "every `roll` has a condition, so a run has no day to open on");
        fault.help("add a plain one, such as `roll monthly`; to skip some of its days, add `open when CONDITION`");
    }
}

fn check_leg(stretch: &Stretch<'_>, leg: Active<'_>, schedule_dates: &mut ScheduleDates, report: &mut Report) {
    let (name, rules) = (&leg.leg.name, leg.rules);
    let closing = rules.rolls.iter().filter(|roll| !only_when_empty(roll, leg.index)).map(|roll| roll.schedule);
    let (rolls, closing): (Vec<usize>, Vec<usize>) = (leg.schedules(), closing.collect());
    let Some((owner, expiries)) = own_expiries(stretch, leg) else { return };
    // A PM-settled option is still alive during its last day.
    let trades_before_settling = rules.may_settle(Settlement::Pm) && rules.fill.end() < Moment::Close;
    let mut closes_unexpired = false;
    for (position, Stated { value, span }) in expiries.iter().enumerate() {
        let expiry = if let ExpiryRule::Scheduled { schedule, nth } = value { Some((*schedule, *nth)) } else { None };
        let leg_schedules =
            LegSchedules { rolls: rolls.clone(), closing: closing.clone(), expiry, days: stretch.days.clone() };
        let pattern = schedule_dates.pattern(leg_schedules);
        closes_unexpired |= pattern.rolls_before_expiry || (pattern.rolls_on_expiry && trades_before_settling);
        closes_unexpired |=
            expiry.is_none() && !closing.is_empty() && *value != ExpiryRule::Today && pattern.shortest_gap.is_some();

        let lapse = match (value, pattern.lapse, pattern.shortest_gap) {
            (_, Some([roll, expiry, next]), _) => {
                Some(format!("the option opened on {roll} expires on {expiry}, and the next roll is on {next}"))
            }
            (
                ExpiryRule::NearestDays(days)
                | ExpiryRule::AtLeastDays(days)
                | ExpiryRule::Between { nearest: days, .. },
                _,
                Some(gap),
            ) if days + EXPIRY_SLACK_DAYS < gap => Some(format!("rolls are at least {gap} days apart")),
            _ => None,
        };
        if let Some((lapse, roll)) = lapse.zip(rules.rolls.first()).filter(|_| position == 0) {
            let fault =
                report.warning(Code::ExpiresBeforeRoll, *span, format!("`{name}` expires before its next roll"));
            fault.remark(lapse).label(roll.span, "the rolls");
            fault.help("it holds nothing in between: roll more often, choose a later expiry, or add `allow expires-before-roll`");
        }
        let is_monthly = stretch.rules.has_known_cycle && !rules.may_settle(Settlement::Pm);
        if let Some(date) = pattern.off_cycle.filter(|_| is_monthly && expiries.len() == 1) {
            let message = format!("`{name}` has an AM-settled root, which lists no expiry on days such as {date}");
            let fault = report.warning(Code::ExpiryNotListed, *span, message);
            if owner != leg.index {
                fault.label(leg.leg.span, "this leg takes the same expiry");
            }
            fault.help(
                "those expire on third Fridays: name a PM-settled root, as in `root SPXW`, or make the leg `flex`",
            );
        }
    }
    if closes_unexpired && !stretch.trades_at_close && rules.exit.end() > rules.fill.end() {
        let (exit, fill) = (phrase(rules.exit.end()), phrase(rules.fill.end()));
        let message =
            format!("on a roll, `{name}` would open its new option at {fill} and close the old one only at {exit}");
        let fault = report.error(Code::ExitAfterFill, rules.exit.span, message);
        fault
            .label(rules.fill.span, "the fill")
            .help(format!("a leg holds one option at a time: exit by {fill}, or fill later"));
    }
}

/// The expiry rules that `same as` leads to, with their leg.
pub(super) fn own_expiries<'a>(
    stretch: &Stretch<'a>,
    mut leg: Active<'a>,
) -> Option<(usize, &'a [Stated<ExpiryRule>])> {
    for _ in 0..stretch.rules.legs.len() {
        match leg.rules.expiries[..] {
            [Stated { value: ExpiryRule::SameAs(other), .. }] => leg = stretch.leg(other)?,
            _ => return Some((leg.index, &leg.rules.expiries)),
        }
    }
    None
}

/// Whether this is `roll ... when quantity = 0`, alone or with an `and`, which never closes anything.
pub(super) fn only_when_empty(roll: &Roll, leg: usize) -> bool {
    fn is_empty(operation: &Operation, leg: usize) -> bool {
        match operation {
            Operation::Named(inner) => is_empty(&inner.operation, leg),
            Operation::Binary(Operator::And, left, right) => {
                is_empty(&left.operation, leg) || is_empty(&right.operation, leg)
            }
            Operation::Binary(Operator::Equal, left, right) => matches!(
                (&left.operation, &right.operation),
                (Operation::Legs { legs, version: Version::Held, property: Property::Quantity }, Operation::Constant(zero))
                    if legs[..] == [leg] && zero.is_zero()
            ),
            _ => false,
        }
    }
    roll.when.as_ref().is_some_and(|when| is_empty(&when.operation, leg))
}
