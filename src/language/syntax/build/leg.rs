//! A leg's settings, and solves.

use super::{
    declaration::roots,
    expression::{expression, name, part},
    position::closing,
};
use crate::{
    instrument::OptionType,
    language::syntax::{
        grammar::Rule,
        node::Node,
        tree::{ExpiryRule, Filter, LegKind, LegSetting, Price, Solve, StrikeRule, Target, Valuation},
    },
    rules::{Aim, QuoteSide, Rounding, Side, Stated},
};

const SIDES: [(Rule, QuoteSide); 3] =
    [(Rule::k_bid, QuoteSide::Bid), (Rule::k_ask, QuoteSide::Ask), (Rule::k_mid, QuoteSide::Mid)];

pub(super) fn kind(node: &Node) -> Option<LegKind> {
    let side = node.choice(&[(Rule::k_buy, Side::Buy), (Rule::k_sell, Side::Sell)])?;
    let option_type = node.choice(&[(Rule::k_call, OptionType::Call), (Rule::k_put, OptionType::Put)])?;
    Some(LegKind { side, option_type, flex: node.has(Rule::k_flex) })
}

pub(super) fn solve(node: &Node) -> Option<Solve> {
    let mut sides = node.all(Rule::sum).map(expression);
    let (left, right) = (sides.next()??, sides.next()??);
    Some(Solve { leg: name(node)?, left, right, when: part(node, Rule::expression), span: node.span })
}

pub(super) fn setting(node: &Node) -> Option<LegSetting> {
    let value = part(node, Rule::expression);
    Some(match node.rule {
        Rule::roll => LegSetting::Roll(name(node)?, value),
        Rule::expiry => LegSetting::Expiry(each(node, Rule::expiry_rule, expiry)?, node.has(Rule::k_skip)),
        Rule::strike => {
            LegSetting::Strike(node.all(Rule::strike_rule).map(strike).collect::<Option<_>>()?, node.has(Rule::k_skip))
        }
        Rule::fill => LegSetting::Fill(each(node, Rule::price, price)?),
        Rule::exit => LegSetting::Exit(each(node, Rule::price, price)?),
        Rule::quantity => LegSetting::Quantity { amount: value?, cash_covers: node.has(Rule::k_covers) },
        Rule::closing => LegSetting::CloseWhen(closing(node)),
        Rule::open_when => LegSetting::OpenWhen(value?),
        Rule::choose => LegSetting::ChooseAt(part(node, Rule::moment)?),
        Rule::root => LegSetting::Root(roots(node)?),
        _ if node.has(Rule::k_quotes) => LegSetting::Value(Valuation::Quotes),
        _ if node.has(Rule::k_smile) => LegSetting::Value(Valuation::BlackOnSmile),
        _ if node.has(Rule::k_sabr) => LegSetting::Value(Valuation::Sabr(part(node, Rule::constant))),
        _ => LegSetting::Value(Valuation::BlackAt(value?)),
    })
}

fn each<T>(node: &Node, rule: Rule, read: fn(&Node) -> Option<T>) -> Option<Vec<Stated<T>>> {
    node.all(rule).map(|child| Some(Stated { value: read(child)?, span: child.span })).collect()
}

fn expiry(node: &Node) -> Option<ExpiryRule> {
    if let Some(range) = node.find(Rule::day_range) {
        let mut ends = range.all(Rule::constant).filter_map(expression);
        return Some(ExpiryRule::Between {
            least: ends.next()?,
            most: ends.next()?,
            nearest: part(node, Rule::constant),
        });
    }
    let nth = node.choice(&[(Rule::k_next, 1), (Rule::k_second, 2), (Rule::k_third, 3), (Rule::k_fourth, 4)]);
    Some(match (nth, part(node, Rule::constant)) {
        (Some(nth), _) => ExpiryRule::Scheduled(nth, name(node)?),
        (_, Some(days)) => {
            let counted = node.has(Rule::k_days) || node.has(Rule::k_day);
            ExpiryRule::Days { days, at_least: node.has(Rule::k_least), counted }
        }
        _ if node.has(Rule::k_today) => ExpiryRule::Today,
        _ => ExpiryRule::SameAs(name(node)?),
    })
}

fn strike(node: &Node) -> Option<StrikeRule> {
    let value = part(node, Rule::sum)?;
    let (above, below) = match node.has(Rule::k_or) {
        true => (Rounding::AtOrAbove, Rounding::AtOrBelow),
        false => (Rounding::Above, Rounding::Below),
    };
    let rounding = node.choice(&[(Rule::k_above, above), (Rule::k_below, below), (Rule::k_nearest, Rounding::Nearest)]);
    let target = match node.choice(&SIDES) {
        Some(side) => {
            let aim = node.choice(&[(Rule::k_most, Aim::AtMost), (Rule::k_least, Aim::AtLeast)]);
            let first = node.children.first()?;
            let highest = aim.map(|_| Stated { value: first.rule == Rule::k_highest, span: first.span });
            Target::Price(side, aim.unwrap_or(Aim::Nearest), value, highest)
        }
        None if node.has(Rule::k_delta) => Target::Delta(value, part(node, Rule::moment)),
        None => Target::Level(rounding, value),
    };
    Some(StrikeRule { target, filters: each(node, Rule::filter, filter)?, span: node.span })
}

fn filter(node: &Node) -> Option<Filter> {
    let level = part(node, Rule::sum);
    Some(match node.children.first()?.rule {
        Rule::k_out => Filter::OutOfTheMoney,
        Rule::k_with => Filter::WithBid,
        Rule::k_not => Filter::NotOutermost,
        Rule::k_above => Filter::Above(level?),
        Rule::k_below => Filter::Below(level?),
        _ if node.has(Rule::k_least) => Filter::AtLeast(level?),
        _ => Filter::AtMost(level?),
    })
}

fn price(node: &Node) -> Option<Price> {
    let mut moments = node.all(Rule::moment).filter_map(expression);
    Some(match (node.choice(&SIDES), moments.next(), moments.next()) {
        (side, Some(from), Some(to)) => Price::Window(side, from, to),
        (_, at, _) if node.has(Rule::k_model) => Price::Model(at),
        (side, at, _) => Price::Quote(side, at),
    })
}
