//! The engine's one door to a day's prices, and the policy on estimates.

use std::cell::{Cell, RefCell};

use super::{
    faults::fault,
    fits::{DayCache, FitSummary, Fits},
    origin::{Estimate, Origin, Sourced},
    rows::Rows,
};
use crate::{
    calendar::{Date, Moment},
    diagnostic::{Code, Diagnostic, Error},
    market::{Coverage, MarketKind, Prices},
};

/// The most trading days over which a smile or a series is carried.
pub(super) const LONGEST_GAP: usize = 5;
/// A row that has stood for more seconds than this is used, as the rules say, but with a warning.
const STALE_AFTER: f64 = 3600.0;

pub(crate) type Priced<T> = Result<Sourced<T>, Error>;

/// What to do about a price that the data lacks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Policy {
    /// Fail.
    Strict,
    /// Estimate it, from the day's close if need be.
    Estimate,
    /// The same, but fail with [`Code::NoIntradayPrice`] rather than make spot during the day out of the close.
    ObservedSpot,
    /// Patch gaps, but fail with [`Code::NoIntradayPrice`] rather than make a price during the day out of the close.
    SameMoment,
}

impl Policy {
    /// Whether an option during the day may be priced from its close.
    pub(super) fn reprices(self) -> bool {
        matches!(self, Policy::Estimate | Policy::ObservedSpot)
    }
}

/// What has been made out of the day's close for an earlier moment. Spot gives away more.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum FromClose {
    Nothing,
    OptionPrices,
    Spot,
}

/// The prices of one trading day.
pub(crate) struct Pricer<'a> {
    pub(super) today: Rows<'a>,
    pub(super) policy: Policy,
    pub(super) shared: Option<&'a Fits>,
    pub(super) cache: DayCache,
    warnings: RefCell<Vec<Diagnostic>>,
    from_close: Cell<FromClose>,
    pub(super) has_discounted: Cell<bool>,
}

impl<'a> Pricer<'a> {
    /// `shared` must only ever have been used with the same market.
    pub(crate) fn new(
        prices: &'a dyn Prices,
        coverage: &'a Coverage,
        date: Date,
        policy: Policy,
        shared: Option<&'a Fits>,
    ) -> Pricer<'a> {
        let today = Rows { prices, coverage, date };
        Pricer {
            today,
            policy,
            shared,
            cache: DayCache::default(),
            warnings: RefCell::default(),
            from_close: Cell::new(FromClose::Nothing),
            has_discounted: Cell::new(false),
        }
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
        self.cache.summaries()
    }

    /// What was doubtful so far, each once. A warning about a lasting state reads the same on every day.
    pub(crate) fn take_warnings(&self) -> Vec<Diagnostic> {
        self.warnings.take()
    }

    pub(super) fn warn(&self, code: Code, message: String, help: impl Into<String>) {
        let mut warnings = self.warnings.borrow_mut();
        if !warnings.iter().any(|warning| warning.message() == message) {
            warnings.push(Diagnostic::warning(code, message).with_help(help));
        }
    }

    #[inline]
    pub(super) fn within_session(&self, at: Moment) -> Moment {
        if at == Moment::Close { at } else { self.today.calendar().within_session(self.today.date, at) }
    }

    /// The moment and the day, for a message.
    pub(super) fn when(&self, at: Moment) -> String {
        format!("at {} on {}", at.phrase(), self.today.date)
    }

    /// The origin of this market's option quotes.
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
    pub(super) fn warn_if_stale(&self, at: Moment, stamp: Moment, what: &str) {
        let Moment::At(stamp) = stamp else { return };
        let wanted = if let Moment::At(time) = at { time } else { self.today.bell() };
        if wanted.seconds() - stamp.seconds() > STALE_AFTER {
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
