//! Files of index levels, and of bill rates.

use std::path::Path;

use super::{
    faults::{data_error, empty_file, error_at},
    file::DataFile,
    folder::{FolderReader, MarketReader},
    rows::head_of,
    settings::{FileSettings, MarketSettings},
};
use crate::{
    analysis::{BillRates, Levels},
    calendar::Date,
    diagnostic::{Code, Diagnostic, Error},
    market::MarketKind,
};

/// The column in which a run's CSV says that its market is not a quoted one.
const MARKET_COLUMN: &str = "market";

impl Levels {
    /// Reads a file of dates and levels, in any spelling that a market's series may have. `column` names the levels in
    /// a file that has several columns. Of a day's several rows, the latest is taken.
    ///
    /// ```
    /// let folder = tempfile::tempdir()?;
    /// let path = folder.path().join("history.csv");
    /// std::fs::write(&path, "DATE,ABC\n01/30/2019,101.5\n01/31/2019,102.25\n")?;
    /// assert_eq!(rollbook::Levels::open(&path, None)?.iter().last(), Some(("2019-01-31".parse()?, 102.25)));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn open(path: impl AsRef<Path>, column: Option<&str>) -> Result<Levels, Error> {
        let path = path.as_ref();
        let levels = Levels::new(last_of_each_day(path, column)?).map_err(|error| in_file(error, path))?;
        Ok(levels.with_market(stated_market(path).map_err(data_error)?))
    }
}

impl BillRates {
    /// Reads a file of dates and annual rates in percent, as [`Levels::open`] reads levels.
    pub fn open(path: impl AsRef<Path>, column: Option<&str>) -> Result<BillRates, Error> {
        let path = path.as_ref();
        BillRates::new(last_of_each_day(path, column)?).map_err(|error| in_file(error, path))
    }
}

fn last_of_each_day(path: &Path, column: Option<&str>) -> Result<Vec<(Date, f64)>, Error> {
    let (options, files) = (MarketReader::new(), DataFile::at(path).map_err(data_error)?);
    let mut settings = MarketSettings::default();
    column.inspect(|column| settings.set_column("", column));
    let history = FolderReader::new(&options, settings).history("", &files).map_err(|error| error.map(advised))?;
    let rows = history.observations();
    if rows.is_empty() {
        return Err(error_at(path, empty_file("the file has no row with a date and a value")));
    }
    let days = rows.chunk_by(|one, next| one.date == next.date).filter_map(<[_]>::last);
    Ok(days.map(|row| (row.date, row.value.as_f64())).collect())
}

/// Such a file has no `market.toml`, to which the usual advice points.
fn advised(fault: Diagnostic) -> Diagnostic {
    match fault.known_code() {
        Some(Code::AmbiguousColumn) => {
            fault.with_help("name the column with the command's `--column`, `--other-column` or `--rates-column`")
        }
        Some(Code::AmbiguousDates) => fault.with_help("write the dates as YYYY-MM-DD"),
        Some(Code::AmbiguousNumbers) => fault.with_help("write the numbers without separators between thousands"),
        _ => fault,
    }
}

fn in_file(error: Error, path: &Path) -> Error {
    error.map(|fault| fault.in_file(path.display().to_string(), None))
}

fn stated_market(path: &Path) -> Result<MarketKind, Diagnostic> {
    for file in DataFile::at(path)? {
        let head = head_of(&file, &FileSettings::default())?;
        let column = head.keys.iter().position(|key| key == MARKET_COLUMN);
        match column.and_then(|column| head.column(column).next()) {
            Some("modelled") => return Ok(MarketKind::Modelled),
            Some("synthetic") => return Ok(MarketKind::Synthetic),
            _ => {}
        }
    }
    Ok(MarketKind::Quoted)
}
