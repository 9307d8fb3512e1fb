//! Which part of a market folder is to be read.

use crate::{
    calendar::{Calendar, Date},
    files::names::INTRADAY,
    instrument::roots::Style,
    language::Strategy,
    market::{series::PROXY, store::Span},
    record::Progress,
};

/// Trading days of the chain kept before the first day asked for, because estimates look back.
const LOOK_BACK_DAYS: usize = 10;

/// Reads a market folder, or only the part of it that a run needs.
///
/// Rows and files that are left out are not checked, so a fault in them does not stop the reading.
///
/// ```
/// use rollbook::{MarketReader, Prices};
/// let folder = tempfile::tempdir()?;
/// let chain = "date,expiry,type,strike,bid,ask,underlying\n2019-01-18,2019-02-15,put,2650,34,35,2670.5\n";
/// std::fs::write(folder.path().join("options.csv"), chain)?;
/// let market = MarketReader::new().underlying("SPX").max_days_to_expiry(60).open(&folder)?;
/// assert_eq!(market.coverage()?.last().to_string(), "2019-01-18");
/// # Ok::<(), rollbook::HostError>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct MarketReader {
    pub(crate) underlying: Option<String>,
    pub(crate) is_stock: bool,
    pub(crate) from: Option<Date>,
    pub(crate) to: Option<Date>,
    pub(crate) series: Option<Vec<String>>,
    pub(crate) max_days_to_expiry: Option<u32>,
    pub(crate) progress: Progress,
}

impl MarketReader {
    /// A reader of everything.
    pub fn new() -> MarketReader {
        MarketReader::default()
    }

    /// A reader of a strategy's underlying, and of the series that it needs. A `stock` in its header serves the market too.
    ///
    /// ```
    /// let reader = rollbook::MarketReader::for_strategy(&rollbook::Strategy::shipped("PUT")?);
    /// assert!(reader.open("no such folder").is_err());
    /// # Ok::<(), rollbook::Error>(())
    /// ```
    pub fn for_strategy(strategy: &Strategy) -> MarketReader {
        let reader = MarketReader { is_stock: strategy.rules().style == Style::STOCK, ..MarketReader::new() };
        reader.underlying(strategy.underlying()).series(strategy.needs().series())
    }

    /// Keeps only the options on this underlying. Rows that name no underlying and no root are taken to be on it.
    pub fn underlying(self, name: &str) -> MarketReader {
        MarketReader { underlying: Some(name.to_owned()), ..self }
    }

    /// Keeps quotes and trades from ten trading days before this date, as estimates look back. The market's coverage
    /// begins there too, so give the run its own first day. The underlying and series are kept whole.
    pub fn from(self, date: Date) -> MarketReader {
        MarketReader { from: Some(date), ..self }
    }

    /// Keeps quotes and trades up to this date, and ends the market's coverage there.
    pub fn to(self, date: Date) -> MarketReader {
        MarketReader { to: Some(date), ..self }
    }

    /// Says which series are needed. A fault in one of these stops the reading. The other standard series are still
    /// there, but a fault in one is reported only if it is looked up. Files of any other name are not read.
    pub fn series(self, names: impl IntoIterator<Item = impl AsRef<str>>) -> MarketReader {
        MarketReader { series: Some(names.into_iter().map(|name| name.as_ref().to_owned()).collect()), ..self }
    }

    /// Keeps only the quotes and trades of options that expire within this many calendar days of the row's date. A
    /// later expiry is then not listed on that day, for choosing contracts or for estimates.
    pub fn max_days_to_expiry(self, days: u32) -> MarketReader {
        MarketReader { max_days_to_expiry: Some(days), ..self }
    }

    /// Reports the bytes read, and lets the reading be cancelled.
    pub fn progress(self, progress: Progress) -> MarketReader {
        MarketReader { progress, ..self }
    }

    pub(crate) fn asked_days(&self) -> Span {
        let (earliest, latest) = (Date::from_day_number(i32::MIN), Date::from_day_number(i32::MAX));
        Span { first: self.from.unwrap_or(earliest), last: self.to.unwrap_or(latest) }
    }

    /// The days whose quotes and trades are kept.
    pub(crate) fn kept_days(&self, calendar: &Calendar) -> Span {
        let asked = self.asked_days();
        Span { first: (0..LOOK_BACK_DAYS).fold(asked.first, |date, _| calendar.previous(date)), ..asked }
    }

    pub(crate) fn wants(&self, series: &str) -> bool {
        [INTRADAY, PROXY].contains(&series)
            || self.series.as_ref().is_none_or(|names| names.iter().any(|name| name == series))
    }
}
