//! What holdings that trade, and delivered shares, need of the rest of the strategy.

use rust_decimal::Decimal;

use crate::{
    calendar::Moment,
    diagnostic::{Code, Span},
    language::{check::vocabulary::phrase, syntax::Report},
    math::arithmetic::brief,
    rules::{Asset, Expression, Gauge, Operation, Reading, Rules, Stated, Valuation},
};

/// Also notes that a holding which trades during the day needs real prices then.
pub(crate) fn check(rules: &mut Rules, report: &mut Report) {
    check_cash(rules, report);
    check_parts(rules, report);
    check_delivery(rules, report);
    for (expression, now) in rules.traded.iter().flat_map(|holding| holding.expressions()) {
        expression.walk(&mut |part| {
            if let Operation::Market(_, Reading::At(at)) = part.operation
                && at > now
            {
                let message = format!("this reads {}, for a trade at {}", phrase(at), phrase(now));
                report.error(Code::LookAhead, part.span, message).help("read an earlier moment, or trade later");
            }
        });
    }
    let rebalances = rules.traded.iter().flat_map(|holding| &holding.rebalances);
    let early = rebalances.map(|it| Stated { value: it.times[0], span: it.span }).find(|it| it.value != Moment::Close);
    let periods = rules.hindsight.changes.iter_mut().map(|period| &mut period.value);
    periods.chain([&mut rules.hindsight.initial]).for_each(|it| it.same_day = it.same_day.or(early));
}

fn check_cash(rules: &Rules, report: &mut Report) {
    let delivered = rules.reads_shares().filter(|_| rules.keeps_shares());
    let needs_cash =
        rules.traded.first().map(|it| (it.span, "a holding that trades")).or(delivered.map(|it| (it, "delivery")));
    if let Some((span, what)) = needs_cash.filter(|_| rules.collateral.premium_to.is_none()) {
        let is_blend = rules.legs.is_empty() && rules.traded.iter().all(|it| it.is_share);
        let or_whole = if is_blend { "hold fixed shares that come to 100%, or " } else { "" };
        let total = rules.traded.iter().try_fold(Decimal::ZERO, |total, it| total.checked_add(it.amount.constant()?));
        let total = total.filter(|_| is_blend && rules.collateral.accounts.is_empty());
        let message = match total.and_then(|total| total.checked_mul(Decimal::ONE_HUNDRED)) {
            Some(total) => format!("the shares come to {}%, and there is no account for the difference", brief(total)),
            None => format!("{what} needs an account to pay from"),
        };
        report.error(Code::NotFunded, span, message).help(match rules.collateral.accounts.first() {
            Some(account) => format!("add `premium to {}` to `collateral`", account.name),
            None => format!("{or_whole}add `collateral {{ account cash; premium to cash }}`"),
        });
    }
    let is_size = |part: &Expression| {
        use Operation::*;
        matches!(
            part.operation,
            Portfolio | Market(Gauge::Spot, _) | Shares | Options(_) | Legs { .. } | Position { .. }
        )
    };
    for holding in rules.traded.iter().filter(|it| !it.is_share && rules.collateral.resets().next().is_none()) {
        if !holding.amount.any(is_size) && !holding.amount.is_zero() {
            let message = "this holds a fixed number of units, though the cash starts as the base level";
            let fault = report.warning(Code::FixedQuantity, holding.amount.span, message);
            fault.help("write `hold 100% in underlying`, or add `allow fixed-quantity`");
        }
    }
}

fn check_parts(rules: &Rules, report: &mut Report) {
    for holding in &rules.traded {
        let Asset::Strategy(index) = holding.asset else { continue };
        let (part, ours) = (&rules.parts[index], &rules.underlying.value);
        if (&part.underlying.value, part.style) != (ours, rules.style) {
            let message = format!("`{}` is on {}, and this strategy on {ours}", part.name, part.underlying.value);
            report
                .error(Code::WrongUnderlying, holding.span, message)
                .help("a run has one market: run that strategy by itself, and hold its levels as a series");
        }
    }
}

fn check_delivery(rules: &Rules, report: &mut Report) {
    let listed = rules.legs.iter().filter(|leg| !leg.flex && rules.style.is_american());
    for valuation in listed.flat_map(|leg| leg.rules.values()).map(|it| &it.valuation) {
        if !matches!(valuation.value, Valuation::Quotes) {
            let message =
                format!("the models are European, and listed options on `{}` are not", rules.underlying.value);
            report
                .error(Code::UnsupportedOptions, valuation.span, message)
                .help("value it by `quotes`, or make it a `flex` leg");
        }
    }
    let Some(shares) = rules.reads_shares().filter(|_| rules.holding.is_none()) else { return };
    if !rules.keeps_shares() && !rules.traded.iter().any(|holding| holding.is_of_underlying()) {
        let message = format!("`shares` is always 0, as options on `{}` deliver none", rules.underlying.value);
        report.warning(Code::NeverApplies, shares, message).help("use the options of a stock or a fund, such as SPY");
    } else if let Some(ahead) = decided_ahead(rules) {
        let fault = report.error(Code::DecidedAhead, shares, "`shares` can change during the day");
        fault.label(ahead, "and this has the legs decided in the morning");
        fault.help("remove that rule; a `solve` may stand inside a `position`");
    }
}

/// A rule for whose sake legs are decided before their stage.
fn decided_ahead(rules: &Rules) -> Option<Span> {
    let solves = rules.solves.iter().filter(|it| rules.legs[it.leg].position.is_none()).map(|it| it.left.span);
    let marks = rules.conventions.values().flat_map(|it| &it.settlement_mark).map(|it| it.span);
    solves.chain(rules.collateral.roll_day_rules()).chain(marks).next()
}
