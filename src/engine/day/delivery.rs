//! Options that are exercised, at expiry or before it, and the shares that they deliver.

use rust_decimal::{Decimal, dec};

use super::{
    holdings,
    trading_day::{TradingDay, Transaction},
};
use crate::{
    calendar::Moment,
    diagnostic::Error,
    engine::{portfolio::Lot, today::Today},
    instrument::{Contract, Instrument, OptionType},
    math::arithmetic::{Checked, brief},
    record::{Action, EventKind},
    rules::QuoteSide,
    valuation::Sourced,
};

/// The clearing house exercises what is at least this far in the money.
const CENT: Decimal = dec!(0.01);

fn delivers(today: &Today<'_>, leg: usize) -> bool {
    today.rules.style.delivers_shares() && !today.rules.legs[leg].flex
}

fn exercised(lot: &Lot) -> Action {
    if lot.quantity < Decimal::ZERO { Action::Assign } else { Action::Exercise }
}

/// How a lot ends at expiry, and for what, given its intrinsic value.
pub(super) fn at_expiry(
    today: &Today<'_>,
    (lot, leg): (&Lot, usize),
    payoff: Sourced<Decimal>,
) -> (Action, Sourced<Decimal>) {
    match delivers(today, leg) {
        true if payoff.value >= CENT => (exercised(lot), payoff),
        true => (Action::Settle, Sourced { value: Decimal::ZERO, ..payoff }),
        false => (Action::Settle, payoff),
    }
}

/// Whether a lot may be exercised at today's close, ahead of its expiry.
pub(super) fn may_end_early(today: &Today<'_>, lot: &Lot) -> bool {
    today.rules.style.is_american()
        && today.conventions.no_early_assignment.is_none()
        && lot.option().is_some_and(|(leg, contract)| !today.rules.legs[leg].flex && !today.settles(contract))
}

fn keeps_shares(today: &Today<'_>) -> bool {
    today.conventions.sells_deliveries.is_none() && today.rules.keeps_shares()
}

/// The lots that are exercised early at the close, and those that close with them.
pub(super) fn early(day: &mut TradingDay<'_>) -> Result<Vec<Transaction>, Error> {
    let (today, at, mut leaving) = (day.today, Moment::Close, Vec::new());
    let open = day.portfolio.options().filter(|(lot, ..)| may_end_early(today, lot));
    let open: Vec<(Lot, usize, Contract)> = open.map(|(lot, leg, contract)| (*lot, leg, contract)).collect();
    for &(lot, leg, contract) in &open {
        let (rule, price) = (today.rules.legs[leg].span, intrinsic(day, leg, contract)?);
        if price.value < CENT {
            continue;
        }
        let mid = day.evaluator().mark(leg, contract, at, rule)?;
        let dividend = match contract.option_type {
            OptionType::Call => day.market.pricer.next_dividend()?,
            OptionType::Put => Decimal::ZERO,
        };
        if mid.minus(price.value)? < dividend && (contract.option_type == OptionType::Put || dividend > Decimal::ZERO) {
            let plus =
                if dividend.is_zero() { String::new() } else { format!(" plus the dividend of {}", brief(dividend)) };
            let cause =
                format!("its mid of {} is below its intrinsic value of {}{plus}", brief(mid), brief(price.value));
            day.recorder.event(rule, || EventKind::EarlyEnd {
                leg: today.rules.legs[leg].name.clone(),
                contract,
                cause,
            });
            leaving.push(Transaction { lot, leg, contract, action: exercised(&lot), price, at, rule });
        }
    }
    // Shares that stay carry on the risk of their option. Without them, the rest of a spread would be a new bet.
    if !leaving.is_empty() && !keeps_shares(today) {
        let is_beside = |lot: &Lot, contract: Contract, other: &Lot| {
            let same = |it: Contract| (it.expiry, it.option_type) == (contract.expiry, contract.option_type);
            other.number(today.rules) == lot.number(today.rules) && other.option().is_some_and(|(_, it)| same(it))
        };
        let is_spread = |gone: &&Transaction| {
            open.iter().any(|(other, ..)| is_beside(&gone.lot, gone.contract, other) && exercised(other) != gone.action)
        };
        let broken: Vec<Transaction> = leaving.iter().filter(is_spread).copied().collect();
        for held @ (lot, ..) in &open {
            let is_left = leaving.iter().all(|gone| gone.lot.key() != lot.key());
            if is_left && broken.iter().any(|gone| is_beside(&gone.lot, gone.contract, lot)) {
                leaving.push(unwind(day, *held)?);
            }
        }
    }
    Ok(leaving)
}

fn intrinsic(day: &mut TradingDay<'_>, leg: usize, contract: Contract) -> Result<Sourced<Decimal>, Error> {
    let spot = day.market.spot(Moment::Close, day.today.rules.legs[leg].span, &mut day.recorder)?;
    Ok(Sourced { value: contract.intrinsic(spot.value), ..spot })
}

/// Closes a lot at the market, or exercises a long one if that brings more.
fn unwind(day: &mut TradingDay<'_>, (lot, leg, contract): (Lot, usize, Contract)) -> Result<Transaction, Error> {
    let (definition, at, is_long) = (&day.today.rules.legs[leg], Moment::Close, lot.quantity > Decimal::ZERO);
    let (side, rule) = (if is_long { QuoteSide::Bid } else { QuoteSide::Ask }, definition.span);
    let (quote, payoff) =
        (day.market.quote((contract, side), at, rule, &mut day.recorder)?, intrinsic(day, leg, contract)?);
    let (action, price) =
        if is_long && payoff.value > quote.value { (Action::Exercise, payoff) } else { (Action::Close, quote) };
    let cause = "another leg of its spread was exercised".to_owned();
    day.recorder.event(rule, || EventKind::EarlyEnd { leg: definition.name.clone(), contract, cause });
    Ok(Transaction { lot, leg, contract, action, price, at, rule })
}

/// Takes and gives the shares of the options that have just been exercised, and sells them unless they are to stay.
pub(super) fn deliver(day: &mut TradingDay<'_>, left: &[Transaction]) -> Result<(), Error> {
    let (today, before) = (day.today, day.portfolio.units());
    let delivered =
        || left.iter().filter(|it| matches!(it.action, Action::Assign | Action::Exercise) && delivers(today, it.leg));
    let Some(&Transaction { rule, at, .. }) = delivered().next() else { return Ok(()) };
    let after = delivered().try_fold(before, |units, it| match it.contract.option_type {
        OptionType::Call => units.plus(it.lot.quantity),
        OptionType::Put => units.minus(it.lot.quantity),
    })?;
    let price = (day.market.spot(at, rule, &mut day.recorder)?, at);
    holdings::trade(day, (Instrument::Underlying, after), price, Some(Action::Deliver), rule)?;
    if !keeps_shares(today) {
        holdings::trade(
            day,
            (Instrument::Underlying, before),
            price,
            None,
            today.conventions.sells_deliveries.unwrap_or(rule),
        )?;
    }
    day.plan.note_shares(at, false, day.portfolio.units());
    Ok(())
}
