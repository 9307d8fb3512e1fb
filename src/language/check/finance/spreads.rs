//! Spreads the wrong way round. Either order of two strikes is a strategy, so each check needs the file to contradict itself.

use super::{
    scenario::{Scenario, always},
    stretch::Stretch,
};
use crate::{
    diagnostic::{Code, Span},
    instrument::OptionType,
    language::syntax::Report,
    rules::{Expression, Filter, Operation, Operator, Property, Quantity, Side, Solve},
};

pub(super) fn check(stretch: &Stretch<'_>, markets: &[Scenario], report: &mut Report) {
    let before = report.faults.len();
    check_filters(stretch, markets, report);
    // A filter that overrules its target makes the scenarios' strikes wrong.
    if report.faults.len() > before {
        return;
    }
    let covered = stretch.legs().filter_map(|leg| match &leg.rules.quantity.value {
        Quantity::CashCovers(amount) => Some(amount),
        Quantity::Stated(_) => None,
    });
    stretch.resets().chain(covered).for_each(|amount| check_widths(stretch, amount, markets, report));
    check_collar(stretch, markets, report);
    for solve in stretch.rules.solves {
        check_credit(stretch, solve, markets, report);
    }
}

fn strike_span(stretch: &Stretch<'_>, leg: usize) -> Option<Span> {
    Some(stretch.leg(leg)?.rules.strikes.first()?.span)
}

fn is_below(markets: &[Scenario], one: usize, other: usize) -> bool {
    always(markets, |market| Some(market.strikes[one]? < market.strikes[other]?))
}

/// `nearest 0.20 delta, below short_put.strike`, where the short put has the lower delta.
fn check_filters(stretch: &Stretch<'_>, markets: &[Scenario], report: &mut Report) {
    for leg in stretch.legs().filter(|leg| stretch.solves_of(leg.index).next().is_none()) {
        for (rule, filter) in leg.rules.strikes.iter().flat_map(|rule| rule.filters.iter().map(move |it| (rule, it))) {
            let (level, sign, side) = match &filter.value {
                Filter::Above(level) => (level, 1.0, "below"),
                Filter::Below(level) => (level, -1.0, "above"),
                _ => continue,
            };
            if always(markets, |market| {
                Some(sign * (market.target(rule, leg.leg.option_type)? - market.value(level)?) < 0.0)
            }) {
                let message =
                    format!("`{}` aims {side} this level, so the filter always overrules its target", leg.leg.name);
                let fault = report.warning(Code::ReversedSpread, filter.span, message);
                fault.help("check the two legs' targets: a lower delta lies further out of the money");
            }
        }
    }
}

/// `reset bills to long_put.strike - short_put.strike`
fn check_widths(stretch: &Stretch<'_>, amount: &Expression, markets: &[Scenario], report: &mut Report) {
    let strike_of = |side: &Expression| match &side.operation {
        Operation::Legs { legs, property: Property::Strike, .. } => stretch.leg(*legs.first()?),
        _ => None,
    };
    match &amount.operation {
        Operation::Named(inner) => check_widths(stretch, inner, markets, report),
        Operation::Call(function, parts) if function.picks_an_argument => {
            parts.iter().for_each(|it| check_widths(stretch, it, markets, report))
        }
        Operation::Binary(Operator::Multiply | Operator::Add, left, right) => {
            [left, right].into_iter().for_each(|side| check_widths(stretch, side, markets, report));
        }
        Operation::Binary(Operator::Subtract, left, right) => {
            let Some((one, other)) = strike_of(left).zip(strike_of(right)) else { return };
            if always(markets, |market| Some(market.value(amount)? < 0.0)) {
                let message =
                    format!("this width is negative: `{}` is struck below `{}`", one.leg.name, other.leg.name);
                let fault = report.warning(Code::ReversedSpread, amount.span, message);
                for (leg, text) in [(one, "the lower strike"), (other, "the higher strike")] {
                    fault.label(strike_span(stretch, leg.index).unwrap_or(amount.span), text);
                }
                fault.help("exchange the two strike rules, or the two sides of the subtraction");
            }
        }
        _ => {}
    }
}

/// A collar whose floor is above its cap.
fn check_collar(stretch: &Stretch<'_>, markets: &[Scenario], report: &mut Report) -> Option<()> {
    let find = |side, option_type| stretch.legs().find(|it| (it.leg.side, it.leg.option_type) == (side, option_type));
    let (floor, cap) = (find(Side::Buy, OptionType::Put)?, find(Side::Sell, OptionType::Call)?);
    if stretch.rules.holding.is_some() && stretch.rules.legs.len() == 2 && is_below(markets, cap.index, floor.index) {
        let message = format!("this collar's put, `{}`, is struck above its call, `{}`", floor.leg.name, cap.leg.name);
        let fault = report.warning(Code::ReversedSpread, strike_span(stretch, floor.index)?, message);
        fault.label(strike_span(stretch, cap.index)?, "the call's strike");
        fault.help("a collar buys its put below spot and sells its call above: exchange the two levels");
    }
    Some(())
}

/// A solve that asks for a credit from a spread that costs money.
fn check_credit(stretch: &Stretch<'_>, solve: &Solve, markets: &[Scenario], report: &mut Report) -> Option<()> {
    let Operation::Legs { legs, property: Property::Premium, .. } = &solve.left.operation else { return None };
    let on = |side| legs.iter().filter_map(|leg| stretch.leg(*leg)).find(|it| it.leg.side == side);
    let (short, long) = (on(Side::Sell)?, on(Side::Buy)?);
    let is_vertical = legs.len() == 2
        && short.leg.option_type == long.leg.option_type
        && always(markets, |market| Some(market.quantities[short.index]? <= market.quantities[long.index]?));
    let (lower, higher) = if long.leg.option_type == OptionType::Call { (long, short) } else { (short, long) };
    if is_vertical
        && is_below(markets, lower.index, higher.index)
        && always(markets, |it| Some(it.value(&solve.right)? > 0.0))
    {
        let message =
            format!("`{}` is nearer the money than `{}`, so the spread costs money", long.leg.name, short.leg.name);
        let fault = report.warning(Code::ReversedSpread, strike_span(stretch, long.index)?, message);
        fault.label(solve.span, "this asks it for a credit").help("put the long leg further out of the money");
    }
    Some(())
}
