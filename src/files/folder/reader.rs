//! Reading files under one set of settings, and keeping what was learned of each.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::{checks, market_reader::MarketReader};
use crate::{
    calendar::{Calendar, Moment},
    diagnostic::{Diagnostic, Error},
    files::{
        faults::data_error,
        file::DataFile,
        layout::TableKind,
        names::{OPTIONS, TRADES, UNDERLYING},
        rows::{BytesRead, ChainReader, FileJob, ParsedFile, Selection, SeriesReader, Sink, ticker},
        settings::MarketSettings,
    },
    market::store::{History, Span, ValueRow},
};

/// The work of reading one folder.
pub(crate) struct FolderReader<'a> {
    pub(super) options: &'a MarketReader,
    pub(crate) settings: MarketSettings,
    pub(crate) calendar: Calendar,
    /// The one wanted, or else the one found.
    pub(crate) underlying: Option<String>,
    pub(super) meter: BytesRead,
    /// The names that rows' places index.
    pub(crate) files: Vec<String>,
    pub(crate) parsed: Vec<ParsedFile>,
    pub(crate) warnings: Vec<Diagnostic>,
    /// The series that a warning is about, by its place among the warnings.
    pub(crate) series_warnings: BTreeMap<usize, String>,
}

impl<'a> FolderReader<'a> {
    pub(crate) fn new(options: &'a MarketReader, settings: MarketSettings) -> FolderReader<'a> {
        FolderReader {
            options,
            calendar: Calendar::default().with_closures(settings.closures.iter().copied()),
            underlying: options
                .underlying
                .as_ref()
                .or(settings.symbol.as_ref())
                .and_then(|name| ticker(name.as_bytes())),
            settings,
            meter: BytesRead { progress: options.progress.clone(), ..BytesRead::default() },
            files: Vec::new(),
            parsed: Vec::new(),
            warnings: Vec::new(),
            series_warnings: BTreeMap::new(),
        }
    }

    /// Says which files are to be read, so that progress has a total.
    pub(crate) fn expect<'f>(&mut self, files: impl Iterator<Item = &'f DataFile>) {
        self.meter.total = files.map(|file| file.size).sum();
    }

    /// Reads the files of one name side by side, and gives them as parsed. The first file's fault is the one reported.
    fn read(&mut self, name: &str, files: &[DataFile], spots: bool, sink: Sink) -> Result<&mut [ParsedFile], Error> {
        let settings = self.settings.for_files(name);
        let selection = Selection {
            underlying: self.underlying.as_deref(),
            days: self.options.kept_days(&self.calendar),
            max_days_to_expiry: self.options.max_days_to_expiry.map_or(i32::MAX, |days| days.min(1 << 30) as i32),
            calendar: &self.calendar,
            roots: &self.settings.roots,
            spots,
        };
        let kind = match name {
            OPTIONS => TableKind::Options,
            TRADES => TableKind::Trades,
            _ => TableKind::Series,
        };
        let read = |(offset, file): (usize, &DataFile)| {
            let index = (self.files.len() + offset) as u32;
            let job = FileJob {
                file,
                index,
                kind,
                name,
                underlying: selection.underlying,
                settings: &settings,
                meter: &self.meter,
            };
            self.meter.report()?;
            match kind {
                TableKind::Series => {
                    job.read(|table| Ok(SeriesReader::new(table, name, settings.unit, selection.underlying)))
                }
                _ => job.read(|table| ChainReader::new(table, selection, settings.strike_divisor, sink)),
            }
        };
        let parsed: Vec<Result<ParsedFile, Error>> = files.par_iter().enumerate().map(read).collect();
        let start = self.parsed.len();
        self.files.extend(files.iter().map(|file| file.name.clone()));
        self.parsed.extend(parsed.into_iter().collect::<Result<Vec<_>, _>>()?);
        Ok(&mut self.parsed[start..])
    }

    /// Reads a series, or the underlying, and checks it.
    pub(crate) fn history(&mut self, name: &str, files: &[DataFile]) -> Result<History, Error> {
        let parsed = self.read(name, files, false, &|_| Ok(()))?;
        for file in parsed.iter_mut().filter(|file| checks::are_daily_bars(file)) {
            file.counts.values.iter_mut().for_each(|row| row.observation.at = Moment::Close);
        }
        let rows = take_values(parsed);
        let own = || self.parsed.iter().filter(|file| file.name == name);
        let unit = self.settings.for_files(name).unit;
        self.warnings.extend(checks::series(name, &rows, own(), unit, &self.files).map_err(data_error)?);
        let subject = match name {
            "" => "the value".to_owned(),
            UNDERLYING => "the underlying".to_owned(),
            _ => format!("`{name}`"),
        };
        History::new(&subject, rows, &self.files).map_err(data_error)
    }

    /// Streams the chain or the trades. It gives the days that they cover, and the underlying's prices if asked.
    pub(crate) fn contracts(
        &mut self,
        name: &str,
        files: &[DataFile],
        spots: bool,
        sink: Sink,
    ) -> Result<(Option<Span>, Vec<ValueRow>), Error> {
        let start = self.parsed.len();
        let values = take_values(self.read(name, files, spots, sink)?);
        let parsed = &self.parsed[start..];
        let found = checks::underlying_of(name, parsed, self.underlying.as_deref()).map_err(data_error)?;
        self.underlying = self.underlying.take().or(found);
        self.warnings.extend(checks::rows(parsed).map_err(data_error)?);
        self.warnings.extend(checks::after_hours(name, parsed).map_err(data_error)?);
        Ok((parsed.iter().fold(None, |span, file| Span::join(span, file.counts.covered)), values))
    }
}

fn take_values(parsed: &mut [ParsedFile]) -> Vec<ValueRow> {
    parsed.iter_mut().flat_map(|file| std::mem::take(&mut file.counts.values)).collect()
}
