//! Excel's older `.xls`.

use std::io::{self, Cursor, Read};

use calamine::{Data, DataRef, Range, Reader, Xls};

use super::{
    sheet::{self, PlacedCell},
    stream::{Stream, damaged, guarded, unsupported},
};
use crate::files::limits;

pub(super) const MAGIC: &[u8] = b"\xd0\xcf\x11\xe0";
/// What the library keeps for each place in a sheet, filled or not.
const CELL_BYTES: u64 = 40;
/// The types of record, as [MS-XLS] numbers them.
const END_OF_SHEET: u64 = 0x0a;
const START_OF_SHEET: u64 = 0x809;
const PASSWORD: u64 = 0x2f;
const SHEET: u64 = 0x85;
const DIMENSIONS: u64 = 0x200;
const ROW_OF_NUMBERS: u64 = 0xbd;
const CELLS: [u64; 8] = [0x06, ROW_OF_NUMBERS, 0xd6, 0xfd, 0x203, 0x204, 0x205, 0x27e];

/// Lends the text of the sheet that is named, or else of the only one with data.
pub(super) fn with_text<T>(mut packed: Stream, named: Option<&str>, body: impl FnOnce(Stream) -> T) -> io::Result<T> {
    let mut bytes = Vec::new();
    packed.read_to_end(&mut bytes)?;
    check_size(&bytes)?;
    let mut workbook = guarded(|| Xls::new(Cursor::new(bytes)))?;
    let sheets = workbook.sheets_metadata().to_vec();
    let name = sheet::choose(&sheets, named, |name| {
        workbook.worksheet_range(name).is_ok_and(|range| sheet::has_data(cells(&range).map(|(_, value)| value)))
    })?;
    let range = guarded(|| workbook.worksheet_range(&name))?;
    let mut cells = cells(&range);
    Ok(body(sheet::text(move || Ok(cells.next()))))
}

fn cells(range: &Range<Data>) -> impl Iterator<Item = PlacedCell<'_>> + Send {
    let (top, left) = range.start().unwrap_or_default();
    range.used_cells().map(move |(row, column, value)| {
        let value = match value {
            Data::Int(number) => DataRef::Int(*number),
            Data::Float(number) => DataRef::Float(*number),
            Data::Bool(flag) => DataRef::Bool(*flag),
            Data::DateTime(stamp) => DataRef::DateTime(*stamp),
            Data::String(text) | Data::DateTimeIso(text) | Data::DurationIso(text) => DataRef::SharedString(text),
            Data::Error(error) => DataRef::Error(error.clone()),
            Data::Empty => DataRef::Empty,
        };
        ((top + row as u32, left + column as u32), value)
    })
}

/// The library sets memory aside for all that a sheet claims and for every place up to its furthest cell, so both are
/// held to the limit first.
fn check_size(bytes: &[u8]) -> io::Result<()> {
    let protected = || unsupported("a workbook with a password, or another Office document", "save it as .xlsx or CSV");
    let mut container = guarded(|| cfb::CompoundFile::open(Cursor::new(bytes)))?;
    let name = ["Workbook", "Book"].into_iter().find(|name| container.is_stream(name)).ok_or_else(protected)?;
    let mut book = Vec::new();
    guarded(|| container.open_stream(name)?.take(bytes.len() as u64).read_to_end(&mut book))?;
    let mut held = 0_u64;
    for (kind, data) in records(&book).take_while(|(kind, _)| *kind != END_OF_SHEET) {
        match kind {
            PASSWORD => return Err(protected()),
            SHEET => {
                held = held.saturating_add(sheet_bytes(book.get(number(data, 0, 4) as usize..).unwrap_or_default())?)
            }
            _ => {}
        }
        limits::check_expansion(bytes.len() as u64, held)?;
    }
    Ok(())
}

fn sheet_bytes(sheet: &[u8]) -> io::Result<u64> {
    let (mut claimed, mut rows, mut columns, mut depth, mut length) = (0, 0, 0, 0, 0);
    for (kind, data) in records(sheet) {
        length += data.len() as u64 + 4;
        match kind {
            // A chart is a sheet within the sheet.
            START_OF_SHEET => depth += 1,
            END_OF_SHEET if depth <= 1 => break,
            END_OF_SHEET => depth -= 1,
            DIMENSIONS => {
                let width = if data.len() == 10 { 2 } else { 4 };
                let (first_row, end_row) = (number(data, 0, width), number(data, width, width));
                let (first_column, end_column) = (number(data, 2 * width, 2), number(data, 2 * width + 2, 2));
                if end_row.min(end_column) > 0 && (first_row >= end_row || first_column == end_column) {
                    return Err(damaged("a sheet ends before it starts"));
                }
                claimed = (end_row * end_column).max(claimed);
            }
            _ if CELLS.contains(&kind) => {
                let width = if kind == ROW_OF_NUMBERS { data.len() as u64 / 6 } else { 1 };
                (rows, columns) = ((number(data, 0, 2) + 1).max(rows), (number(data, 2, 2) + width).max(columns));
            }
            _ => {}
        }
    }
    Ok(claimed.max(rows * columns) * CELL_BYTES + length)
}

/// Each record's type and data.
fn records(mut rest: &[u8]) -> impl Iterator<Item = (u64, &[u8])> {
    std::iter::from_fn(move || {
        let (kind, data);
        (kind, (data, rest)) = (number(rest, 0, 2), rest.get(4..)?.split_at_checked(number(rest, 2, 2) as usize)?);
        Some((kind, data))
    })
}

/// A little-endian number, or zero past the end.
fn number(data: &[u8], at: usize, width: usize) -> u64 {
    data.get(at..at + width).unwrap_or_default().iter().rfold(0, |sum, byte| sum << 8 | u64::from(*byte))
}
