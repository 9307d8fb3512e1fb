//! Calendar months and years of a series, and how often it has a level.

use serde::Serialize;

use super::sample;
use crate::{
    analysis::levels::Levels,
    calendar::{Calendar, Date},
    diagnostic::{Code, Diagnostic},
};

pub(in crate::analysis) const DAYS_PER_YEAR: f64 = 365.25;
const TRADING_DAYS_PER_YEAR: f64 = 252.0;
/// A calendar year's last close can be this few days after the last of the year before.
const SHORTEST_YEAR: i32 = 362;
/// Levels at most this many days apart are those of consecutive trading days.
const LONG_WEEKEND: i32 = 4;
/// A daily return spans at most this many days, as after 11 September 2001. Any other is within this many times the usual span.
const LONGEST_CLOSURE: f64 = 7.0;
const SPAN_RATIO: f64 = 2.5;
/// A level this close to the end of a month stands for it, as in a weekly series or after a short gap.
const MONTH_END_DAYS: i32 = 7;
/// A series with no more levels a year than this is monthly, whatever day of the month it is dated on.
const MONTHLY_LEVELS_PER_YEAR: f64 = 13.5;

/// The return of a calendar month or year.
///
/// ```
/// use rollbook::{Levels, Statistics};
/// let levels = Levels::new([("2019-01-18".parse()?, 100.0), ("2019-01-31".parse()?, 125.0)])?;
/// let january = Statistics::of(&levels, None).unwrap().months[0];
/// assert_eq!((january.period_return, january.whole), (0.25, false));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct PeriodReturn {
    /// The date of the level that it starts from: the last before the period, or the series' first.
    pub from: Date,
    /// The date of the period's last level.
    pub to: Date,
    /// As a fraction.
    #[serde(rename = "return")]
    pub period_return: f64,
    /// It runs from the end of one period to the end of the next.
    pub whole: bool,
}

pub(in crate::analysis) fn months(levels: &Levels) -> Vec<PeriodReturn> {
    periods(levels, 1)
}

pub(in crate::analysis) fn years(levels: &Levels) -> Vec<PeriodReturn> {
    periods(levels, 12)
}

fn periods(levels: &Levels, months_each: i32) -> Vec<PeriodReturn> {
    let rows = levels.rows();
    let (Some(mut start), Some(last)) = (rows.first(), rows.last()) else { return Vec::new() };
    let month_number = |date: Date| date.year() * 12 + date.month() as i32 - 1;
    let period = |date: Date| month_number(date) / months_each;
    let monthly = per_year(levels) <= MONTHLY_LEVELS_PER_YEAR;
    let ends_month = |date: Date| {
        let month_end = date.last_of_month();
        // The newest month may still be under way, so it is given no latitude.
        let latitude = date != last.0 && month_end.days_since(date) < MONTH_END_DAYS;
        latitude || date >= Calendar::default().on_or_before(month_end) || monthly && date.day() == start_day(rows)
    };
    let ends_period = |date: Date| (month_number(date) + 1) % months_each == 0 && ends_month(date);
    let mut returns = Vec::new();
    let mut rest = rows;
    while let Some(own) = rest.first().map(|first| period(first.0))
        && let Some([.., end]) = rest.split_off(..rest.partition_point(|row| period(row.0) == own))
    {
        if end.0 > start.0 {
            let whole = period(end.0) == period(start.0) + 1 && ends_period(start.0) && ends_period(end.0);
            returns.push(PeriodReturn { from: start.0, to: end.0, period_return: end.1 / start.1 - 1.0, whole });
        }
        start = end;
    }
    returns
}

/// The day of the month of a series' first level.
fn start_day(rows: &[(Date, f64)]) -> u32 {
    rows.first().map_or(0, |row| row.0.day())
}

/// How many returns a year the series has: 252 if it is daily, otherwise by its usual spacing.
pub(in crate::analysis) fn per_year(levels: &Levels) -> f64 {
    let gaps = || levels.rows().windows(2).map(|pair| pair[1].0.days_since(pair[0].0));
    if 2 * gaps().filter(|gap| *gap <= LONG_WEEKEND).count() >= gaps().count() {
        return TRADING_DAYS_PER_YEAR;
    }
    let usual = sample::median(&gaps().map(f64::from).collect::<Vec<_>>()).unwrap_or(DAYS_PER_YEAR);
    let exact = DAYS_PER_YEAR / usual;
    if (11.0..=MONTHLY_LEVELS_PER_YEAR).contains(&exact) { 12.0 } else { exact }
}

/// For each return, whether it spans about as long as most do. One over a gap would pass for a wild day.
pub(super) fn regular(levels: &Levels) -> impl Iterator<Item = bool> {
    let count = per_year(levels);
    let usual = DAYS_PER_YEAR / count;
    let spans =
        if count == TRADING_DAYS_PER_YEAR { 0.0..=LONGEST_CLOSURE } else { usual / SPAN_RATIO..=usual * SPAN_RATIO };
    levels.rows().windows(2).map(move |pair| spans.contains(&f64::from(pair[1].0.days_since(pair[0].0))))
}

/// Of some figure for each of the series' returns, those that are regular.
pub(in crate::analysis) fn only_regular(levels: &Levels, figures: &[f64]) -> Vec<f64> {
    figures.iter().zip(regular(levels)).filter_map(|(figure, is_regular)| is_regular.then_some(*figure)).collect()
}

/// The warning that some returns are left out of these `figures`.
pub(in crate::analysis) fn irregular(levels: &Levels, figures: &str) -> Option<Diagnostic> {
    let mut pairs = levels.rows().windows(2).zip(regular(levels)).filter(|(_, is_regular)| !is_regular);
    let ((pair, _), more) = (pairs.next()?, pairs.count());
    let others = if more > 0 { format!(", and so are {more} more like it") } else { String::new() };
    let message = format!(
        "the return from {} to {} is not of the series' usual length, so it is left out of {figures}{others}",
        pair[0].0, pair[1].0
    );
    Some(
        Diagnostic::warning(Code::SeriesGap, message)
            .with_help("it is in every other figure; choose a period without it with `--from` and `--to`"),
    )
}

/// A growth factor as a compound annual return. Less than a year is never annualised.
pub(in crate::analysis) fn annualised(growth: f64, from: Date, to: Date) -> Option<f64> {
    let days = Some(to.days_since(from)).filter(|days| *days >= SHORTEST_YEAR)?;
    sample::finite(growth.powf(DAYS_PER_YEAR / f64::from(days)) - 1.0)
}
