//! An Excel sheet as comma-separated text, in which each line has the number of its row.

use std::{
    io::{self, Cursor, Read, Write},
    sync::atomic::AtomicU64,
};

use calamine::{DataRef, Reader, SheetVisible, Xlsx};
use zip::ZipArchive;

use super::stream::{self, Stream, damaged, guarded};
use crate::{
    diagnostic::{Code, Diagnostic},
    files::limits,
};

type Workbook = Xlsx<Cursor<Vec<u8>>>;

/// Excel's own limit.
const MOST_ROWS: u32 = 1 << 20;
/// A sheet holds data, and not only notes, if its first cells have a few figures.
const CELLS_TRIED: usize = 2000;
const FEWEST_FIGURES: usize = 4;
/// Enough of a part to hold its opening tag.
const PART_START_BYTES: u64 = 64 << 10;

/// Lends the text of the sheet that is named, or else of the only one with data.
pub(super) fn with_text<T>(mut packed: Stream, sheet: Option<&str>, body: impl FnOnce(Stream) -> T) -> io::Result<T> {
    let mut bytes = Vec::new();
    packed.read_to_end(&mut bytes)?;
    check_expansion(&bytes)?;
    let mut workbook: Workbook = guarded(|| Xlsx::new(Cursor::new(bytes)))?;
    let sheet = choose_sheet(&mut workbook, sheet)?;
    let mut cells = guarded(|| workbook.worksheet_cells_reader(&sheet))?;
    let (mut row, mut column, mut last_column) = (0, 0, 0);
    Ok(body(stream::generated(move |text| {
        let cell = guarded(|| cells.next_cell())?;
        if cell.as_ref().is_some_and(|cell| *cell.get_value() == DataRef::Empty) {
            return Ok(true);
        }
        let (next_row, next_column) = cell.as_ref().map_or((row + 1, 0), |cell| cell.get_position());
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
        cell.map_or(Ok(false), |cell| write_cell(text, cell.get_value()).map(|()| true))
    })))
}

/// Unpacks every part once, as the library would unpack them without a limit.
fn check_expansion(bytes: &[u8]) -> io::Result<()> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    if archive.index_for_name("[Content_Types].xml").is_none() {
        return Err(stream::unsupported("an archive inside another", "unpack the outer one"));
    }
    let (packed, mut unpacked) = (AtomicU64::new(bytes.len() as u64), 0);
    for index in 0..archive.len() {
        let (mut part, mut start) = (stream::unpacked(archive.by_index(index).map_err(damaged)?, &packed), Vec::new());
        let size = part.by_ref().take(PART_START_BYTES).read_to_end(&mut start)? as u64
            + io::copy(&mut part, &mut io::sink())?;
        if claimed_strings(&start).any(|count| count > size) {
            return Err(damaged("it claims more text than it has"));
        }
        unpacked += size;
        limits::check_expansion(bytes.len() as u64, unpacked)?;
    }
    Ok(())
}

/// The library sets memory aside for as many shared strings as their part claims to have, so the claim is checked.
fn claimed_strings(start: &[u8]) -> impl Iterator<Item = u64> {
    memchr::memmem::find_iter(start, b"uniqueCount").map(|at| {
        let digits =
            start[at..].iter().skip_while(|byte| !byte.is_ascii_digit()).take_while(|byte| byte.is_ascii_digit());
        digits.fold(0_u64, |count, digit| count.saturating_mul(10).saturating_add(u64::from(digit - b'0')))
    })
}

fn choose_sheet(workbook: &mut Workbook, named: Option<&str>) -> io::Result<String> {
    let sheets = workbook.sheets_metadata().to_vec();
    let mut names: Vec<String> = sheets.iter().map(|sheet| sheet.name.clone()).collect();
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
    let is_visible =
        |name: &String| sheets.iter().any(|sheet| sheet.name == *name && sheet.visible == SheetVisible::Visible);
    names.retain(|name| is_visible(name) && has_data(workbook, name));
    if names.len() > 1 {
        let message = "several sheets have data, so the one to read must be named";
        return Err(fault(Code::AmbiguousSheet, message.to_owned(), &names));
    }
    Ok(names.pop().unwrap_or(first))
}

fn has_data(workbook: &mut Workbook, sheet: &str) -> bool {
    let Ok(mut cells) = guarded(|| workbook.worksheet_cells_reader(sheet)) else { return false };
    let values = std::iter::from_fn(|| guarded(|| cells.next_cell()).ok().flatten()).take(CELLS_TRIED);
    let figures = values.filter(|cell| match cell.get_value() {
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
fn write_text(text: &mut Vec<u8>, cell: &[u8]) -> io::Result<()> {
    let quote = cell.iter().any(|byte| b",;|\"".contains(byte)).then_some(b'"');
    text.extend(quote);
    for byte in cell {
        text.push(if byte.is_ascii_control() { b' ' } else { *byte });
        text.extend(quote.filter(|quote| quote == byte));
    }
    text.extend(quote);
    Ok(())
}
