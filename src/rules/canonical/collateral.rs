//! Accounts and their rules. An account is referred to by its place, as a leg is.

use super::{
    expression::Expressions,
    schedule::Schedules,
    text::{flag, list, optional, unordered},
};
use crate::{
    math::RateConvention,
    rules::collateral::{Account, CashAction, CashRule, Collateral, Interest, Trigger},
};

pub(super) fn collateral(collateral: &Collateral, schedules: &Schedules, expressions: &mut Expressions<'_>) -> String {
    let Collateral { accounts, premium_to, pay_from, rules } = collateral;
    let premium_to = premium_to.as_ref().map(|account| account.value);
    // Unless it is stated, payments come from where the premium goes that day.
    let pays_by_default =
        pay_from == premium_to.as_slice() && rules.iter().all(|rule| !matches!(rule.action, CashAction::PremiumTo(_)));
    let accounts = accounts.iter().map(|Account { name, interest, span: _ }| {
        list("account", [name.to_string(), interest.as_ref().map(|it| earns(it, expressions)).unwrap_or_default()])
    });
    let parts = [
        optional("accounts", accounts),
        optional("premium-to", premium_to.iter().map(usize::to_string)),
        optional("pay-from", pay_from.iter().filter(|_| !pays_by_default).map(usize::to_string)),
        optional("rules", rules.iter().map(|rule| cash_rule(rule, schedules, expressions))),
    ];
    list("collateral", parts)
}

fn earns(interest: &Interest, expressions: &Expressions<'_>) -> String {
    let Interest { series, convention, skips_roll_days, fixed_on_roll_days } = interest;
    let convention = match convention {
        RateConvention::Discount { tenor_days } => list("discount", [tenor_days.to_string()]),
        RateConvention::AnnualYield => "annual-yield".to_owned(),
        RateConvention::MoneyMarket => "money-market".to_owned(),
    };
    let (skips, fixed) =
        (flag("except-on-roll-days", *skips_roll_days), flag("fixed-on-roll-days", *fixed_on_roll_days));
    list("earns", [expressions.series(*series), convention, skips, fixed])
}

fn cash_rule(rule: &CashRule, schedules: &Schedules, expressions: &mut Expressions<'_>) -> String {
    let CashRule { triggers, action, span: _ } = rule;
    let triggers = triggers.iter().map(|trigger| match trigger {
        Trigger::Schedule(schedule) => schedules.text(*schedule),
        Trigger::FirstRoll => "first-roll".to_owned(),
        Trigger::EveryRoll => "every-roll".to_owned(),
    });
    let action = match action {
        CashAction::Reset { account, to, is_emptied } => {
            list("reset", [account.to_string(), expressions.text(to, None), flag("emptied", *is_emptied)])
        }
        CashAction::Move { from, to } => list("move", [from.to_string(), to.to_string()]),
        CashAction::PremiumTo(account) => list("premium-to", [account.to_string()]),
    };
    list("rule", [list("on", unordered(triggers)), action])
}
