//! Reads every file of a folder. Quotes and trades go to a sink, and everything else is kept.

use std::{collections::BTreeMap, path::Path};

use super::{
    checks,
    session::{FolderReader, data_error},
    survey::{FolderFiles, is_standard},
};
use crate::{
    diagnostic::{Code, Diagnostic, Error, ErrorKind},
    files::{
        layout::{UNDERLYING, first_listed},
        rows::{Sink, ticker},
        settings::{OPTIONS, TRADES},
    },
    market::{
        Coverage, Naming,
        series::VIX,
        store::{History, Span, ValueRow},
    },
};

/// All of a market but its quotes and trades.
pub(crate) struct FolderContents {
    pub(crate) coverage: Coverage,
    pub(crate) underlying: History,
    /// A series that was not asked for, and whose file is faulty, holds the fault.
    pub(crate) series: BTreeMap<String, Result<History, Diagnostic>>,
    /// Without a chain, the market is modelled from `vix`.
    pub(crate) has_chain: bool,
    /// The names that rows' places index.
    pub(crate) files: Vec<String>,
    pub(crate) warnings: Vec<Diagnostic>,
}

impl FolderReader<'_> {
    pub(crate) fn folder(&mut self, folder: &Path, sink: Sink) -> Result<FolderContents, Error> {
        let survey = |reader: &FolderReader| {
            FolderFiles::of(folder, &reader.settings, reader.underlying.as_deref(), reader.options.series.as_deref())
        };
        let mut found = survey(self).map_err(data_error)?;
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
            found = survey(self).map_err(data_error)?;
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

        let vix = match series.get(VIX) {
            Some(Err(fault)) if options.is_none() => return Err(data_error(fault.clone())),
            vix => vix.and_then(|vix| vix.as_ref().ok()?.span(&self.calendar)),
        };
        let (asked, spot_span) = (self.options.asked_days(), underlying.span(&self.calendar));
        let whole = Span::covered(spot_span, chain, vix, Some(asked), &mut self.warnings).map_err(in_folder)?;
        let span = whole.overlap(self.options.kept_days(&self.calendar)).unwrap_or(whole);
        let (first, last) = (self.calendar.on_or_after(span.first), self.calendar.on_or_before(span.last));
        let mut coverage =
            Coverage::new(first.min(last), last).with_calendar(self.calendar.clone()).with_naming(naming);
        if let Some(name) = &self.underlying {
            coverage = coverage.with_underlying(name);
        }
        if let Some(step) = self.settings.for_files(OPTIONS).strike_step {
            coverage = coverage.with_strike_step(step);
        }
        let wanted = series.iter().filter(|(name, _)| self.options.wants(name));
        let doubts =
            wanted.filter_map(|(name, history)| checks::over_days(name, history.as_ref().ok()?, &underlying, span));
        self.warnings.extend(doubts);
        self.meter.progress.report(self.meter.total, self.meter.total)?;
        let (files, warnings) = (self.files.clone(), self.warnings.clone());
        Ok(FolderContents { coverage, underlying, series, has_chain: options.is_some(), files, warnings })
    }

    fn naming(&self, survey: &FolderFiles) -> Naming {
        let is_named = |name: &String| {
            self.settings.symbol.is_some()
                || survey.underlyings.contains(&name.as_str())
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

    fn all_series(&mut self, survey: FolderFiles) -> Result<BTreeMap<String, Result<History, Diagnostic>>, Error> {
        let mut series = BTreeMap::new();
        for (name, files) in survey.files {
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
            series.insert(name, history);
        }
        Ok(series)
    }
}
