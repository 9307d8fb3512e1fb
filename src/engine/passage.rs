//! Runs on their way through all their remaining days: one alone, or many abreast.

use rust_decimal::Decimal;

use super::run::{Run, State, View};
use crate::{
    calendar::{Calendar, Date},
    diagnostic::{Code, Diagnostic, Error},
    market::Prices,
    record::{Day, Tally},
};

/// How many days pass between two chances to cancel runs that go abreast.
const DAYS_PER_TICK: usize = 32;

/// A run's remaining days. The run itself is not changed.
pub(super) struct Passage<'a> {
    run: &'a Run,
    view: View<'a>,
    dates: std::vec::IntoIter<Date>,
    state: Option<State>,
    /// The last trading day up to the base date.
    base_close: Option<Date>,
    /// The level on the base date, if the run opened in this passage.
    at_base: Option<Decimal>,
}

impl<'a> Passage<'a> {
    pub(super) fn new(run: &'a Run, view: View<'a>) -> Result<Passage<'a>, Error> {
        let dates: Vec<Date> =
            view.coverage.calendar().trading_days(run.next_date(&view)?, run.last_date(&view)).collect();
        let base_close =
            run.strategy.rules().base_date.as_ref().map(|base| view.coverage.calendar().on_or_before(base.value));
        Ok(Passage { run, view, base_close, dates: dates.into_iter(), state: run.state.clone(), at_base: None })
    }

    pub(super) fn days_left(&self) -> usize {
        self.dates.len()
    }

    /// Does the next day, whose level is not yet scaled.
    pub(super) fn advance(&mut self) -> Result<Option<Day>, Error> {
        let Some(date) = self.dates.next() else { return Ok(None) };
        let (state, mut day) = self.run.close(&self.view, self.state.as_ref(), date)?;
        self.state = Some(state);
        let rules = self.run.strategy.rules();
        if let Some(base) = rules.base_date.as_ref().filter(|_| self.base_close == Some(date)) {
            // The checker speaks of the days that every market has closed.
            if base.value != date && Calendar::default().is_trading_day(base.value) {
                let message = format!("this market is closed on the base date, so the close of {date} is the base");
                let warning = Diagnostic::warning(Code::ClosedBaseDate, message).with_help(format!("write `{date}`"));
                day.warnings.extend(rules.unless_allowed(rules.point_at(warning, base.span, "")));
            }
            if self.run.state.is_none() {
                self.at_base = Some(day.level);
            } else {
                let message =
                    format!("the levels are not scaled to the base on {date}, as earlier ones are already out");
                let help = "the returns are right; for scaled levels, make one run that covers the base date";
                day.warnings.push(Diagnostic::warning(Code::NotRebased, message).with_help(help));
            }
        }
        Ok(Some(day))
    }

    /// Scales the days' levels to the base date, and gives the state at the last close.
    pub(super) fn end<'l>(mut self, levels: impl Iterator<Item = &'l mut Decimal>) -> Result<Option<State>, Error> {
        if let Some(state) = self.state.as_mut().filter(|_| self.at_base.is_some()) {
            state.chained_at_base = self.at_base;
            for level in levels {
                *level = self.run.scaled(*level, self.at_base)?;
            }
        }
        Ok(self.state)
    }
}

/// As much of a run's days as a sweep wants.
#[derive(Default)]
pub(crate) struct Outline {
    pub(crate) levels: Vec<(Date, Decimal)>,
    pub(crate) prices: Tally,
    /// The first of each kind.
    pub(crate) warnings: Vec<Diagnostic>,
}

impl Outline {
    fn add(&mut self, day: Day) {
        self.levels.push((day.date, day.level));
        self.prices.add(&day.prices);
        for warning in day.warnings {
            if self.warnings.iter().all(|known| known.code() != warning.code()) {
                self.warnings.push(warning);
            }
        }
    }
}

/// Takes new runs through the market a day at a time each, so that all but the first find its prices in the processor's
/// cache. Only `tick` can fail them all.
pub(crate) fn abreast(
    runs: &[&Run],
    prices: &dyn Prices,
    tick: impl Fn() -> Result<(), Error>,
) -> Result<Vec<Result<Outline, Error>>, Error> {
    let mut lanes: Vec<Result<(Passage<'_>, Outline), Error>> =
        runs.iter().map(|run| Ok((Passage::new(run, run.view(prices)?)?, Outline::default()))).collect();
    let longest = lanes.iter().flatten().map(|(passage, _)| passage.days_left()).max().unwrap_or(0);
    for day in 0..longest {
        if day % DAYS_PER_TICK == 0 {
            tick()?;
        }
        for lane in &mut lanes {
            let Ok((passage, outline)) = lane else { continue };
            match passage.advance() {
                Ok(Some(day)) => outline.add(day),
                Ok(None) => {}
                Err(error) => *lane = Err(error),
            }
        }
    }
    let end = |(passage, mut outline): (Passage<'_>, Outline)| {
        passage.end(outline.levels.iter_mut().map(|(_, level)| level))?;
        Ok(outline)
    };
    Ok(lanes.into_iter().map(|lane| lane.and_then(end)).collect())
}
