//! Whether a chain and an underlying belong together, judged by the strikes and by put-call parity.

use rust_decimal::{Decimal, prelude::ToPrimitive};

use crate::{
    calendar::{Date, Moment, Time},
    diagnostic::{Code, Diagnostic},
    files::{
        names::{OPTIONS, TRADES},
        rows::ParsedFile,
    },
    instrument::{Contract, OptionType},
    market::store::{Chain, Day, TimeSeries},
};

/// Strikes this many times above or below the underlying are in other units.
const STRIKE_RATIO: f64 = 50.0;
/// Within this many days, carry moves the forward by well under one percent.
const NEAR_DAYS: i32 = 70;
/// A forward this far from the underlying, as a log, is doubtful if it lasts, and beyond the second it is wrong.
const DOUBTFUL_GAP: f64 = 0.02;
const WRONG_GAP: f64 = 0.2;
/// Options trade for a while after the index closes, so on a wild day or two the gap is real.
const LASTING_DAYS: usize = 5;
/// Forwards from neighbouring strikes agree this closely in a real chain.
const PARITY_TOLERANCE: f64 = 0.005;

pub(crate) struct DayScale {
    date: Date,
    spot: f64,
    /// The middle one of an expiry's strikes.
    strike: f64,
    forward: Option<f64>,
}

/// Measures each day of a chain on which the underlying has a price.
pub(crate) fn measure_scale(chain: &Chain, underlying: &TimeSeries) -> Vec<DayScale> {
    let measured = |date| {
        let spot = underlying.latest(date, Moment::Close).filter(|spot| spot.date == date)?;
        measure(chain.day(date)?, date, spot.at, spot.value.to_f64()?)
    };
    chain.dates().into_iter().filter_map(measured).collect()
}

/// The fault, or the warning if there is one. A market too large to hold can be measured a few days at a time.
pub(crate) fn judge_scale(mut days: Vec<DayScale>) -> Result<Option<Diagnostic>, Diagnostic> {
    days.sort_by_key(|day| day.date);
    let is_off = |day: &&DayScale| (day.strike / day.spot).ln().abs() > STRIKE_RATIO.ln();
    if let Some(day) = days.iter().find(is_off).filter(|_| days.iter().filter(is_off).count() * 2 > days.len()) {
        let DayScale { date, spot, strike, .. } = day;
        return Err(wrong_unit(OPTIONS, &format!("on {date} the strikes"), *strike, *spot));
    }

    let gaps: Vec<(&DayScale, f64)> = days.iter().filter_map(|day| Some((day, day.forward?))).collect();
    let beyond = |limit: f64| move |(day, forward): &(&DayScale, f64)| (forward / day.spot).ln().abs() > limit;
    let lasting = |limit| gaps.windows(LASTING_DAYS.min(gaps.len()).max(1)).find(|run| run.iter().all(beyond(limit)));
    let message = |(day, forward): &(&DayScale, f64)| {
        format!("on {} the chain's forward is {forward:.2}, far from the underlying's {}", day.date, day.spot)
    };
    let help = "supply the unadjusted price of the options' own underlying: not a fund's such as SPY for SPX, \
                    adjusted closes or a total-return index";
    if let Some(run) = lasting(WRONG_GAP) {
        return Err(Diagnostic::error(Code::ForwardFarFromUnderlying, message(&run[0])).with_help(help));
    }
    let doubtful = lasting(DOUBTFUL_GAP).map(|run| &run[0]).or(gaps.iter().find(|day| beyond(WRONG_GAP / 2.0)(day)));
    Ok(doubtful.map(|day| Diagnostic::warning(Code::ForwardFarFromUnderlying, message(day)).with_help(help)))
}

/// Trades whose strikes are in other units match no contract, which would pass for a day without trades.
pub(crate) fn strikes_of_trades(parsed: &[ParsedFile], underlying: &TimeSeries) -> Result<(), Diagnostic> {
    let fault = |file: &ParsedFile| {
        let (lowest, highest) = file.counts.strikes?;
        let spot = underlying.latest(file.counts.dates?.last, Moment::Close)?.value.to_f64()?;
        let (lowest, highest) = (lowest.to_decimal().to_f64()?, highest.to_decimal().to_f64()?);
        let strike = spot.clamp(lowest, highest);
        let fault = || wrong_unit(TRADES, "the trades' strikes", strike, spot).in_file(&file.path, None);
        ((strike / spot).ln().abs() > STRIKE_RATIO.ln()).then(fault)
    };
    parsed.iter().find_map(fault).map_or(Ok(()), Err)
}

fn wrong_unit(section: &str, strikes: &str, strike: f64, spot: f64) -> Diagnostic {
    let (guess, divisor) = if strike > spot { ("are in thousandths", 1000) } else { ("are already in points", 1) };
    Diagnostic::error(Code::WrongStrikeUnit, format!("{strikes} are around {strike}, but the underlying is {spot}"))
        .with_help(format!("if they {guess}, put `strike_divisor = {divisor}` under `[{section}]` in market.toml"))
}

fn measure(day: &Day, date: Date, at: Moment, spot: f64) -> Option<DayScale> {
    let expiries = day.expiries();
    let expiry = *expiries.iter().find(|expiry| expiry.date > date).or(expiries.first())?;
    let (middle, strikes) =
        day.middle_strikes(expiry, OptionType::Put).or_else(|| day.middle_strikes(expiry, OptionType::Call))?;
    let forward_at = |strike: Decimal| {
        let mid = |option_type| {
            let contract = Contract::new(expiry, option_type, strike);
            let quote = day.quote(contract, at).or_else(|| day.quote(contract, Moment::At(Time::CLOSE)))?;
            (quote.bid + quote.ask).to_f64().filter(|sum| *sum > 0.0 && quote.bid <= quote.ask).map(|sum| sum / 2.0)
        };
        Some(strike.to_f64()? + mid(OptionType::Call)? - mid(OptionType::Put)?)
    };
    let mut forwards = strikes.filter_map(forward_at);
    let agreed = |(one, other): &(f64, f64)| (one - other).abs() < PARITY_TOLERANCE * one;
    let forward = forwards.next().zip(forwards.next()).filter(agreed).map(|(one, _)| one);
    let forward = forward.filter(|_| expiry.date.days_since(date) <= NEAR_DAYS);
    Some(DayScale { date, spot, strike: middle.to_f64()?, forward })
}
