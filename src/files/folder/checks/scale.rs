//! Whether a chain and an underlying belong together, judged by the strikes and by put-call parity.

use rayon::prelude::*;
use rust_decimal::{Decimal, prelude::ToPrimitive};

use crate::{
    calendar::{Date, Moment, Time},
    diagnostic::{Code, Diagnostic},
    files::{
        layout::Role,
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

/// Options are not quoted this far above their stock for days on end.
const ADJUSTED_GAP: f64 = 0.003;
/// More than bills have paid since options on stocks came to be recorded.
const HIGHEST_RATE: f64 = 0.07;

pub(crate) struct DayScale {
    date: Date,
    spot: f64,
    /// The middle one of an expiry's strikes.
    strike: f64,
    forward: Option<f64>,
    /// The least that spot can be, by the same quotes.
    floor: Option<f64>,
}

/// Measures each day of a chain on which the underlying has a price.
pub(crate) fn measure_scale(chain: &Chain, underlying: &TimeSeries, bell: Time) -> Result<Vec<DayScale>, Diagnostic> {
    let measured = |date| {
        let spot = underlying.latest(date, Moment::Close).filter(|spot| spot.date == date)?;
        chain.on(date, |day| measure(day, date, [spot.at, bell.into()], spot.value.to_f64()?)).transpose()
    };
    chain.dates().into_par_iter().filter_map(measured).collect()
}

/// The fault, or the warning if there is one. A market too large to hold can be measured a few days at a time.
pub(crate) fn judge_scale(mut days: Vec<DayScale>, is_stock: bool) -> Result<Option<Diagnostic>, Diagnostic> {
    days.sort_by_key(|day| day.date);
    let is_off = |day: &&DayScale| (day.strike / day.spot).ln().abs() > STRIKE_RATIO.ln();
    if let Some(day) = days.iter().find(is_off).filter(|_| days.iter().filter(is_off).count() * 2 > days.len()) {
        let DayScale { date, spot, strike, .. } = day;
        return Err(wrong_unit(OPTIONS, &format!("on {date} the strikes"), *strike, *spot));
    }
    if is_stock {
        check_unadjusted(&days)?;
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

/// A close that is adjusted for later dividends or splits lies below the price that the options were quoted on.
fn check_unadjusted(days: &[DayScale]) -> Result<(), Diagnostic> {
    let floors: Vec<(&DayScale, f64)> = days.iter().filter_map(|day| Some((day, day.floor?))).collect();
    let is_below = |(day, floor): &(&DayScale, f64)| *floor > day.spot * (1.0 + ADJUSTED_GAP);
    let Some(&[(day, floor), ..]) = floors.windows(LASTING_DAYS).find(|run| run.iter().all(is_below)) else {
        return Ok(());
    };
    let cause = if floor > day.spot * (1.0 + 2.0 * WRONG_GAP) { "splits" } else { "dividends" };
    let DayScale { date, spot, .. } = day;
    let message = format!(
        "the closes seem adjusted for {cause}: on {date} the close is {spot}, and the options put it at {floor:.2} or more"
    );
    Err(Diagnostic::error(Code::AdjustedCloses, message).with_help(UNADJUSTED))
}

const UNADJUSTED: &str = "supply the closes as they traded, with `dividends` and `splits` beside them; Yahoo adjusts `Close` and \
                          `Dividends` for splits, and unless `auto_adjust` is off `Close` for dividends too";

/// For a stock's closes that are read from a column whose name says that they are adjusted.
pub(crate) fn adjusted_column(file: &ParsedFile) -> Option<Diagnostic> {
    let (head, column) = (&file.table.head, file.table.columns.get(Role::Value)?);
    let message = format!("the closes are read from `{}`, which is adjusted", head.name(column));
    let warning = Diagnostic::warning(Code::AdjustedCloses, message).with_help(UNADJUSTED);
    head.keys[column].starts_with("adj").then(|| warning.in_file(&file.path, None))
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

fn measure(day: &Day, date: Date, moments: [Moment; 2], spot: f64) -> Option<DayScale> {
    let expiries = day.expiries();
    let expiry = *expiries.iter().find(|expiry| expiry.date > date).or(expiries.first())?;
    let (middle, strikes) =
        day.middle_strikes(expiry, OptionType::Put).or_else(|| day.middle_strikes(expiry, OptionType::Call))?;
    let days = expiry.date.days_since(date);
    let forward_at = |strike: Decimal| {
        let sides = |option_type| {
            let quote = moments.iter().find_map(|at| day.quote(Contract::new(expiry, option_type, strike), *at))?;
            quote.bid.to_f64().zip(quote.ask.to_f64()).filter(|(bid, ask)| bid + ask > 0.0 && bid <= ask)
        };
        let (strike, call, put) = (strike.to_f64()?, sides(OptionType::Call)?, sides(OptionType::Put)?);
        // A call less a put is never worth more than the share less the strike's present value.
        let floor = strike / (1.0 + HIGHEST_RATE * f64::from(days) / 365.0) + call.0 - put.1;
        Some((strike + (call.0 + call.1 - put.0 - put.1) / 2.0, floor))
    };
    let mut forwards = strikes.filter_map(forward_at);
    let agreed = forwards
        .next()
        .zip(forwards.next())
        .filter(|((one, _), (other, _))| (one - other).abs() < PARITY_TOLERANCE * one);
    let (forward, floor) = agreed.filter(|_| days <= NEAR_DAYS).map(|(one, other)| (one.0, one.1.min(other.1))).unzip();
    Some(DayScale { date, spot, strike: middle.to_f64()?, forward, floor })
}
