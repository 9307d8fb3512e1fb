//! Whether rows' times are what they seem to be.

use std::collections::BTreeSet;

use super::chain::tally;
use crate::{
    calendar::{Calendar, Moment, Time},
    diagnostic::{Code, Diagnostic},
    files::{layout::Role, names::OPTIONS, rows::ParsedFile},
    market::store::ValueRow,
};

/// The evening's thin trading is less than one row in this many.
const EVENING_SHARE: u64 = 10;
/// Fewer days than this may be the start of an intraday file.
const FEWEST_BARS: usize = 3;

/// Refuses a chain that is wholly after the bell, and doubts quotes or trades that are largely in the evening.
pub(crate) fn after_hours(
    name: &str,
    parsed: &[ParsedFile],
    calendar: &Calendar,
) -> Result<Option<Diagnostic>, Diagnostic> {
    let Some((after_bell, file, line)) = tally(parsed, |counts| counts.after_bell) else { return Ok(None) };
    let total: u64 = parsed.iter().map(|file| file.counts.rows).sum();
    let (clock, close) = (if calendar.is_new_york() { "New York's" } else { "the exchange's" }, calendar.hours().close);
    let [bell, last] = [close, close.add_seconds(15 * 60)].map(|time| time.to_string()[..5].to_owned());
    let zone = format!("if the times are not {clock}, put `time_zone = \"UTC\"` or the like under `[{name}]`");
    if name == OPTIONS && after_bell == total {
        let help = format!("if they are closing quotes, put `closing = true` under `[{name}]` in market.toml; {zone}");
        let fault =
            Diagnostic::error(Code::AfterHours, format!("every quote is stamped after {bell}, so none of them counts"));
        return Err(fault.with_help(help).in_file(file, line));
    }
    let evening: u64 = parsed.iter().map(|file| file.counts.evening.rows).sum();
    let message =
        format!("{evening} of the {total} rows are stamped after the options' {last} close, and do not count");
    let warning = || Diagnostic::warning(Code::AfterHours, message).with_help(format!("{zone} in market.toml"));
    Ok((evening * EVENING_SHARE > total).then(|| warning().in_file(file, line)))
}

/// Whether these are daily bars, which charting tools stamp with their start although the value is their close.
pub(crate) fn are_daily_bars(file: &ParsedFile, open: Time) -> bool {
    let (table, rows) = (&file.table, &file.counts.values);
    let is_early = |row: &ValueRow| row.observation.at <= Moment::At(open);
    table.columns.get(Role::Value).is_some_and(|column| table.head.keys[column].contains("close"))
        && rows.iter().all(is_early)
        && rows.iter().map(|row| row.observation.date).collect::<BTreeSet<_>>().len() >= FEWEST_BARS
}
