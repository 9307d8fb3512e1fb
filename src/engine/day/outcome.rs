//! The end of a day: its last marks, and its record.

use rust_decimal::Decimal;

use super::{exposure, position_exits, trading_day::TradingDay};
use crate::{
    diagnostic::{Diagnostic, Error},
    engine::{portfolio::Portfolio, position_log::PositionLog},
    math::{arithmetic::Checked, to_f64},
    record::{Action, Audit, Day, Event, EventKind, Step},
    rules::Valuation,
    valuation::{Greek, Pricer},
};

pub(crate) struct Outcome {
    pub(crate) day: Day,
    pub(crate) portfolio: Portfolio,
    /// What the portfolio is worth, where the last segment shows it.
    pub(crate) value: Option<Decimal>,
    pub(crate) log: Option<PositionLog>,
}

#[inline(always)]
pub(super) fn finish(mut day: TradingDay<'_>) -> Result<Outcome, Error> {
    let (today, market, rules) = (day.today, day.market, day.today.rules);
    day.mark_underlying(|rule, recorder| market.spot(today.horizon, rule, recorder))?;
    day.mark_lots(today.horizon, &[])?;
    position_exits::note_closing_profits(&mut day)?;
    let flows = day.segments.end(Step::Mark(today.horizon), &day.portfolio)?;
    let mut accounts = day.accounts();
    accounts.fund_segment(flows)?;
    accounts.fix_rates()?;
    day.keep_the_rest_idle()?;
    let value = day.segments.end_value;
    exposure::check_margin(&mut day, today.horizon, value)?;
    let closed_positions = day.log.as_mut().map_or(Ok(Vec::new()), |log| log.end_day(today, &mut day.portfolio))?;

    // Taken before the audit's own look-ups, which are no part of the level.
    let mut warnings: Vec<Diagnostic> = market.previous.as_ref().map(Pricer::take_warnings).unwrap_or_default();
    warnings.append(&mut market.pricer.take_warnings());
    let exposure = day.recorder.keeps_audit().then(|| {
        record_fits(&mut day);
        let spot = market.pricer.spot(today.horizon).ok().map(|spot| spot.value);
        let greeks = [Greek::Delta, Greek::Gamma, Greek::Vega, Greek::Theta];
        (spot, greeks.map(|greek| exposure::greek(&mut day, greek, spot?).ok().flatten()))
    });
    let TradingDay { carried, portfolio, segments, recorder, level, log, margin, .. } = day;
    let (daily_return, segments, attribution) = segments.finish()?;
    let audit = match exposure {
        Some((spot, [delta, gamma, vega, theta])) => {
            let before = today.previous.map(|_| carried.whole()?.holdings(rules)).transpose()?;
            let after = portfolio.whole()?.holdings(rules)?;
            Some(Box::new(Audit { before, after, segments, attribution, spot, delta, gamma, vega, theta, margin }))
        }
        None => None,
    };
    warnings.extend(recorder.warnings.into_iter().filter_map(|warning| rules.unless_allowed(warning)));
    let day = Day {
        date: today.date,
        at: today.horizon,
        level: daily_return.map_or(Ok(level), |daily_return| level.times(Decimal::ONE.plus(daily_return)?))?,
        daily_return,
        rolled: recorder.trades.iter().any(|trade| trade.action == Action::Open),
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
        closed_positions,
    };
    Ok(Outcome { day, portfolio, value, log })
}

fn record_fits(day: &mut TradingDay<'_>) {
    let mut valuations = (0..day.today.rules.legs.len()).map(|leg| &day.today.leg(leg).valuation);
    if let Some(valuation) = valuations.find(|valuation| matches!(valuation.value, Valuation::Sabr { .. })) {
        for fit in day.market.pricer.fits() {
            day.recorder.event(valuation.span, || EventKind::Fit { fit });
        }
    }
}
