//! Levels during the day that come apart from the closes: in the chain, in a file of their own, or as a proxy's.

use crate::{
    calendar::{Calendar, Moment},
    diagnostic::{Code, Diagnostic},
    files::names::INTRADAY,
    market::{
        Observation,
        series::PROXY,
        store::{TimeSeries, ValueRow},
    },
    math::to_f64,
};

/// No level of a day has been this many times its close, or as many times less.
const FURTHEST: f64 = 1.35;
/// On most days the last level is within this share of the close. Those of the index's future are too, so it is no proof.
const USUAL_GAP: f64 = 0.02;
/// From close to close a proxy misses the underlying's move by less than this share of it, on the whole.
const PROXY_MISS: f64 = 0.35;
/// Fewer days say nothing of that.
const FEWEST_DAYS: usize = 20;

/// Closes alone gain the chain's prices during the day, if those agree with each other and roughly with the closes.
pub(super) fn with_levels_of_chain(closes: TimeSeries, rows: Vec<ValueRow>) -> TimeSeries {
    let rows = on_days_of(&closes, rows.into_iter().map(|row| row.observation));
    if closes.observations().iter().any(|row| row.at != Moment::Close) || far_row(&closes, &rows).is_some() {
        return closes;
    }
    joined(closes, rows)
}

/// The underlying with the rows of `intraday`, where it has none at the same moment, or why they are not its levels.
pub(super) fn with_levels_of_file(underlying: &TimeSeries, levels: &TimeSeries) -> Result<TimeSeries, Diagnostic> {
    let mut rows = on_days_of(underlying, levels.observations().iter().copied());
    let last_of_days = rows.chunk_by(|one, next| one.date == next.date).filter_map(<[_]>::last);
    let is_near: Vec<bool> = last_of_days.map(|row| gap(underlying, row) < USUAL_GAP).collect();
    let fault = |cause: String, help: &str| {
        Diagnostic::warning(Code::UnusedLevels, format!("`{INTRADAY}` is not used: {cause}")).with_help(help)
    };
    let Some(first) = rows.first() else {
        let help = "give it the columns `date,time,price`, for days that `underlying` has";
        return Err(fault("it has no row with a time on a day that has a close".to_owned(), help));
    };
    let is_off = is_near.len() >= FEWEST_DAYS && is_near.iter().filter(|near| **near).count() * 2 < is_near.len();
    if let Some(row) = far_row(underlying, &rows).or(is_off.then_some(first)) {
        let cause = format!("its {} at {} on {} is far from the close", row.value, row.at.phrase(), row.date);
        return Err(fault(
            cause,
            "mend that row or, if these are a fund's or a future's prices, name the file `proxy`",
        ));
    }
    rows.retain(|row| underlying.on(row.date, row.at).is_none_or(|own| own.at != row.at));
    Ok(joined(underlying.clone(), rows))
}

/// For a proxy that cannot be scaled to the underlying, or that does not move with it.
pub(super) fn doubt_of_proxy(underlying: &TimeSeries, proxy: &TimeSeries, calendar: &Calendar) -> Option<Diagnostic> {
    let closes = underlying.observations().iter().filter(|row| row.at == Moment::Close).filter_map(|close| {
        let timed = proxy.on(close.date, calendar.bell(close.date).into())?;
        let is_at_bell = matches!(timed.at, Moment::At(time) if calendar.is_near_bell(close.date, time));
        let own = if is_at_bell { timed } else { proxy.on(close.date, Moment::Close)? };
        Some((to_f64(close.value).ln(), to_f64(own.value).ln()))
    });
    let closes: Vec<(f64, f64)> = closes.collect();
    let moves = || closes.windows(2).map(|pair| (pair[1].0 - pair[0].0, pair[1].1 - pair[0].1));
    let miss = moves().map(|(own, other)| (own - other).abs()).sum::<f64>();
    let (message, help) = if closes.is_empty() {
        (
            "is not used: no day has its prices during the day, its close and the underlying's",
            "add its rows at the bell",
        )
    } else if closes.len() >= FEWEST_DAYS && miss > PROXY_MISS * moves().map(|(own, _)| own.abs()).sum::<f64>() {
        ("does not move with the underlying from close to close", "check its ticker, its dates and its time zone")
    } else {
        return None;
    };
    Some(Diagnostic::warning(Code::DoubtfulProxy, format!("`{PROXY}` {message}")).with_help(help))
}

fn on_days_of(closes: &TimeSeries, rows: impl Iterator<Item = Observation>) -> Vec<Observation> {
    rows.filter(|row| row.at != Moment::Close && closes.on(row.date, Moment::Close).is_some()).collect()
}

fn gap(closes: &TimeSeries, row: &Observation) -> f64 {
    let ratio = closes.on(row.date, Moment::Close).map(|close| to_f64(row.value) / to_f64(close.value));
    ratio.filter(|ratio| *ratio > 0.0).map_or(f64::INFINITY, |ratio| ratio.ln().abs())
}

fn far_row<'a>(closes: &TimeSeries, rows: &'a [Observation]) -> Option<&'a Observation> {
    rows.iter().find(|row| gap(closes, row) >= FURTHEST.ln())
}

fn joined(closes: TimeSeries, rows: Vec<Observation>) -> TimeSeries {
    if rows.is_empty() {
        return closes;
    }
    let all =
        rows.iter().chain(closes.observations()).map(|row| ValueRow { observation: *row, place: Default::default() });
    TimeSeries::new("", all.collect(), &[]).unwrap_or(closes)
}
