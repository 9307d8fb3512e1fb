//! Files of index levels, and of bill rates. They get the checks that a market's series do.

use std::path::Path;

use super::{
    faults::{data_error, empty_file},
    file::DataFile,
    folder::{FolderReader, MarketReader},
    names::{LEVELS, RATES},
    rows::head_of,
    settings::{FileSettings, MarketSettings},
};
use crate::{
    analysis::{BillRates, Levels},
    calendar::{Calendar, Date, Weekday},
    diagnostic::{Code, Diagnostic, Error},
    market::MarketKind,
};

/// The columns in which a run's CSV says that its market is not a quoted one, and that it had hindsight.
const MARKET_COLUMN: &str = "market";
const WARNING_COLUMN: &str = "warning";

const LAST_SATURDAY_SESSION: Date = Date::known(1952, 5, 24);

type Rows = Vec<(Date, f64)>;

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
        Levels::read(&path.as_ref().display().to_string(), DataFile::at(path.as_ref()), column)
    }

    /// The same from a file's bytes. `name` stands for the file's name.
    ///
    /// ```
    /// let levels = rollbook::Levels::of_bytes("a pipe", b"date,level\n2019-01-18,100\n2019-01-19,100\n2019-01-22,99\n", None)?;
    /// // The Saturday only repeats the Friday.
    /// assert_eq!(levels.iter().len(), 2);
    /// # Ok::<(), rollbook::Error>(())
    /// ```
    pub fn of_bytes(name: &str, bytes: &[u8], column: Option<&str>) -> Result<Levels, Error> {
        Levels::read(name, DataFile::in_memory(name, bytes), column)
    }

    fn read(name: &str, files: Result<Vec<DataFile>, Diagnostic>, column: Option<&str>) -> Result<Levels, Error> {
        let files = files.map_err(data_error)?;
        let (rows, mut warnings) = last_of_each_day(name, &files, LEVELS, column)?;
        let (rows, closed) = on_open_days(rows);
        let market = match stated(&files, MARKET_COLUMN)?.as_deref() {
            Some("modelled") => MarketKind::Modelled,
            Some("synthetic") => MarketKind::Synthetic,
            _ => MarketKind::Quoted,
        };
        let hindsight = stated(&files, WARNING_COLUMN)?.filter(|code| code == Code::Hindsight.as_str()).map(|_| {
            Diagnostic::warning(Code::Hindsight, "these levels are of a run with hindsight")
                .with_help("run it with `--intraday close`, or on data with prices during the day")
        });
        warnings.extend(closed.into_iter().chain(hindsight).map(|warning| warning.in_file(name, None)));
        let levels = Levels::new(rows).map_err(|error| error.map(|fault| fault.in_file(name, None)))?;
        Ok(levels.with_market(market).with_warnings(warnings))
    }
}

impl BillRates {
    /// Reads a file of dates and annual rates in percent, as [`Levels::open`] reads levels.
    pub fn open(path: impl AsRef<Path>, column: Option<&str>) -> Result<BillRates, Error> {
        BillRates::read(&path.as_ref().display().to_string(), DataFile::at(path.as_ref()), column)
    }

    /// The same from a file's bytes. `name` stands for the file's name.
    ///
    /// ```
    /// let fractions = rollbook::BillRates::of_bytes("a pipe", b"date,rate\n2019-01-18,0.0236\n", None);
    /// assert_eq!(fractions.unwrap_err().diagnostic().code(), "wrong-unit");
    /// ```
    pub fn of_bytes(name: &str, bytes: &[u8], column: Option<&str>) -> Result<BillRates, Error> {
        BillRates::read(name, DataFile::in_memory(name, bytes), column)
    }

    fn read(name: &str, files: Result<Vec<DataFile>, Diagnostic>, column: Option<&str>) -> Result<BillRates, Error> {
        let (rows, warnings) = last_of_each_day(name, &files.map_err(data_error)?, RATES, column)?;
        let rates = BillRates::new(rows).map_err(|error| error.map(|fault| fault.in_file(name, None)))?;
        Ok(rates.of_file(name, warnings))
    }
}

fn last_of_each_day(
    name: &str,
    files: &[DataFile],
    kind: &str,
    column: Option<&str>,
) -> Result<(Rows, Vec<Diagnostic>), Error> {
    let (options, mut settings) = (MarketReader::new(), MarketSettings::default());
    column.inspect(|column| settings.set_column(kind, column));
    let mut reader = FolderReader::new(&options, settings);
    let history = reader.history(kind, files).map_err(|error| error.map(advised))?;
    let rows = history.observations();
    if rows.is_empty() {
        return Err(data_error(empty_file("the file has no row with a date and a value").in_file(name, None)));
    }
    let days = rows.chunk_by(|one, next| one.date == next.date).filter_map(<[_]>::last);
    Ok((days.map(|row| (row.date, row.value.as_f64())).collect(), reader.warnings.into_iter().map(advised).collect()))
}

/// Such a file has no `market.toml`, to which the usual advice points.
fn advised(fault: Diagnostic) -> Diagnostic {
    let help = match fault.known_code() {
        Some(Code::AmbiguousColumn) => "name the column with `--column`, `--other-column` or `--rates-column`",
        _ if fault.help().is_none_or(|help| !help.contains("market.toml")) => return fault,
        Some(Code::AmbiguousDates | Code::BadDate) => "write the dates as YYYY-MM-DD",
        Some(Code::AmbiguousNumbers | Code::BadNumber) => {
            "write the numbers with a point, and no separator between thousands"
        }
        Some(Code::WrongUnit) => "give annual rates in percent, such as 4.25",
        Some(Code::AmbiguousTime | Code::AfterHours) => "give each day one row, dated by its close",
        _ => "save it as a CSV file with a header such as `date,level`",
    };
    fault.with_help(help)
}

/// A daily series without its rows on closed days. Those that move on most US holidays are another exchange's, and stay.
fn on_open_days(rows: Rows) -> (Rows, Option<Diagnostic>) {
    let calendar = Calendar::default();
    let is_closed = |date: Date| date > LAST_SATURDAY_SESSION && !calendar.is_trading_day(date);
    let next_days = rows.windows(2).filter(|pair| pair[1].0.days_since(pair[0].0) == 1).count();
    let (Some(&(first, _)), Some(&(last, _))) = (rows.first(), rows.last().filter(|_| 2 * next_days >= rows.len() - 1))
    else {
        return (rows, None);
    };
    let is_holiday = |date: &Date| is_closed(*date) && date.weekday() < Weekday::Saturday;
    let moving: Vec<Date> =
        rows.windows(2).filter(|pair| is_closed(pair[1].0) && pair[0].1 != pair[1].1).map(|pair| pair[1].0).collect();
    let holidays = (0..=last.days_since(first)).map(|days| first.add_days(days)).filter(is_holiday).count();
    let is_abroad = 2 * moving.iter().filter(|date| is_holiday(date)).count() >= holidays;
    let stays = |date: &Date| {
        *date == first || !is_closed(*date) || is_abroad && is_holiday(date) && moving.binary_search(date).is_ok()
    };
    let left_out: Vec<&Date> = moving.iter().filter(|date| !stays(date)).collect();
    let (days, fate) = if left_out.is_empty() {
        (moving.iter().collect(), "kept, as another exchange's")
    } else {
        (left_out, "left out")
    };
    let warning = days.first().map(|date| {
        let message = format!(
            "the level moves on {} of the days when New York was closed, the first {date}; they are {fate}",
            days.len()
        );
        Diagnostic::warning(Code::LevelOnClosedDay, message)
            .with_help("check that the dates are not shifted by a time zone")
    });
    (rows.into_iter().filter(|(date, _)| stays(date)).collect(), warning)
}

/// What the first row has in a column.
fn stated(files: &[DataFile], column: &str) -> Result<Option<String>, Error> {
    for file in files {
        let head = head_of(file, &FileSettings::default()).map_err(data_error)?;
        if let Some(cell) = head.keys.iter().position(|key| key == column).and_then(|at| head.column(at).next()) {
            return Ok(Some(cell.to_owned()));
        }
    }
    Ok(None)
}
