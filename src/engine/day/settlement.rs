//! A moment's first stage: the options that expire settle, against the SOQ in the morning or against the close.

use super::{
    delivery, doubts, entries, exits, holdings, position_exits,
    trading_day::{TradingDay, Transaction},
};
use crate::{
    calendar::Moment,
    diagnostic::{Code, Diagnostic, Error},
    engine::{accounts::cash_rules, portfolio::Lot, recorder::Recorder, today::Today},
    record::{Flow, Step},
    rules::CashAction,
};

/// When a lot settles, if it does today.
#[inline]
pub(super) fn moment_of(today: &Today<'_>, lot: &Lot) -> Option<Moment> {
    let (_, contract) = lot.option().filter(|(_, contract)| today.settles(*contract))?;
    Some(if today.settles_at_open(contract) { today.opening_bell() } else { Moment::Close })
}

pub(super) fn settle(day: &mut TradingDay<'_>, moment: Moment) -> Result<(), Error> {
    let (today, market) = (day.today, day.market);
    let due = day.portfolio.options().filter(|(lot, ..)| moment_of(today, lot) == Some(moment));
    let due: Vec<_> = due.map(|(lot, leg, contract)| (*lot, leg, contract)).collect();
    let mut leaving =
        if moment == Moment::Close && today.rules.style.is_american() { delivery::early(day)? } else { Vec::new() };
    if due.is_empty() && leaving.is_empty() {
        return Ok(());
    }
    let (step, marked_at) = if moment == Moment::Close {
        day.mark_underlying(|rule, recorder| market.spot(moment, rule, recorder))?;
        (Step::ClosingSettlement, moment)
    } else {
        let at = morning_mark(day)?;
        // Until then a level during the day marks the options at what they settle for.
        if today.when(at) > today.horizon {
            return Ok(());
        }
        day.mark_underlying(|rule, recorder| market.opening_quotation(rule, recorder))?;
        (Step::MorningSettlement(today.when(at)), at)
    };
    for (lot, leg, contract) in due {
        let rule = today.rules.legs[leg].span;
        if let Some(exit) =
            today.conventions.exits_at_expiry.filter(|_| moment == Moment::Close && contract.expiry.date == today.date)
        {
            day.log.iter_mut().for_each(|log| log.give_reason(today, lot.position, today.rules.text(exit), exit));
            leaving.extend(exits::transaction(day, lot, Some(Moment::Close))?);
            continue;
        }
        doubts::warn_if_settled_first(&day.plan, (today, &day.portfolio), (lot, leg, contract), &mut day.recorder);
        let (action, price) =
            delivery::at_expiry(today, (&lot, leg), market.payoff(contract, rule, &mut day.recorder)?);
        leaving.push(Transaction { lot, leg, contract, action, price, at: moment, rule });
        if contract.expiry.date < today.date {
            let message =
                format!("the {contract} expired while the exchange was closed, and settles on {}", today.date);
            day.recorder.warn(today.rules.point_at(Diagnostic::warning(Code::LateSettlement, message), rule, ""));
        }
    }
    day.end_segment(step, marked_at, &leaving)?;
    delivery::deliver(day, &leaving)?;
    if moment != Moment::Close {
        empty_accounts(day)?;
    }
    day.begin_segment(step)
}

/// Empties those that say so, if today's reset will fill them again.
fn empty_accounts(day: &mut TradingDay<'_>) -> Result<(), Error> {
    for rule in cash_rules(day.today, &day.carried.cash, day.is_roll_day()) {
        if let CashAction::Reset { account, ref to, is_emptied: true } = rule.action
            && day.is_roll_day()
            && day.plan.clone().evaluator(&mut Recorder::scratch()).value_if_held(to, Moment::Close)?.is_some()
        {
            let balance = day.portfolio.cash.accounts[account].balance;
            day.accounts().credit(account, -balance, Flow::Reset, rule.span)?;
        }
    }
    Ok(())
}

/// When the options that stay are priced as the morning's settle: as the rules say, but no later than any trade.
fn morning_mark(day: &mut TradingDay<'_>) -> Result<Moment, Error> {
    let today = day.today;
    let Some(mark) = &today.conventions.settlement_mark else { return Ok(today.opening_bell()) };
    let orders = day.plan.orders(|fill| fill.end() < mark.value, &mut day.recorder)?;
    let mut at = orders.iter().map(|order| today.leg(order.leg).fill.end()).fold(mark.value, Moment::min);
    for (lot, leg, _) in day.portfolio.options().filter(|(lot, ..)| exits::moment_of(today, lot).is_some()) {
        if today.leg(leg).exit.end() < at && day.plan.closes(lot, &mut day.recorder)? {
            at = today.leg(leg).exit.end();
        }
    }
    let of_positions = [
        position_exits::next_moment(today, &day.portfolio, None),
        entries::next_of_positions(today, None),
        holdings::next_moment(today, None),
    ];
    Ok(of_positions.into_iter().flatten().fold(at, Moment::min))
}
