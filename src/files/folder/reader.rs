//! Reading files under one set of settings, and keeping what was learned of each.

use std::{collections::BTreeMap, path::Path};

use rayon::prelude::*;

use super::{
    bars,
    by_name::{empty, find_files},
    checks,
    contents::{AllSeries, FolderContents, coverage},
    intraday::{doubt_of_proxy, with_levels_of_chain, with_levels_of_file},
    listing::FolderFiles,
    market_reader::MarketReader,
};
use crate::{
    calendar::{Calendar, Moment},
    diagnostic::{Code, Diagnostic, Error, ErrorKind},
    files::{
        exchange,
        faults::{data_error, error_at, refusal},
        file::DataFile,
        layout::{Habit, column_beside_closes, first_listed},
        names::{INTRADAY, LEVELS, OPTIONS, RATES, TRADES, UNDERLYING, is_standard},
        rows::{BytesRead, ChainReader, FileJob, ParsedFile, Selection, SeriesReader, Sink, ticker},
        settings::MarketSettings,
    },
    instrument::roots::{Root, Style},
    market::{
        Coverage, Naming, Observation,
        series::{DIVIDENDS, PROXY, SPLITS, VIX},
        store::{Span, TimeSeries, ValueRow},
    },
};

/// The work of reading one folder.
pub(crate) struct FolderReader<'a> {
    options: &'a MarketReader,
    pub(crate) settings: MarketSettings,
    pub(crate) calendar: Calendar,
    /// The one wanted, or else the one found.
    pub(crate) underlying: Option<String>,
    pub(crate) meter: BytesRead,
    /// The names that rows' places index.
    pub(crate) files: Vec<String>,
    pub(crate) parsed: Vec<ParsedFile>,
    pub(crate) warnings: Vec<Diagnostic>,
    /// The series that a warning is about, by its place among the warnings.
    pub(crate) series_warnings: BTreeMap<usize, String>,
}

impl<'a> FolderReader<'a> {
    pub(crate) fn new(options: &'a MarketReader, mut settings: MarketSettings) -> FolderReader<'a> {
        options.underlying.iter().filter(|_| options.is_stock).for_each(|name| settings.add_stock(name));
        let underlying = options.underlying.as_ref().or(settings.symbol.as_ref());
        FolderReader {
            options,
            calendar: settings.calendar(),
            underlying: underlying.and_then(|name| ticker(name.as_bytes())),
            settings,
            meter: BytesRead { progress: options.progress.clone(), ..BytesRead::default() },
            files: Vec::new(),
            parsed: Vec::new(),
            warnings: Vec::new(),
            series_warnings: BTreeMap::new(),
        }
    }

    /// Reads every file of a folder. Quotes and trades go to the sink, and everything else is kept.
    pub(crate) fn folder(&mut self, folder: &Path, sink: Sink) -> Result<FolderContents, Error> {
        let find = |reader: &FolderReader| {
            let found =
                find_files(folder, &reader.settings, reader.underlying.as_deref(), reader.options.series.as_deref())?;
            if found.files.is_empty() { Err(empty(folder)) } else { Ok(found) }
        };
        self.tables(folder, find, sink)
    }

    /// The same, of the tables that `find` lists. `folder` is what messages call them all.
    pub(crate) fn tables(
        &mut self,
        folder: &Path,
        find: impl Fn(&FolderReader) -> Result<FolderFiles, Diagnostic>,
        sink: Sink,
    ) -> Result<FolderContents, Error> {
        let mut found = find(self).map_err(data_error)?;
        self.count_bytes(found.files.values().flatten().flatten());
        let own = self.settings.symbol.as_ref().and_then(|name| ticker(name.as_bytes()));
        if let Some((own, wanted)) = own.as_ref().zip(self.underlying.as_ref()).filter(|(own, wanted)| own != wanted) {
            let message = format!("the market is on `{own}`, as its market.toml says, and not on `{wanted}`");
            return Err(refusal(folder, Code::WrongUnderlying, message, "use another market"));
        }

        let options = found.files.remove(OPTIONS).transpose().map_err(data_error)?;
        let (was_open, has_spots) = (self.underlying.is_none(), found.files.contains_key(UNDERLYING));
        let (mut chain, mut spots) = (None, Vec::new());
        if let Some(files) = &options {
            // The chain's own prices are also taken when its underlying may yet rule out the downloads.
            let may_need_spots = !has_spots || (was_open && !found.underlyings.is_empty());
            (chain, spots) = self.contracts(OPTIONS, files, may_need_spots, sink)?;
            chain.ok_or_else(|| data_error(checks::no_rows(files.first().map(|file| &file.name), folder)))?;
        }
        if was_open && !found.underlyings.is_empty() {
            self.underlying = self.underlying.take().or(first_listed(&found.underlyings).map(str::to_owned));
            found = find(self).map_err(data_error)?;
        }
        if let Some(files) = found.files.remove(TRADES) {
            self.contracts(TRADES, &files.map_err(data_error)?, false, sink)?;
        }
        let mut underlying = match found.files.remove(UNDERLYING) {
            Some(files) => with_levels_of_chain(self.closes(&files.map_err(data_error)?, &mut found)?, spots),
            None => self.spots_of_chain(spots)?,
        };
        checks::strikes_of_trades(&self.parsed, &underlying).map_err(data_error)?;
        found.files.remove(OPTIONS);
        self.warnings.append(&mut found.unused);
        let naming = self.naming(&found);
        let mut series = self.all_series(found)?;
        if let Some(Ok(levels)) = series.get(INTRADAY) {
            match with_levels_of_file(&underlying, levels) {
                Ok(joined) => underlying = joined,
                Err(warning) => self.warnings.push(warning),
            }
        }
        if let Some(Ok(proxy)) = series.get(PROXY) {
            self.warnings.extend(doubt_of_proxy(&underlying, proxy, &self.calendar));
        }
        // A stock that pays nothing says so with a header alone.
        if let Some((Ok(dividends), first)) = series.get_mut(DIVIDENDS).zip(underlying.observations().first())
            && dividends.observations().is_empty()
            && self.is_stock()
        {
            let row = ValueRow {
                observation: Observation::new(first.date, Moment::Close, 0.into()),
                place: Default::default(),
            };
            *dividends = TimeSeries::new("", vec![row], &[]).map_err(data_error)?;
        }

        if let Some(Err(fault)) = series.get(VIX).filter(|_| options.is_none()) {
            return Err(data_error(fault.clone()));
        }
        let coverage = coverage(self.options, self.calendar.clone(), chain, &underlying, &series, &mut self.warnings);
        let coverage = coverage.map_err(|fault| error_at(folder, fault))?.with_naming(naming);
        if self.is_stock() {
            let beside = [DIVIDENDS, SPLITS].map(|name| series.get(name).and_then(|it| it.as_ref().ok()));
            let days = Span { first: coverage.first(), last: coverage.last() };
            self.warnings.extend(checks::against_splits(&underlying, beside, days));
        }
        let coverage = exchange::with_rate(coverage, self.settings.exchange.as_ref());
        let coverage = coverage.with_dividend_yield(self.settings.dividend_yield);
        let coverage = self.underlying.iter().fold(coverage, |coverage, name| coverage.with_underlying(name));
        let of_chain = self.settings.for_files(OPTIONS);
        let coverage =
            of_chain.strike_step.into_iter().fold(coverage.with_spread(of_chain.spread), Coverage::with_strike_step);
        self.meter.progress.report(self.meter.total, self.meter.total)?;
        Ok(FolderContents { coverage, underlying, series, has_chain: options.is_some() })
    }

    pub(crate) fn is_stock(&self) -> bool {
        self.underlying.as_ref().and_then(|name| self.settings.style_of(name)).is_some_and(Style::delivers_shares)
    }

    /// Reads the underlying. A stock's files may hold its dividends and splits too, which then join what was `found`.
    fn closes(&mut self, files: &[DataFile], found: &mut FolderFiles) -> Result<TimeSeries, Error> {
        let (start, history) = (self.parsed.len(), self.history(UNDERLYING, files)?);
        let parsed = &self.parsed[start..];
        if self.is_stock() {
            self.warnings.extend(parsed.iter().find_map(checks::adjusted_column));
            for name in [DIVIDENDS, SPLITS] {
                let has_it = |(_, parsed): &(_, &ParsedFile)| column_beside_closes(&parsed.table.head, name).is_some();
                let files: Vec<DataFile> =
                    files.iter().zip(parsed).filter(has_it).map(|(file, _)| file.clone()).collect();
                if !files.is_empty() {
                    found.files.entry(name.to_owned()).or_insert(Ok(files));
                }
            }
        }
        Ok(history)
    }

    fn naming(&self, found: &FolderFiles) -> Naming {
        let is_named = |name: &String| {
            self.settings.symbol.is_some()
                || found.underlyings.contains(&name.as_str())
                || self.parsed.iter().any(|file| file.counts.underlyings.contains_key(name))
        };
        let chain = self.parsed.iter().filter(|file| file.name == OPTIONS);
        let of_rows: Vec<&Option<String>> = chain.flat_map(|file| &file.counts.roots).collect();
        let is_own = |root: &Root| self.underlying.as_ref().is_none_or(|own| root.underlying == *own);
        let declared = self.settings.roots.iter().filter(|(_, root)| is_own(root));
        Naming {
            is_underlying_assumed: self.underlying.as_ref().is_some_and(|name| !is_named(name)),
            roots: of_rows.iter().copied().flatten().chain(declared.map(|(name, _)| name)).cloned().collect(),
            has_all_roots: !of_rows.is_empty() && of_rows.iter().all(|root| root.is_some()),
            style: self
                .underlying
                .as_ref()
                .and_then(|name| self.settings.style_of(name))
                .filter(|style| *style != Style::default() || self.settings.roots.values().any(is_own)),
            adjusted: checks::adjusted_roots(&self.parsed),
        }
    }

    fn spots_of_chain(&mut self, spots: Vec<ValueRow>) -> Result<TimeSeries, Error> {
        self.warnings.extend(checks::spot_from_mid(&self.parsed).filter(|_| !spots.is_empty()));
        let help = "the chain's own prices for it differ from row to row, so add `underlying.csv` with `date,price`";
        TimeSeries::new("the underlying", spots, &self.files).map_err(|fault| data_error(fault.with_help(help)))
    }

    fn all_series(&mut self, found: FolderFiles) -> Result<AllSeries, Error> {
        let mut series = BTreeMap::new();
        for (name, files) in found.files {
            let is_stray = !is_standard(&name) && !self.settings.names().any(|named| named == name);
            let is_rate = self.settings.exchange.as_ref().is_some_and(|it| it.rate.as_ref() == Some(&name));
            let is_wanted = is_rate || self.options.wants(&name);
            let is_required =
                is_wanted && (!is_stray || self.options.series.is_some() || (name == SPLITS && self.is_stock()));
            let warned = self.warnings.len();
            let history = match files.map_err(data_error).and_then(|files| self.history(&name, &files)) {
                Err(error) if is_required || error.kind() != ErrorKind::Data => return Err(error),
                history => history.map_err(|error| error.diagnostic().clone()),
            };
            match &history {
                _ if !is_wanted => self.warnings.truncate(warned),
                Err(fault) => self.warnings.push(checks::unread_series(&name, fault)),
                Ok(_) => {}
            }
            self.series_warnings.extend((warned..self.warnings.len()).map(|index| (index, name.clone())));
            series.insert(name, history);
        }
        Ok(series)
    }

    /// The files, in order, in which the later of two quotes with one stamp stands.
    pub(crate) fn files_of_ticks(&self) -> Vec<u32> {
        let files = self.parsed.iter().filter(|file| file.table.columns.layout.has(Habit::Ticks));
        files.map(|file| file.table.index).collect()
    }

    /// Says which files are to be read, so that progress has a total.
    pub(crate) fn count_bytes<'f>(&mut self, files: impl Iterator<Item = &'f DataFile>) {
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
        let read = |(offset, file): (usize, &DataFile)| {
            let (index, underlying) = ((self.files.len() + offset) as u32, selection.underlying);
            let job = FileJob {
                file,
                index,
                name,
                underlying,
                settings: &settings,
                calendar: &self.calendar,
                meter: &self.meter,
            };
            self.meter.report()?;
            match name {
                OPTIONS | TRADES => job.read(|table| ChainReader::new(table, selection, settings.strike_divisor, sink)),
                _ => job.read(|table| Ok(SeriesReader::new(table, name, settings.unit, underlying))),
            }
        };
        let parsed: Vec<Result<ParsedFile, Error>> = files.par_iter().enumerate().map(read).collect();
        let start = self.parsed.len();
        self.files.extend(files.iter().map(|file| file.name.clone()));
        self.parsed.extend(parsed.into_iter().collect::<Result<Vec<_>, _>>()?);
        Ok(&mut self.parsed[start..])
    }

    /// Reads a series, or the underlying, and checks it.
    pub(crate) fn history(&mut self, name: &str, files: &[DataFile]) -> Result<TimeSeries, Error> {
        let (calendar, settings) = (self.calendar.clone(), self.settings.for_files(name));
        let is_foreign_rate = self.settings.exchange.as_ref().is_some_and(|it| it.rate.as_deref() == Some(name));
        let parsed = self.read(name, files, false, &|_, _| Ok(()))?;
        let mut doubts: Vec<Diagnostic> = checks::zone_of_levels(parsed, &calendar).into_iter().collect();
        doubts.extend(bars::restamp(parsed, &calendar, settings.stamped));
        let mut rows = take_values(parsed);
        let own = self.parsed.iter().filter(|file| file.name == name);
        let kind = checks::SeriesKind::of(name, is_foreign_rate);
        doubts.extend(checks::series(name, kind, &mut rows, own, settings.unit, &self.files).map_err(data_error)?);
        // A stock's price does leap at a split, so it is held against `splits` instead.
        let may_leap = name == UNDERLYING && self.is_stock();
        self.warnings.extend(doubts.into_iter().filter(|doubt| !(may_leap && doubt.is(Code::ImplausibleMove))));
        let subject = match name {
            LEVELS | RATES => "the value".to_owned(),
            UNDERLYING => "the underlying".to_owned(),
            _ => format!("`{name}`"),
        };
        TimeSeries::new(&subject, rows, &self.files).map_err(data_error)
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
        self.warnings.extend(checks::clock(name, parsed, &self.calendar).map_err(data_error)?);
        self.warnings.extend(checks::early_expiries(parsed, &self.calendar));
        Ok((parsed.iter().fold(None, |span, file| Span::join(span, file.counts.covered)), values))
    }
}

fn take_values(parsed: &mut [ParsedFile]) -> Vec<ValueRow> {
    let files = parsed.iter_mut().map(|file| std::mem::take(&mut file.counts.values));
    let join = |mut all: Vec<ValueRow>, more: Vec<ValueRow>| {
        all.extend(more);
        all
    };
    files.reduce(join).unwrap_or_default()
}
