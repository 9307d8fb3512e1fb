//! The engine's one door to a day's prices, and the policy on estimates.

use std::{
    cell::{Cell, RefCell},
    hash::Hash,
};

use super::{
    faults::fault,
    fits::{FitSummary, UsedFits},
    forward::Terms,
    memo::{ByPolicy, Memo},
    origin::{Estimate, Origin, Sourced},
    policy::{FromClose, Policy},
    rows::Rows,
    table::Table,
};
use crate::{
    calendar::{Date, Moment, Time},
    diagnostic::{Code, Diagnostic, Error},
    instrument::Expiry,
    market::{Coverage, MarketKind, Prices},
};

/// The most trading days over which a smile or a series is carried.
pub(super) const LONGEST_GAP: usize = 5;
/// A row that has stood for more seconds than this is used, as the rules say, but with a warning.
const STALE_AFTER: f64 = 3600.0;

pub(crate) type Priced<T> = Result<Sourced<T>, Error>;

/// The prices of one trading day.
pub(crate) struct Pricer<'a> {
    pub(super) today: Rows<'a>,
    bell: Time,
    pub(super) policy: Policy,
    pub(super) memo: Option<&'a Memo>,
    /// Another day's terms as they stand at a moment of this one, by the bits of their forward. The policy shapes them.
    pub(super) moved: Table<(Moment, Expiry, u64), Terms>,
    pub(super) used_fits: UsedFits,
    warnings: RefCell<Vec<Diagnostic>>,
    /// How often one was given, repeats too.
    doubts: Cell<u64>,
    from_close: Cell<FromClose>,
    pub(super) has_discounted: Cell<bool>,
}

impl<'a> Pricer<'a> {
    /// `memo` must only ever have been used with the same market.
    #[inline]
    pub(crate) fn new(
        prices: &'a dyn Prices,
        coverage: &'a Coverage,
        date: Date,
        policy: Policy,
        memo: Option<&'a Memo>,
    ) -> Pricer<'a> {
        let today = Rows { prices, coverage, date, lookups: memo.map(|memo| &memo.lookups) };
        Pricer {
            today,
            bell: today.bell(),
            policy,
            memo,
            moved: Table::default(),
            used_fits: UsedFits::default(),
            warnings: RefCell::default(),
            doubts: Cell::new(0),
            from_close: Cell::new(FromClose::Nothing),
            has_discounted: Cell::new(false),
        }
    }

    /// An entry of one of the memo's tables, which `make` works out if it is not there.
    #[inline(always)]
    pub(super) fn recall<Key: Hash + Eq, T: Clone, const MOST: usize>(
        &self,
        table: impl FnOnce(&Memo) -> &Table<Key, T, MOST>,
        key: (Date, Key),
        make: impl FnOnce() -> Result<T, Error>,
    ) -> Result<T, Error> {
        match self.memo {
            Some(memo) => table(memo).recall(key, make),
            None => make(),
        }
    }

    /// The same for what the policy shapes. It is remembered only if it gave no warning, which each run must hear itself.
    pub(super) fn recall_estimate<Key: Hash + Eq, T: Clone>(
        &self,
        table: impl FnOnce(&Memo) -> &ByPolicy<Key, T>,
        key: Key,
        make: impl FnOnce() -> Result<T, Error>,
    ) -> Result<T, Error> {
        let (Some(table), key) = (self.memo.map(table), (self.today.date, (self.policy, key))) else { return make() };
        let before = self.from_close.replace(FromClose::Nothing);
        let made = if let Some((known, from_close)) = table.get(&key) {
            self.from_close.set(from_close);
            Ok(known)
        } else {
            let doubts = self.doubts.get();
            self.has_discounted.set(false);
            make().and_then(|made| match self.doubts.get() == doubts {
                true => table.remember(key, || Ok((made, self.from_close.get()))).map(|(made, _)| made),
                false => Ok(made),
            })
        };
        self.from_close.update(|own| own.max(before));
        made
    }

    pub(crate) fn market(&self) -> MarketKind {
        self.today.coverage.kind()
    }

    /// Whether a strike is listed even where it has no row.
    pub(crate) fn has_strike_step(&self) -> bool {
        self.today.coverage.strike_step().is_some()
    }

    /// The SABR fits that the prices so far rested on, by moment and expiry.
    pub(crate) fn fits(&self) -> Vec<FitSummary> {
        self.used_fits.summaries()
    }

    /// What was doubtful so far, each once. A warning about a lasting state reads the same on every day.
    #[inline]
    pub(crate) fn take_warnings(&self) -> Vec<Diagnostic> {
        self.warnings.take()
    }

    pub(super) fn warn(&self, code: Code, message: String, help: impl Into<String>) {
        self.doubts.update(|count| count + 1);
        let mut warnings = self.warnings.borrow_mut();
        if !warnings.iter().any(|warning| warning.message() == message) {
            warnings.push(Diagnostic::warning(code, message).with_help(help));
        }
    }

    #[inline]
    pub(super) fn within_session(&self, at: Moment) -> Moment {
        if at > self.bell.into() { Moment::Close } else { at }
    }

    /// The moment and the day, for a message.
    pub(super) fn when(&self, at: Moment) -> String {
        format!("at {} on {}", at.phrase(), self.today.date)
    }

    /// The origin of this market's option quotes.
    #[inline]
    pub(super) fn quoted(&self) -> Origin {
        match self.market() {
            MarketKind::Modelled => Origin::Estimated(Estimate::ModelledChain),
            MarketKind::Quoted | MarketKind::Synthetic => Origin::Observed,
        }
    }

    /// Fails unless the policy allows a number of this origin. `lack` ends the sentence "the data has no...".
    #[inline]
    pub(crate) fn admit(&self, origin: Origin, lack: impl FnOnce() -> String) -> Result<(), Error> {
        let Origin::Estimated(estimate) = origin else { return Ok(()) };
        let from_close = match estimate {
            Estimate::InterpolatedSpot | Estimate::SpotBetweenLevels => FromClose::Spot,
            Estimate::RepricedFromClose => FromClose::OptionPrices,
            _ => FromClose::Nothing,
        };
        match (self.policy, from_close) {
            (Policy::Strict, _) => Err(not_estimated(estimate, &lack())),
            (Policy::SameMoment, FromClose::OptionPrices)
            | (Policy::SameMoment | Policy::ObservedSpot, FromClose::Spot) => Err(not_during_day(&lack())),
            // A proxy is scaled by the close, which a level during the day cannot wait for.
            (Policy::SameMoment, _) if estimate == Estimate::SpotFromProxy => Err(not_during_day(&lack())),
            _ => {
                self.from_close.set(self.from_close.get().max(from_close));
                Ok(())
            }
        }
    }

    /// Checks a value that is read at `at`. The close that stands for a missing SOQ is an estimate of spot like any other.
    pub(crate) fn admit_at(&self, origin: Origin, at: Moment) -> Result<(), Error> {
        if origin != Origin::Estimated(Estimate::SoqAsClose) || at >= self.today.bell().into() {
            return Ok(());
        }
        self.admit(Origin::Estimated(Estimate::InterpolatedSpot), || format!("`soq` to read {}", self.when(at)))
    }

    pub(crate) fn made_from_close(&self) -> FromClose {
        self.from_close.get()
    }

    #[inline]
    pub(super) fn is_stale(&self, at: Moment, stamp: Moment) -> bool {
        let Moment::At(stamp) = stamp else { return false };
        let wanted = if let Moment::At(time) = at { time } else { self.bell };
        wanted.seconds() - stamp.seconds() > STALE_AFTER
    }

    #[inline]
    pub(super) fn warn_if_stale(&self, at: Moment, stamp: Moment, what: &str) {
        if self.is_stale(at, stamp) {
            let message = format!("{what} used on {} had stood for over an hour", self.today.date);
            self.warn(
                Code::StalePrice,
                message,
                "the last row at or before a time counts; check that later rows are not missing",
            );
        }
    }
}

#[cold]
fn not_during_day(lack: &str) -> Error {
    let help = "a price during the day needs rows with a `time` in `options` and `underlying`";
    fault(Code::NoIntradayPrice, format!("the data has no {lack}"), help)
}

#[cold]
fn not_estimated(estimate: Estimate, lack: &str) -> Error {
    let add = match estimate {
        Estimate::InterpolatedSpot | Estimate::SpotBetweenLevels | Estimate::SpotFromProxy => {
            "add rows with a `time` to `underlying.csv`"
        }
        Estimate::RepricedFromClose | Estimate::MovedToClose => "add a quote by that time to `options`",
        Estimate::NeighbourSmile | Estimate::LastSmile => {
            "add the quote to `options` (0 / 0, crossed and blown rows are no quotes)"
        }
        Estimate::MidForSide | Estimate::StatedSpread => "give `options` a `bid` and an `ask` column",
        Estimate::MidForVwap => "add the day's trades to `trades.csv`",
        Estimate::SoqAsClose => "add the day to `soq.csv`",
        Estimate::CarriedSeries => "add the day to the series' file",
        Estimate::StatedYield => "add `dividends.csv` or `total_return.csv`",
        Estimate::ModelledChain => "add real quotes as `options`",
    };
    fault(
        Code::MissingPrice,
        format!("the data has no {lack}"),
        format!("{add}, or drop `--strict` to have it estimated"),
    )
}
