//! From one close to the next: which day comes, and under what policy its prices are read.

use std::sync::Arc;

use rust_decimal::Decimal;

use super::{
    corporate_actions,
    day::{Carried, Outcome, run_day},
    first_day::FirstDay,
    hindsight,
    market_view::MarketView,
    portfolio::Portfolio,
    prepared::Prepared,
    settings::Settings,
    state::State,
    tickers,
    today::Today,
};
use crate::{
    calendar::{Calendar, Date, Moment},
    diagnostic::{Code, Diagnostic, Error, ErrorKind, Span},
    instrument::roots::Style,
    market::{AfterSplits, Coverage, MODEL_HISTORY_DAYS, MarketKind, Prices, host_error},
    record::{Day, EventKind},
    rules::{Asset, Rules},
    valuation::{Memo, Origin, Policy, Pricer},
};

/// A day, its horizon, and how each strategy that is held stands by then.
type Until<'a> = (Date, Moment, &'a [Day]);

/// Estimates and dividends look back a year at most, in calendar days.
const YEAR_BACK: i32 = 400;

/// A strategy on a market, for the length of one call.
pub(super) struct Stepper<'a> {
    pub(super) prepared: Arc<Prepared>,
    pub(super) settings: &'a Settings,
    pub(super) prices: &'a dyn Prices,
    pub(super) coverage: Coverage,
    pub(super) memo: &'a Memo,
    /// Another strategy holds this one's level, so it has no capital and no log of its own.
    pub(super) is_part: bool,
}

impl Stepper<'_> {
    pub(super) fn rules(&self) -> &Rules {
        &self.prepared.rules
    }

    pub(super) fn capital(&self, state: Option<&State>) -> Option<Decimal> {
        state.map_or(self.settings.capital.filter(|_| !self.is_part), |state| state.capital)
    }

    /// One for each strategy that is held.
    fn parts(&self) -> impl Iterator<Item = Stepper<'_>> {
        self.prepared.parts.iter().map(|part| Stepper {
            prepared: Arc::clone(part),
            coverage: self.coverage.clone(),
            is_part: true,
            ..*self
        })
    }

    /// Takes the strategies that are held to a close. For a run's first day, each comes there from its own.
    fn step_parts(&self, state: Option<&State>, date: Date) -> Result<(Vec<State>, Vec<Day>), Error> {
        let mut all = (Vec::new(), Vec::new());
        for (index, part) in self.parts().enumerate() {
            let before = state.and_then(|state| state.parts.get(index));
            let (mut state, mut day) = *part.whole_day(before, part.next_date(before)?)?;
            while state.date < date {
                let earlier = day;
                (state, day) = *part.whole_day(Some(&state), part.next_date(Some(&state))?)?;
                rest_on(&mut day, earlier);
            }
            all.0.push(state);
            all.1.push(day);
        }
        Ok(all)
    }

    /// Refuses a market that the run cannot go on with.
    pub(super) fn accept(&self, state: Option<&State>) -> Result<(), Error> {
        let (coverage, capital) = (&self.coverage, self.settings.capital);
        let refusal = if let Some(capital) = capital.filter(|capital| *capital <= Decimal::ZERO) {
            Diagnostic::error(Code::TooLittleCapital, format!("a run cannot start with a capital of {capital}"))
                .with_help("give an amount above 0")
        } else if let Some(state) = state.filter(|state| capital.is_some() && state.capital != capital) {
            let began = state.capital.map_or("no capital".to_owned(), |amount| format!("a capital of {amount}"));
            Diagnostic::error(Code::OtherCapital, format!("the run began with {began}, which cannot be changed"))
                .with_help("go on without `--capital`, or start a new run")
        } else if self.settings.strict && coverage.kind() == MarketKind::Modelled {
            Diagnostic::error(
                Code::ModelledMarket,
                "a strict run cannot use a modelled market, whose every quote is an estimate",
            )
            .with_help("add real quotes to the folder as `options`, or drop `--strict`")
        } else if coverage.kind() == MarketKind::Modelled
            && (self.rules().style != Style::default() || !coverage.calendar().is_new_york())
        {
            let message = format!(
                "a chain is modelled only for a US index with European options, and not for `{}`",
                self.rules().underlying.value
            );
            Diagnostic::error(Code::UnsupportedOptions, message).with_help("add real quotes to the folder as `options`")
        } else if let Some(state) = state.filter(|state| state.market != coverage.kind()) {
            let message = format!("the run began on a {} market, and this one is {}", state.market, coverage.kind());
            Diagnostic::error(Code::OtherMarket, message)
                .with_help("go on with the same kind of data, or start a new run")
        } else if let Some(refusal) = tickers::other_underlying(self.rules(), coverage) {
            refusal
        } else {
            return Ok(());
        };
        Err(Error::new(ErrorKind::Data, refusal))
    }

    pub(super) fn last_date(&self) -> Date {
        self.settings.to.map_or(self.coverage.last(), |to| to.min(self.coverage.last())).min(Calendar::LAST)
    }

    fn first_day(&self, last: Date) -> Result<(Date, Option<Diagnostic>), Error> {
        let (Stepper { prices, coverage, .. }, Prepared { rules, timetable, .. }) = (self, &*self.prepared);
        let mut start = self.settings.from.map_or(coverage.first(), |from| from.max(coverage.first()));
        for part in self.parts() {
            start = start.max(part.first_day(last)?.0);
        }
        FirstDay { rules, timetable, prices: *prices, coverage }.find(start, last)
    }

    pub(super) fn next_date(&self, state: Option<&State>) -> Result<Date, Error> {
        let Some(state) = state else { return Ok(self.first_day(self.last_date())?.0) };
        let (calendar, first) = (self.coverage.calendar(), self.coverage.first());
        let next = calendar.next(state.date);
        if next < first {
            let message = format!("the run stands at {}, but the data begins on {first}", state.date);
            let help = format!("add the trading days from {next} to {}: a run skips none", calendar.previous(first));
            return Err(Error::new(ErrorKind::Data, Diagnostic::error(Code::DaysSkipped, message).with_help(help)));
        }
        Ok(next)
    }

    /// A whole day, under the settings' policy. The two are large, and boxed so as not to be copied at each return.
    pub(super) fn whole_day(&self, state: Option<&State>, date: Date) -> Result<Box<(State, Day)>, Error> {
        let (rules, (parts, of_parts)) = (self.rules(), self.step_parts(state, date)?);
        let (hindsight, whole_day) = (rules.hindsight.on(date), (date, Moment::Close, &of_parts[..]));
        let policy = self.settings.policy(hindsight);
        let roots = tickers::missing_roots(rules, &self.coverage, date).collect();
        let roots = Error::from_diagnostics(ErrorKind::Data, roots)?;
        let at_close = self.settings.change.at_close;
        let mut done = match self.attempt(state, whole_day, policy, at_close) {
            Err(error) if hindsight.same_day.is_some() => return Err(self.within_a_day(error, state, whole_day)),
            Err(error) if error.is(Code::NoIntradayPrice) => {
                let mut done = self.attempt(state, whole_day, Policy::SameMoment, true)?;
                let cause = hindsight.frequent.filter(|_| policy == Policy::ObservedSpot);
                done.1.warnings.extend(cause.map(|rule| hindsight::moved_to_close(rules, rule)));
                done
            }
            done => done?,
        };
        let (next, day) = &mut *done;
        next.parts = parts;
        for (index, share) in next.portfolio.shares_of_strategies(rules) {
            let unpaid = of_parts[index].unpaid_spread.map(|unpaid| unpaid * share.abs());
            day.unpaid_spread = unpaid.map(|unpaid| unpaid + day.unpaid_spread.unwrap_or(0.0)).or(day.unpaid_spread);
        }
        of_parts.into_iter().for_each(|part| rest_on(day, part));
        next.has_traded |= day.rolled;
        day.warnings.extend(roots);
        day.warnings.extend(self.prepared.timetable.run_out(date).filter_map(|warning| rules.unless_allowed(warning)));
        day.warnings.extend(tickers::unnamed_underlying(rules, &self.coverage));
        day.warnings.extend(short_model_history(next.modelled_from, &self.coverage, date));
        if state.is_none() {
            day.warnings.extend(self.first_day(date)?.1);
            day.warnings.extend(next.capital.and_then(|_| held_in_fractions(rules)));
        }
        if !next.has_traded && self.coverage.calendar().next(date) > self.last_date() {
            day.warnings.push(never_trades(rules, date));
        }
        Ok(done)
    }

    /// The error of a day under rules that live within one. To drop `--strict` is no fix for a lack of prices during it.
    fn within_a_day(&self, error: Error, state: Option<&State>, day @ (date, ..): Until<'_>) -> Error {
        let lenient = (self.settings.strict && error.is(Code::MissingPrice))
            .then(|| self.attempt(state, day, Policy::SameMoment, false).err());
        let cause = lenient.flatten().filter(|cause| cause.is(Code::NoIntradayPrice)).unwrap_or(error);
        match self.rules().hindsight.on(date).same_day.filter(|_| cause.is(Code::NoIntradayPrice)) {
            Some(same_day) => hindsight::needs_intraday(self.rules(), same_day, cause.diagnostic().message()),
            None => cause,
        }
    }

    /// The next day as it stands at a moment, if the data and the day's trades allow a level by then.
    pub(super) fn day_so_far(&self, state: Option<&State>, at: Moment) -> Result<Option<Day>, Error> {
        let (coverage, calendar) = (&self.coverage, self.coverage.calendar());
        let date = match state {
            Some(_) => self.next_date(state)?,
            None => match self.first_day(calendar.next(coverage.last())) {
                Err(error) if error.kind() == ErrorKind::Run => return Ok(None),
                first_day => first_day?.0,
            },
        };
        // The day after the last complete one may be under way.
        if date > coverage.last() && !Pricer::new(self.prices, coverage, date, Policy::Strict, None).has_prices(at)? {
            return Ok(None);
        }
        if at >= calendar.bell(date).into() {
            return Ok(Some(self.whole_day(state, date)?.1));
        }
        let Some(before) = state else { return Ok(None) };
        let of_parts = self.parts().zip(&before.parts).map(|(part, state)| part.day_so_far(Some(state), at));
        let Some(of_parts) = of_parts.collect::<Result<Option<Vec<Day>>, Error>>()? else { return Ok(None) };
        let attempt = |policy: Policy| self.attempt(state, (date, at, &of_parts), policy, false);
        let mut day = match attempt(Policy::SameMoment) {
            Err(error) if error.is(Code::NoIntradayPrice) => return Ok(None),
            Ok(done) if self.settings.strict && done.1.prices.total_estimated() > 0 => attempt(Policy::Strict)?.1,
            done => done?.1,
        };
        of_parts.into_iter().for_each(|part| rest_on(&mut day, part));
        Ok(Some(day))
    }

    fn attempt(
        &self,
        state: Option<&State>,
        (date, horizon, parts): Until<'_>,
        policy: Policy,
        moved_to_close: bool,
    ) -> Result<Box<(State, Day)>, Error> {
        let (coverage, Prepared { rules, timetable, days_back, margin, .. }) = (&self.coverage, &*self.prepared);
        let (conventions, calendar, previous) =
            (rules.conventions.on(date), coverage.calendar(), state.map(|state| state.date));
        let (margin, capital, extra_spread) = (*margin, self.capital(state), self.settings.change.extra_spread);
        let today = &Today {
            rules,
            conventions,
            timetable,
            calendar,
            date,
            bell: calendar.bell(date).into(),
            previous,
            horizon,
            moved_to_close,
            margin,
            capital,
            extra_spread,
        };
        let is_stock = rules.style.delivers_shares();
        let splits =
            is_stock.then(|| AfterSplits::new(self.prices, date.add_days(-YEAR_BACK - 2 * *days_back as i32), date));
        let splits = splits.transpose().map_err(host_error)?.flatten();
        // What is remembered of another day would be in that day's shares.
        let own_memo = splits.as_ref().map(|_| Box::<Memo>::default());
        let (prices, memo) = (splits.as_ref().map_or(self.prices, |it| it), own_memo.as_deref().unwrap_or(self.memo));
        memo.turn_to(date);
        let ratio = splits.as_ref().zip(previous).map_or(Decimal::ONE, |(splits, previous)| splits.ratio(previous));
        let adjusted_roots = corporate_actions::adjusted_roots(coverage, date);
        let split = state.filter(|_| is_stock).map(|state| {
            let new_root = adjusted_roots.difference(&state.adjusted_roots).next();
            corporate_actions::carried_over(today, self.prices, (&state.portfolio, ratio), new_root)
        });
        let split = split.transpose()?.flatten();

        let pricer = |date: Date| Pricer::new(prices, coverage, date, policy, Some(memo));
        let implied = state.map(|state| &state.implied);
        let market = MarketView { today, pricer: pricer(date), previous: previous.map(pricer), implied, parts };
        let keeps_log = self.settings.logs_positions && !self.is_part;
        let mut log = keeps_log.then(|| state.map(|state| state.log.clone()).unwrap_or_default());
        if split.is_some() && capital.is_none() && corporate_actions::keeps_units(today) {
            log.iter_mut().try_for_each(|log| log.after_split(ratio))?;
        }
        let (portfolio, value, level) = match (state, &split) {
            (Some(state), Some(split)) => (split, None, state.chained),
            (Some(state), None) => (&state.portfolio, state.value, state.chained),
            (None, _) => (&Portfolio::empty(rules), None, capital.unwrap_or(rules.base_level)),
        };
        let outcome = run_day(&market, Carried { portfolio, value, level, log }, self.settings.audit);
        let explained = |error: Error| {
            let help = || format!("it arose on {date}; look for an absurd quantity in the rules or price in the data");
            if error.is(Code::Overflow) { error.map(|diagnostic| diagnostic.with_help(help())) } else { error }
        };
        let Outcome { mut day, portfolio, value, log } = outcome.map_err(explained)?;
        if let Some(state) = state.filter(|_| split.is_some()) {
            corporate_actions::record_split(today, &mut day, ratio, state.portfolio.in_all(state.portfolio.units())?);
        }
        let mut implied = implied.cloned().unwrap_or_default();
        if horizon == Moment::Close {
            implied.advance(timetable.implied_terms(), (date, calendar), &market.pricer)?;
        }
        let next = State {
            date,
            market: coverage.kind(),
            portfolio,
            value,
            chained: day.level,
            chained_at_base: state.and_then(|state| state.chained_at_base),
            has_traded: day.rolled || !day.holding_trades.is_empty() || state.is_some_and(|state| state.has_traded),
            modelled_from: state.map_or(coverage.modelled_from(), |state| state.modelled_from),
            implied,
            adjusted_roots,
            parts: Vec::new(),
            capital,
            log: log.unwrap_or_default(),
        };
        day.level = next.scaled(day.level, rules).map_err(explained)?;
        day.warnings.extend(hindsight::warning(rules, rules.hindsight.on(date), market.pricer.made_from_close()));
        Ok(Box::new((next, day)))
    }
}

/// Gives a day the counts, the estimates and the warnings of another that its level rests on.
fn rest_on(day: &mut Day, other: Day) {
    day.rolled |= other.rolled && other.date == day.date;
    day.prices.add(&other.prices);
    let is_doubtful =
        |kind: &EventKind| matches!(kind, EventKind::Price { origin: Origin::Estimated(_) | Origin::Fallback, .. });
    day.events.extend(other.events.into_iter().filter(|event| is_doubtful(&event.kind)));
    day.warnings.extend(other.warnings);
}

fn held_in_fractions(rules: &Rules) -> Option<Diagnostic> {
    let holding = rules.traded.iter().find(|holding| matches!(holding.asset, Asset::Strategy(_)))?;
    let message = format!("`{}` is held as a fund would be, so its options are not whole contracts", holding.name);
    let warning = Diagnostic::warning(Code::HeldInFractions, message);
    Some(rules.point_at(warning.with_help("run each strategy alone, with its share of the capital"), holding.span, ""))
}

/// For a run that has opened nothing by its last day. It points at what can keep each leg out.
fn never_trades(rules: &Rules, date: Date) -> Diagnostic {
    let message = format!("`{}` has made no trade by {date}", rules.name);
    let help = "`rollbook explain` on a roll day shows each condition and quantity; a condition on a leg that holds \
                nothing is false, and so is its `not`";
    let causes = rules.legs.iter().map(|leg| {
        let (own, position) = (leg.rules.on(date), leg.position.map(|position| &rules.positions[position]));
        let condition = position.and_then(|position| position.opening_conditions().next()).or(own.open_when.as_ref());
        match (own.rolls.first(), condition, own.skips_without_expiry.or(own.skips_without_strike)) {
            (Some(roll), ..) if !own.has_plain_roll() => (roll.span, "never true"),
            (_, Some(when), _) => (when.span, "never true"),
            (.., Some(rule)) => (rule, "always skips"),
            _ => (own.quantity.span, "always 0"),
        }
    });
    let mut causes: Vec<(Span, &str)> = causes.collect();
    causes.dedup();
    let warning = Diagnostic::warning(Code::NeverTrades, message).with_help(help);
    causes.into_iter().fold(warning, |warning, (rule, remark)| rules.point_at(warning, rule, remark))
}

/// For a run that resumes on less history than its chain was modelled from, while that can change a price.
fn short_model_history(opened_on: Option<Date>, coverage: &Coverage, date: Date) -> Option<Diagnostic> {
    let (then, now) = opened_on.zip(coverage.modelled_from())?;
    (now > then && date.days_since(now) <= MODEL_HISTORY_DAYS).then(|| {
        let message = format!(
            "the chain is now modelled from history since {now}, so its prices are not those of an unbroken run"
        );
        let help = "keep a year of closes, `vix`, rates and dividends before the checkpoint's day";
        Diagnostic::warning(Code::ShortModelHistory, message).with_help(help)
    })
}
