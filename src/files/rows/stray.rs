//! Records that are not plain rows: short, long, cut off, blank, or words around the table.

use super::{counts::RowCounts, table::Table};
use crate::{
    diagnostic::{Code, Diagnostic},
    files::{
        layout::Role,
        records::Record,
        spelling::{looks_like_date, looks_like_number, looks_like_symbol, shown},
    },
};

/// More lines of words than this, and they are not a footer.
const MOST_NOTES: usize = 1000;
/// Rows that must agree on a number of decimals before a last row with fewer counts as cut off.
const FEWEST_AGREEING: usize = 8;

pub(crate) fn truncated(what: String) -> Diagnostic {
    Diagnostic::error(Code::TruncatedRow, format!("the last row looks truncated: {what}"))
        .with_help("download or save the file again; if the row is whole, end it with a line break")
}

/// Refuses a record whose fields do not line up with the header, or that the end of the file has cut short.
#[cold]
pub(super) fn check_shape(table: &Table, record: &Record) -> Result<(), Diagnostic> {
    let (found, width) = (record.len(), table.head.width);
    let counts =
        || format!("it has {found} {} and the header has {width}", if found == 1 { "field" } else { "fields" });
    if record.texts().count() > width {
        return Err(Diagnostic::error(Code::WrongFieldCount, format!("the row is too long: {}", counts()))
            .with_help("put quotation marks around a field that holds the delimiter, such as \"1,234.5\""));
    }
    let is_habit =
        table.head.short_width == Some(found) && table.columns.iter().all(|(_, at)| !(found..width).contains(&at));
    if found < width && !is_habit {
        return Err(if record.unterminated {
            truncated(counts()).with_help("download or save the file again, or remove the row")
        } else {
            Diagnostic::error(Code::WrongFieldCount, format!("the row is truncated or lacks a field: {}", counts()))
                .with_help("mend the row or remove it; an empty field still needs its delimiter")
        });
    }
    let last = found - 1;
    if !record.unterminated || !table.columns.iter().any(|(role, column)| column == last && role.holds_numbers()) {
        return Ok(());
    }
    let mark = table.spelling.mark.character();
    let places = |cell: &str| cell.rsplit_once(mark).map_or(0, |(_, fraction)| fraction.len());
    let cell = record.field(last).decoded();
    let others: Vec<usize> = table.head.column(last).filter(|other| *other != cell).map(places).collect();
    let is_short =
        others.len() >= FEWEST_AGREEING && others.iter().all(|other| *other == others[0] && *other > places(&cell));
    if is_short && looks_like_number(&cell) {
        return Err(truncated(format!("`{}` has fewer decimals than the rows above", shown(cell.as_bytes()))));
    }
    if cell.is_empty() && others.len() >= FEWEST_AGREEING.max(table.head.sample.len().saturating_sub(1)) {
        return Err(truncated("it stops before its last field".to_owned()));
    }
    let figure = |role| table.plain_number(record, role);
    let is_crossed = |[bid, ask]: [Role; 2]| {
        table.columns.get(ask) == Some(last) && figure(bid).zip(figure(ask)).is_some_and(|(bid, ask)| ask < bid)
    };
    if [[Role::Bid, Role::Ask], [Role::PutBid, Role::PutAsk]].into_iter().any(is_crossed) {
        return Err(truncated(format!("its ask `{}` is below its bid", shown(cell.as_bytes()))));
    }
    Ok(())
}

/// Passes over a record that failed as a row, if it never was one. Otherwise gives its fault back.
#[cold]
pub(super) fn excuse(
    table: &Table,
    record: &Record,
    fault: Diagnostic,
    counts: &mut RowCounts,
) -> Result<(), Diagnostic> {
    let cells: Vec<_> = record.texts().collect();
    let Some(first) = cells.first() else { return Ok(()) };
    let is_comment = first.starts_with('#') && !cells[1..].iter().any(|cell| looks_like_number(cell));
    let repeats = |row: &Vec<String>| {
        row.len() == cells.len() && row.iter().zip(&cells).all(|(above, cell)| above.eq_ignore_ascii_case(cell))
    };
    if is_comment || table.head.preamble.iter().any(repeats) {
        return Ok(());
    }

    let cell = |role| table.columns.get(role).and_then(|column| cells.get(column)).map_or("", |cell| cell);
    let is_figures = |cell: &str| cell.starts_with(|c: char| c.is_ascii_digit()) && !cell.contains(char::is_alphabetic);
    let is_key = |cell: &str| looks_like_date(cell) || looks_like_symbol(cell);
    let has_key = is_figures(cell(Role::Date))
        || [Role::Date, Role::Expiry, Role::Symbol].into_iter().any(|role| is_key(cell(role)));
    let has_numbers = table.columns.iter().any(|(role, _)| role.holds_numbers() && looks_like_number(cell(role)));
    // A row of totals has numbers, but also a word for them.
    let is_word = |cell: &str| cell.starts_with(char::is_alphabetic) && !cell.contains(|c: char| c.is_ascii_digit());
    let is_labelled = is_word(first) || is_word(cell(Role::Date));
    if has_key || (has_numbers && !is_labelled) || counts.notes.len() > MOST_NOTES {
        return Err(fault);
    }
    counts.notes.push((record.line, fault));
    Ok(())
}

/// Words may stand above the data or below it. Among it they are a fault, as they may be another table's header.
pub(super) fn check_notes(counts: &mut RowCounts) -> Result<(), (Diagnostic, u32)> {
    counts.notes.sort_by_key(|(line, _)| *line);
    let is_misplaced = |line: &u32| counts.lines.is_none_or(|(first, last)| (first..last).contains(line));
    match counts.notes.iter().find(|(line, _)| is_misplaced(line)).or(counts.notes.get(MOST_NOTES)) {
        Some((line, fault)) => Err((fault.clone(), *line)),
        None => Ok(()),
    }
}
