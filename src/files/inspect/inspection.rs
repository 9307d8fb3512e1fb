//! What was understood of a file or a folder.

use std::{collections::BTreeMap, path::Path};

use serde::Serialize;

use super::{
    alone,
    report::{FileReport, Gap, Gaps, gaps_of},
};
use crate::{
    calendar::Date,
    diagnostic::{Code, Diagnostic, Error, ErrorKind, Severity},
    files::{
        faults::data_error,
        file::DataFile,
        folder::{FolderReader, KeptRows, MarketReader},
        imported,
        names::{OPTIONS, UNDERLYING},
        settings::MarketSettings,
    },
    market::{Market, Prices, store::Span},
    record::Progress,
};

/// What was understood of a data file or a market folder, after checking every row.
///
/// It displays as a summary for people, and serializes as the JSON of `rollbook inspect`.
///
/// ```
/// let inspection = rollbook::Inspection::of_bytes("DTB3.csv", b"DATE,DTB3\n2019-01-02,2.5\n2019-01-03,.\n")?;
/// assert_eq!((inspection.kind(), inspection.rows()), ("series", 2));
/// assert!(inspection.to_string().contains("tbill_13w"));
/// # Ok::<(), rollbook::Error>(())
/// ```
#[derive(Clone, Debug, Serialize)]
pub struct Inspection {
    pub(super) path: String,
    pub(super) kind: &'static str,
    rows: u64,
    pub(super) first_date: Option<Date>,
    pub(super) last_date: Option<Date>,
    pub(super) files: Vec<FileReport>,
    /// The trading days without a row, for the chain, the underlying and each daily series.
    pub(super) gaps: Gaps,
    diagnostics: Vec<Diagnostic>,
    #[serde(skip)]
    pub(super) market: Option<Market>,
}

impl Inspection {
    /// Reads a file or a folder. A file is read with the `market.toml` beside it, if there is one, and `column` names
    /// its column of values if it is a series.
    ///
    /// # Errors
    ///
    /// If nothing could be read, or the reading is cancelled. A fault found later is among the
    /// [`diagnostics`](Inspection::diagnostics).
    pub fn of(path: impl AsRef<Path>, column: Option<&str>, progress: Progress) -> Result<Inspection, Error> {
        let (path, options) = (path.as_ref(), MarketReader::new().progress(progress));
        if path.is_dir() {
            return Inspection::of_folder(path, &options);
        }
        let folder = path.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."));
        let (files, settings) = (DataFile::at(path).map_err(data_error)?, MarketSettings::of(folder)?);
        let (named, mut reader) = (settings.name_of_path(folder, path), FolderReader::new(&options, settings));
        let mut gaps = Gaps::new();
        let fault = alone::read(&mut reader, &files, named, column, &mut gaps).err();
        Inspection::new(path.display().to_string(), reader, gaps, fault)
    }

    /// Reads a file's bytes, in any container. `name` stands for the file's name.
    ///
    /// # Errors
    ///
    /// If nothing could be read.
    pub fn of_bytes(name: &str, bytes: &[u8]) -> Result<Inspection, Error> {
        let (files, options) = (DataFile::in_memory(name, bytes).map_err(data_error)?, MarketReader::new());
        let (mut reader, mut gaps) = (FolderReader::new(&options, MarketSettings::default()), Gaps::new());
        let fault = alone::read(&mut reader, &files, None, None, &mut gaps).err();
        Inspection::new(name.to_owned(), reader, gaps, fault)
    }

    fn of_folder(folder: &Path, options: &MarketReader) -> Result<Inspection, Error> {
        // An import's tables are reported as any others, but only its manifest has its conventions and checksums.
        let imported = imported::open(folder, options)?;
        let mut settings = MarketSettings::of(folder)?;
        let (mut reader, mut rows) = (FolderReader::new(options, settings), KeptRows::default());
        let mut contents = reader.folder(folder, &|quotes, trades| rows.take(quotes, trades));
        if contents.as_ref().is_err_and(|error| error.is(Code::SeveralUnderlyings)) {
            settings = MarketSettings::of(folder)?;
            settings.symbol = alone::main_underlying(&reader.parsed);
            (reader, rows) = (FolderReader::new(options, settings), KeptRows::default());
            contents = reader.folder(folder, &|quotes, trades| rows.take(quotes, trades));
        }
        let mut gaps = BTreeMap::new();
        let market = contents.and_then(|contents| {
            let coverage = imported.as_ref().and_then(|market| market.coverage().ok());
            let (coverage, has_chain) = (coverage.unwrap_or_else(|| contents.coverage.clone()), contents.has_chain);
            let span = Span { first: coverage.first(), last: coverage.last() };
            let series =
                contents.series.iter().filter_map(|(name, history)| Some((name.as_str(), history.as_ref().ok()?)));
            let series = series.chain([(UNDERLYING, &contents.underlying)]);
            gaps.extend(series.filter_map(|(name, history)| gaps_of(name, history, coverage.calendar(), span)));
            let market = imported.map_or_else(|| rows.into_market(&reader, contents), Ok)?;
            let has_row = |date| market.expiries(date).is_ok_and(|expiries| !expiries.is_empty());
            gaps.extend(has_chain.then(|| (OPTIONS.to_owned(), Gap::all(coverage.calendar(), span, has_row))));
            Ok(market)
        });
        let (market, fault) = market.map_or_else(|error| (None, Some(error)), |market| (Some(market), None));
        let mut inspection = Inspection::new(folder.display().to_string(), reader, gaps, fault)?;
        inspection.kind = "market";
        if let Some((market, Ok(coverage))) = market.as_ref().map(|market| (market, market.coverage())) {
            (inspection.first_date, inspection.last_date) = (Some(coverage.first()), Some(coverage.last()));
            inspection.diagnostics = market.warnings().to_vec();
        }
        Ok(Inspection { market, ..inspection })
    }

    fn new(path: String, reader: FolderReader, gaps: Gaps, fault: Option<Error>) -> Result<Inspection, Error> {
        let mut diagnostics = reader.warnings;
        match fault {
            Some(error) if reader.parsed.is_empty() || error.kind() != ErrorKind::Data => return Err(error),
            Some(error) => diagnostics.extend_from_slice(error.diagnostics()),
            None => {}
        }
        let files: Vec<FileReport> = reader.parsed.iter().map(FileReport::of).collect();
        // A file that holds several series is read once for each.
        let rows: BTreeMap<&str, u64> = files.iter().map(|file| (file.file.as_str(), file.rows)).collect();
        let kind = files.first().map(|file| file.kind).filter(|kind| files.iter().all(|file| file.kind == *kind));
        Ok(Inspection {
            path,
            kind: kind.unwrap_or("archive"),
            rows: rows.values().sum(),
            first_date: files.iter().filter_map(|file| file.first_date).min(),
            last_date: files.iter().filter_map(|file| file.last_date).max(),
            files,
            gaps,
            diagnostics,
            market: None,
        })
    }

    /// `options`, `trades` or `series` for a file, `archive` for a zip of several kinds, and `market` for a folder.
    pub fn kind(&self) -> &str {
        self.kind
    }

    /// All rows of data read, used or not. One with a call and a put counts as two.
    pub fn rows(&self) -> u64 {
        self.rows
    }

    /// The first and the last date of a file's rows, or of the days that a folder covers.
    pub fn dates(&self) -> Option<(Date, Date)> {
        self.first_date.zip(self.last_date)
    }

    /// What is doubtful or wrong.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// Whether one of the diagnostics would stop a run.
    pub fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(|diagnostic| diagnostic.severity() == Severity::Error)
    }

    /// The market, for a folder without errors.
    pub fn market(&self) -> Option<&Market> {
        self.market.as_ref()
    }
}
