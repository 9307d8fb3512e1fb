//! Warnings of a day that goes on, but not as the rules' author can have meant.

use rust_decimal::Decimal;

use crate::{
    calendar::Moment,
    diagnostic::{Code, Diagnostic, Error, Span, wording::excerpt},
    engine::{
        market_view::MarketView,
        plan::{Owner, Plan},
        portfolio::{Lot, Portfolio},
        recorder::Recorder,
        today::Today,
    },
    instrument::{Contract, OptionType, Settlement},
    math::arithmetic::brief,
    rules::{Closing, ExpiryRule, Expression, Fill, Gauge, Operation, PriceRule, Property, Reading, Valuation},
    valuation::{Origin, Sourced},
};

/// In seconds.
const STALE_FOR_CHECK: f64 = 900.0;

/// For a sale of a listed option that nobody bids for, whatever price the rule gives it.
pub(super) fn warn_if_no_bid(
    market: &MarketView<'_>,
    contract: Contract,
    (price, rule): (PriceRule, Span),
    found: Sourced<Decimal>,
    recorder: &mut Recorder,
) -> Result<(), Error> {
    let today = market.today;
    let has_no_bid = match price {
        PriceRule::Model(_) => false,
        PriceRule::Vwap { .. } if found.origin == Origin::Observed => false,
        _ => found.value.is_zero() || market.pricer.shows_zero_bid(contract, today.when(price.window().1))?,
    };
    if has_no_bid {
        let message =
            format!("on {}, the {contract} is sold at {}, though its bid is zero", today.date, brief(found.value));
        let help = "nobody would have bought it: add `, with a bid` to the strike rule, or `allow zero-bid`";
        recorder.warn(today.rules.point_at(Diagnostic::warning(Code::ZeroBid, message).with_help(help), rule, ""));
    }
    Ok(())
}

/// For rows dated since the previous close on days when the exchange was closed, which no trading day reads.
pub(super) fn warn_of_closed_days(market: &MarketView<'_>, recorder: &mut Recorder) -> Result<(), Error> {
    let today = market.today;
    let Some(previous) = today.previous else { return Ok(()) };
    let (holder, exchange) =
        (today.rules.dividends(), || if today.calendar.is_new_york() { "US exchange" } else { "exchange" });
    for date in (1..today.date.days_since(previous)).map(|days| previous.add_days(days)) {
        if market.pricer.spot_moves_on(date)? {
            let message = format!("the underlying's level of {date} is left out, as the {} was closed", exchange());
            let help =
                "check that its dates are the exchange's own; one outside the US needs `[exchange]` in market.toml";
            let warning = Diagnostic::warning(Code::LevelOnClosedDay, message).with_help(help);
            recorder.warn(today.rules.point_at(warning, today.rules.underlying.span, ""));
        }
        if let Some(rule) = holder
            && market.pricer.has_dividends_on(date)?
        {
            let message = format!("the dividends of {date} are left out, as the {} was closed", exchange());
            let warning = Diagnostic::warning(Code::DividendsOnClosedDay, message);
            let warning = warning.with_help("date each row of `dividends.csv` on its ex-day");
            recorder.warn(today.rules.point_at(warning, rule, ""));
        }
    }
    Ok(())
}

/// For a call that would have been exercised at the previous close, had the data then held today's dividend.
pub(super) fn warn_of_missed_assignment(
    market: &MarketView<'_>,
    carried: &Portfolio,
    recorder: &mut Recorder,
) -> Result<(), Error> {
    let (today, rules) = (market.today, market.today.rules);
    let (Some(previous), Some(pricer)) = (today.previous, market.previous.as_ref()) else { return Ok(()) };
    if !rules.style.is_american() || rules.conventions.on(previous).no_early_assignment.is_some() {
        return Ok(());
    }
    for (lot, leg, contract) in
        carried.options().filter(|(lot, leg, _)| lot.opened < previous && !rules.legs[*leg].flex)
    {
        if contract.option_type == OptionType::Put || !market.pricer.has_dividends_on(today.date)? {
            continue;
        }
        let intrinsic = contract.intrinsic(pricer.close_on(previous)?.value);
        if intrinsic > Decimal::ZERO && lot.price.saturating_sub(intrinsic) < pricer.next_dividend()? {
            let message = format!(
                "the {contract} was not exercised on {previous}, as the dividend of {} was not yet in the data",
                today.date
            );
            let help = "add each dividend before its ex-date, and run again from an earlier checkpoint";
            let warning = Diagnostic::warning(Code::MissedAssignment, message).with_help(help);
            recorder.warn(rules.point_at(warning, rules.legs[leg].span, ""));
        }
    }
    Ok(())
}

/// For a trade during the day at the volatility of the last close, by rules that have seen the market move since.
pub(super) fn warn_if_volatility_is_stale(
    market: &MarketView<'_>,
    leg: usize,
    trade: &Fill,
    recorder: &mut Recorder,
) -> Result<(), Error> {
    let (today, valuation, at) = (market.today, &market.today.leg(leg).valuation, market.today.when(trade.end()));
    let Valuation::BlackAt(volatility) = &valuation.value else { return Ok(()) };
    let is_modelled = trade.prices.iter().any(|price| matches!(price.value, PriceRule::Model(_)));
    let Some(rule) = today.rules.hindsight.on(today.date).weighs.filter(|_| is_modelled) else { return Ok(()) };
    let mut read = Vec::new();
    volatility.walk(&mut |part| {
        if let Operation::Market(Gauge::Series(index), Reading::Now) = part.operation {
            read.push(&today.rules.series[index]);
        }
    });
    for series in read {
        if market.pricer.is_of_last_close(series, at)? {
            let (name, text) = (&series.name, excerpt(today.rules.text(rule)));
            let message =
                format!("options trade at the last close's `{name}`, though `{text}` has seen the market move");
            let help =
                format!("nobody offered those prices: trade at the close, or add rows with a `time` to `{name}`");
            let warning = Diagnostic::warning(Code::StalePrice, message).with_help(help);
            recorder.warn(today.rules.point_at(today.rules.point_at(warning, valuation.span, ""), rule, ""));
        }
    }
    Ok(())
}

/// Whether each of a position's options has a quote of its own for a check. No check during the day runs on estimates.
pub(super) fn is_quoted_for_check<'a>(
    market: &MarketView<'_>,
    lots: impl Iterator<Item = (&'a Lot, usize, Contract)>,
    (rule, moment): (Span, Moment),
    recorder: &mut Recorder,
) -> Result<bool, Error> {
    let (today, Moment::At(time)) = (market.today, moment) else { return Ok(true) };
    let needs_quote = |leg: usize, contract| {
        matches!(today.leg(leg).valuation.value, Valuation::Quotes) && !today.has_settled(contract, moment)
    };
    for (_, _, contract) in lots.filter(|(_, leg, contract)| needs_quote(*leg, *contract)) {
        let since = today.wanted_by(rule, market.pricer.quoted_since(contract, time))?;
        let warning = match since {
            None => {
                let message = format!("on {}, a check is left out, as the {contract} has no quote by then", today.date);
                let help = "a stop may have been missed: add the quotes to `options`, or `allow skipped-check`";
                Diagnostic::warning(Code::SkippedCheck, message).with_help(help)
            }
            Some(Moment::At(since)) if time.seconds() - since.seconds() > STALE_FOR_CHECK => {
                let message = format!("on {}, a check reads a quote that has stood for over 15 minutes", today.date);
                Diagnostic::warning(Code::StalePrice, message).with_help("check no more often than the data has quotes")
            }
            Some(_) => continue,
        };
        recorder.warn_once(today.rules.point_at(warning, rule, ""));
        if since.is_none() {
            return Ok(false);
        }
    }
    Ok(true)
}

/// For an option that settles today ahead of an exit that was meant for it.
pub(super) fn warn_if_settled_first(
    plan: &Plan<'_>,
    (today, portfolio): (&Today<'_>, &Portfolio),
    (lot, leg, contract): (Lot, usize, Contract),
    recorder: &mut Recorder,
) {
    let (rules, position) = (today.leg(leg), portfolio.position(lot.position));
    if position.is_none() && !today.has_settled(contract, rules.exit.end()) {
        return;
    }
    // A rule for a whole position is still in time for any leg that expires later.
    let whole =
        position.filter(|it| portfolio.lots_of(it, today.rules).all(|(.., other)| other.expiry == contract.expiry));
    let of_whole = whole.iter().flat_map(|it| &today.rules.positions[it.kind].close_when);
    // A condition that fails here was not needed for the day, so its failure is none of the run's.
    let is_due = |closing: &&Closing| {
        let (rule, now, scratch) =
            ((&closing.when, Owner::Leg(leg)), closing.start(&rules.exit), &mut Recorder::scratch());
        let was_in_time = !today.has_settled(contract, now) && !today.is_at_close(now);
        reads_expiry(&closing.when)
            && match position {
                Some(position) => {
                    !was_in_time && plan.closes_position((portfolio, position), rule, now, scratch).unwrap_or(false)
                }
                None => plan.clone().evaluator(scratch).holds(rule.0, rule.1, now).unwrap_or(false),
            }
    };
    let condition = rules.close_when.iter().chain(of_whole).find(is_due).map(|closing| closing.when.span);
    let has_other_use = !rules.close_when.is_empty()
        || !matches!(&rules.expiries[..], [only] if !matches!(only.value, ExpiryRule::SameAs(_)))
        || rules.rolls.iter().any(|roll| roll.when.is_some());
    let was_in_time = contract.expiry.settlement == Settlement::Pm && rules.exit.end() < Moment::Close;
    let is_stated = rules.exit.span != rules.fill.span;
    let rolls = today.must_roll(rules) && lot.opened < today.date;
    let exit = (is_stated && rolls && (was_in_time || !has_other_use)).then_some(rules.exit.span);
    if let Some(rule) = condition.or(exit) {
        let (name, text) = (&today.rules.legs[leg].name, excerpt(today.rules.text(rule)));
        let message = format!("on its expiry day `{name}` settles before `{text}` can close it");
        let help = "an option settles ahead of any trade at that moment, and an AM-settled one in the morning: close \
                    it on an earlier day, or before the bell with prices during the day, or add `allow settles-first`";
        recorder.warn(today.rules.point_at(Diagnostic::warning(Code::SettlesFirst, message).with_help(help), rule, ""));
    }
}

fn reads_expiry(condition: &Expression) -> bool {
    condition.any(|part| matches!(part.operation.property(), Some(Property::DaysLeft | Property::Expiry)))
}
