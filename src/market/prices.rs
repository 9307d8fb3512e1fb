//! The one trait through which every price reaches the engine.

use std::{collections::BTreeSet, sync::Arc};

use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use super::{
    dividend_yield::DividendYield,
    quote::{Print, Quote},
    spread::Spread,
};
use crate::{
    calendar::{Calendar, Date, Moment},
    diagnostic::{Code, Diagnostic, Error, ErrorKind},
    instrument::{Contract, Expiry, OptionType, roots::Style},
    math::decimal_text::Text,
};

/// Any error of a host's own. It comes back as the `source` of the run's [`Error`](crate::Error).
pub type HostError = Box<dyn std::error::Error + Send + Sync>;

/// A host's error with its source intact, or the crate's own error as it is.
pub(crate) fn host_error(error: HostError) -> Error {
    match error.downcast::<Error>() {
        Ok(own) => *own,
        Err(error) => {
            let diagnostic = Diagnostic::error(Code::HostError, format!("the source of prices failed: {error}"));
            Error::new(ErrorKind::Host, diagnostic).caused_by(error)
        }
    }
}

/// An answer that the [`Prices`] trait does not allow.
#[cold]
pub(crate) fn wrong_answer(message: String) -> Error {
    let help = "a source of prices gives the last row at or before the moment asked for, with the row's own stamp";
    Error::new(ErrorKind::Host, Diagnostic::error(Code::WrongRow, message).with_help(help))
}

/// A source of market data for one underlying.
///
/// It only looks rows up. Which rows count, what the close is and how a gap is estimated are the engine's rules, the
/// same for every source. Data that is not there is `None` or an empty list, not an error.
///
/// Asked for [`Moment::At`], give that day's last *timed* row at or before the time. Asked for [`Moment::Close`], give
/// that day's row *without* a time. So a source of closing prices answers `None` to every `Moment::At`.
///
/// A reference to a source, or an `Arc` of one, is a source too.
pub trait Prices {
    /// The dates and conventions of the data. It is asked for once each day, so it should be cheap.
    fn coverage(&self) -> Result<Coverage, HostError>;

    /// The underlying's level.
    fn spot(&self, date: Date, at: Moment) -> Result<Option<Observation>, HostError>;

    /// The newest row of a named series at or before this moment, on this day *or any earlier one*. Rates and `vix` are
    /// in percent. A row without a time counts as stamped at the close.
    fn series(&self, name: &str, date: Date, at: Moment) -> Result<Option<Observation>, HostError>;

    /// The expiries that have a row in this day's chain, in any order.
    fn expiries(&self, date: Date) -> Result<Vec<Expiry>, HostError>;

    /// The strikes of one expiry and type that have a row this day, in any order.
    fn strikes(&self, date: Date, expiry: Expiry, option_type: OptionType) -> Result<Vec<Decimal>, HostError>;

    /// A contract's row.
    fn quote(&self, contract: Contract, date: Date, at: Moment) -> Result<Option<Quote>, HostError>;

    /// A contract's trades this day, in any order. `None`, the default, says that the source holds no trades for the
    /// day; an empty list says that this contract did not trade.
    fn trades(&self, contract: Contract, date: Date) -> Result<Option<Vec<Print>>, HostError> {
        let _ = (contract, date);
        Ok(None)
    }

    /// What [`quote`](Prices::quote) gives at each of these strikes. The crate's own markets do it in one look-up.
    #[doc(hidden)]
    fn quotes_at_strikes(
        &self,
        like: Contract,
        strikes: &[Decimal],
        date: Date,
        at: Moment,
    ) -> Result<Vec<Option<Quote>>, HostError> {
        strikes.iter().map(|strike| self.quote(Contract { strike: *strike, ..like }, date, at)).collect()
    }

    /// The same prices, for other threads to work ahead on.
    #[doc(hidden)]
    fn for_other_threads(&self) -> Option<Arc<dyn Prices + Send + Sync>> {
        None
    }
}

/// A value of the underlying or of a series, with its row's own stamp.
///
/// ```
/// use rollbook::{Moment, Observation};
/// let close = Observation::new("2019-01-02".parse()?, Moment::Close, 2510.into());
/// assert_eq!(close.value, 2510.into());
/// # Ok::<(), rollbook::ParseError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Observation {
    /// The row's date.
    pub date: Date,
    /// The row's time, or the close if it has none.
    pub at: Moment,
    /// The value as published.
    #[serde(with = "Text")]
    pub value: Decimal,
}

impl Observation {
    /// The observation with these parts.
    pub const fn new(date: Date, at: Moment, value: Decimal) -> Observation {
        Observation { date, at, value }
    }
}

/// Where a market's option prices come from. Every output is labelled with it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum MarketKind {
    /// The user's own quotes.
    #[default]
    Quoted,
    /// A chain made from the underlying, the rates and the VIX.
    Modelled,
    /// The built-in market, in which every number is invented.
    Synthetic,
}

impl std::fmt::Display for MarketKind {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.pad(match self {
            MarketKind::Quoted => "quoted",
            MarketKind::Modelled => "modelled",
            MarketKind::Synthetic => "synthetic",
        })
    }
}

/// What a source of prices holds.
///
/// ```
/// let coverage = rollbook::Coverage::new("2019-01-02".parse()?, "2019-03-29".parse()?).with_underlying("SPX");
/// assert_eq!(coverage.underlying(), Some("SPX"));
/// # Ok::<(), rollbook::ParseError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Coverage {
    first: Date,
    last: Date,
    underlying: Option<Box<str>>,
    strike_step: Option<Decimal>,
    spread: Option<Spread>,
    dividend_yield: Option<DividendYield>,
    calendar: Calendar,
    kind: MarketKind,
    /// None for a source that was not read from files.
    naming: Option<Arc<Naming>>,
    /// The first day of the history behind a modelled chain.
    modelled_from: Option<Date>,
    /// The rules say, so that a host need not.
    style: Style,
    /// The series that discounts, in place of the one-month bill.
    rate: Option<Arc<str>>,
    /// What was doubtful in the data, so that it reaches every result.
    warnings: Option<Arc<[Diagnostic]>>,
}

/// The calendar days of history that a modelled price depends on.
pub(crate) const MODEL_HISTORY_DAYS: i32 = 365;

/// What a market's files say of whose options they hold.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Naming {
    /// Nothing in them names the underlying, so it is only the one that was asked for.
    #[serde(skip)]
    pub(crate) is_underlying_assumed: bool,
    /// Those in the rows, and those in `market.toml`.
    pub(crate) roots: BTreeSet<String>,
    /// Every row of the chain has one of these.
    pub(crate) has_all_roots: bool,
    /// Of the underlying's options, where a root says.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) style: Option<Style>,
    /// Contracts that no longer deliver a hundred shares, which are left out of the chain.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) adjusted: Vec<Adjusted>,
}

/// A root of adjusted contracts, with the first and last day that have its rows.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Adjusted {
    pub(crate) root: String,
    pub(crate) first: Date,
    pub(crate) last: Date,
}

impl Coverage {
    /// Quoted data from `first` to `last`, on the standard calendar.
    pub fn new(first: Date, last: Date) -> Coverage {
        let (calendar, kind, spread) = (Calendar::default(), MarketKind::Quoted, None);
        let (underlying, strike_step, naming, modelled_from, style, rate, warnings) = Default::default();
        Coverage {
            first,
            last,
            underlying,
            strike_step,
            spread,
            dividend_yield: None,
            calendar,
            kind,
            naming,
            modelled_from,
            style,
            rate,
            warnings,
        }
    }

    /// Names the underlying, so that a strategy on another one is refused.
    #[must_use]
    pub fn with_underlying(self, underlying: &str) -> Coverage {
        Coverage { underlying: Some(underlying.into()), ..self }
    }

    /// Says that every multiple of this positive step is a listed strike, whether or not it has a row.
    #[must_use]
    pub fn with_strike_step(self, step: Decimal) -> Coverage {
        Coverage { strike_step: (step > Decimal::ZERO).then_some(step), ..self }
    }

    /// Replaces the calendar, as to add closures.
    #[must_use]
    pub fn with_calendar(self, calendar: Calendar) -> Coverage {
        Coverage { calendar, ..self }
    }

    /// Names the series that discounts options and makes their forwards, in place of `tbill_4w`. It is a money-market
    /// rate in percent.
    ///
    /// ```
    /// let coverage = rollbook::Coverage::new("2024-01-02".parse()?, "2024-12-30".parse()?);
    /// assert_ne!(coverage.clone().with_rate("euribor_1m"), coverage);
    /// # Ok::<(), rollbook::ParseError>(())
    /// ```
    #[must_use]
    pub fn with_rate(self, series: &str) -> Coverage {
        Coverage { rate: Some(series.into()), ..self }
    }

    pub(crate) fn with_spread(self, spread: Option<Spread>) -> Coverage {
        Coverage { spread, ..self }
    }

    pub(crate) fn spread(&self) -> Option<Spread> {
        self.spread
    }

    pub(crate) fn with_dividend_yield(self, dividend_yield: Option<DividendYield>) -> Coverage {
        Coverage { dividend_yield, ..self }
    }

    /// A stock pays a few times a year, and its calls are exercised for that, so no yield stands for its dividends.
    pub(crate) fn dividend_yield(&self) -> Option<DividendYield> {
        self.dividend_yield.filter(|_| !self.style.delivers_shares())
    }

    pub(crate) fn rate(&self) -> Option<&str> {
        self.rate.as_deref()
    }

    pub(crate) fn with_warnings(self, warnings: &Arc<[Diagnostic]>) -> Coverage {
        Coverage { warnings: (!warnings.is_empty()).then(|| Arc::clone(warnings)), ..self }
    }

    pub(crate) fn warnings(&self) -> &[Diagnostic] {
        self.warnings.as_deref().unwrap_or_default()
    }

    pub(crate) fn with_style(self, style: Style) -> Coverage {
        Coverage { style, ..self }
    }

    pub(crate) fn style(&self) -> Style {
        self.style
    }

    pub(crate) fn with_kind(self, kind: MarketKind) -> Coverage {
        Coverage { kind, ..self }
    }

    pub(crate) fn with_naming(self, naming: Naming) -> Coverage {
        Coverage { naming: Some(Arc::new(naming)), ..self }
    }

    /// That of a chain which is modelled on these days, from this source's history since `modelled_from`.
    pub(crate) fn modelled(&self, first: Date, last: Date, modelled_from: Date) -> Coverage {
        let is_underlying_assumed = self.naming().is_some_and(|naming| naming.is_underlying_assumed);
        let (kind, modelled_from) = (MarketKind::Modelled, Some(modelled_from));
        Coverage { first, last, strike_step: None, kind, modelled_from, ..self.clone() }
            .with_naming(Naming { is_underlying_assumed, ..Naming::default() })
    }

    pub(crate) fn naming(&self) -> Option<&Naming> {
        self.naming.as_deref()
    }

    pub(crate) fn modelled_from(&self) -> Option<Date> {
        self.modelled_from
    }

    /// The first day covered.
    pub fn first(&self) -> Date {
        self.first
    }

    /// The last day covered.
    pub fn last(&self) -> Date {
        self.last
    }

    /// The underlying, if the data names it.
    pub fn underlying(&self) -> Option<&str> {
        self.underlying.as_deref()
    }

    /// The step between listed strikes, for a chain that holds only some of them.
    pub fn strike_step(&self) -> Option<Decimal> {
        self.strike_step
    }

    /// The trading days.
    pub fn calendar(&self) -> &Calendar {
        &self.calendar
    }

    /// Where the option prices come from.
    pub fn kind(&self) -> MarketKind {
        self.kind
    }
}
