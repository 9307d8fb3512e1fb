//! A moment's second stage: the positions that their rules close are traded away.

use super::{
    doubts, fills,
    trading_day::{TradingDay, Transaction},
};
use crate::{
    calendar::Moment,
    diagnostic::Error,
    engine::{portfolio::Lot, today::Today},
    record::Action,
    rules::Side,
};

/// When a lot would be closed, if some rule may close it today. None does on the day that it opens.
pub(super) fn moment_of(today: &Today<'_>, lot: &Lot) -> Option<Moment> {
    let rules = today.leg(lot.leg.filter(|_| lot.opened < today.date)?);
    let may_close = !rules.close_when.is_empty() || rules.rolls.iter().any(|roll| today.is_due(roll));
    may_close.then(|| today.when(rules.exit.end()))
}

pub(super) fn close(day: &mut TradingDay<'_>, moment: Moment) -> Result<(), Error> {
    let (today, market, mut leaving) = (day.today, day.market, Vec::new());
    for (&lot, leg, contract) in day.portfolio.options().filter(|(lot, ..)| moment_of(today, lot) == Some(moment)) {
        if day.plan.closes(&lot, &mut day.recorder)? {
            let (exit, at) = (&today.leg(leg).exit, today.leg(leg).exit.end());
            let side = if today.rules.legs[leg].side == Side::Buy { Side::Sell } else { Side::Buy };
            doubts::warn_if_volatility_is_stale(market, leg, exit, &mut day.recorder)?;
            let model = day.plan.evaluator(&mut day.recorder).model(leg, at)?;
            let (price, rule) = fills::fill(market, exit, (contract, model), side, &mut day.recorder)?;
            leaving.push(Transaction { lot, leg, contract, action: Action::Close, price, at, rule });
        }
    }
    match leaving.iter().map(|transaction| transaction.at).min() {
        Some(at) => day.start_trading(at, &leaving),
        None => Ok(()),
    }
}
