//! Many runs that go through one market together.

use rust_decimal::Decimal;

use super::{remaining_days::RemainingDays, run::Run, unpaid_spread::UnpaidSpread};
use crate::{
    calendar::Date,
    diagnostic::{Diagnostic, Error},
    market::{MarketKind, Prices},
    record::{Day, Tally},
    valuation::Memo,
};

/// How many days pass between two chances to cancel.
const DAYS_PER_REPORT: usize = 8;

/// As much of a run's days as a sweep wants.
#[derive(Default)]
pub(crate) struct Outline {
    pub(crate) levels: Vec<(Date, Decimal)>,
    /// The date of the first level, if that is the capital and no close of the run.
    pub(crate) funded_on: Option<Date>,
    pub(crate) market: MarketKind,
    pub(crate) prices: Tally,
    /// The first of each kind, of the rules, the market and the days.
    pub(crate) warnings: Vec<Diagnostic>,
    unpaid: UnpaidSpread,
}

impl Outline {
    fn add(&mut self, day: Day) {
        self.levels.push((day.date, day.level));
        self.prices.add(&day.prices);
        self.unpaid.add(&day);
        self.warn(day.warnings);
    }

    fn warn(&mut self, warnings: Vec<Diagnostic>) {
        for warning in warnings {
            if self.warnings.iter().all(|known| known.code() != warning.code()) {
                self.warnings.push(warning);
            }
        }
    }
}

/// Takes new runs through the market together, a day at a time, so that what one works out serves the rest. `report`
/// hears what share of the days is done, and only it can fail them all.
pub(crate) fn run_batch(
    runs: &[&Run],
    prices: &dyn Prices,
    mut report: impl FnMut(f64) -> Result<(), Error>,
) -> Result<Vec<Result<Outline, Error>>, Error> {
    let memo = &Memo::default();
    let start = |number: usize| {
        let run = runs[number];
        let (stepper, mut outline) = (run.stepper(prices, memo)?, Outline::default());
        outline.market = stepper.coverage.kind();
        outline.warn([run.strategy().warnings(), stepper.coverage.warnings()].concat());
        let (capital, remaining) = (stepper.capital(None), RemainingDays::new(stepper, run.state.clone())?);
        outline.funded_on = remaining.funded_on();
        outline.levels.reserve(remaining.len() + 1);
        outline.levels.extend(outline.funded_on.zip(capital));
        Ok((remaining, outline))
    };
    let mut under_way: Vec<Result<(RemainingDays<'_>, Outline), Error>> = (0..runs.len()).map(start).collect();
    let first = under_way.iter().flatten().filter_map(|(remaining, _)| remaining.next_date()).min();
    let longest = under_way.iter().flatten().map(|(remaining, _)| remaining.len()).max().unwrap_or(0);
    let (mut today, mut done) = (first, 0);
    while let Some(date) = today.take() {
        if done % DAYS_PER_REPORT == 0 {
            report((done as f64 / longest as f64).min(1.0))?;
        }
        for run in &mut under_way {
            let Ok((remaining, outline)) = run else { continue };
            match if remaining.next_date() == Some(date) { remaining.advance() } else { Ok(None) } {
                Ok(day) => {
                    if let Some(day) = day {
                        outline.add(day);
                    }
                    today = today.into_iter().chain(remaining.next_date()).min();
                }
                Err(error) => *run = Err(error),
            }
        }
        done += 1;
    }
    let end = |(remaining, mut outline): (RemainingDays<'_>, Outline)| {
        remaining.end(outline.levels.iter_mut().map(|(_, level)| level))?;
        outline.warnings.extend(outline.unpaid.warning());
        Ok(outline)
    };
    Ok(under_way.into_iter().map(|run| run.and_then(end)).collect())
}
