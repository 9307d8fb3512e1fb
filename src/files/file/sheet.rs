//! An Excel sheet as comma-separated text, in which each line has the number of its row.

use std::io::{self, Write};

use calamine::DataRef;

use super::stream::{self, Stream, damaged};
use crate::{
    diagnostic::{Code, Diagnostic},
    files::limits,
};

/// Excel's own limit.
const MOST_ROWS: u32 = 1 << 20;
/// A sheet holds data, and not only notes, if its first cells have a few figures.
const CELLS_TRIED: usize = 2000;
const FEWEST_FIGURES: usize = 4;

/// A cell's row and column, and its value.
pub(super) type PlacedCell<'a> = ((u32, u32), DataRef<'a>);

/// The text of the cells that `next` gives, row by row.
pub(super) fn text<'a>(mut next: impl FnMut() -> io::Result<Option<PlacedCell<'a>>> + Send + 'a) -> Stream<'a> {
    let (mut row, mut column, mut last_column) = (0, 0, 0);
    stream::generated(move |text| {
        let cell = next()?;
        if cell.as_ref().is_some_and(|(_, value)| *value == DataRef::Empty) {
            return Ok(true);
        }
        let (next_row, next_column) = cell.as_ref().map_or((row + 1, 0), |(place, _)| *place);
        if next_column as usize >= limits::FIELDS {
            return Err(io::Error::other(limits::too_many_fields()));
        }
        if next_row > MOST_ROWS || (next_row, next_column) < (row, column) {
            return Err(damaged("its cells are out of order"));
        }
        if next_row > row {
            text.resize((last_column - column) as usize, b',');
            text.resize(text.len() + (next_row - row) as usize, b'\n');
            column = 0;
        }
        text.resize(text.len() + (next_column - column) as usize, b',');
        (row, column, last_column) = (next_row, next_column, last_column.max(next_column));
        cell.map_or(Ok(false), |(_, value)| write_cell(text, &value).map(|()| true))
    })
}

/// The sheet that is named, or else the only one with data. Each comes with whether it is visible.
pub(super) fn choose(
    sheets: &[(String, bool)],
    named: Option<&str>,
    mut has_data: impl FnMut(&str) -> bool,
) -> io::Result<String> {
    let mut names: Vec<String> = sheets.iter().map(|(name, _)| name.clone()).collect();
    let fault = |code, message: String, names: &[String]| {
        let help =
            format!("put `sheet = \"NAME\"` in the file's section of market.toml, from `{}`", names.join("`, `"));
        io::Error::other(Diagnostic::error(code, message).with_help(help))
    };
    if let Some(named) = named {
        let found = names.iter().find(|name| name.eq_ignore_ascii_case(named)).cloned();
        return found.ok_or_else(|| fault(Code::MissingSheet, format!("there is no sheet `{named}`"), &names));
    }
    let first = names.first().cloned().ok_or_else(|| damaged("it has no sheets"))?;
    let is_visible = |name: &String| sheets.iter().any(|(own, is_visible)| own == name && *is_visible);
    names.retain(|name| is_visible(name) && has_data(name));
    if names.len() > 1 {
        let message = "several sheets have data, so the one to read must be named";
        return Err(fault(Code::AmbiguousSheet, message.to_owned(), &names));
    }
    Ok(names.pop().unwrap_or(first))
}

pub(super) fn has_data<'a>(cells: impl Iterator<Item = DataRef<'a>>) -> bool {
    let figures = cells.take(CELLS_TRIED).filter(|cell| match cell {
        DataRef::Int(_) | DataRef::Float(_) | DataRef::DateTime(_) | DataRef::DateTimeIso(_) => true,
        DataRef::String(text) => text.starts_with(|c: char| c.is_ascii_digit()),
        DataRef::SharedString(text) => text.starts_with(|c: char| c.is_ascii_digit()),
        _ => false,
    });
    figures.take(FEWEST_FIGURES).count() == FEWEST_FIGURES
}

fn write_cell(text: &mut Vec<u8>, cell: &DataRef) -> io::Result<()> {
    match cell {
        DataRef::Int(number) => write!(text, "{number}"),
        DataRef::Float(number) => write!(text, "{number}"),
        DataRef::Bool(flag) => write!(text, "{flag}"),
        DataRef::Error(error) => write!(text, "{error}"),
        DataRef::String(cell) | DataRef::DateTimeIso(cell) | DataRef::DurationIso(cell) => {
            write_text(text, cell.as_bytes())
        }
        DataRef::SharedString(cell) => write_text(text, cell.as_bytes()),
        DataRef::DateTime(stamp) if (0.0..3e6).contains(&stamp.as_f64()) => {
            let (year, month, day, hour, minute, second, milli) = stamp.to_ymd_hms_milli();
            if stamp.as_f64() >= 1.0 {
                write!(text, "{year:04}-{month:02}-{day:02} ")?;
            }
            write!(text, "{hour:02}:{minute:02}:{second:02}.{milli:03}")
        }
        DataRef::DateTime(stamp) => write!(text, "{}", stamp.as_f64()),
        DataRef::Empty => Ok(()),
    }
}

/// Writes a cell's text as a field on one line.
pub(super) fn write_text(text: &mut Vec<u8>, cell: &[u8]) -> io::Result<()> {
    let quote = cell.iter().any(|byte| b",;|\"".contains(byte)).then_some(b'"');
    text.extend(quote);
    for byte in cell {
        text.push(if byte.is_ascii_control() { b' ' } else { *byte });
        text.extend(quote.filter(|quote| quote == byte));
    }
    text.extend(quote);
    Ok(())
}
