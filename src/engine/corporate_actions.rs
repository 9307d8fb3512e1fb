//! What can happen to a stock overnight: a split, or another change to its options.

use std::collections::BTreeSet;

use rust_decimal::Decimal;

use super::{portfolio::Portfolio, today::Today};
use crate::{
    calendar::{Date, Moment},
    diagnostic::{Code, Error, wording::excerpt},
    instrument::OptionType,
    market::{Coverage, Prices, SPLIT_SIZED, host_error, missing_split, series::SPLITS},
    math::{arithmetic::brief, to_f64},
    record::{Action, Day, Event, EventKind, HoldingTrade},
    valuation::Origin,
};

/// Below a split of eleven for ten. A move this large is one if the strikes change with it.
const SMALL_SPLIT: f64 = 1.07;

/// The roots of adjusted contracts that are listed on a day.
pub(super) fn adjusted_roots(coverage: &Coverage, date: Date) -> BTreeSet<String> {
    let all = coverage.naming().into_iter().flat_map(|naming| &naming.adjusted);
    let mut roots = BTreeSet::new();
    roots.extend(all.filter(|it| (it.first..=it.last).contains(&date)).map(|it| it.root.clone()));
    roots
}

/// The portfolio in today's shares, if they have split. `new_root` is one of adjusted contracts that is first listed today.
pub(super) fn carried_over(
    today: &Today<'_>,
    prices: &dyn Prices,
    (carried, ratio): (&Portfolio, Decimal),
    new_root: Option<&String>,
) -> Result<Option<Portfolio>, Error> {
    let rules = today.rules;
    if let Some((_, leg, contract)) = carried.options().next() {
        let cause = match new_root {
            Some(root) => Some(format!("as `{}`", excerpt(root))),
            None => (!ratio.is_integer()).then(|| format!("for a split of {} for 1", brief(ratio))),
        };
        if let Some(cause) = cause {
            let message = format!(
                "the {contract} that `{}` holds is adjusted {cause}, and cannot be valued",
                rules.legs[leg].name
            );
            let help =
                "it no longer delivers a hundred shares: end the run before that day, and start another after it";
            return Err(today.fault(Code::AdjustedContract, rules.legs[leg].span, message, help));
        }
    }
    if ratio == Decimal::ONE {
        return require_no_jump(today, prices).map(|()| None);
    }
    // A recipe is of so many options to so many units, whatever a unit is.
    let mut after = carried.after_split(ratio, keeps_units(today))?;
    if keeps_units(today) && today.capital.is_some() {
        after.copies = after.copies.saturating_mul(ratio);
    }
    Ok(Some(after))
}

pub(super) fn keeps_units(today: &Today<'_>) -> bool {
    today.rules.holding.is_some() || today.rules.collateral.premium_to.is_none()
}

/// A split that the data does not tell of would pass for a crash.
fn require_no_jump(today: &Today<'_>, prices: &dyn Prices) -> Result<(), Error> {
    let last = |date: Date, at: Moment| match prices.spot(date, at).map_err(host_error)? {
        None if at == Moment::Close => prices.spot(date, today.calendar.bell(date).into()).map_err(host_error),
        row => Ok(row),
    };
    let Some((before, now)) =
        last(today.calendar.previous(today.date), Moment::Close)?.zip(last(today.date, today.horizon)?)
    else {
        return Ok(());
    };
    let is_told = || {
        Ok::<_, Error>(
            prices
                .series(SPLITS, today.date, Moment::Close)
                .map_err(host_error)?
                .is_some_and(|row| row.date == today.date),
        )
    };
    let leap = (to_f64(now.value) / to_f64(before.value)).ln().abs();
    let is_split = leap >= SPLIT_SIZED.ln() || (leap >= SMALL_SPLIT.ln() && strikes_change(today, prices)?);
    if !is_split || is_told()? {
        return Ok(());
    }
    let (message, help) = missing_split(before.value, now.value);
    Err(today.fault(Code::MissingSplit, today.rules.underlying.span, message, help))
}

/// Whether most of an expiry's strikes are gone from the range that both days list. A crash only adds strikes.
fn strikes_change(today: &Today<'_>, prices: &dyn Prices) -> Result<bool, Error> {
    let expiries = prices.expiries(today.date).map_err(host_error)?;
    let Some(expiry) = expiries.into_iter().find(|it| it.date > today.date) else { return Ok(false) };
    let strikes = |date: Date| prices.strikes(date, expiry, OptionType::Put).map_err(host_error);
    let (mut before, now) = (strikes(today.calendar.previous(today.date))?, strikes(today.date)?);
    before.retain(|strike| now.iter().any(|low| low <= strike) && now.iter().any(|high| high >= strike));
    Ok(before.iter().filter(|strike| !now.contains(strike)).count() * 2 > before.len())
}

/// Puts a split first on its day's record. `units` were held before it, in all copies.
pub(super) fn record_split(today: &Today<'_>, day: &mut Day, ratio: Decimal, units: Decimal) {
    let rule = today.place(today.rules.underlying.span);
    day.events.insert(0, Event { kind: EventKind::Split { ratio }, rule: rule.clone() });
    if !units.is_zero() && (!keeps_units(today) || today.capital.is_some()) {
        let (quantity, [price, costs]) = (units.saturating_mul(ratio - Decimal::ONE), [Decimal::ZERO; 2]);
        let (date, at, holding, action) = (today.date, today.opening_bell(), "underlying".into(), Action::Split);
        let origin = Origin::Observed;
        day.holding_trades.insert(
            0,
            HoldingTrade { date, at, holding, action, quantity, price, origin, costs, rule, after_trades: 0 },
        );
    }
}
