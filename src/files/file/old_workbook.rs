//! Excel's older `.xls`, as [MS-XLS] describes it. The library for `.xlsx` is not used, as a damaged file of this kind makes it
//! panic or ask for gigabytes. A date comes as its serial number.

use std::io::{self, Cursor, Read};

use calamine::DataRef;

use super::{
    sheet::{self, PlacedCell},
    stream::{Stream, damaged, guarded, unsupported},
};
use crate::files::limits;

pub(super) const MAGIC: &[u8] = b"\xd0\xcf\x11\xe0";
const EXCEL_97: u64 = 0x600;
const MOST_SHEETS: usize = 1000;
const MOST_COLUMNS: u32 = 256;

/// The types of record.
const FORMULA: u64 = 0x06;
const END: u64 = 0x0a;
const DATES_FROM_1904: u64 = 0x22;
const PASSWORD: u64 = 0x2f;
const CONTINUE: u64 = 0x3c;
const SHEET: u64 = 0x85;
const SHORT_NUMBERS: u64 = 0xbd;
const SHARED_TEXTS: u64 = 0xfc;
const SHARED_TEXT: u64 = 0xfd;
const NUMBER: u64 = 0x203;
const TEXT: u64 = 0x204;
const FLAG_OR_ERROR: u64 = 0x205;
const TEXT_OF_FORMULA: u64 = 0x207;
const SHORT_NUMBER: u64 = 0x27e;
const START: u64 = 0x809;

/// Lends the text of the sheet that is named, or else of the only one with data.
pub(super) fn with_text<T>(mut packed: Stream, named: Option<&str>, body: impl FnOnce(Stream) -> T) -> io::Result<T> {
    let (mut bytes, mut book) = (Vec::new(), Vec::new());
    packed.read_to_end(&mut bytes)?;
    let mut container = guarded(|| cfb::CompoundFile::open(Cursor::new(&bytes)))?;
    if container.is_stream("Workbook") {
        guarded(|| container.open_stream("Workbook")?.take(bytes.len() as u64).read_to_end(&mut book))?;
    }
    let globals: Vec<(u64, &[u8])> = records(&book).take_while(|(kind, _)| *kind != END).collect();
    let find = |wanted: u64| globals.iter().find(|(kind, _)| *kind == wanted).map(|(_, data)| number(data, 0, 2));
    if find(START) != Some(EXCEL_97) || find(PASSWORD).is_some() || find(DATES_FROM_1904) == Some(1) {
        let what = "a workbook with a password, of Excel 95 or with dates from 1904, or is another Office document";
        return Err(unsupported(what, "save it as .xlsx or CSV, with no password"));
    }
    let cut_short = || damaged("one of its records is cut short");
    let texts = shared_texts(&globals).ok_or_else(cut_short)?;
    let listed = || globals.iter().filter(|(kind, _)| *kind == SHEET).take(MOST_SHEETS).map(|(_, data)| *data);
    let name = |data: &[u8]| Pieces::of(data.get(6..)?).text(1);
    let sheets: Option<Vec<_>> = listed().map(|data| Some((name(data)?, number(data, 4, 1) == 0))).collect();
    let cells_of = |wanted: &str| {
        let start = listed().find(|data| name(data).is_some_and(|name| name == wanted))?;
        cells(book.get(number(start, 0, 4) as usize..)?, &texts)
    };
    let has_data =
        |name: &str| cells_of(name).is_none_or(|cells| sheet::has_data(cells.into_iter().map(|(_, value)| value)));
    let chosen = sheet::choose(&sheets.ok_or_else(cut_short)?, named, has_data)?;
    let mut cells = cells_of(&chosen).ok_or_else(cut_short)?.into_iter();
    Ok(body(sheet::text(move || Ok(cells.next()))))
}

fn shared_texts(globals: &[(u64, &[u8])]) -> Option<Vec<String>> {
    let mut from = globals.iter().skip_while(|(kind, _)| *kind != SHARED_TEXTS);
    let Some((_, first)) = from.next() else { return Some(Vec::new()) };
    let later: Vec<&[u8]> = from.take_while(|(kind, _)| *kind == CONTINUE).map(|(_, data)| *data).collect();
    let mut pieces = Pieces { current: first.get(8..)?, later: &later };
    (0..number(first, 4, 4)).map(|_| pieces.text(2)).collect()
}

/// A sheet's cells in order. None if it is damaged.
fn cells<'a>(sheet: &[u8], texts: &'a [String]) -> Option<Vec<PlacedCell<'a>>> {
    let (mut cells, mut depth, mut formula) = (Vec::new(), 0, (0, 0));
    let float = |bits: u64| DataRef::Float(f64::from_bits(bits));
    let flag =
        |value: u64, is_error: bool| if is_error { DataRef::SharedString("#N/A") } else { DataRef::Bool(value == 1) };
    for (kind, data) in records(sheet) {
        let place @ (row, column) = (number(data, 0, 2) as u32, number(data, 2, 2) as u32);
        let value = |width: usize| data.get(6..6 + width).map(|value| number(value, 0, width));
        match kind {
            START => depth += 1,
            END if depth <= 1 => {
                cells.sort_by_key(|(place, _)| *place);
                let is_sound =
                    cells.is_sorted_by(|a, b| a.0 < b.0) && cells.iter().all(|((_, column), _)| *column < MOST_COLUMNS);
                return is_sound.then_some(cells);
            }
            END => depth -= 1,
            // A chart is a sheet within the sheet.
            _ if depth > 1 => {}
            NUMBER => cells.push((place, float(value(8)?))),
            SHORT_NUMBER => cells.push((place, short_number(value(4)?))),
            SHORT_NUMBERS => {
                let numbers = data.get(4..)?.chunks_exact(6).map(|cell| short_number(number(cell, 2, 4)));
                cells.extend((column..).map(|column| (row, column)).zip(numbers));
            }
            SHARED_TEXT => cells.push((place, DataRef::SharedString(texts.get(value(4)? as usize)?))),
            TEXT => cells.push((place, DataRef::String(Pieces::of(data.get(6..)?).text(2)?))),
            FLAG_OR_ERROR => cells.push((place, flag(value(1)?, number(data, 7, 1) == 1))),
            // A result that is no number is marked in its highest bytes, and its lowest says what it is.
            FORMULA => match value(8)? {
                bits if bits >> 48 != 0xffff => cells.push((place, float(bits))),
                bits if matches!(bits as u8, 1 | 2) => cells.push((place, flag(bits >> 16 & 0xff, bits as u8 == 2))),
                _ => formula = place,
            },
            TEXT_OF_FORMULA => cells.push((formula, DataRef::String(Pieces::of(data).text(2).unwrap_or_default()))),
            _ => {}
        }
    }
    None
}

/// Thirty bits of a whole number or of a float, which may be of hundredths.
fn short_number(bits: u64) -> DataRef<'static> {
    let number = if bits & 2 == 0 { f64::from_bits((bits & !3) << 32) } else { f64::from(bits as i32 >> 2) };
    DataRef::Float(if bits & 1 == 0 { number } else { number / 100.0 })
}

/// Data that runs on from one record into the next.
struct Pieces<'a> {
    current: &'a [u8],
    later: &'a [&'a [u8]],
}

impl Pieces<'_> {
    fn of(current: &[u8]) -> Pieces<'_> {
        Pieces { current, later: &[] }
    }

    fn number(&mut self, width: usize) -> Option<u64> {
        (0..width).try_fold(0, |sum, place| {
            while self.current.is_empty() {
                (self.current, self.later) = self.later.split_first().map(|(next, later)| (*next, later))?;
            }
            Some(sum | u64::from(*self.current.split_off_first()?) << (8 * place))
        })
    }

    /// A text whose length takes so many bytes. Each record says afresh whether its letters take one byte or two.
    fn text(&mut self, length_bytes: usize) -> Option<String> {
        let (length, mut flags) = (self.number(length_bytes)?, self.number(1)?);
        let formats = 4 * self.number(if flags & 8 == 0 { 0 } else { 2 })?;
        let (phonetics, mut letters) = (self.number(if flags & 4 == 0 { 0 } else { 4 })?, Vec::new());
        for _ in 0..length {
            if self.current.is_empty() {
                flags = self.number(1)?;
            }
            letters.push(self.number(1 + (flags & 1) as usize)? as u16);
        }
        (0..formats + phonetics).try_for_each(|_| self.number(1).map(drop))?;
        Some(String::from_utf16_lossy(&letters[..letters.len().min(limits::CELL_LENGTH)]))
    }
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
