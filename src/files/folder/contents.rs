//! Reads every file of a folder. Quotes and trades go to a sink, and everything else is kept.

use std::{collections::BTreeMap, path::Path};

use super::{by_name::find_files, checks, listing::FolderFiles, market_reader::MarketReader, reader::FolderReader};
use crate::{
    calendar::Calendar,
    diagnostic::{Code, Diagnostic, Error, ErrorKind},
    files::{
        faults::data_error,
        layout::first_listed,
        names::{OPTIONS, TRADES, UNDERLYING, is_standard},
        rows::{Sink, ticker},
    },
    market::{
        Coverage, Naming,
        series::VIX,
        store::{History, Span, ValueRow},
    },
};

/// A series that was not asked for, and whose file is faulty, holds the fault.
pub(crate) type AllSeries = BTreeMap<String, Result<History, Diagnostic>>;

/// All of a market but its quotes and trades.
pub(crate) struct FolderContents {
    pub(crate) coverage: Coverage,
    pub(crate) underlying: History,
    pub(crate) series: AllSeries,
    /// Without a chain, the market is modelled from `vix`.
    pub(crate) has_chain: bool,
    /// The names that rows' places index.
    pub(crate) files: Vec<String>,
    pub(crate) warnings: Vec<Diagnostic>,
}

impl FolderReader<'_> {
    pub(crate) fn folder(&mut self, folder: &Path, sink: Sink) -> Result<FolderContents, Error> {
        let find = |reader: &FolderReader| {
            find_files(folder, &reader.settings, reader.underlying.as_deref(), reader.options.series.as_deref())
        };
        let mut found = find(self).map_err(data_error)?;
        self.expect(found.files.values().flatten().flatten());
        let in_folder = |fault: Diagnostic| data_error(fault.in_file(folder.display().to_string(), None));
        let own = self.settings.symbol.as_ref().and_then(|name| ticker(name.as_bytes()));
        if let Some((own, wanted)) = own.as_ref().zip(self.underlying.as_ref()).filter(|(own, wanted)| own != wanted) {
            let message = format!("the market is on `{own}`, as its market.toml says, and not on `{wanted}`");
            return Err(in_folder(Diagnostic::error(Code::WrongUnderlying, message).with_help("use another market")));
        }

        let options = found.files.remove(OPTIONS).transpose().map_err(data_error)?;
        let (was_open, has_spots) = (self.underlying.is_none(), found.files.contains_key(UNDERLYING));
        let (mut chain, mut spots) = (None, Vec::new());
        if let Some(files) = &options {
            // The chain's own prices are also taken when its underlying may yet rule out the downloads.
            let may_need_spots = !has_spots || (was_open && !found.underlyings.is_empty());
            (chain, spots) = self.contracts(OPTIONS, files, may_need_spots, sink)?;
            chain.ok_or_else(|| checks::no_rows(files.first().map(|file| &file.name), folder)).map_err(data_error)?;
        }
        if was_open && !found.underlyings.is_empty() {
            self.underlying = self.underlying.take().or(first_listed(&found.underlyings).map(str::to_owned));
            found = find(self).map_err(data_error)?;
        }
        if let Some(files) = found.files.remove(TRADES) {
            self.contracts(TRADES, &files.map_err(data_error)?, false, sink)?;
        }
        let underlying = match found.files.remove(UNDERLYING) {
            Some(files) => self.history(UNDERLYING, &files.map_err(data_error)?)?,
            None => self.spots_of_chain(spots)?,
        };
        checks::strikes_of_trades(&self.parsed, &underlying).map_err(data_error)?;
        found.files.remove(OPTIONS);
        self.warnings.append(&mut found.unused);
        let naming = self.naming(&found);
        let series = self.all_series(found)?;

        if let Some(Err(fault)) = series.get(VIX).filter(|_| options.is_none()) {
            return Err(data_error(fault.clone()));
        }
        let coverage = coverage(self.options, self.calendar.clone(), chain, &underlying, &series, &mut self.warnings);
        let coverage = coverage.map_err(in_folder)?.with_naming(naming);
        let coverage = self.underlying.iter().fold(coverage, |coverage, name| coverage.with_underlying(name));
        let coverage =
            self.settings.for_files(OPTIONS).strike_step.into_iter().fold(coverage, Coverage::with_strike_step);
        self.meter.progress.report(self.meter.total, self.meter.total)?;
        let (files, warnings) = (self.files.clone(), self.warnings.clone());
        Ok(FolderContents { coverage, underlying, series, has_chain: options.is_some(), files, warnings })
    }

    fn naming(&self, found: &FolderFiles) -> Naming {
        let is_named = |name: &String| {
            self.settings.symbol.is_some()
                || found.underlyings.contains(&name.as_str())
                || self.parsed.iter().any(|file| file.counts.underlyings.contains_key(name))
        };
        let chain = self.parsed.iter().filter(|file| file.name == OPTIONS);
        let of_rows: Vec<&Option<String>> = chain.flat_map(|file| &file.counts.roots).collect();
        let declared = self
            .settings
            .roots
            .iter()
            .filter(|(_, root)| self.underlying.as_ref().is_none_or(|own| root.underlying == *own));
        Naming {
            is_underlying_assumed: self.underlying.as_ref().is_some_and(|name| !is_named(name)),
            roots: of_rows.iter().copied().flatten().chain(declared.map(|(name, _)| name)).cloned().collect(),
            has_all_roots: !of_rows.is_empty() && of_rows.iter().all(|root| root.is_some()),
        }
    }

    fn spots_of_chain(&mut self, spots: Vec<ValueRow>) -> Result<History, Error> {
        self.warnings.extend(checks::spot_from_mid(&self.parsed).filter(|_| !spots.is_empty()));
        let help = "the chain's own prices for it differ from row to row, so add `underlying.csv` with `date,price`";
        History::new("the underlying", spots, &self.files).map_err(|fault| data_error(fault.with_help(help)))
    }

    fn all_series(&mut self, found: FolderFiles) -> Result<AllSeries, Error> {
        let mut series = BTreeMap::new();
        for (name, files) in found.files {
            let is_stray = !is_standard(&name) && !self.settings.names().any(|named| named == name);
            let is_required = self.options.wants(&name) && (!is_stray || self.options.series.is_some());
            let warned = self.warnings.len();
            let history = match files.map_err(data_error).and_then(|files| self.history(&name, &files)) {
                Err(error) if is_required || error.kind() != ErrorKind::Data => return Err(error),
                history => history.map_err(|error| error.diagnostic().clone()),
            };
            match &history {
                _ if !self.options.wants(&name) => self.warnings.truncate(warned),
                Err(fault) => self.warnings.push(checks::unread_series(&name, fault)),
                Ok(_) => {}
            }
            self.series_warnings.extend((warned..self.warnings.len()).map(|index| (index, name.clone())));
            series.insert(name, history);
        }
        Ok(series)
    }
}

/// The days that a reader keeps of those that a market covers. What is doubtful over them joins `warnings`.
pub(crate) fn coverage(
    reader: &MarketReader,
    calendar: Calendar,
    chain: Option<Span>,
    underlying: &History,
    series: &AllSeries,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Coverage, Diagnostic> {
    let vix = series.get(VIX).and_then(|vix| vix.as_ref().ok()?.span(&calendar));
    let whole = Span::covered(underlying.span(&calendar), chain, vix, Some(reader.asked_days()), warnings)?;
    let span = whole.overlap(reader.kept_days(&calendar)).unwrap_or(whole);
    let wanted = series.iter().filter(|(name, _)| reader.wants(name));
    warnings
        .extend(wanted.filter_map(|(name, history)| checks::over_days(name, history.as_ref().ok()?, underlying, span)));
    let (first, last) = (calendar.on_or_after(span.first), calendar.on_or_before(span.last));
    Ok(Coverage::new(first.min(last), last).with_calendar(calendar))
}
