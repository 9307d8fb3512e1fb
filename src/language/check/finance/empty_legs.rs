//! Conditions that read a leg which may hold nothing, and so change their meaning.

use std::{cell::OnceCell, collections::BTreeSet};

use super::stretch::{Active, Stretch};
use crate::{
    diagnostic::{Code, Span},
    language::syntax::Report,
    rules::{ExpiryRule, Expression, Operation, PositionRules, Property, Stated, Version, Which},
};

/// The kind of rule that holds an expression.
#[derive(Clone, Copy, PartialEq)]
enum Use {
    /// Read on a run's first day too, when nothing is held.
    Opening,
    /// The condition of a roll, in a leg that opens without it.
    Rolling,
    /// Read only while its own leg holds something.
    Closing,
}

/// The leg whose rules are being checked, among the others.
struct LegCheck<'a> {
    stretch: &'a Stretch<'a>,
    own: Active<'a>,
    /// For each leg, whether it can go while this one stays. Worked out when first asked, as it compares whole rules.
    leaves_first: Vec<OnceCell<bool>>,
}

pub(super) fn check(stretch: &Stretch<'_>, report: &mut Report) {
    for leg in stretch.legs() {
        let own = LegCheck { stretch, own: leg, leaves_first: vec![OnceCell::new(); stretch.rules.legs.len()] };
        let of_roll = if leg.rules.has_plain_roll() { Use::Rolling } else { Use::Opening };
        let rolls = leg.rules.rolls.iter().flat_map(|roll| &roll.when).map(|when| (when, of_roll));
        let exits = rolls.chain(leg.rules.close_when.iter().map(|closing| (&closing.when, Use::Closing)));
        let solves = stretch.solves_of(leg.index).flat_map(|solve| &solve.when);
        let opening = leg.rules.opening_expressions().chain(solves).map(|rule| (rule, Use::Opening));
        exits.clone().chain(opening).for_each(|(rule, used)| own.check_not(rule, used, report));
        exits.for_each(|(rule, _)| own.check_totals(rule, report));
    }
    for (position, _) in stretch.positions() {
        position.close_when.iter().for_each(|closing| check_sum_of_legs(stretch, position, &closing.when, report));
        position.opening_conditions().for_each(|condition| check_first_opening(stretch, condition, report));
    }
}

/// A position's own `profit` keeps a leg that has closed, and a sum over its legs does not.
fn check_sum_of_legs(stretch: &Stretch<'_>, position: &PositionRules, rule: &Expression, report: &mut Report) {
    let (mut totals, guarded) = (reads(rule), guarded(rule));
    totals.retain(|(.., property)| matches!(property, Property::Profit | Property::Premium));
    let is_sum = totals.windows(2).any(|pair| pair[0].1 != pair[1].1);
    let closes_alone = |leg: &Active<'_>| is_sum && !leg.rules.close_when.is_empty() && !guarded.contains(&leg.index);
    if let Some((read, leg)) =
        totals.iter().find_map(|(read, leg, ..)| Some((*read, stretch.leg(*leg).filter(closes_alone)?)))
    {
        report_forgotten(read, leg, &position.name, report);
    }
}

/// `open daily when total rung.days_held >= 7 days` has no value before the first has opened.
fn check_first_opening(stretch: &Stretch<'_>, rule: &Expression, report: &mut Report) {
    if rule.any(|part| part.operation.property() == Some(Property::Count)) {
        return;
    }
    rule.walk(&mut |part| {
        use Property::{DaysHeld, DaysLeft, Expiry};
        if let Operation::Position {
            position,
            which: Which::Standing | Which::Carried,
            property: DaysHeld | DaysLeft | Expiry,
        } = part.operation
        {
            let name = &stretch.rules.positions[position].name;
            let message = format!("while no `{name}` is open this has no value, so nothing opens");
            report
                .warning(Code::EmptyLeg, part.span, message)
                .help(format!("say what holds then, as in `{name}.count = 0 or ...`"));
        }
    });
}

fn report_forgotten(read: Span, leg: Active<'_>, stays: &str, report: &mut Report) {
    let message = format!("once `{}` has closed, its profit and premium drop out of this condition", leg.leg.name);
    let fault = report.warning(Code::ForgetsClosedLeg, read, message);
    fault.label(leg.leg.span, format!("this can close while `{stays}` stays"));
    match leg.position {
        Some(position) => {
            fault.help(format!("read `{0}.profit` and `{0}.premium`, which keep closed legs", position.name))
        }
        None => fault
            .help("make the legs one `position`, whose `profit` keeps closed legs, or add `allow forgets-closed-leg`"),
    };
}

/// A place that reads a leg, with what it reads of it.
type Read = (Span, usize, Version, Property);

fn reads(expression: &Expression) -> Vec<Read> {
    let mut found = Vec::new();
    expression.walk(&mut |part| {
        if let Operation::Legs { legs, version, property } = &part.operation {
            found.extend(legs.iter().map(|leg| (part.span, *leg, *version, *property)));
        }
    });
    found
}

/// The legs whose quantity a rule reads, which shows that it has thought of their being empty.
fn guarded(rule: &Expression) -> BTreeSet<usize> {
    reads(rule).iter().filter(|(.., property)| *property == Property::Quantity).map(|(_, leg, ..)| *leg).collect()
}

impl LegCheck<'_> {
    fn leaves_first(&self, leg: Active<'_>) -> bool {
        *self.leaves_first[leg.index].get_or_init(|| may_leave_before(leg, self.own))
    }

    fn check_not(&self, rule: &Expression, used: Use, report: &mut Report) {
        let may_be_empty = |leg: Active<'_>, version: Version| match (used, version) {
            (Use::Opening, Version::Held) => true,
            (Use::Opening, Version::New) if leg.index == self.own.index => false,
            (Use::Closing, Version::Held) if !self.leaves_first(leg) && opens_with(leg, self.own) => false,
            (_, Version::New) if leg.position.is_some() => leg.rules.open_when.is_some(),
            _ if leg.position.is_some() => leg.rules.open_when.is_some() || !leg.rules.close_when.is_empty(),
            _ => leg.rules.open_when.is_some() || !leg.rules.close_when.is_empty() || !leg.rules.has_plain_roll(),
        };
        let guarded = guarded(rule);
        rule.walk(&mut |part| {
            let Operation::Not(inner) = &part.operation else { return };
            let empty = reads(inner).into_iter().find_map(|(read, leg, version, _)| {
                let leg = self.stretch.leg(leg).filter(|it| !guarded.contains(&leg) && may_be_empty(*it, version))?;
                Some((read, leg, version))
            });
            if let Some((read, leg, version)) = empty {
                let (name, word) = (&leg.leg.name, if version == Version::Held { "held" } else { "new" });
                let message = format!("while `{name}` holds nothing this is false, with or without `not`");
                let fault = report.warning(Code::EmptyLeg, part.span, message);
                fault.label(read, "this has no value then");
                fault.help(format!("say what holds then, as in `{word} {name}.quantity = 0 or not ...`"));
            }
        });
    }

    /// A stop on several legs' profit loses sight of one that has left.
    fn check_totals(&self, rule: &Expression, report: &mut Report) {
        let guarded = guarded(rule);
        let forgotten = reads(rule).into_iter().find_map(|(read, leg, version, property)| {
            let is_total = version == Version::Held && matches!(property, Property::Profit | Property::Premium);
            let is_other = leg != self.own.index && !guarded.contains(&leg);
            Some((read, self.stretch.leg(leg).filter(|it| is_total && is_other && self.leaves_first(*it))?))
        });
        if let Some((read, leg)) = forgotten {
            report_forgotten(read, leg, &self.own.leg.name, report);
        }
    }
}

fn opens_with(leg: Active<'_>, other: Active<'_>) -> bool {
    leg.rules
        .open_when
        .as_ref()
        .is_none_or(|own| other.rules.open_when.as_ref().is_some_and(|theirs| are_same([own, theirs], [leg, other])))
}

/// Whether some rule closes or rolls `leg` that `other` does not have too.
fn may_leave_before(leg: Active<'_>, other: Active<'_>) -> bool {
    let same = |own: &Expression, theirs: &Expression| are_same([own, theirs], [leg, other]);
    let closes_alone = leg
        .rules
        .close_when
        .iter()
        .any(|own| !other.rules.close_when.iter().any(|it| own.times == it.times && same(&own.when, &it.when)));
    closes_alone
        || leg.rules.rolls.iter().any(|own| {
            !other.rules.rolls.iter().filter(|it| it.schedule == own.schedule).any(|it| match (&own.when, &it.when) {
                (Some(own), Some(theirs)) => same(own, theirs),
                (_, theirs) => theirs.is_none(),
            })
        })
}

/// Whether the rules of two legs always have the same value.
fn are_same([one, other]: [&Expression; 2], legs: [Active<'_>; 2]) -> bool {
    use Operation::*;
    let same = |one: &Expression, other: &Expression| are_same([one, other], legs);
    match (&one.operation, &other.operation) {
        (Named(one), _) => same(one, other),
        (_, Named(other)) => same(one, other),
        (Constant(one), Constant(other)) => one == other,
        (Today, Today) | (Portfolio, Portfolio) | (Shares, Shares) => true,
        (Market(one, at), Market(other, other_at)) => (one, at) == (other, other_at),
        (Window(one), Window(other)) => one == other,
        (
            Position { position, which, property },
            Position { position: other, which: its_which, property: its_property },
        ) => (position, which, property) == (other, its_which, its_property),
        (Legs { legs: one, version, property }, Legs { legs: other, version: its_version, property: its_property }) => {
            let is_own_term = matches!(property, Property::Expiry | Property::DaysLeft)
                && [&one[..], &other[..]] == [[legs[0].index], [legs[1].index]];
            (version, property) == (its_version, its_property) && (one == other || (is_own_term && share_expiry(legs)))
        }
        (Negate(one), Negate(other)) | (Not(one), Not(other)) => same(one, other),
        (Binary(operator, a, b), Binary(its, c, d)) => operator == its && same(a, c) && same(b, d),
        (Call(function, one), Call(its, other)) => {
            function.name == its.name
                && one.len() == other.len()
                && one.iter().zip(other).all(|(one, other)| same(one, other))
        }
        (If { condition: a, then: b, otherwise: c }, If { condition: d, then: e, otherwise: f }) => {
            same(a, d) && same(b, e) && same(c, f)
        }
        _ => false,
    }
}

fn share_expiry(legs: [Active<'_>; 2]) -> bool {
    let [one, other] = legs.map(|leg| leg.rules.expiries.first().map(|Stated { value, .. }| value));
    let follows = |rule: Option<&ExpiryRule>, leg: Active<'_>| rule == Some(&ExpiryRule::SameAs(leg.index));
    one == other || follows(one, legs[1]) || follows(other, legs[0])
}
