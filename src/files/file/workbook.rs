//! Excel's `.xlsx`.

use std::io::{self, Cursor, Read};

use calamine::{Reader, SheetVisible, Xlsx};
use zip::ZipArchive;

use super::{
    meter::Meter,
    sheet,
    stream::{self, Stream, damaged, guarded},
};

/// The part by which a workbook is told from any other zip.
pub(super) const CONTENTS_PART: &str = "[Content_Types].xml";
/// Enough of a part to hold its opening tag.
const PART_START_BYTES: u64 = 64 << 10;

/// Lends the text of the sheet that is named, or else of the only one with data.
pub(super) fn with_text<T>(
    mut packed: Stream,
    named: Option<&str>,
    meter: &Meter,
    body: impl FnOnce(Stream) -> T,
) -> io::Result<T> {
    let mut bytes = Vec::new();
    packed.read_to_end(&mut bytes)?;
    check_expansion(&bytes, meter)?;
    let mut workbook = guarded(|| Xlsx::new(Cursor::new(bytes)))?;
    let sheets: Vec<_> =
        workbook.sheets_metadata().iter().map(|it| (it.name.clone(), it.visible == SheetVisible::Visible)).collect();
    let name = sheet::choose(&sheets, named, |name| {
        let Ok(mut cells) = guarded(|| workbook.worksheet_cells_reader(name)) else { return false };
        let cells = std::iter::from_fn(|| guarded(|| cells.next_cell()).ok().flatten());
        sheet::has_data(cells.map(|cell| cell.get_value().clone()))
    })?;
    let mut cells = guarded(|| workbook.worksheet_cells_reader(&name))?;
    let next = move || Ok(guarded(|| cells.next_cell())?.map(|cell| (cell.get_position(), cell.get_value().clone())));
    Ok(body(sheet::text(next)))
}

/// Unpacks every part once, as the library would unpack them without a limit.
fn check_expansion(bytes: &[u8], meter: &Meter) -> io::Result<()> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    if archive.index_for_name(CONTENTS_PART).is_none() {
        return Err(stream::unsupported("an archive inside another", "unpack the outer one"));
    }
    for index in 0..archive.len() {
        let (mut part, mut start) = (stream::unpacked(archive.by_index(index).map_err(damaged)?, meter), Vec::new());
        let size = part.by_ref().take(PART_START_BYTES).read_to_end(&mut start)? as u64
            + io::copy(&mut part, &mut io::sink())?;
        if claimed_strings(&start).any(|count| count > size) {
            return Err(damaged("it claims more text than it has"));
        }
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
