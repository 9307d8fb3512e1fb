//! Whether there is capital behind the options.

use rust_decimal::prelude::ToPrimitive;

use super::{
    reads::Reads,
    scenario::{Scenario, always},
    stretch::{Active, Stretch},
};
use crate::{
    diagnostic::Code,
    instrument::OptionType,
    language::syntax::Report,
    rules::{ExpiryRule, Gauge, Operation, Property, Quantity, Side},
};

/// Scenarios are in floating point, so quantities that are meant to be equal may differ by this much.
const TOLERANCE: f64 = 1e-9;
/// A call struck below this share of spot costs and moves much as the underlying does.
const DEEP_STRIKE: f64 = 0.5;

pub(super) fn check_cash_covers(stretch: &Stretch<'_>, reads: &Reads, report: &mut Report) {
    let mut sized = stretch
        .legs()
        .filter(|leg| leg.position.is_none() && matches!(leg.rules.quantity.value, Quantity::CashCovers(_)));
    let Some(first) = sized.next() else { return };
    let (name, span) = (&first.leg.name, first.rules.quantity.span);
    if let Some(second) = sized.next() {
        let message = format!("both `{name}` and `{}` would take all the cash", second.leg.name);
        let fault = report.error(Code::CashCovers, second.rules.quantity.span, message);
        fault.label(span, "the first").help("size one leg by cash, and give the other a stated `quantity`");
    } else if first.leg.side == Side::Buy {
        let fault =
            report.error(Code::CashCovers, span, format!("`{name}` is bought, so it has no loss for cash to cover"));
        fault.label(first.leg.span, "a long leg").help("state its quantity, as in `quantity portfolio / spot`");
    } else if stretch.rules.collateral.premium_to.is_none() && stretch.rules.cash_is_whole {
        let fault = report.error(Code::NotFunded, span, "`cash covers` needs accounts that the premium passes through");
        let account = stretch.rules.collateral.accounts.first();
        fault.help(match account {
            Some(account) => format!("add `premium to {}` to `collateral`", account.name),
            None => "add `collateral { account bills; premium to bills }`".to_owned(),
        });
    }
    for (read, leg, property) in reads.of_legs() {
        if leg == first.index && matches!(property, Property::Quantity | Property::Premium) {
            let message = format!("the quantity of `{name}` is not known until it is filled");
            let fault = report.error(Code::CashCovers, read.span, message);
            fault.label(span, "it depends on the premium received");
            fault.help(format!(
                "read `{name}.strike` or `{name}.price`, or state the quantity, as in `portfolio / strike`"
            ));
        }
    }
}

pub(super) fn check_capital(stretch: &Stretch<'_>, markets: &[Scenario], report: &mut Report) {
    let collateral = stretch.rules.collateral;
    // A position, a holding that trades or a leg sized by cash has already asked for it.
    let asks_for_cash = !stretch.rules.positions.is_empty()
        || stretch.rules.has_traded_holding
        || stretch.legs().any(|leg| matches!(leg.rules.quantity.value, Quantity::CashCovers(_)));
    if collateral.premium_to.is_some() || stretch.resets().next().is_some() || asks_for_cash {
        return;
    }
    let units = stretch.rules.holding.and_then(|holding| holding.units.to_f64()).unwrap_or(0.0);
    let is_short_call = |leg: &Active<'_>| (leg.leg.side, leg.leg.option_type) == (Side::Sell, OptionType::Call);
    let short_call = stretch.legs().find(is_short_call);
    let add_cash = match collateral.accounts.first().map(|account| &account.name) {
        Some(account) => {
            format!("put money in `{account}`, with `premium to {account}` or `on every roll reset {account} to spot`")
        }
        None => "add `collateral { account bills; on every roll reset bills to spot }`".to_owned(),
    };

    let all_short = stretch.legs().all(|leg| leg.leg.side == Side::Sell);
    let has_no_value = units == 0.0 && (all_short || always(markets, |market| never_pays(stretch, market)));
    let is_uncovered = always(markets, |market| Some(net_calls(stretch, market)? + units < -TOLERANCE));
    match (short_call, stretch.legs().find(|leg| leg.leg.side == Side::Sell)) {
        (Some(call), _) if has_no_value && (all_short || is_uncovered) => {
            let message = format!("`{}` can lose without limit, and nothing covers it", call.leg.name);
            let fault = report.error(Code::NoCapital, call.leg.span, message);
            fault.help(format!("add `hold 1 underlying with dividends`, or {add_cash}"));
        }
        (_, Some(short)) if has_no_value => {
            let message = format!(
                "nothing stands behind `{}`, so the portfolio has no value to earn a return on",
                short.leg.name
            );
            report.error(Code::NoCapital, short.leg.span, message).help(add_cash);
        }
        (Some(call), _) if is_uncovered => {
            let message =
                format!("`{}` sells more calls than are covered, so it can lose without limit", call.leg.name);
            let fault = report.warning(Code::UncoveredCall, call.leg.span, message);
            fault.help("sell fewer, hold more of the underlying or of long calls, add collateral, or add `allow uncovered-call`");
        }
        _ => {
            if let Some(account) = collateral.accounts.first() {
                let fault = report.warning(
                    Code::NeverApplies,
                    account.span,
                    format!("`{}` never holds any money", account.name),
                );
                fault.help(add_cash);
            } else if units == 0.0 {
                check_premium_as_capital(stretch, markets, report);
            }
        }
    }
}

/// With nothing but options, every opening stakes the whole portfolio on their net premium.
fn check_premium_as_capital(stretch: &Stretch<'_>, markets: &[Scenario], report: &mut Report) {
    let stands_for_underlying = |leg: Active<'_>| {
        (leg.leg.side, leg.leg.option_type) == (Side::Buy, OptionType::Call)
            && always(markets, |market| Some(market.strikes[leg.index]? <= DEEP_STRIKE * market.spot))
    };
    if let Some(leg) = stretch.legs().find(|leg| leg.leg.side == Side::Buy)
        && !stretch.legs().any(stands_for_underlying)
    {
        let message = "the only capital is the net premium, so each opening stakes the whole portfolio on it";
        report.warning(Code::PremiumAsCapital, leg.leg.span, message).help(
            "add `collateral { account cash; premium to cash }`, and size each leg, as in `quantity portfolio / spot`",
        );
    }
}

/// Cash that starts as the base level is tiny beside one option on an index in the thousands.
pub(super) fn check_size(stretch: &Stretch<'_>, report: &mut Report) {
    let Some(account) = &stretch.rules.collateral.premium_to else { return };
    let reads_none = |leg: Active<'_>, sizes: fn(&Operation) -> bool| {
        let Quantity::Stated(amount) = &leg.rules.quantity.value else { return false };
        !amount.any(|part| sizes(&part.operation))
    };
    let is_size =
        |part: &Operation| matches!(part, Operation::Portfolio | Operation::Shares | Operation::Market(Gauge::Spot, _));
    let may_be_size = |part: &Operation| {
        matches!(
            part,
            Operation::Portfolio
                | Operation::Market(Gauge::Spot, _)
                | Operation::Shares
                | Operation::Legs { .. }
                | Operation::Position { .. }
        )
    };
    let are_all_fixed = stretch.legs().all(|leg| reads_none(leg, is_size));
    if let Some(leg) = stretch.legs().find(|leg| are_all_fixed || reads_none(*leg, may_be_size))
        && stretch.rules.holding.is_none()
        && stretch.resets().next().is_none()
        && !matches!(&leg.rules.quantity.value, Quantity::Stated(amount) if amount.is_zero())
    {
        let message = format!("`{}` trades a fixed number of options, whatever the cash is", leg.leg.name);
        let fault = report.warning(Code::FixedQuantity, leg.leg.span, message);
        fault.label(account.span, "the cash starts as the base level, so one option can be many times its size");
        fault.help("size the legs by the portfolio, as in `quantity portfolio / spot`, or add `allow fixed-quantity`");
    }
}

pub(super) fn signed_quantity(leg: Active<'_>, market: &Scenario) -> Option<f64> {
    market.quantities[leg.index].map(|quantity| if leg.leg.side == Side::Sell { -quantity } else { quantity })
}

fn net_calls(stretch: &Stretch<'_>, market: &Scenario) -> Option<f64> {
    stretch.legs().filter(|leg| leg.leg.option_type == OptionType::Call).map(|leg| signed_quantity(leg, market)).sum()
}

/// Whether the options, if they expire together, can only lose. A calendar spread is worth something all the same.
fn never_pays(stretch: &Stretch<'_>, market: &Scenario) -> Option<bool> {
    let strikes: Vec<f64> = market.strikes.iter().copied().collect::<Option<_>>()?;
    let payoff = |level: f64| -> Option<f64> {
        let of_leg = |leg: Active<'_>| {
            let gain = if leg.leg.option_type == OptionType::Call {
                level - strikes[leg.index]
            } else {
                strikes[leg.index] - level
            };
            Some(signed_quantity(leg, market)? * gain.max(0.0))
        };
        stretch.legs().map(of_leg).sum()
    };
    let far = strikes.iter().fold(market.spot, |far, strike| far.max(*strike)) * 100.0;
    let payoffs: Vec<f64> = strikes.iter().copied().chain([0.0, far]).map(payoff).collect::<Option<_>>()?;
    let can_lose = payoffs.iter().any(|payoff| *payoff < -TOLERANCE * far);
    Some(expire_together(stretch) && can_lose && payoffs.iter().all(|payoff| *payoff <= TOLERANCE * far))
}

pub(super) fn expire_together(stretch: &Stretch<'_>) -> bool {
    let mut terms = stretch.legs().flat_map(|leg| leg.rules.expiries.first()).filter_map(|rule| match rule.value {
        ExpiryRule::Scheduled { schedule, nth } => Some((Some(schedule), i64::from(nth))),
        ExpiryRule::NearestDays(days) | ExpiryRule::AtLeastDays(days) | ExpiryRule::Between { nearest: days, .. } => {
            Some((None, i64::from(days)))
        }
        ExpiryRule::Today => Some((None, 0)),
        ExpiryRule::SameAs(_) => None,
    });
    let first = terms.next();
    terms.all(|term| Some(term) == first)
}
