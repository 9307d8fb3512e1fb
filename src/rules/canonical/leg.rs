//! Legs, positions and solves. A leg is referred to by its place, as the order of the legs is that of the outputs.

use super::{
    expression::Expressions,
    schedule::Schedules,
    text::{dated, flag, list, moment, optional, unordered},
};
use crate::{
    calendar::Moment,
    instrument::{OptionType, Settlement},
    rules::leg::{
        Aim, Bound, Closing, ExpiryRule, Fill, Filter, Leg, LegRules, PriceRule, Quantity, QuoteSide, Roll, Root,
        Rounding, Side, Solve, StrikeRule, StrikeTarget, Valuation,
    },
    rules::position::{Opening, PositionRules},
};

pub(super) fn leg(leg: &Leg, underlying: &str, schedules: &Schedules, expressions: &mut Expressions<'_>) -> String {
    let Leg { name, side, option_type, flex, position: _, span: _, rules } = leg;
    let side = match side {
        Side::Buy => "buy",
        Side::Sell => "sell",
    };
    let option_type = match option_type {
        OptionType::Call => "call",
        OptionType::Put => "put",
    };
    let rules = dated(rules, |rules| leg_rules(rules, underlying, schedules, expressions));
    list("leg", [name.to_string(), side.to_owned(), option_type.to_owned(), flag("flex", *flex), rules])
}

fn leg_rules(rules: &LegRules, underlying: &str, schedules: &Schedules, expressions: &mut Expressions<'_>) -> String {
    let LegRules {
        rolls,
        open_when,
        close_when,
        roots,
        choose_at,
        expiries,
        strikes,
        skips_without_expiry,
        skips_without_strike,
        quantity,
        fill,
        exit,
        valuation,
        by_schedule,
    } = rules;
    // A position's legs may be chosen at several moments.
    let choosing = Some(*choose_at).filter(|_| !rolls.is_empty());
    let rolls = unordered(rolls.iter().map(|Roll { schedule, when, span: _ }| {
        list(
            "roll",
            [schedules.text(*schedule), optional("when", when.iter().map(|when| expressions.text(when, choosing)))],
        )
    }));
    let quantity = match &quantity.value {
        Quantity::Stated(amount) => list("quantity", [expressions.text(amount, choosing)]),
        Quantity::CashCovers(amount) => list("cash-covers", [expressions.text(amount, choosing)]),
    };
    let valuation = match &valuation.value {
        Valuation::Quotes => String::new(),
        Valuation::BlackAt(volatility) => list("black-at", [expressions.text(volatility, None)]),
        Valuation::BlackOnSmile => "black-on-smile".to_owned(),
        Valuation::Sabr { beta } => list("sabr", [beta.to_bits().to_string()]),
    };
    let parts = [
        optional("rolls", rolls),
        optional("open-when", open_when.iter().map(|when| expressions.text(when, choosing))),
        closings(close_when, Some(exit.start()), expressions),
        roots.iter().map(|it| root(it, underlying)).collect::<Vec<_>>().join(" "),
        list("choose-at", [moment(*choose_at)]),
        optional("expiry", expiries.iter().map(|rule| expiry(&rule.value, schedules))),
        optional("strike", strikes.iter().map(|rule| strike(rule, choosing, expressions))),
        quantity,
        prices("fill", fill),
        prices("exit", exit),
        valuation,
        flag("skips-without-expiry", skips_without_expiry.is_some()),
        flag("skips-without-strike", skips_without_strike.is_some()),
        optional(
            "by-schedule",
            unordered(by_schedule.iter().map(|(days, rules)| {
                let days = list("on", unordered(days.iter().map(|schedule| schedules.text(*schedule))));
                list("case", [days, leg_rules(rules, underlying, schedules, expressions)])
            })),
        ),
    ];
    list("rules", parts)
}

fn root(Root { name, settlement }: &Root, underlying: &str) -> String {
    let settlement = match settlement {
        Settlement::Am => "am",
        Settlement::Pm => "pm",
    };
    // The standard root has the underlying's own name.
    let name = optional("root", name.iter().map(|name| name.value.clone()).filter(|name| name != underlying));
    format!("{name} {}", list("settled", [settlement.to_owned()])).trim_start().to_owned()
}

/// `now` is the moment of those that name none.
fn closings(closings: &[Closing], now: Option<Moment>, expressions: &mut Expressions<'_>) -> String {
    let closing = |Closing { when, times, span: _ }: &Closing| match times.is_empty() {
        true => expressions.text(when, now),
        false => list("checked", [expressions.text(when, None), list("at", times.iter().copied().map(moment))]),
    };
    optional("close-when", unordered(closings.iter().map(closing)))
}

pub(super) fn position(position: &PositionRules, schedules: &Schedules, expressions: &mut Expressions<'_>) -> String {
    let PositionRules { name, legs, openings, open_when, close_when, trails: _, span: _ } = position;
    let openings = unordered(openings.iter().map(|Opening { schedule, times, when, most, span: _ }| {
        let parts = [
            schedules.text(*schedule),
            optional("at", times.iter().copied().map(moment)),
            optional("when", when.iter().map(|when| expressions.text(when, None))),
            optional("at-most", most.iter().map(|most| most.value.to_string())),
        ];
        list("open", parts)
    }));
    let parts = [
        name.to_string(),
        list("legs", legs.iter().map(usize::to_string)),
        list("openings", openings),
        optional("open-when", open_when.iter().map(|when| expressions.text(when, None))),
        closings(close_when, None, expressions),
    ];
    list("position", parts)
}

fn expiry(rule: &ExpiryRule, schedules: &Schedules) -> String {
    match rule {
        ExpiryRule::Scheduled { schedule, nth } => list("scheduled", [schedules.text(*schedule), nth.to_string()]),
        ExpiryRule::NearestDays(days) => list("nearest-days", [days.to_string()]),
        ExpiryRule::AtLeastDays(days) => list("at-least-days", [days.to_string()]),
        ExpiryRule::SameAs(leg) => list("same-as", [leg.to_string()]),
        ExpiryRule::Today => "today".to_owned(),
        ExpiryRule::Between { least, most, nearest } => list("between", [least, most, nearest].map(i32::to_string)),
    }
}

fn strike(rule: &StrikeRule, now: Option<Moment>, expressions: &mut Expressions<'_>) -> String {
    let StrikeRule { target, filters, bounds, span: _ } = rule;
    let mut with = |word, expression| list(word, [expressions.text(expression, now)]);
    let target = match target {
        StrikeTarget::Level(Rounding::AtOrAbove, level) => with("at-or-above", level),
        StrikeTarget::Level(Rounding::AtOrBelow, level) => with("at-or-below", level),
        StrikeTarget::Level(Rounding::Above, level) => with("above", level),
        StrikeTarget::Level(Rounding::Below, level) => with("below", level),
        StrikeTarget::Level(Rounding::Nearest, level) => with("nearest", level),
        StrikeTarget::Delta { delta, at } => match at.or(now) {
            Some(at) => list("at", [moment(at), with("delta", delta)]),
            None => with("delta", delta),
        },
        StrikeTarget::Price { side, aim, amount } => {
            let aim = match aim {
                Aim::AtMost => "at-most",
                Aim::AtLeast => "at-least",
                Aim::Nearest => "nearest",
            };
            list(side_word(*side), [with(aim, amount)])
        }
    };
    let filters = filters.iter().map(|filter| match &filter.value {
        Filter::OutOfTheMoney => "out-of-the-money".to_owned(),
        Filter::WithBid => "with-a-bid".to_owned(),
        Filter::NotOutermost => "not-outermost".to_owned(),
        Filter::Above(level) => with("above", level),
        Filter::Below(level) => with("below", level),
    });
    let filters = optional("filters", filters);
    let bounds = bounds.iter().map(|bound| match &bound.value {
        Bound::AtLeast(level) => with("at-least", level),
        Bound::AtMost(level) => with("at-most", level),
    });
    list("rule", [target, filters, optional("bounds", bounds)])
}

fn side_word(side: QuoteSide) -> &'static str {
    match side {
        QuoteSide::Bid => "bid",
        QuoteSide::Ask => "ask",
        QuoteSide::Mid => "mid",
    }
}

fn prices(word: &str, Fill { prices, span: _ }: &Fill) -> String {
    let prices = prices.iter().map(|price| match price.value {
        PriceRule::Quote(side, at) => list(side_word(side), [moment(at)]),
        PriceRule::Vwap { from, to } => list("vwap", [moment(from.into()), moment(to.into())]),
        PriceRule::Twap { side, from, to } => {
            list("twap", [side_word(side).to_owned(), moment(from.into()), moment(to.into())])
        }
        PriceRule::Model(at) => list("model", [moment(at)]),
    });
    list(word, prices)
}

pub(super) fn solve(Solve { leg, left, right, when, span: _ }: &Solve, expressions: &mut Expressions<'_>) -> String {
    let [left, right] = [left, right].map(|side| expressions.text(side, None));
    let when = optional("when", when.iter().map(|when| expressions.text(when, None)));
    list("solve", [leg.to_string(), left, right, when])
}
