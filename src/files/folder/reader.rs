//! The public way to read a market folder.

use std::{
    path::Path,
    sync::{Mutex, PoisonError},
};

use super::{
    checks::ScaleCheck,
    contents::FolderContents,
    session::{FolderReader, data_error},
};
use crate::{
    calendar::{Calendar, Date},
    diagnostic::{Code, Diagnostic, Error},
    files::{
        file::DataFile,
        imported,
        rows::{Batch, Sink},
        settings::MarketSettings,
    },
    market::{
        Market, Observation,
        series::VIX,
        store::{Chain, ChainBuilder, Span, Store, Tape, TradeRow},
    },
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
    pub(crate) from: Option<Date>,
    pub(crate) to: Option<Date>,
    pub(crate) series: Option<Vec<String>>,
    pub(crate) max_days_to_expiry: Option<u32>,
    pub(crate) progress: Progress,
}

impl Market {
    /// Reads and checks a whole market folder. A folder with `vix` and no options gives a modelled market.
    ///
    /// # Errors
    ///
    /// If a file cannot be read or is plainly wrong. The error names the file, the line and the fix.
    pub fn open(folder: impl AsRef<Path>) -> Result<Market, Error> {
        MarketReader::new().open(folder)
    }
}

impl MarketReader {
    /// A reader of everything.
    pub fn new() -> MarketReader {
        MarketReader::default()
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

    /// Reads the folder.
    ///
    /// # Errors
    ///
    /// As [`Market::open`], or if the reading is cancelled.
    pub fn open(&self, folder: impl AsRef<Path>) -> Result<Market, Error> {
        if let Some(market) = imported::open(folder.as_ref(), self)? {
            return Ok(market);
        }
        let rows = RowsInMemory::default();
        let contents = self.stream(folder.as_ref(), &|batch| rows.take(batch))?;
        rows.into_market(contents)
    }

    /// Reads a folder in bounded memory: its quotes and trades go to `sink`, and the rest comes back.
    pub(crate) fn stream(&self, folder: &Path, sink: Sink) -> Result<FolderContents, Error> {
        FolderReader::new(self, MarketSettings::of(folder).map_err(data_error)?).folder(folder, sink)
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
        self.series.as_ref().is_none_or(|names| names.iter().any(|name| name == series))
    }
}

/// The sink that keeps every row in memory.
#[derive(Default)]
pub(crate) struct RowsInMemory {
    chain: ChainBuilder,
    trades: Mutex<Vec<TradeRow>>,
}

impl RowsInMemory {
    pub(crate) fn take(&self, batch: Batch) -> Result<(), Error> {
        self.chain.add(batch.quotes);
        self.trades.lock().unwrap_or_else(PoisonError::into_inner).extend_from_slice(batch.trades);
        Ok(())
    }

    pub(crate) fn finish(self, files: &[String]) -> Result<(Chain, Tape), Error> {
        let trades = self.trades.into_inner().unwrap_or_else(PoisonError::into_inner);
        Ok((self.chain.finish(files).map_err(data_error)?, Tape::new(trades)))
    }

    pub(crate) fn into_market(self, contents: FolderContents) -> Result<Market, Error> {
        let FolderContents { coverage, underlying, series, has_chain, files, mut warnings } = contents;
        let (chain, tape) = self.finish(&files)?;
        let mut scale = ScaleCheck::default();
        scale.measure(&chain, &underlying);
        warnings.extend(scale.verdict().map_err(data_error)?);
        let is_modelled = !has_chain && series.contains_key(VIX);
        let market = Market::new(Store { coverage, chain, tape, underlying, series }, warnings);
        if is_modelled { crate::market::modelled(market) } else { Ok(market) }
    }
}

/// One column of a file of dated values, in order of time: the one named, or else the one that a series would use.
pub(crate) fn read_series(path: &Path, column: Option<&str>) -> Result<Vec<Observation>, Error> {
    let (options, files) = (MarketReader::new(), DataFile::at(path).map_err(data_error)?);
    let mut settings = MarketSettings::default();
    column.inspect(|column| settings.set_column("", column));
    let history = FolderReader::new(&options, settings).history("", &files);
    let advised = |fault: Diagnostic| match fault.known_code() {
        Some(Code::AmbiguousColumn) => {
            fault.with_help("name the column, or save it with the dates in a file of its own")
        }
        Some(Code::AmbiguousDates) => fault.with_help("write the dates as YYYY-MM-DD"),
        Some(Code::AmbiguousNumbers) => fault.with_help("write the numbers without separators between thousands"),
        _ => fault,
    };
    Ok(history.map_err(|error| error.map(advised))?.observations().to_vec())
}
