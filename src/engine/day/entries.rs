//! A moment's third stage: the accounts are moved and reset, the legs that roll open their options, and
//! positions open.

use rust_decimal::Decimal;

use super::{
    capital, doubts, fills,
    trading_day::{TradingDay, Transaction},
};
use crate::{
    calendar::Moment,
    diagnostic::{Code, Diagnostic, Error, wording::excerpt},
    engine::{
        accounts::{Accounts, cash_rules},
        plan::{Entry, Order},
        portfolio::{AccountState, Lot, PositionId},
        recorder::Recorder,
        today::Today,
    },
    instrument::Instrument,
    math::arithmetic::Checked,
    record::{Action, Cover, EventKind, Flow},
    rules::{CashAction, Expression, PositionRules, Quantity},
};

/// When a leg would open, if it may today.
#[inline]
pub(super) fn moment_of(today: &Today<'_>, leg: usize) -> Option<Moment> {
    let rules = today.leg(leg);
    rules.rolls.iter().any(|roll| today.is_due(roll)).then(|| today.when(rules.fill.end()))
}

/// The first moment after `now` at which a position may open.
pub(super) fn next_of_positions(today: &Today<'_>, now: Option<Moment>) -> Option<Moment> {
    let openings =
        today.rules.positions.iter().flat_map(|position| position.openings.iter().map(move |it| (position, it)));
    let moments =
        openings.filter(|(_, it)| today.is_on(it.schedule)).filter_map(|(position, opening)| match opening.times[..] {
            [] => Some(today.when(today.leg(position.legs[0]).fill.end())).filter(|moment| Some(*moment) > now),
            _ => today.next_of(&opening.times, now),
        });
    moments.min()
}

/// At most one of each of the rules' positions. Their rules all read the portfolio as the moment's exits left it.
fn positions_to_open(day: &mut TradingDay<'_>, moment: Moment) -> Result<Vec<Entry>, Error> {
    let (today, mut entries) = (day.today, Vec::new());
    for (kind, position) in today.rules.positions.iter().enumerate() {
        for opening in position.openings.iter().filter(|opening| today.is_on(opening.schedule)) {
            let at = today.time_at(&opening.times, moment);
            let is_due = at.is_some()
                || (opening.times.is_empty() && today.when(today.leg(position.legs[0]).fill.end()) == moment);
            if is_due && let Some(entry) = day.plan.entry(&day.portfolio, (kind, opening), at, &mut day.recorder)? {
                entries.push(entry);
                if day.portfolio.positions().len() + entries.len() > PositionRules::MOST_OPEN {
                    let message = format!("more than {} positions would be open at once", PositionRules::MOST_OPEN);
                    let help = "open less often, close sooner, or set a limit, as in `, at most 1000 at once`";
                    return Err(today.fault(Code::TooManyPositions, opening.span, message, help));
                }
                break;
            }
        }
    }
    Ok(entries)
}

pub(super) fn open(day: &mut TradingDay<'_>, moment: Moment) -> Result<(), Error> {
    let today = day.today;
    let mut orders = day.plan.orders(|fill| today.when(fill.end()) == moment, &mut day.recorder)?;
    let mut entries = positions_to_open(day, moment)?;
    let fills = || {
        let of_entries = entries.iter().map(|entry| today.leg(entry.orders[0].leg).fill.at(entry.at));
        orders.iter().map(|order| today.leg(order.leg).fill.at(None)).chain(of_entries)
    };
    let (first_start, first_fill) = (fills().map(|fill| fill.start()).min(), fills().map(|fill| fill.end()).min());
    // Accounts are moved and reset with the day's first opening trade, or else at the close.
    let is_time_for_cash = !day.has_opened && (first_fill.is_some() || moment == Moment::Close);
    day.has_opened |= first_fill.is_some();
    let moves_cash = || today.is_first_day() || cash_rules(today, &day.carried.cash, false).next().is_some();
    if !day.is_trading && (first_fill.is_some() || (is_time_for_cash && moves_cash())) {
        day.start_trading(first_fill.unwrap_or(Moment::Close), &[])?;
    }
    if is_time_for_cash && day.is_trading {
        apply_cash_rules(day, first_start)?;
        check_capital(day)?;
        let all: Vec<Order> = orders.iter().chain(entries.iter().flat_map(|entry| &entry.orders)).copied().collect();
        capital::count_copies(day, &all, first_fill.unwrap_or(Moment::Close))?;
    }
    if today.capital.is_some() {
        keep_whole_contracts(day, &mut orders, &mut entries)?;
    }
    // A quantity that cash covers comes last, when the other legs' premium is in the accounts.
    let covered: Vec<Order> = orders.extract_if(.., |order| order.quantity.is_none()).collect();
    orders.into_iter().try_for_each(|order| open_leg(day, order))?;
    for Entry { kind, at, orders } in entries {
        let expiry = orders.iter().map(|order| order.contract.expiry.date).min().unwrap_or(today.date);
        let position = day.portfolio.open_position(kind, (today.date, moment), expiry);
        orders.into_iter().try_for_each(|order| open_order(day, order, position, at))?;
    }
    covered.into_iter().try_for_each(|order| open_leg(day, order))
}

fn keep_whole_contracts(
    day: &mut TradingDay<'_>,
    orders: &mut Vec<Order>,
    entries: &mut Vec<Entry>,
) -> Result<(), Error> {
    let (today, mut rest) = (day.today, orders.iter_mut().collect::<Vec<&mut Order>>());
    while let Some(first) = rest.first().map(|order| today.leg(order.leg)) {
        let together = rest.extract_if(.., |order| today.leg(order.leg).rolls_with(first)).collect();
        capital::in_whole_contracts(day, together)?;
    }
    let opens = |order: &Order| order.quantity != Some(Decimal::ZERO);
    orders.retain(opens);
    entries.iter_mut().try_for_each(|entry| capital::in_whole_contracts(day, entry.orders.iter_mut().collect()))?;
    entries.retain(|entry| entry.orders.iter().all(opens));
    Ok(())
}

/// `start` is when the day's first opening trade began, if it has one.
fn apply_cash_rules(day: &mut TradingDay<'_>, start: Option<Moment>) -> Result<(), Error> {
    let today = day.today;
    let first_start = |orders: &[Order]| orders.iter().map(|order| today.leg(order.leg).fill.start()).min();
    // A fill over a window may have begun before that trade, and end after it.
    let now = match start {
        Some(start) => first_start(&day.plan.orders(|fill| fill.start() < start, &mut day.recorder)?).unwrap_or(start),
        None => Moment::Close,
    };
    for rule in cash_rules(today, &day.carried.cash, day.has_opened) {
        match rule.action {
            CashAction::Reset { account, ref to, .. } => {
                // With nothing to size it by, as when `open when` keeps a leg out, the account stays as it is.
                let Some(balance) = day.evaluator().value_if_held(to, now)? else { continue };
                let before = day.portfolio.cash.accounts[account];
                day.accounts().credit(account, balance.minus(before.balance)?, Flow::Reset, rule.span)?;
                day.portfolio.cash.accounts[account] = AccountState { balance, awaits_reset: false, ..before };
            }
            CashAction::Move { from, to } => {
                let amount = day.portfolio.cash.accounts[from].balance;
                day.accounts().credit(from, -amount, Flow::Move, rule.span)?;
                day.accounts().credit(to, amount, Flow::Move, rule.span)?;
            }
            CashAction::PremiumTo(_) => {}
        }
    }
    Ok(())
}

/// Where the resets have put nothing in, the whole portfolio waits in an account and earns its interest. A leg that
/// opens then has nothing to be sized against.
fn check_capital(day: &mut TradingDay<'_>) -> Result<(), Error> {
    let (today, rules) = (day.today, day.today.rules);
    let Some((account, to, rule)) = rules.collateral.resets().next() else { return Ok(()) };
    if !day.has_opened && day.portfolio.holds_nothing() {
        day.accounts().credit(account, rules.base_level, Flow::Start, rule.span)?;
        day.portfolio.cash.accounts[account].awaits_reset = true;
    }
    let has_capital = day.portfolio.cash.accounts.iter().any(|it| !it.awaits_reset && !it.balance.is_zero());
    if day.has_opened && !has_capital && rules.holding.is_none() {
        let text = excerpt(rules.text(to.span));
        let message = format!("on {}, a leg opens with no capital behind it, as `{text}` gives none", today.date);
        let help = "it may read a leg that holds nothing: reset to an amount that is always there, such as `spot`";
        let warning = Diagnostic::warning(Code::PremiumAsCapital, message).with_help(help);
        day.recorder.warn(rules.point_at(warning, to.span, ""));
    }
    Ok(())
}

/// For a leg outside any `position`, whose option makes a position with those that roll with it today.
fn open_leg(day: &mut TradingDay<'_>, order: Order) -> Result<(), Error> {
    if let Some((_, held)) = day.portfolio.of_leg(order.leg) {
        let message = format!("`{}` would open while it still holds the {held}", day.today.rules.legs[order.leg].name);
        let help = "let the leg's `exit` end no later than its `fill`";
        return Err(day.today.fault(Code::StillHeld, day.today.leg(order.leg).fill.span, message, help));
    }
    let today = day.today;
    let is_beside =
        |(lot, leg, _): &(&Lot, usize, _)| lot.opened == today.date && today.leg(*leg).rolls_with(today.leg(order.leg));
    let beside = day.portfolio.options().find(is_beside).map(|(lot, ..)| lot.position);
    let position = beside.unwrap_or_else(|| day.portfolio.next_position());
    open_order(day, order, position, None)
}

/// `entry` is the position's time of opening, if it states one.
fn open_order(
    day: &mut TradingDay<'_>,
    order: Order,
    position: PositionId,
    entry: Option<Moment>,
) -> Result<(), Error> {
    let (today, market, Order { leg, contract, .. }) = (day.today, day.market, order);
    let (definition, rules, action) = (&today.rules.legs[leg], today.leg(leg), Action::Open);
    let (fill, at) = (rules.fill.at(entry), entry.unwrap_or_else(|| rules.fill.end()));
    day.accounts().reinvest_idle_cash(definition.span)?;
    doubts::warn_if_volatility_is_stale(market, leg, &fill, &mut day.recorder)?;
    let model = day.evaluator().model(leg, at)?;
    let (price, rule) = fills::fill(market, &fill, (contract, model), (definition.side, action), &mut day.recorder)?;
    let (quantity, cover) = match &rules.quantity.value {
        Quantity::CashCovers(loss) => {
            let (count, cover) = covered(day, order, loss, price.value)?;
            let mut sized = Order { quantity: Some(count), ..order };
            capital::in_whole_contracts(day, vec![&mut sized])?;
            let Some(count) = sized.quantity.filter(|count| !count.is_zero()) else { return Ok(()) };
            (count, Some(cover))
        }
        Quantity::Stated(_) => (order.quantity.unwrap_or_default(), None),
    };
    day.recorder.event(rules.quantity.span, || EventKind::Quantity { leg: definition.name.clone(), quantity, cover });
    let (instrument, quantity) = (Instrument::Option(contract), definition.side.signed(quantity));
    let lot = Lot {
        position,
        leg: Some(leg),
        instrument,
        quantity,
        opened: today.date,
        fill: price.value,
        price: price.value,
    };
    day.portfolio.add(lot)?;
    let transaction = Transaction { lot, leg, contract, action, price, at, rule };
    day.write_down(&transaction)?;
    day.accounts().fund(transaction.cash()?, Flow::Premium, rule)
}

/// How many options the accounts can pay `loss` for, if they are sold at `price`.
fn covered(
    day: &mut TradingDay<'_>,
    Order { leg, contract, .. }: Order,
    loss: &Expression,
    price: Decimal,
) -> Result<(Decimal, Cover), Error> {
    let (market, rules, is_roll_day) = (day.market, day.today.leg(leg), true);
    let received = price.minus(fills::costs(
        market,
        (leg, contract),
        (-Decimal::ONE, price),
        rules.fill.end(),
        &mut day.recorder,
    )?)?;
    // Costs leave the accounts when their segment ends, so they cover nothing.
    let cash = &mut day.portfolio.cash.clone();
    Accounts { market, cash, recorder: &mut Recorder::scratch(), is_roll_day }
        .fund_segment((Decimal::ZERO, day.segments.costs))?;
    let terms = (contract.expiry.date, day.evaluator().value(loss, rules.choose_at)?, received);
    Accounts { market, cash, recorder: &mut day.recorder, is_roll_day }.cover(terms, rules.quantity.span)
}
