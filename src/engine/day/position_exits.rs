//! Which of the open positions, or of their legs, close at a moment.

use rust_decimal::Decimal;

use super::{doubts, trading_day::TradingDay};
use crate::{
    calendar::Moment,
    diagnostic::Error,
    engine::{
        plan::Owner,
        portfolio::{Lot, OpenPosition, Portfolio},
        recorder::Recorder,
        today::Today,
    },
    instrument::Contract,
    math::arithmetic::Checked,
    rules::{Closing, Expression, Fill, Operation, Operator, Property},
};

/// A lot that is to close, at one of a rule's own times or else at its leg's `exit`.
type Leaving = (Lot, Option<Moment>);

/// Each rule that can close one of the rules' positions or a leg of it, those for the whole first, with its exit.
fn closings<'a>(today: &Today<'a>, kind: usize) -> impl Iterator<Item = (&'a Closing, Owner, &'a Fill)> {
    let position = &today.rules.positions[kind];
    let exit = &today.leg(position.legs[0]).exit;
    let of_legs =
        position.legs.iter().flat_map(|leg| today.leg(*leg).close_when.iter().map(|it| (it, Owner::Leg(*leg))));
    let whole = position.close_when.iter().map(move |closing| (closing, Owner::Position(kind)));
    whole.chain(of_legs).map(move |(closing, owner)| (closing, owner, exit))
}

/// The first moment after `now` at which a rule of an open position is read.
pub(super) fn next_moment(today: &Today<'_>, portfolio: &Portfolio, now: Option<Moment>) -> Option<Moment> {
    let kinds = (0..today.rules.positions.len()).filter(|kind| portfolio.positions().iter().any(|it| it.kind == *kind));
    let moments =
        kinds.flat_map(|kind| closings(today, kind)).filter_map(|(closing, _, exit)| match closing.times[..] {
            [] => Some(today.when(exit.end())).filter(|moment| Some(*moment) > now),
            _ => today.next_of(&closing.times, now),
        });
    moments.min()
}

/// Every rule reads the portfolio as this stage found it, so the order of the positions makes no difference.
pub(super) fn decide(day: &mut TradingDay<'_>, moment: Moment) -> Result<Vec<Leaving>, Error> {
    let mut leaving = Vec::new();
    for index in 0..day.portfolio.positions().len() {
        let position = day.portfolio.positions()[index];
        if let Some(profit) = decide_one(day, &position, moment, &mut leaving)? {
            day.portfolio.note_profit(position.id, profit);
        }
    }
    Ok(leaving)
}

/// Gives the position's profit, if it was read and a rule follows its best.
fn decide_one(
    day: &mut TradingDay<'_>,
    position: &OpenPosition,
    moment: Moment,
    leaving: &mut Vec<Leaving>,
) -> Result<Option<Decimal>, Error> {
    let (today, rules, earlier) = (day.today, &day.today.rules.positions[position.kind], leaving.len());
    let mut profit = None;
    for (closing, owner, exit) in closings(today, position.kind) {
        let at = today.time_at(&closing.times, moment);
        let follows_opening = || position.opened < today.date || today.when(exit.start()) > position.opened_at;
        let is_due =
            at.is_some() || (closing.times.is_empty() && today.when(exit.end()) == moment && follows_opening());
        if !is_due {
            continue;
        }
        let now = at.unwrap_or_else(|| exit.start());
        let is_left = |lot: &Lot| leaving[earlier..].iter().all(|(other, _)| other.leg != lot.leg);
        let is_its = |leg: usize| !matches!(owner, Owner::Leg(own) if own != leg);
        let may_leave = |(lot, leg, contract): &(&Lot, usize, Contract)| {
            is_its(*leg) && is_left(lot) && !today.has_settled(*contract, moment)
        };
        if !day.portfolio.lots_of(position, today.rules).any(|lot| may_leave(&lot)) {
            continue;
        }
        let is_priced =
            rules.trails || closing.when.any(|part| part.operation.property().is_some_and(Property::is_priced));
        let is_unconditional = closing.when.span == closing.span;
        let is_quoted = at.is_none()
            || !is_priced
            || is_unconditional
            || doubts::is_quoted_for_check(
                day.market,
                day.portfolio.lots_of(position, today.rules),
                (closing.span, moment),
                &mut day.recorder,
            )?;
        if !is_quoted {
            continue;
        }
        let is_logged = day.log.is_some() && at.is_some() && is_priced;
        if (rules.trails || is_logged) && profit.is_none() && !is_unconditional {
            let trial = &mut Recorder::scratch();
            let found =
                day.plan.evaluator(trial).of_position(&day.portfolio, position, Property::Profit, now, closing.span);
            // What only the log wants cannot fail the run.
            profit = if rules.trails { Some(found?) } else { found.ok() };
        }
        if holds(day, position, (closing, owner), (now, moment))? {
            if let Some(log) = &mut day.log {
                let holds = |when: &Expression| {
                    let trial = &mut Recorder::scratch();
                    day.plan.closes_position((&day.portfolio, position), (when, owner), now, trial).unwrap_or(false)
                };
                log.give_reason(today, position.id, &reason(today, closing, holds), closing.span);
            }
            let lots: Vec<_> = day.portfolio.lots_of(position, today.rules).filter(may_leave).collect();
            leaving.extend(lots.into_iter().map(|(lot, ..)| (*lot, at)));
        }
    }
    if let Some((log, profit)) = day.log.as_mut().zip(profit) {
        log.note_profit(today, position.id, day.portfolio.in_all(profit)?)?;
    }
    Ok(profit.filter(|_| rules.trails))
}

/// A rule that has closed something, with only the side of each `or` that `holds`.
pub(super) fn reason(today: &Today<'_>, closing: &Closing, holds: impl Fn(&Expression) -> bool) -> String {
    let mut part = &closing.when;
    while let Operation::Binary(Operator::Or, left, right) = &part.operation {
        part = if holds(left) { left } else { right };
    }
    let text = today.rules.text(part.span);
    if part.span == closing.span { text.to_owned() } else { format!("close when {text}") }
}

/// Of a rule that is read all day, only the checks that hold or rest on an estimate, and the last, go on the record.
fn holds(
    day: &mut TradingDay<'_>,
    position: &OpenPosition,
    (closing, owner): (&Closing, Owner),
    (now, moment): (Moment, Moment),
) -> Result<bool, Error> {
    let read = |recorder: &mut Recorder| {
        day.plan.closes_position((&day.portfolio, position), (&closing.when, owner), now, recorder)
    };
    if day.today.next_of(&closing.times, Some(moment)).is_some_and(|next| next != Moment::Close) {
        let trial = &mut Recorder::scratch();
        if !read(trial)? && !trial.has_estimate {
            return Ok(false);
        }
    }
    read(&mut day.recorder)
}

/// A close counts towards the best profit, whether or not a rule is read then. The lots are at their marks.
pub(super) fn note_closing_profits(day: &mut TradingDay<'_>) -> Result<(), Error> {
    let rules = day.today.rules;
    for index in 0..day.portfolio.positions().len() {
        let position = day.portfolio.positions()[index];
        if rules.positions[position.kind].trails {
            let add = |sum: Decimal, (lot, ..): (&Lot, _, _)| sum.plus(lot.profit_at(lot.price)?);
            let profit = day.portfolio.lots_of(&position, rules).try_fold(position.realised, add)?;
            day.portfolio.note_profit(position.id, profit);
        }
    }
    Ok(())
}
