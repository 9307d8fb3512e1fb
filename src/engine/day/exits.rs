//! A moment's second stage: the options that their rules close are traded away.

use super::{
    doubts, fills, position_exits,
    trading_day::{TradingDay, Transaction},
};
use crate::{
    calendar::Moment,
    diagnostic::Error,
    engine::{plan::Owner, portfolio::Lot, recorder::Recorder, today::Today},
    record::Action,
    rules::Expression,
};

/// When a lot outside a `position` would be closed, if some rule may close it today. None does on the day that it opens.
#[inline]
pub(super) fn moment_of(today: &Today<'_>, lot: &Lot) -> Option<Moment> {
    let rules = today.leg(lot.leg.filter(|leg| lot.opened < today.date && today.rules.legs[*leg].position.is_none())?);
    let may_close = !rules.close_when.is_empty() || rules.rolls.iter().any(|roll| today.is_due(roll));
    may_close.then(|| today.when(rules.exit.end()))
}

pub(super) fn close(day: &mut TradingDay<'_>, moment: Moment) -> Result<(), Error> {
    let (today, mut leaving) = (day.today, Vec::new());
    for index in 0..day.portfolio.lots().len() {
        let lot = day.portfolio.lots()[index];
        if moment_of(today, &lot) == Some(moment) && day.plan.closes(&lot, &mut day.recorder)? {
            log_reason(day, &lot);
            leaving.extend(transaction(day, lot, None)?);
        }
    }
    for (lot, at) in position_exits::decide(day, moment)? {
        leaving.extend(transaction(day, lot, at)?);
    }
    match leaving.iter().map(|transaction| transaction.at).min() {
        Some(at) => day.start_trading(at, &leaving),
        None => Ok(()),
    }
}

/// Tells the log which of a leg's rules closes its lot.
fn log_reason(day: &mut TradingDay<'_>, lot: &Lot) {
    let (today, Some(log), Some(leg)) = (day.today, &mut day.log, lot.leg) else { return };
    let rules = today.leg(leg);
    let holds = |when: &Expression, at: Moment| {
        day.plan.clone().evaluator(&mut Recorder::scratch()).holds(when, Owner::Leg(leg), at).unwrap_or(false)
    };
    let due = || rules.rolls.iter().filter(|roll| today.is_due(roll));
    let roll = (due().find(|roll| roll.when.is_none()))
        .or_else(|| due().find(|roll| roll.when.iter().all(|when| holds(when, rules.choose_at))));
    let at_exit = |when: &Expression| holds(when, rules.exit.start());
    if let Some(roll) = roll {
        log.give_reason(today, lot.position, today.rules.text(roll.span), roll.span);
    } else if let Some(closing) = rules.close_when.iter().find(|closing| at_exit(&closing.when)) {
        log.give_reason(today, lot.position, &position_exits::reason(today, closing, at_exit), closing.span);
    }
}

/// A lot of options at its leg's `exit`, or at the same prices of another moment.
pub(super) fn transaction(
    day: &mut TradingDay<'_>,
    lot: Lot,
    at: Option<Moment>,
) -> Result<Option<Transaction>, Error> {
    let (today, market) = (day.today, day.market);
    let Some((leg, contract)) = lot.option() else { return Ok(None) };
    let (exit, side, action) = (today.leg(leg).exit.at(at), today.rules.legs[leg].side, Action::Close);
    doubts::warn_if_volatility_is_stale(market, leg, &exit, &mut day.recorder)?;
    let model = day.evaluator().model(leg, exit.end())?;
    let (price, rule) = fills::fill(market, &exit, (contract, model), (side, action), &mut day.recorder)?;
    Ok(Some(Transaction { lot, leg, contract, action, price, at: at.unwrap_or(exit.end()), rule }))
}
