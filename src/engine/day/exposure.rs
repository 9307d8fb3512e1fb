//! What the portfolio stands to gain or lose: its greeks, and its margin.

use rust_decimal::Decimal;

use super::trading_day::TradingDay;
use crate::{
    calendar::Moment,
    diagnostic::{Code, Diagnostic, Error},
    engine::{portfolio::Portfolio, recorder::Recorder, today::Today},
    instrument::Instrument,
    math::{arithmetic::Checked, roughly, to_f64},
    record::Audit,
    valuation::{
        Greek, Pricer,
        margin::{Options, STOCK_MARGIN},
    },
};

/// A portfolio that is sized to its margin does not exceed it by rounding.
const LEEWAY: f64 = 1e-9;

/// A greek of the whole portfolio at the day's last marks, as [`Audit`] gives it. A series that is held has none.
pub(super) fn greek(day: &mut TradingDay<'_>, greek: Greek, spot: Decimal) -> Result<Option<f64>, Error> {
    let (today, scratch) = (day.today, &mut Recorder::scratch());
    let (mut sum, scale) = match greek {
        Greek::Delta => (day.portfolio.units(), spot),
        Greek::Gamma => (Decimal::ZERO, spot.times(spot)?.over(Decimal::ONE_HUNDRED)?),
        _ => (Decimal::ZERO, Decimal::ONE),
    };
    let of_part = |audit: &Audit| match greek {
        Greek::Delta => audit.delta,
        Greek::Gamma => audit.gamma,
        Greek::Vega => audit.vega,
        Greek::Theta => audit.theta,
        Greek::ImpliedVolatility => None,
    };
    let mut evaluator = day.plan.evaluator(scratch);
    for (lot, leg, contract) in day.portfolio.options() {
        let options = (leg, contract, lot.quantity);
        sum = sum.plus(evaluator.signed_greek(greek, options, today.horizon, today.rules.legs[leg].span)?)?;
    }
    let mut total = if sum.is_zero() { 0.0 } else { to_f64(sum.times(scale)?.over(day.portfolio.value()?)?) };
    for (part, share) in day.portfolio.shares_of_strategies(today.rules) {
        let Some(own) = day.market.parts[part].audit.as_deref().and_then(of_part) else { return Ok(None) };
        total += own * share;
    }
    Ok(Some(total).filter(|total| total.is_finite()))
}

/// A portfolio's margin, and what it has beside its options.
struct Account {
    margin: f64,
    equity: f64,
}

impl Account {
    fn of(
        today: &Today<'_>,
        portfolio: &Portfolio,
        value: f64,
        (pricer, at): (&Pricer<'_>, Moment),
    ) -> Option<Account> {
        let options = portfolio.options().map(|(lot, _, it)| Options::new(it, to_f64(lot.quantity), to_f64(lot.price)));
        let options: Vec<Options> = options.collect();
        let equity = value - options.iter().map(Options::value).sum::<f64>();
        let parts = portfolio.held().filter(|lot| lot.instrument != Instrument::Underlying);
        let of_parts: f64 = parts.map(|lot| STOCK_MARGIN * (to_f64(lot.quantity) * to_f64(lot.price)).abs()).sum();
        let margin = of_parts + today.margin.requirement(options, to_f64(portfolio.units()), pricer.rough_spot(at)?);
        Some(Account { margin, equity })
    }

    fn is_short(&self) -> bool {
        self.margin - self.equity > LEEWAY * self.equity.abs().max(1.0)
    }
}

/// Whether a portfolio of options could carry all its sales uncovered, as most can. That is quicker to tell than its margin.
fn is_ample(day: &TradingDay<'_>, value: Decimal, at: Moment) -> bool {
    let Some(spot) = day.market.pricer.rough_spot(at).filter(|_| day.portfolio.held().next().is_none()) else {
        return false;
    };
    let needs = day.portfolio.options().map(|(lot, _, contract)| match roughly(lot.quantity) {
        quantity @ ..0.0 => -quantity * day.today.margin.most_for_one(to_f64(contract.strike), spot),
        quantity => quantity * roughly(lot.price),
    });
    needs.sum::<f64>() < 0.999 * roughly(value)
}

/// Warns on the first day that the margin exceeds what the portfolio has. `value` is the portfolio's, if it is known.
pub(super) fn check_margin(day: &mut TradingDay<'_>, at: Moment, value: Option<Decimal>) -> Result<(), Error> {
    let (today, market, rules) = (day.today, day.market, day.today.rules);
    let value = value.map_or_else(|| day.portfolio.value(), Ok)?;
    if !day.recorder.keeps_audit() && is_ample(day, value, at) {
        return Ok(());
    }
    let value = to_f64(value);
    let Some(account) = Account::of(today, &day.portfolio, value, (&market.pricer, at)) else { return Ok(()) };
    if day.recorder.keeps_audit() && value > 0.0 {
        day.margin = Some(day.margin.unwrap_or(0.0).max(account.margin / value));
    }
    if !account.is_short() || day.recorder.warnings.iter().any(|warning| warning.is(Code::MarginExceeded)) {
        return Ok(());
    }
    let (carried, worth) = (day.carried, to_f64(day.carried.value()?));
    let before = market.previous.as_ref().and_then(|it| Account::of(today, carried, worth, (it, Moment::Close)));
    if before.is_none_or(|before| !before.is_short()) {
        let [margin, excess] = [account.margin, account.margin - account.equity].map(|amount| 100.0 * amount / value);
        let excess = if excess < 0.1 { "under 0.1".to_owned() } else { format!("{excess:.1}") };
        let message = format!(
            "on {}, the margin is {margin:.1}% of the portfolio, {excess} points more than it has beside its options",
            today.date
        );
        let help =
            "a broker would not allow this: trade fewer options, size them by `margin`, or `allow margin-exceeded`";
        let warning = Diagnostic::warning(Code::MarginExceeded, message).with_help(help);
        let largest = day.portfolio.options().min_by_key(|(lot, ..)| lot.quantity);
        let rule = largest.map(|(_, leg, _)| today.leg(leg).quantity.span).or(rules.traded.first().map(|it| it.span));
        day.recorder.warn(rules.point_at(warning, rule.unwrap_or(rules.underlying.span), ""));
    }
    Ok(())
}
