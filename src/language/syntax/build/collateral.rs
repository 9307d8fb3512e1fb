//! The statements of a `collateral` block.

use super::expression::{name, names, part};
use crate::{
    language::syntax::{
        grammar::Rule,
        node::Node,
        tree::{Account, Action, CashRule, Collateral, Interest, RateConvention, Trigger},
    },
    rules::Stated,
};

/// Adds a statement. `block` holds the actions in its braces.
pub(super) fn add(collateral: &mut Collateral, node: &Node, block: &[Node]) -> Option<()> {
    let span = node.span;
    match node.rule {
        Rule::account => {
            let interest = node.find(Rule::interest).and_then(interest);
            collateral.accounts.push(Account { name: name(node)?, interest, span });
        }
        Rule::premium_to => collateral.premium_to.push(Stated { value: name(node)?, span }),
        Rule::pay_from => collateral.pay_from.push(Stated { value: names(node).collect(), span }),
        _ => {
            let inline = node.children.last().and_then(action).map(|value| Stated { value, span });
            let listed = block.iter().filter_map(|node| Some(Stated { value: action(node)?, span: node.span }));
            let triggers = node.all(Rule::trigger).map(trigger).collect();
            collateral.rules.push(CashRule { triggers, actions: inline.into_iter().chain(listed).collect() });
        }
    }
    Some(())
}

fn interest(node: &Node) -> Option<Interest> {
    let convention = match part(node, Rule::count) {
        Some(tenor) => RateConvention::Discount(tenor),
        None if node.has(Rule::k_annual) => RateConvention::AnnualYield,
        None => RateConvention::MoneyMarket,
    };
    let (skips_roll_days, fixed_on_roll_days) = (node.has(Rule::k_except), node.has(Rule::k_fixed));
    Some(Interest { rate: part(node, Rule::constant)?, convention, skips_roll_days, fixed_on_roll_days })
}

fn trigger(node: &Node) -> Trigger {
    match name(node) {
        Some(schedule) => Trigger::Schedule(schedule),
        None if node.has(Rule::k_first) => Trigger::FirstRoll,
        None => Trigger::EveryRoll,
    }
}

fn action(node: &Node) -> Option<Action> {
    match node.rule {
        Rule::reset => Some(Action::Reset(name(node)?, part(node, Rule::expression)?, node.has(Rule::k_emptied))),
        Rule::transfer => Some(Action::Move(name(node)?, names(node).nth(1)?)),
        Rule::premium_to => Some(Action::PremiumTo(name(node)?)),
        _ => None,
    }
}
