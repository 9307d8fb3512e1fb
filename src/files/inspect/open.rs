//! Inspecting a path or some bytes: a whole folder here, and one file in `alone`.

use std::{collections::BTreeMap, path::Path};

use super::{
    alone,
    inspection::Inspection,
    report::{Gap, gaps_of},
};
use crate::{
    diagnostic::{Code, Error},
    files::{
        faults::data_error,
        file::DataFile,
        folder::{FolderReader, MarketReader, RowsInMemory},
        imported,
        names::{OPTIONS, UNDERLYING},
        settings::MarketSettings,
    },
    market::{Prices, store::Span},
    record::Progress,
};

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
        let (files, settings) =
            (DataFile::at(path).map_err(data_error)?, MarketSettings::of(folder).map_err(data_error)?);
        let name = settings.name_of_path(folder, path);
        alone::inspect(path.display().to_string(), &files, name, column, &options, settings)
    }

    /// Reads a file's bytes, in any container. `name` stands for the file's name.
    ///
    /// # Errors
    ///
    /// If nothing could be read.
    pub fn of_bytes(name: &str, bytes: &[u8]) -> Result<Inspection, Error> {
        let files = DataFile::in_memory(name, bytes).map_err(data_error)?;
        alone::inspect(name.to_owned(), &files, None, None, &MarketReader::new(), MarketSettings::default())
    }

    fn of_folder(folder: &Path, options: &MarketReader) -> Result<Inspection, Error> {
        // An import's tables are reported as any others, but only its manifest has its conventions and checksums.
        let imported = imported::open(folder, options)?;
        let mut settings = MarketSettings::of(folder).map_err(data_error)?;
        let (mut reader, mut rows) = (FolderReader::new(options, settings), RowsInMemory::default());
        let mut contents = reader.folder(folder, &|batch| rows.take(batch));
        if contents.as_ref().is_err_and(|error| error.is(Code::SeveralUnderlyings)) {
            settings = MarketSettings::of(folder).map_err(data_error)?;
            settings.symbol = alone::main_underlying(&reader.parsed);
            (reader, rows) = (FolderReader::new(options, settings), RowsInMemory::default());
            contents = reader.folder(folder, &|batch| rows.take(batch));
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
            let market = imported.map_or_else(|| rows.into_market(contents), Ok)?;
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
}
