//! A strategy being run, a day at a time.

use std::sync::{Arc, OnceLock};

use super::{
    benchmark::benchmark,
    prepared::Prepared,
    recent_rows::RecentRows,
    remaining_days::RemainingDays,
    settings::{Intraday, Settings},
    state::State,
    stepper::Stepper,
    unpaid_spread::UnpaidSpread,
};
use crate::{
    calendar::{Date, Moment},
    diagnostic::{Error, ErrorKind},
    language::Strategy,
    market::{Prices, host_error},
    record::{Background, Benchmark, Day, History},
    valuation::Memo,
};

/// A strategy being run. It keeps the holdings and no market data, so each call is given the prices.
///
/// A day that fails leaves the run as it was: mend the data and step again.
///
/// ```
/// use rollbook::{Market, Run, Settings, Strategy};
/// let market = Market::synthetic();
/// let mut run = Run::new(&Strategy::shipped("CLL")?, Settings::new().to("2015-02-27".parse()?));
/// while let Some(day) = run.step(&market)? {
///     println!("{} {:.2}", day.date, day.level);
/// }
/// assert_eq!(run.date(), Some("2015-02-27".parse()?));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Run {
    pub(super) strategy: Strategy,
    settings: Settings,
    /// For the calendar of the first market that it was given.
    prepared: OnceLock<Arc<Prepared>>,
    /// None before the first day.
    pub(super) state: Option<State>,
    /// What the checkpoint that this run resumed from knew of the market.
    pub(super) recent: Option<Arc<RecentRows>>,
}

impl Strategy {
    /// Runs over all the days that a market covers, with the default [`Settings`].
    ///
    /// ```
    /// let history = rollbook::Strategy::shipped("CLL")?.run(&rollbook::Market::synthetic())?;
    /// assert!(history.days.len() > 2000);
    /// # Ok::<(), rollbook::Error>(())
    /// ```
    pub fn run(&self, prices: &dyn Prices) -> Result<History, Error> {
        Run::new(self, Settings::new()).finish(prices)
    }
}

impl Run {
    /// A run that has not yet opened.
    pub fn new(strategy: &Strategy, settings: Settings) -> Run {
        Run { strategy: strategy.clone(), settings, prepared: OnceLock::new(), state: None, recent: None }
    }

    pub(crate) fn strategy(&self) -> &Strategy {
        &self.strategy
    }

    /// The last day done.
    pub fn date(&self) -> Option<Date> {
        self.state.as_ref().map(|state| state.date)
    }

    /// Does the next trading day; none once the data or the settings' dates have run out. Dates that hold no day to
    /// open on are an error, as they are for [`finish`](Run::finish).
    ///
    /// The first day's level is the base level. Only [`finish`](Run::finish) can scale to a later base date.
    pub fn step(&mut self, prices: &dyn Prices) -> Result<Option<Day>, Error> {
        let done = self.with_stepper(prices, |stepper| {
            let date = Some(stepper.next_date(self.state.as_ref())?).filter(|date| *date <= stepper.last_date());
            date.map(|date| stepper.whole_day(self.state.as_ref(), date)).transpose()
        })?;
        Ok(done.map(|done| *done).map(|(state, day)| {
            self.state = Some(state);
            day
        }))
    }

    /// Does every remaining day. A run that opens here and covers its base date is scaled to the base level there.
    ///
    /// On an error or a cancellation no day is kept, and the run is as it was.
    pub fn finish(&mut self, prices: &dyn Prices) -> Result<History, Error> {
        let (state, mut history) = self.remaining_days(prices)?;
        let (progress, total) = (&self.settings.progress, history.days.len() as u64);
        if history.hindsight().is_some() {
            let settings =
                self.settings.clone().intraday(Intraday::Close).audit(false).progress(progress.held_at(total));
            history.at_close = match (Run { settings, ..self.clone() }).remaining_days(prices) {
                Ok((_, at_close)) => Some(Ok(Box::new(at_close))),
                Err(error) if error.kind() == ErrorKind::Run => Some(Err(error.diagnostic().clone())),
                Err(error) => return Err(error),
            };
        }
        if let Some((first, last)) = history.days.first().zip(history.last()) {
            let benchmark = self.benchmark(prices, (first.date, last.date))?;
            history.background.benchmark = Some(benchmark.with_day_before(history.background.funded_on));
        }
        progress.report(total, total)?;
        self.state = state;
        Ok(history)
    }

    fn remaining_days(&self, prices: &dyn Prices) -> Result<(Option<State>, History), Error> {
        self.with_stepper(prices, |stepper| {
            let (market, mut market_warnings) = (stepper.coverage.kind(), stepper.coverage.warnings().to_vec());
            let mut remaining = RemainingDays::new(stepper, self.state.clone())?;
            let funded_on = remaining.funded_on();
            let (count, mut days) = (remaining.len(), Vec::with_capacity(remaining.len()));
            for done in 0..count {
                self.settings.progress.report(done as u64, count as u64)?;
                days.extend(remaining.advance()?);
            }
            let mut unpaid = UnpaidSpread::default();
            days.iter().for_each(|day| unpaid.add(day));
            market_warnings.extend(unpaid.warning());
            let state = remaining.end(days.iter_mut().map(|day| &mut day.level))?;
            let capital = state.as_ref().and_then(|state| state.capital);
            let background = Background {
                open_positions: state.iter().flat_map(|state| state.log.open_positions()).collect(),
                benchmark: None,
                capital,
                funded_on,
                settings: capital.into_iter().fold(self.settings.clone(), Settings::capital).described(market),
            };
            let strategy = Some(self.strategy.identity());
            Ok((state, History { market, days, strategy, at_close: None, market_warnings, background }))
        })
    }

    /// From one close to another.
    pub(crate) fn benchmark(&self, prices: &dyn Prices, days: (Date, Date)) -> Result<Benchmark, Error> {
        self.with_stepper(prices, |it| Ok(benchmark(self.strategy.underlying(), it.prices, &it.coverage, days)))
    }

    /// The next trading day as it stands at a moment, which leaves the run unchanged. From the bell on it is the close.
    ///
    /// None before the day's last trade is done, and where the data has no prices yet at that moment: a level during
    /// the day is never estimated from the close.
    ///
    /// ```
    /// use rollbook::{Market, Moment, Run, Settings, Strategy};
    /// let (market, mut run) = (Market::synthetic(), Run::new(&Strategy::shipped("CNDR")?, Settings::new()));
    /// run.step(&market)?;
    /// assert!(run.level_at(&market, "13:00:15".parse()?)?.is_some());
    /// assert_eq!(run.level_at(&market, Moment::Close)?, run.step(&market)?);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn level_at(&self, prices: &dyn Prices, at: Moment) -> Result<Option<Day>, Error> {
        self.with_stepper(prices, |stepper| stepper.day_so_far(self.state.as_ref(), at))
    }

    fn with_stepper<T>(
        &self,
        prices: &dyn Prices,
        work: impl FnOnce(Stepper<'_>) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let memo = &Memo::default();
        match &self.recent {
            Some(recent) => work(self.stepper(&recent.behind(prices), memo)?),
            None => work(self.stepper(prices, memo)?),
        }
    }

    /// `memo` must only ever have been used with the same prices.
    pub(super) fn stepper<'a>(&'a self, prices: &'a dyn Prices, memo: &'a Memo) -> Result<Stepper<'a>, Error> {
        let coverage = prices.coverage().map_err(host_error)?.with_style(self.strategy.rules().style);
        let prepared = match self.prepared.get().filter(|kept| kept.timetable.is_for(coverage.calendar())) {
            Some(kept) => Arc::clone(kept),
            None => Prepared::new(
                self.strategy.rules_on(coverage.calendar())?,
                coverage.calendar(),
                self.settings.change.shift,
            ),
        };
        self.prepared.get_or_init(|| Arc::clone(&prepared));
        let stepper = Stepper { prepared, settings: &self.settings, prices, coverage, memo, is_part: false };
        stepper.accept(self.state.as_ref())?;
        Ok(stepper)
    }
}

impl std::fmt::Debug for Run {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_struct("Run")
            .field("strategy", &self.strategy.name())
            .field("date", &self.date())
            .finish_non_exhaustive()
    }
}
