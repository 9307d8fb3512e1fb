//! Reading files under one set of settings, and keeping what was learned of each.

use std::sync::Arc;

use rayon::prelude::*;

use super::{checks, reader::MarketReader};
use crate::{
    calendar::{Calendar, Moment},
    diagnostic::{Diagnostic, Error, ErrorKind},
    files::{
        file::DataFile,
        layout::{Kind, UNDERLYING},
        rows::{ChainReader, Job, Meter, Selection, SeriesReader, Sink, Table, Tally, ticker},
        settings::{OPTIONS, Settings, TRADES},
    },
    market::store::{History, Span, ValueRow},
};

/// One file as it was read.
pub(crate) struct Reading {
    pub(crate) file: String,
    /// `options`, `trades`, `underlying` or a series.
    pub(crate) name: String,
    pub(crate) table: Arc<Table>,
    pub(crate) tally: Tally,
}

pub(crate) fn data_error(fault: Diagnostic) -> Error {
    Error::new(ErrorKind::Data, fault)
}

/// The work of reading one folder.
pub(crate) struct Session<'a> {
    pub(super) options: &'a MarketReader,
    pub(super) settings: Settings,
    pub(crate) calendar: Calendar,
    /// The one wanted, or else the one found.
    pub(crate) underlying: Option<String>,
    pub(super) meter: Meter,
    /// The names that rows' places index.
    pub(crate) files: Vec<String>,
    pub(crate) readings: Vec<Reading>,
    pub(crate) warnings: Vec<Diagnostic>,
}

impl<'a> Session<'a> {
    pub(crate) fn new(options: &'a MarketReader, settings: Settings) -> Session<'a> {
        Session {
            options,
            calendar: Calendar::default().with_closures(settings.closures.iter().copied()),
            underlying: options
                .underlying
                .as_ref()
                .or(settings.symbol.as_ref())
                .and_then(|name| ticker(name.as_bytes())),
            settings,
            meter: Meter { progress: options.progress.clone(), ..Meter::default() },
            files: Vec::new(),
            readings: Vec::new(),
            warnings: Vec::new(),
        }
    }

    /// Says which files are to be read, so that progress has a total.
    pub(crate) fn expect<'f>(&mut self, files: impl Iterator<Item = &'f DataFile>) {
        self.meter.total = files.map(|file| file.size).sum();
    }

    /// Reads the files of one name side by side, and gives their readings. The first file's fault is the one reported.
    fn read(&mut self, name: &str, files: &[DataFile], spots: bool, sink: Sink) -> Result<&mut [Reading], Error> {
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
            OPTIONS => Kind::Options,
            TRADES => Kind::Trades,
            _ => Kind::Series,
        };
        let read = |(offset, file): (usize, &DataFile)| {
            let index = (self.files.len() + offset) as u32;
            let job = Job {
                file,
                index,
                kind,
                name,
                underlying: selection.underlying,
                settings: &settings,
                meter: &self.meter,
            };
            self.meter.report()?;
            let (table, tally) = match kind {
                Kind::Series => {
                    job.read(|table| Ok(SeriesReader::new(table, name, settings.unit, selection.underlying)))?
                }
                _ => job.read(|table| ChainReader::new(table, selection, settings.strike_divisor, sink))?,
            };
            Ok(Reading { file: file.name.clone(), name: name.to_owned(), table, tally })
        };
        let readings: Vec<Result<Reading, Error>> = files.par_iter().enumerate().map(read).collect();
        let start = self.readings.len();
        self.files.extend(files.iter().map(|file| file.name.clone()));
        self.readings.extend(readings.into_iter().collect::<Result<Vec<_>, _>>()?);
        Ok(&mut self.readings[start..])
    }

    /// Reads a series, or the underlying, and checks it.
    pub(crate) fn history(&mut self, name: &str, files: &[DataFile]) -> Result<History, Error> {
        let readings = self.read(name, files, false, &|_| Ok(()))?;
        for reading in readings.iter_mut().filter(|reading| checks::are_daily_bars(reading)) {
            reading.tally.values.iter_mut().for_each(|row| row.observation.at = Moment::Close);
        }
        let rows = take_values(readings);
        let own = || self.readings.iter().filter(|reading| reading.name == name);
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
        let start = self.readings.len();
        let values = take_values(self.read(name, files, spots, sink)?);
        let readings = &self.readings[start..];
        let found = checks::underlying_of(name, readings, self.underlying.as_deref()).map_err(data_error)?;
        self.underlying = self.underlying.take().or(found);
        self.warnings.extend(checks::rows(readings).map_err(data_error)?);
        self.warnings.extend(checks::after_hours(name, readings).map_err(data_error)?);
        Ok((readings.iter().fold(None, |span, reading| Span::join(span, reading.tally.covered)), values))
    }
}

fn take_values(readings: &mut [Reading]) -> Vec<ValueRow> {
    readings.iter_mut().flat_map(|reading| std::mem::take(&mut reading.tally.values)).collect()
}
