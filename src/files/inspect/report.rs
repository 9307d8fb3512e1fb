//! The parts of an inspection: each file, and the gaps.

use std::collections::BTreeMap;

use serde::Serialize;
use strum::VariantArray;

use crate::{
    calendar::{Calendar, Date, Moment},
    files::{
        layout::{Role, Timing},
        names::{OPTIONS, TRADES},
        rows::{ParsedFile, Reason},
    },
    market::{
        series::{DIVIDENDS, SOQ},
        store::{Span, TimeSeries},
    },
};

#[derive(Clone, Debug, Serialize)]
pub(super) struct FileReport {
    pub(super) file: String,
    pub(super) kind: &'static str,
    /// `options`, `trades`, `underlying` or a series.
    pub(super) name: String,
    pub(super) layout: &'static str,
    pub(super) columns: BTreeMap<Role, String>,
    pub(super) delimiter: char,
    pub(super) decimal: char,
    pub(super) date_order: Option<&'static str>,
    pub(super) rows: u64,
    pub(super) first_date: Option<Date>,
    pub(super) last_date: Option<Date>,
    pub(super) underlyings: BTreeMap<String, u64>,
    pub(super) left_out: Vec<LeftOut>,
    /// What its stamps were taken to mean.
    pub(super) times: Option<String>,
}

#[derive(Clone, Debug, Serialize)]
pub(super) struct LeftOut {
    pub(super) reason: &'static str,
    pub(super) rows: u64,
    pub(super) first_line: u32,
}

impl FileReport {
    pub(super) fn of(file: &ParsedFile) -> FileReport {
        let ParsedFile { path, name, table, counts, .. } = file;
        let by_reason = Reason::VARIANTS.iter().map(|reason| (reason.into(), counts.left_out[*reason as usize]));
        let counted =
            by_reason.map(|(reason, count)| LeftOut { reason, rows: count.rows, first_line: count.first_line });
        let notes = counts.notes.first().map(|(line, _)| LeftOut {
            reason: "not data, but words above or below it",
            rows: counts.notes.len() as u64,
            first_line: *line,
        });
        FileReport {
            file: path.clone(),
            kind: [OPTIONS, TRADES].into_iter().find(|kind| kind == name).unwrap_or("series"),
            name: name.clone(),
            layout: table.columns.layout.name,
            columns: table.columns.iter().map(|(role, at)| (role, table.head.name(at))).collect(),
            delimiter: table.head.delimiter.into(),
            decimal: table.spelling.mark.character(),
            date_order: table.spelling.order.map(Into::into),
            rows: counts.rows,
            first_date: counts.dates.map(|span| span.first),
            last_date: counts.dates.map(|span| span.last),
            underlyings: counts.underlyings.iter().map(|(name, own)| (name.clone(), own.rows)).collect(),
            left_out: counted.filter(|left_out| left_out.rows > 0).chain(notes).collect(),
            times: times(file),
        }
    }
}

/// None for a table of plain dates.
fn times(ParsedFile { table, counts, restamped, .. }: &ParsedFile) -> Option<String> {
    let is_from_name = table.columns.get(Role::Date).is_some_and(|column| column >= table.head.width);
    let reading = match (table.timing, table.times.only()) {
        _ if restamped.is_some() => return restamped.clone(),
        _ if table.closing => "every row is the close, as market.toml says",
        (Timing::Close, _) => "an end-of-day report: every row is the close, whatever its time",
        (Timing::DaySaved, _) if is_from_name => {
            "the close of the day in the file's name; on a weekend, the last close"
        }
        (Timing::DaySaved, _) => "closes; on a weekend, the last close",
        (Timing::Title | Timing::Delayed(_), _) => {
            return Some(
                counts.times.map_or("a snapshot outside the session: the last close".to_owned(), |(time, _)| {
                    format!("a snapshot of {time}")
                }),
            );
        }
        (Timing::SixteenIsClose, _) => "as stamped, and 16:00 is the close",
        (_, Some(time)) if counts.times.is_none() && table.columns.has(Role::Bid) => {
            return Some(format!("every row is stamped {time}, which is the close"));
        }
        (_, Some(time)) => {
            return Some(format!("as stamped: {time}"));
        }
        _ if table.clock.midnight_is_time => "as stamped, midnight included",
        _ if table.times.has_midnight => "midnight alone, so every row is the close",
        _ => return None,
    };
    Some(reading.to_owned())
}

/// By `options`, `underlying` or the name of a series.
pub(super) type Gaps = BTreeMap<String, Vec<Gap>>;

/// Trading days in a row that have no row.
#[derive(Clone, Copy, Debug, Serialize)]
pub(super) struct Gap {
    pub(super) first_date: Date,
    pub(super) last_date: Date,
    pub(super) days: usize,
}

impl Gap {
    /// The gaps within a span, as far as the calendar knows the holidays.
    pub(super) fn all(calendar: &Calendar, span: Span, has_row: impl Fn(Date) -> bool) -> Vec<Gap> {
        let days = calendar.trading_days(span.first.max(Calendar::FIRST), span.last.min(Calendar::LAST));
        let days: Vec<(Date, bool)> = days.map(|date| (date, has_row(date))).collect();
        let runs = days.chunk_by(|a, b| a.1 == b.1).filter(|run| !run[0].1);
        runs.map(|run| Gap { first_date: run[0].0, last_date: run[run.len() - 1].0, days: run.len() }).collect()
    }
}

/// The gaps of the underlying or of a series, unless it is one that has no row on most days.
pub(super) fn gaps_of(name: &str, history: &TimeSeries, calendar: &Calendar, span: Span) -> Option<(String, Vec<Gap>)> {
    let has_row = |date| history.latest(date, Moment::Close).is_some_and(|row| row.date == date);
    (name != SOQ && name != DIVIDENDS).then(|| (name.to_owned(), Gap::all(calendar, span, has_row)))
}
