//! A table's records a block at a time, from delimited text or from rows with types.

use std::io::{self, Read};

use super::{
    cell::Cell,
    frame::Stretch,
    grid::Grid,
    record::Record,
    split::Visited,
    text_blocks::{LineFault, TextBlock, TextBlocks},
};
use crate::{
    diagnostic::{Code, Diagnostic},
    files::{
        faults::unreadable,
        spelling::{DecimalMark, shown},
    },
};

/// In the order tried: a comma may be a decimal mark, so it comes last.
const DELIMITERS: [u8; 4] = [b'\t', b';', b'|', b','];

/// About as many as a block of text has fields.
const BLOCK_CELLS: usize = 1 << 14;
/// The first block must show the header and a sample of the data, however wide the table is.
pub(crate) const FEWEST_BLOCK_ROWS: usize = 128;

/// How many rows of cells make a block.
pub(crate) fn block_rows(width: usize) -> usize {
    (BLOCK_CELLS / width.max(1)).max(FEWEST_BLOCK_ROWS)
}

/// Adds some whole rows to a list of cells, and says whether more may follow.
type FillRows = Box<dyn FnMut(&mut Vec<Cell>) -> io::Result<bool> + Send>;

/// Whole records. Either the text or the grid is empty.
#[derive(Default)]
pub(crate) struct RecordBlock {
    text: TextBlock,
    grid: Grid,
    /// The rows that the grid is yet to be filled with.
    claimed: Option<Stretch>,
}

enum RecordSource<'a> {
    Text(TextBlocks<'a>),
    #[cfg_attr(not(feature = "parquet"), expect(dead_code, reason = "only Parquet is decoded in order"))]
    Typed {
        fill: FillRows,
        width: usize,
        line: u32,
    },
    /// The rows that are left. Those handed out are added to the counts.
    Frame(Stretch, &'a (dyn Fn(usize) + Sync)),
}

pub(crate) struct RecordBlocks<'a> {
    source: RecordSource<'a>,
    /// No block is left, or none is wanted.
    pub(crate) ended: bool,
    /// The decimal mark that the container has whatever its country, if it has one.
    pub(crate) mark: Option<DecimalMark>,
}

impl<'a> RecordBlocks<'a> {
    pub(crate) fn of_text(text: Box<dyn Read + Send + 'a>, mark: Option<DecimalMark>) -> RecordBlocks<'a> {
        RecordBlocks { source: RecordSource::Text(TextBlocks::new(text)), ended: false, mark }
    }

    /// Rows of `width` cells. The first, on line 1, has the columns' names.
    #[cfg(feature = "parquet")]
    pub(crate) fn of_cells(width: usize, fill: FillRows) -> RecordBlocks<'a> {
        RecordBlocks {
            source: RecordSource::Typed { fill, width, line: 1 },
            ended: false,
            mark: Some(DecimalMark::Point),
        }
    }

    /// `count` hears how many rows are handed out.
    pub(crate) fn of_frame(rows: Stretch, count: &'a (dyn Fn(usize) + Sync)) -> RecordBlocks<'a> {
        RecordBlocks { source: RecordSource::Frame(rows, count), ended: false, mark: Some(DecimalMark::Point) }
    }

    /// Fills `block` with the next records, unless there are none. None follow a fault.
    pub(crate) fn next(&mut self, block: &mut RecordBlock) -> Result<bool, LineFault> {
        Ok(self.claim(block)? && block.fill().map(|()| true)?)
    }

    /// The part of [`next`](Self::next) that threads must take turns at. [`RecordBlock::fill`] does the rest.
    pub(crate) fn claim(&mut self, block: &mut RecordBlock) -> Result<bool, LineFault> {
        if std::mem::replace(&mut self.ended, true) {
            return Ok(false);
        }
        match &mut self.source {
            RecordSource::Text(text) => text.next(&mut block.text).inspect(|_| self.ended = text.ended),
            RecordSource::Typed { fill, width, line } => {
                block.grid.cells.clear();
                self.ended = !fill(&mut block.grid.cells).map_err(|error| (unreadable(&error), None))?;
                (block.grid.width, block.grid.first_line) = (*width, *line);
                *line = line.saturating_add(block.grid.cells.len().checked_div(*width).unwrap_or(0) as u32);
                block.grid.index_cells();
                Ok(!block.grid.cells.is_empty())
            }
            RecordSource::Frame(left, count) => {
                let (start, width) = (left.rows.start, left.columns.len());
                left.rows.start = left.rows.end.min(start + block_rows(width));
                block.claimed = Some(Stretch { rows: start..left.rows.start, ..left.clone() });
                self.ended = left.rows.is_empty();
                count(left.rows.start - start);
                Ok(width > 0)
            }
        }
    }
}

impl RecordBlock {
    pub(crate) fn fill(&mut self) -> Result<(), LineFault> {
        self.claimed.take().map_or(Ok(()), |rows| rows.fill(&mut self.grid)).map_err(|message| {
            let help = "a column holds text, numbers, dates, times or flags: convert it, or leave it out";
            (Diagnostic::error(Code::UnsupportedFormat, message).with_help(help), None)
        })
    }

    /// Calls `visit` with each record, until it fails.
    #[inline(always)]
    pub(crate) fn records(&self, delimiter: u8, visit: impl FnMut(&Record) -> Result<(), Diagnostic>) -> Visited {
        if self.grid.width == 0 { self.text.records(delimiter, visit) } else { self.typed_records(visit) }
    }

    #[inline(never)]
    fn typed_records(&self, mut visit: impl FnMut(&Record) -> Result<(), Diagnostic>) -> Visited {
        let mut line = self.grid.first_line;
        for slots in self.grid.slots.chunks(self.grid.width) {
            visit(&Record { slots, cells: &self.grid.cells, line, ..Record::default() })
                .map_err(|fault| (fault, line))?;
            line = line.saturating_add(1);
        }
        Ok(())
    }

    /// The delimiters that may be the table's. Cells count as having commas between them.
    pub(super) fn delimiters(&self) -> impl Iterator<Item = u8> {
        let occurs =
            |byte: &u8| (self.grid.width > 1 && *byte == b',') || memchr::memchr(*byte, self.text.text()).is_some();
        DELIMITERS.into_iter().filter(occurs)
    }

    /// The first line that is not blank, as a message shows it.
    pub(super) fn beginning(&self) -> Option<String> {
        let joined = |slots| {
            Record { slots, cells: &self.grid.cells, ..Record::default() }.texts().collect::<Vec<_>>().join(",")
        };
        let rows = self.grid.slots.chunks(self.grid.width.max(1)).map(|slots| shown(joined(slots).as_bytes()));
        self.text.text().split(|byte| *byte == b'\n').map(shown).chain(rows).find(|line| !line.is_empty())
    }
}
