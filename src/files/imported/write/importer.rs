//! The steps of an import, from reading the source to opening the result.

use std::{collections::BTreeMap, ops::ControlFlow, path::Path};

use super::{
    contracts,
    destination::Destination,
    job::{ImportJob, Sizes},
    row::SortRow,
    sorter::RowSorter,
    source, values,
};
use crate::{
    diagnostic::{Diagnostic, Error},
    files::{
        folder::{FolderContents, FolderReader, MarketReader},
        imported::{
            index::{ContractGroup, INDEX, Index, QUOTE_TABLE, UNDERLYING_FILE},
            manifest::{Manifest, StoredSeries},
            read::{StoredContracts, check_scale, open_within},
            recognise::MANIFEST,
        },
        settings::MarketSettings,
    },
    market::{Coverage, Prices, host_error, store::CacheLimits},
    record::Progress,
};

/// Writes a market folder as sorted Parquet, in bounded memory. [`MarketReader`] opens the result as it would the
/// source, but reads quotes and trades only as they are asked for.
///
/// ```
/// use rollbook::{Importer, Market, Prices};
/// let (source, home) = (tempfile::tempdir()?, tempfile::tempdir()?);
/// let chain = "date,expiry,type,strike,bid,ask,underlying\n2019-01-18,2019-02-15,put,2650,34,35,2670.5\n";
/// std::fs::write(source.path().join("options.csv"), chain)?;
/// let summary = Importer::new().underlying("SPX").import(&source, home.path().join("spx"))?;
/// assert_eq!(summary.quotes(), 1);
/// assert_eq!(Market::open(home.path().join("spx"))?.coverage()?.underlying(), Some("SPX"));
/// # Ok::<(), rollbook::HostError>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Importer {
    underlying: Option<String>,
    progress: Progress,
    pub(crate) sizes: Sizes,
}

/// What an [`Importer`] wrote.
#[derive(Clone, Debug)]
pub struct ImportSummary {
    coverage: Coverage,
    quotes: u64,
    trades: u64,
    series: Vec<String>,
    bytes: u64,
    warnings: Vec<Diagnostic>,
}

impl ImportSummary {
    /// The market's days, underlying and kind.
    pub fn coverage(&self) -> &Coverage {
        &self.coverage
    }

    /// The rows of the chain, without those that were repeated or left out.
    pub fn quotes(&self) -> u64 {
        self.quotes
    }

    /// The rows of trades.
    pub fn trades(&self) -> u64 {
        self.trades
    }

    /// The names of the series, in order.
    pub fn series(&self) -> &[String] {
        &self.series
    }

    /// The size of the tables and their index.
    pub fn bytes(&self) -> u64 {
        self.bytes
    }

    /// What was doubtful in the source. The imported market keeps these warnings.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }
}

impl Importer {
    /// An importer of everything in a folder.
    pub fn new() -> Importer {
        Importer::default()
    }

    /// Keeps only the options on this underlying. An import holds one, so a source with several needs this.
    pub fn underlying(self, name: &str) -> Importer {
        Importer { underlying: Some(name.to_owned()), ..self }
    }

    /// Reports the work done, out of twice the source's bytes, and lets the import be cancelled.
    pub fn progress(self, progress: Progress) -> Importer {
        Importer { progress, ..self }
    }

    /// Checks every row of `source` and writes it to `out`, which is new, empty, or an earlier import to be replaced.
    ///
    /// # Errors
    ///
    /// If the source has a fault, `out` is in the source or holds anything else, writing fails, or the work is
    /// cancelled. `out` is then as it was, and nothing is left behind.
    pub fn import(&self, source: impl AsRef<Path>, out: impl AsRef<Path>) -> Result<ImportSummary, Error> {
        let source = source.as_ref();
        let destination = Destination::new(source, out.as_ref())?;
        let (quotes, trades) = (RowSorter::new(&destination, self.sizes)?, RowSorter::new(&destination, self.sizes)?);
        let reader = MarketReader { underlying: self.underlying.clone(), ..MarketReader::new() };
        let reader = reader.progress(self.first_half());
        let mut reader = FolderReader::new(&reader, MarketSettings::of(source)?);
        let contents = reader.folder(source, &|more_quotes, more_trades| {
            quotes.add(more_quotes.iter().map(SortRow::from))?;
            trades.add(more_trades.iter().map(SortRow::from))
        });
        let contents = contents.map_err(|error| error.map(source::advised))?;
        destination.spare(&reader.files)?;
        source::check_named(&reader)?;

        let (holder, staged) = destination.stage()?;
        let job = ImportJob {
            folder: &staged,
            out: out.as_ref(),
            sizes: self.sizes,
            progress: &self.progress,
            half: reader.meter.total.max(1),
            rows: (quotes.rows() + trades.rows()).max(1),
            rows_done: 0.into(),
            written: BTreeMap::new().into(),
        };
        let summary = write_market(&job, &reader, &contents, quotes, trades)?;
        self.progress.report(2 * job.half, 2 * job.half)?;
        destination.commit(holder, &staged).map(|()| summary)
    }

    /// The hook for reading, which is half of the work.
    fn first_half(&self) -> Progress {
        let whole = self.progress.clone();
        Progress::new(move |done, all| {
            whole.report(done, 2 * all).map_or(ControlFlow::Break(()), ControlFlow::Continue)
        })
    }
}

/// Writes the tables, then the index and the manifest, and opens the whole as a run would.
fn write_market(
    job: &ImportJob,
    source: &FolderReader,
    contents: &FolderContents,
    quotes: RowSorter,
    trades: RowSorter,
) -> Result<ImportSummary, Error> {
    let quotes = contracts::write_quotes(job, quotes, source)?;
    let mut index = Index { quotes, trades: contracts::write_trades(job, trades)?, values: BTreeMap::new() };
    let mut write_values = |file: &str, column, history| {
        index.values.insert(file.to_owned(), values::write(job, file, column, history)?);
        Ok::<String, Error>(file.to_owned())
    };
    let mut series = BTreeMap::new();
    write_values(UNDERLYING_FILE, "price", &contents.underlying)?;
    for (number, (name, history)) in contents.series.iter().enumerate() {
        let stored = match history {
            Ok(history) => StoredSeries::File(write_values(&values::file_name(name, number), "value", history)?),
            Err(fault) => StoredSeries::Fault(fault.clone()),
        };
        series.insert(name.clone(), stored);
    }
    job.save(INDEX, &serde_json::to_vec(&index).map_err(|error| job.failed(error))?)?;

    let coverage = &contents.coverage;
    let (exchange, naming) = (source.settings.exchange.clone(), coverage.naming().cloned().unwrap_or_default());
    let mut manifest = Manifest {
        format: 0,
        spread: coverage.spread(),
        dividend_yield: coverage.dividend_yield(),
        exchange,
        written_by: format!("rollbook {}", env!("CARGO_PKG_VERSION")),
        underlying: coverage.underlying().map(str::to_owned),
        chain: source::chain_days(contents, &index.quotes),
        strike_step: coverage.strike_step(),
        closures: coverage.calendar().extra_closures().to_vec(),
        roots: source.settings.roots.clone(),
        naming,
        series,
        warnings: source::lasting_warnings(source),
        scale_warning: None,
        files: job.written.take(),
    };
    manifest.format = manifest.earliest_format();
    let rows = |groups: &[ContractGroup]| groups.iter().map(|group| group.rows() as u64).sum();
    let (quotes, trades) = (rows(&index.quotes), rows(&index.trades));
    // Every byte has just been read back for its checksum, so the reader need not be one of everything.
    let reader = MarketReader::new().max_days_to_expiry(u32::MAX);
    // No other thread may still have a file open when the folder is renamed.
    let limits = CacheLimits { reads_ahead: false, ..CacheLimits::USUAL };
    let chain = StoredContracts::open(job.folder, &manifest, &QUOTE_TABLE, index.quotes, &reader, limits)?;
    manifest.scale_warning = check_scale(&chain, &contents.underlying, &manifest, &|| job.advance(0))?;
    drop(chain);
    job.save(MANIFEST, manifest.to_text().map_err(|error| job.failed(error))?.as_bytes())?;

    let market = open_within(job.folder, &reader, limits)?;
    let readable = contents.series.iter().filter(|(_, history)| history.is_ok());
    Ok(ImportSummary {
        coverage: market.coverage().map_err(host_error)?,
        quotes,
        trades,
        series: readable.map(|(name, _)| name.clone()).collect(),
        bytes: manifest.files.values().map(|sum| sum.bytes).sum(),
        warnings: market.warnings().to_vec(),
    })
}
