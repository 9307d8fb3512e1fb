//! The end of a day: its last marks, and its record.

use rust_decimal::Decimal;

use super::{position_exits, trading_day::TradingDay};
use crate::{
    diagnostic::{Diagnostic, Error},
    engine::{portfolio::Portfolio, recorder::Recorder},
    math::{arithmetic::Checked, to_f64},
    record::{Audit, Day, Event, EventKind, Step},
    rules::Valuation,
    valuation::Greek,
};

pub(crate) struct Outcome {
    pub(crate) day: Day,
    pub(crate) portfolio: Portfolio,
    /// What the portfolio is worth, where the last segment shows it.
    pub(crate) value: Option<Decimal>,
}

/// `level` is that of the previous close.
pub(super) fn finish(mut day: TradingDay<'_>, level: Decimal) -> Result<Outcome, Error> {
    let (today, market, rules) = (day.today, day.market, day.today.rules);
    day.mark_underlying(|rule, recorder| market.spot(today.horizon, rule, recorder))?;
    day.mark_lots(today.horizon, &[])?;
    position_exits::note_closing_profits(&mut day)?;
    let flows = day.segments.end(Step::Mark(today.horizon), &day.portfolio)?;
    let mut accounts = day.accounts();
    accounts.fund_segment(flows)?;
    accounts.fix_rates()?;

    // Taken before the audit's own look-ups, which are no part of the level.
    let pricers = market.previous.iter().chain([&market.pricer]);
    let mut warnings: Vec<Diagnostic> = pricers.flat_map(|pricer| pricer.take_warnings()).collect();
    let exposure = day.recorder.keeps_audit().then(|| {
        record_fits(&mut day);
        let spot = market.pricer.spot(today.horizon).ok().map(|spot| spot.value);
        (spot, spot.and_then(|spot| delta(&mut day, spot).ok().flatten()).filter(|delta| delta.is_finite()))
    });
    let TradingDay { carried, portfolio, segments, recorder, has_opened, .. } = day;
    let value = segments.end_value;
    let (daily_return, segments, attribution) = segments.finish()?;
    let audit = match exposure {
        Some((spot, delta)) => {
            let (before, after) =
                (daily_return.map(|_| carried.holdings(rules)).transpose()?, portfolio.holdings(rules)?);
            Some(Box::new(Audit { before, after, segments, attribution, spot, delta }))
        }
        None => None,
    };
    warnings.extend(recorder.warnings.into_iter().filter_map(|warning| rules.unless_allowed(warning)));
    let day = Day {
        date: today.date,
        at: today.horizon,
        level: daily_return.map_or(Ok(level), |daily_return| level.times(Decimal::ONE.plus(daily_return)?))?,
        daily_return,
        rolled: has_opened,
        trades: recorder.trades,
        events: recorder.events.into_iter().map(|(kind, rule)| Event { kind, rule: today.place(rule) }).collect(),
        prices: recorder.prices,
        warnings,
        audit,
        holding_trades: recorder.holding_trades,
        unpaid_spread: (recorder.unpaid_spread > 0.0)
            .then(|| portfolio.value().map(|value| recorder.unpaid_spread / to_f64(value)))
            .transpose()?
            .filter(|share| share.is_finite()),
    };
    Ok(Outcome { day, portfolio, value })
}

fn record_fits(day: &mut TradingDay<'_>) {
    let mut valuations = (0..day.today.rules.legs.len()).map(|leg| &day.today.leg(leg).valuation);
    if let Some(valuation) = valuations.find(|valuation| matches!(valuation.value, Valuation::Sabr { .. })) {
        for fit in day.market.pricer.fits() {
            day.recorder.event(valuation.span, || EventKind::Fit { fit });
        }
    }
}

/// The portfolio's exposure to the underlying, as a share of its value. A series that is held has none.
fn delta(day: &mut TradingDay<'_>, spot: Decimal) -> Result<Option<f64>, Error> {
    let (today, scratch, mut units) = (day.today, &mut Recorder::scratch(), day.portfolio.units());
    let mut evaluator = day.plan.evaluator(scratch);
    for (lot, leg, contract) in day.portfolio.options() {
        let options = (leg, contract, lot.quantity);
        units =
            units.plus(evaluator.signed_greek(Greek::Delta, options, today.horizon, today.rules.legs[leg].span)?)?;
    }
    let mut delta = if units.is_zero() { 0.0 } else { to_f64(units.times(spot)?.over(day.portfolio.value()?)?) };
    for (part, share) in day.portfolio.shares_of_strategies(today.rules) {
        let Some(own) = day.market.parts[part].audit.as_ref().and_then(|audit| audit.delta) else { return Ok(None) };
        delta += own * share;
    }
    Ok(Some(delta))
}
