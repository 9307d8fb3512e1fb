//! What a table's times mean, where its layout does not say and its rows do.

use std::hash::{Hash, Hasher};

use rustc_hash::{FxHashSet, FxHasher};

use super::{chain::any_changed, survey::survey, table::Table, times::Times};
use crate::{
    calendar::Moment,
    diagnostic::{Code, Diagnostic},
    files::{
        file::DataFile,
        layout::{Role, Timing},
        names::OPTIONS,
        records::Record,
        settings::FileSettings,
        spelling::{Field, Spelling},
    },
};

/// A chain has shown its habits after this many rows, if they are of this many days.
const ENOUGH_ROWS: usize = 50_000;
const ENOUGH_DAYS: usize = 3;

/// Settles whether midnight is a time, and whether a chain is a report of the close.
pub(super) fn decide(
    table: &mut Table,
    file: &DataFile,
    settings: &FileSettings,
    name: &str,
) -> Result<(), Diagnostic> {
    let literal = Spelling { midnight_is_time: true, ..table.spelling.clone() };
    let has_time_column = table.columns.has_times();
    let mut dates = table.columns.get(Role::Date).into_iter().flat_map(|column| table.head.column(column));
    let has_time =
        |cell: &str| literal.timestamp(Field::Text(cell.as_bytes())).is_some_and(|(_, at)| at != Moment::Close);
    if !matches!(table.timing, Timing::Rows | Timing::BarStart | Timing::SixteenIsClose)
        || settings.closing
        || !(has_time_column || dates.any(has_time))
    {
        return Ok(());
    }
    drop(dates);
    let times = times_in(table, &literal, file, settings, name == OPTIONS)?;
    table.clock.midnight_is_time = !times.times.is_empty();
    if times.are_scattered() && has_time_column && table.head.has_all("open high low close") {
        table.timing = Timing::Close;
    } else if times.are_scattered() {
        let message = "each option has one row a day, at a time of its own, which is read as the time of its quote";
        let help = "if these are closing quotes stamped with their last trade, put `closing = true` under `[options]` in market.toml";
        table.doubt = Some(Diagnostic::warning(Code::AmbiguousTime, message).with_help(help).in_file(&file.name, None));
    }
    table.times = times;
    Ok(())
}

fn times_in(
    table: &Table,
    literal: &Spelling,
    file: &DataFile,
    settings: &FileSettings,
    is_chain: bool,
) -> Result<Times, Diagnostic> {
    let (mut times, mut contracts, mut rows, mut date) = (Times::default(), FxHashSet::default(), 0, None);
    let mut changes = table.detectors(&[Role::Date, Role::Time, Role::MsOfDay]);
    survey(file, settings, &table.head, |record: &Record| {
        rows += 1;
        if any_changed(&mut changes, record) | date.is_none()
            && let (Ok(plain), Ok(literal)) = (table.when_by(&table.spelling, record), table.when_by(literal, record))
        {
            times.note(plain, literal);
            date = Some(plain.0);
        }
        if is_chain && times.times.len() > 1 {
            let mut contract = FxHasher::default();
            let terms = [Role::Symbol, Role::Root, Role::UnderlyingSymbol, Role::Expiry, Role::Type, Role::Strike];
            (date, terms.map(|role| table.field(record, role).text())).hash(&mut contract);
            times.has_repeats |= !contracts.insert(contract.finish());
        }
        let is_settled = !times.times.is_empty() && (!is_chain || times.has_repeats || times.has_untimed);
        !(is_settled || is_chain && rows >= ENOUGH_ROWS && times.days.len() >= ENOUGH_DAYS)
    })?;
    Ok(times)
}
