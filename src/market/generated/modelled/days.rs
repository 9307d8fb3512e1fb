//! Each day's state of the model, from its own inputs and those of the year before it.

use std::ops::RangeInclusive;

use super::{
    faults,
    inputs::{Bill, Inputs},
    surface::Surface,
};
use crate::{
    calendar::Date,
    diagnostic::Error,
    market::{generated::smile::DAYS_PER_YEAR, prices::MODEL_HISTORY_DAYS},
};

/// The calendar days over which the VIX's usual level is its geometric mean.
const USUAL_VIX_DAYS: i32 = 182;
const DIVIDEND_DAYS: i32 = MODEL_HISTORY_DAYS;
/// Near the S&P 500's mean yield since 1990. It stands in for the part of the last year whose dividends are not known.
pub(super) const ASSUMED_YIELD: f64 = 0.02;
/// Outside these, the dividends or the total return belong to another index or are in another unit.
const PLAUSIBLE_YIELD: RangeInclusive<f64> = -0.05..=0.25;

/// A day that has a chain.
#[derive(Clone, Copy, Debug)]
pub(super) struct Day {
    pub(super) date: Date,
    pub(super) close: f64,
    pub(super) bill: Bill,
    pub(super) dividend_yield: f64,
    /// False if the whole yield is assumed.
    pub(super) has_dividends: bool,
    pub(super) surface: Surface,
}

/// A running total and what it is spread over.
#[derive(Clone, Copy, Default)]
struct Total {
    sum: f64,
    count: f64,
}

pub(super) fn days(inputs: &[Inputs], stated_yield: Option<f64>) -> Result<Vec<Day>, Error> {
    let usual_yield = stated_yield.unwrap_or(ASSUMED_YIELD);
    let log_vix = running(inputs, |day| day.vix.map(|vix| (vix.ln(), 1.0)));
    let dividends = running(inputs, |day| day.dividends.map(|paid| (paid.points, paid.days.into())));
    let mut days = Vec::with_capacity(inputs.len());
    for (index, today) in inputs.iter().enumerate() {
        let (date, Some((close, vix, bill))) = (today.date, today.complete()) else { continue };
        let trailing = |totals: &[Total], span: i32| {
            let (start, end) =
                (totals[inputs.partition_point(|day| date.days_since(day.date) >= span)], totals[index + 1]);
            Total { sum: end.sum - start.sum, count: end.count - start.count }
        };
        let (logs, paid) = (trailing(&log_vix, USUAL_VIX_DAYS), trailing(&dividends, DIVIDEND_DAYS));
        let known_years = paid.count / DAYS_PER_YEAR;
        let dividend_yield = paid.sum / close / known_years.max(1.0) + usual_yield * (1.0 - known_years).max(0.0);
        if close > 0.0 && !PLAUSIBLE_YIELD.contains(&dividend_yield) {
            return Err(faults::implausible_yield(date, dividend_yield));
        }
        let surface = Surface::new(date, vix, (logs.sum / logs.count).exp());
        days.push(Day {
            date,
            close,
            bill,
            dividend_yield,
            has_dividends: paid.count > 0.0 || stated_yield.is_some(),
            surface,
        });
    }
    Ok(days)
}

/// The totals before each day, and after the last.
fn running(inputs: &[Inputs], part: impl Fn(&Inputs) -> Option<(f64, f64)>) -> Vec<Total> {
    let after_each = inputs.iter().scan(Total::default(), |total, day| {
        let (sum, count) = part(day).unwrap_or_default();
        *total = Total { sum: total.sum + sum, count: total.count + count };
        Some(*total)
    });
    std::iter::once(Total::default()).chain(after_each).collect()
}
