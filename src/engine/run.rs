//! A strategy being run, a day at a time.

use std::{
    borrow::Cow,
    sync::{Arc, OnceLock},
};

use rust_decimal::Decimal;

use super::{
    book::Book,
    desk::Desk,
    doubts, hindsight,
    memory::Memory,
    opening::Opening,
    passage::Passage,
    session::Session,
    settings::{Intraday, Settings},
    tickers,
    timetable::Timetable,
};
use crate::{
    calendar::{Calendar, Date, Moment},
    diagnostic::{Code, Diagnostic, Error, ErrorKind},
    language::Strategy,
    market::{Coverage, MarketKind, Prices, host_error},
    math::arithmetic::Checked,
    record::{Day, History},
    valuation::{Fits, Policy, Pricer},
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
    timetable: OnceLock<Timetable>,
    /// None before the first day.
    pub(super) state: Option<State>,
    /// What the checkpoint that this run resumed from knew of the market.
    pub(super) memory: Option<Arc<Memory>>,
    fits: Option<Arc<Fits>>,
}

/// A run at a close.
#[derive(Clone, Debug)]
pub(super) struct State {
    pub(super) date: Date,
    pub(super) market: MarketKind,
    pub(super) book: Book,
    /// The returns chained from the base level on the first day.
    pub(super) chained: Decimal,
    /// What `chained` was on the base date, if the levels are scaled to that.
    pub(super) chained_at_base: Option<Decimal>,
    pub(super) has_traded: bool,
    /// The first day of the history behind the modelled chain that the run opened on.
    pub(super) modelled_from: Option<Date>,
}

/// A market as a run sees it during one call.
#[derive(Clone)]
pub(super) struct View<'a> {
    prices: &'a dyn Prices,
    pub(super) coverage: Coverage,
    timetable: Cow<'a, Timetable>,
}

impl View<'_> {
    /// Whether the data stops short of this moment. The day after the last complete one may be under way.
    fn ends_before(&self, date: Date, at: Moment) -> Result<bool, Error> {
        if date <= self.coverage.last() {
            return Ok(false);
        }
        let pricer = Pricer::new(self.prices, &self.coverage, date, Policy::Strict, None);
        Ok(!pricer.has_prices(at)?)
    }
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
        Run { strategy: strategy.clone(), settings, timetable: OnceLock::new(), state: None, memory: None, fits: None }
    }

    /// Shares smiles and fits with other runs, which must all be over one market.
    pub(crate) fn sharing(self, fits: &Arc<Fits>) -> Run {
        Run { fits: Some(Arc::clone(fits)), ..self }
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
        let done = self.with_view(prices, |view| {
            let date = Some(self.next_date(view)?).filter(|date| *date <= self.last_date(view));
            date.map(|date| self.close(view, self.state.as_ref(), date)).transpose()
        })?;
        Ok(done.map(|(state, day)| {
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
        progress.report(total, total)?;
        self.state = state;
        Ok(history)
    }

    fn remaining_days(&self, prices: &dyn Prices) -> Result<(Option<State>, History), Error> {
        self.with_view(prices, |view| {
            let mut passage = Passage::new(self, view.clone())?;
            let (count, mut days) = (passage.days_left(), Vec::with_capacity(passage.days_left()));
            while passage.days_left() > 0 {
                self.settings.progress.report(days.len() as u64, count as u64)?;
                days.extend(passage.advance()?);
            }
            let state = passage.end(days.iter_mut().map(|day| &mut day.level))?;
            let strategy = Some(self.strategy.identity());
            Ok((state, History { market: view.coverage.kind(), days, strategy, at_close: None }))
        })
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
        self.with_view(prices, |view| {
            let state = self.state.as_ref();
            let date = match state {
                Some(_) => self.next_date(view)?,
                None => match self.opening_day(view, view.coverage.calendar().next(view.coverage.last())) {
                    Err(error) if error.kind() == ErrorKind::Run => return Ok(None),
                    opening => opening?.0,
                },
            };
            if view.ends_before(date, at)? {
                return Ok(None);
            }
            if at >= view.coverage.calendar().bell(date).into() {
                return Ok(Some(self.close(view, state, date)?.1));
            }
            if state.is_none() {
                return Ok(None);
            }
            let attempt = |policy: Policy| self.attempt(view, state, (date, at), policy, false);
            match attempt(Policy::SameMoment) {
                Err(error) if error.is(Code::NoIntradayPrice) => Ok(None),
                Ok((_, day)) if self.settings.strict && day.prices.total_estimated() > 0 => {
                    Ok(Some(attempt(Policy::Strict)?.1))
                }
                done => Ok(Some(done?.1)),
            }
        })
    }

    fn with_view<T>(&self, prices: &dyn Prices, work: impl FnOnce(&View<'_>) -> Result<T, Error>) -> Result<T, Error> {
        match &self.memory {
            Some(memory) => work(&self.view(&memory.behind(prices))?),
            None => work(&self.view(prices)?),
        }
    }

    pub(super) fn view<'a>(&'a self, prices: &'a dyn Prices) -> Result<View<'a>, Error> {
        let (rules, coverage) = (self.strategy.rules(), prices.coverage().map_err(host_error)?);
        self.accept(&coverage)?;
        let new_timetable = || Timetable::new(rules, coverage.calendar());
        let kept = self.timetable.get_or_init(new_timetable);
        let timetable =
            if kept.is_for(coverage.calendar()) { Cow::Borrowed(kept) } else { Cow::Owned(new_timetable()) };
        Ok(View { prices, coverage, timetable })
    }

    fn accept(&self, coverage: &Coverage) -> Result<(), Error> {
        let refusal = if self.settings.strict && coverage.kind() == MarketKind::Modelled {
            Diagnostic::error(
                Code::ModelledMarket,
                "a strict run cannot use a modelled market, whose every quote is an estimate",
            )
            .with_help("add real quotes to the folder as `options`, or drop `--strict`")
        } else if let Some(state) = self.state.as_ref().filter(|state| state.market != coverage.kind()) {
            let message = format!("the run began on a {} market, and this one is {}", state.market, coverage.kind());
            Diagnostic::error(Code::OtherMarket, message)
                .with_help("go on with the same kind of data, or start a new run")
        } else if let Some(refusal) = tickers::other_underlying(self.strategy.rules(), coverage) {
            refusal
        } else {
            return Ok(());
        };
        Err(Error::new(ErrorKind::Data, refusal))
    }

    fn start_date(&self, view: &View<'_>) -> Date {
        self.settings.from.map_or(view.coverage.first(), |from| from.max(view.coverage.first()))
    }

    pub(super) fn last_date(&self, view: &View<'_>) -> Date {
        self.settings.to.map_or(view.coverage.last(), |to| to.min(view.coverage.last())).min(Calendar::LAST)
    }

    fn opening_day(&self, view: &View<'_>, last: Date) -> Result<(Date, Option<Diagnostic>), Error> {
        let View { prices, coverage, timetable } = view;
        Opening { rules: self.strategy.rules(), timetable, prices: *prices, coverage }.day(self.start_date(view), last)
    }

    pub(super) fn next_date(&self, view: &View<'_>) -> Result<Date, Error> {
        let Some(state) = &self.state else { return Ok(self.opening_day(view, self.last_date(view))?.0) };
        let (calendar, first) = (view.coverage.calendar(), view.coverage.first());
        let next = calendar.next(state.date);
        if next < first {
            let message = format!("the run stands at {}, but the data begins on {first}", state.date);
            let help = format!("add the trading days from {next} to {}: a run skips none", calendar.previous(first));
            return Err(Error::new(ErrorKind::Data, Diagnostic::error(Code::DaysSkipped, message).with_help(help)));
        }
        Ok(next)
    }

    pub(super) fn scaled(&self, chained: Decimal, at_base: Option<Decimal>) -> Result<Decimal, Error> {
        at_base.map_or(Ok(chained), |at_base| chained.over(at_base)?.times(self.strategy.rules().base_level))
    }

    /// A whole day, under the settings' policy.
    pub(super) fn close(&self, view: &View<'_>, state: Option<&State>, date: Date) -> Result<(State, Day), Error> {
        let rules = self.strategy.rules();
        let (hindsight, whole_day) = (rules.hindsight.on(date), (date, Moment::Close));
        let policy = self.settings.policy(hindsight);
        let roots = tickers::missing_roots(rules, &view.coverage, date).collect();
        let roots = Error::from_diagnostics(ErrorKind::Data, roots)?;
        let (next, mut day) = match self.attempt(view, state, whole_day, policy, false) {
            Err(error) if error.is(Code::NoIntradayPrice) => {
                let (next, mut day) = self.attempt(view, state, whole_day, Policy::SameMoment, true)?;
                let cause = hindsight.frequent.filter(|_| policy == Policy::ObservedSpot);
                day.warnings.extend(cause.map(|rule| hindsight::moved_to_close(rules, rule)));
                (next, day)
            }
            done => done?,
        };
        day.warnings.extend(roots);
        day.warnings.extend(tickers::unnamed_underlying(rules, &view.coverage));
        day.warnings.extend(doubts::short_model_history(next.modelled_from, &view.coverage, date));
        if state.is_none() {
            day.warnings.extend(self.opening_day(view, date)?.1);
        }
        if !next.has_traded && view.coverage.calendar().next(date) > self.last_date(view) {
            day.warnings.push(doubts::never_trades(rules, date));
        }
        Ok((next, day))
    }

    fn attempt(
        &self,
        view: &View<'_>,
        state: Option<&State>,
        (date, horizon): (Date, Moment),
        policy: Policy,
        moved_to_close: bool,
    ) -> Result<(State, Day), Error> {
        let (rules, coverage) = (self.strategy.rules(), &view.coverage);
        let pricer = |date: Date| Pricer::new(view.prices, coverage, date, policy, self.fits.as_deref());
        let desk = Desk {
            rules,
            conventions: rules.conventions.on(date),
            timetable: &view.timetable,
            calendar: coverage.calendar(),
            date,
            pricer: pricer(date),
            previous: state.map(|state| (state.date, pricer(state.date))),
            horizon,
            moved_to_close,
            has_strike_step: coverage.strike_step().is_some(),
            audit: self.settings.audit,
            trying: false.into(),
            journal: Default::default(),
        };
        let book = state.map_or_else(|| Cow::Owned(Book::empty(rules)), |state| Cow::Borrowed(&state.book));
        let chained_at_base = state.and_then(|state| state.chained_at_base);
        let done = Session::run(&desk, &book, state.map_or(rules.base_level, |state| state.chained)).and_then(
            |(book, mut day)| {
                let has_traded = day.rolled || state.is_some_and(|state| state.has_traded);
                let modelled_from = state.map_or(coverage.modelled_from(), |state| state.modelled_from);
                let (market, chained) = (coverage.kind(), day.level);
                let state = State { date, market, book, chained, chained_at_base, has_traded, modelled_from };
                day.level = self.scaled(day.level, chained_at_base)?;
                day.warnings.extend(hindsight::warning(rules, rules.hindsight.on(date), desk.pricer.made_from_close()));
                Ok((state, day))
            },
        );
        done.map_err(|error| match error.diagnostic().known_code() {
            Some(Code::Overflow) => {
                let help = format!("it arose on {date}; look for an absurd quantity in the rules or price in the data");
                error.map(|diagnostic| diagnostic.with_help(&help))
            }
            _ => error,
        })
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
