//! A table's records a block at a time, from delimited text or from rows with types.

use std::io::{self, Read};

use super::{
    record::{Cell, Record},
    split::Visited,
    text_blocks::{LineFault, TextBlock, TextBlocks},
};
use crate::{
    diagnostic::Diagnostic,
    files::{
        faults::unreadable,
        spelling::{DecimalMark, shown},
    },
};

/// In the order tried: a comma may be a decimal mark, so it comes last.
const DELIMITERS: [u8; 4] = [b'\t', b';', b'|', b','];

/// Adds some whole rows to a list of cells, and says whether more may follow.
type FillRows = Box<dyn FnMut(&mut Vec<Cell>) -> io::Result<bool> + Send>;

/// Whole records. Either the text or the list of cells is empty.
#[derive(Default)]
pub(crate) struct RecordBlock {
    text: TextBlock,
    /// Row after row, each of `width` cells.
    cells: Vec<Cell>,
    width: usize,
    first_line: u32,
}

#[cfg_attr(not(feature = "parquet"), expect(dead_code, reason = "only Parquet has types"))]
enum RecordSource<'a> {
    Text(TextBlocks<'a>),
    Typed { fill: FillRows, width: usize, line: u32 },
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

    /// Fills `block` with the next records, unless there are none. None follow a fault.
    pub(crate) fn next(&mut self, block: &mut RecordBlock) -> Result<bool, LineFault> {
        if std::mem::replace(&mut self.ended, true) {
            return Ok(false);
        }
        match &mut self.source {
            RecordSource::Text(text) => text.next(&mut block.text).inspect(|_| self.ended = text.ended),
            RecordSource::Typed { fill, width, line } => {
                block.cells.clear();
                self.ended = !fill(&mut block.cells).map_err(|error| (unreadable(&error), None))?;
                (block.width, block.first_line) = (*width, *line);
                *line = line.saturating_add(block.cells.len().checked_div(*width).unwrap_or(0) as u32);
                Ok(!block.cells.is_empty())
            }
        }
    }
}

impl RecordBlock {
    /// Calls `visit` with each record, until it fails.
    #[inline(always)]
    pub(crate) fn records(&self, delimiter: u8, visit: impl FnMut(&Record) -> Result<(), Diagnostic>) -> Visited {
        if self.width == 0 { self.text.records(delimiter, visit) } else { self.typed_records(visit) }
    }

    #[inline(never)]
    fn typed_records(&self, mut visit: impl FnMut(&Record) -> Result<(), Diagnostic>) -> Visited {
        let mut line = self.first_line;
        for cells in self.cells.chunks(self.width) {
            visit(&Record { cells, line, ..Record::default() }).map_err(|fault| (fault, line))?;
            line = line.saturating_add(1);
        }
        Ok(())
    }

    /// The delimiters that may be the table's. Cells count as having commas between them.
    pub(super) fn delimiters(&self) -> impl Iterator<Item = u8> {
        let occurs = |byte: &u8| (self.width > 1 && *byte == b',') || memchr::memchr(*byte, self.text.text()).is_some();
        DELIMITERS.into_iter().filter(occurs)
    }

    /// The first line that is not blank, as a message shows it.
    pub(super) fn beginning(&self) -> Option<String> {
        let joined = |cells| Record { cells, ..Record::default() }.texts().collect::<Vec<_>>().join(",");
        let rows = self.cells.chunks(self.width.max(1)).map(|cells| shown(joined(cells).as_bytes()));
        self.text.text().split(|byte| *byte == b'\n').map(shown).chain(rows).find(|line| !line.is_empty())
    }
}
