//! One record, whose fields are either parts of a block's text or cells with types.

use std::borrow::Cow;

use super::{cell::Cell, grid::Slot};
use crate::files::spelling::Field;

/// One record's fields. It has either positions in text or `slots`, so that the quick paths for text, which find no
/// position in a typed record, need no test of their own.
#[derive(Default)]
pub(crate) struct Record<'a> {
    /// The whole block, with its padding.
    pub(super) bytes: &'a [u8],
    /// The positions of the bytes on either side of each field, which may be its quotation marks.
    pub(super) before: &'a [u32],
    pub(super) after: &'a [u32],
    pub(crate) slots: &'a [Slot],
    /// Those of the whole block, which the slots point to.
    pub(super) cells: &'a [Cell],
    pub(crate) line: u32,
    /// The file ends with this record, and without a line end.
    pub(crate) unterminated: bool,
}

impl<'a> Record<'a> {
    pub(crate) fn len(&self) -> usize {
        self.after.len() + self.slots.len()
    }

    /// A field as it stands. One that the record lacks is empty.
    #[inline(always)]
    pub(crate) fn field(&self, column: usize) -> Field<'a> {
        if let Some((onwards, len)) = self.onwards((column, column)) {
            return Field::Text(&onwards[..len]);
        }
        self.slots.get(column).map_or(Field::EMPTY, |slot| slot.field(self.cells))
    }

    /// The block's text from the start of one field on, and its length up to the end of another.
    #[inline(always)]
    pub(crate) fn onwards(&self, (first, last): (usize, usize)) -> Option<(&'a [u8], usize)> {
        let (start, end) = (self.before.get(first)?.wrapping_add(1) as usize, *self.after.get(last)? as usize);
        Some((&self.bytes[start..], end - start))
    }

    /// Each field as trimmed text, up to the last that has anything in it. A blank record has none.
    pub(crate) fn texts(&self) -> impl Iterator<Item = Cow<'a, str>> + '_ {
        let filled = (0..self.len()).rposition(|column| !self.field(column).is_blank());
        (0..filled.map_or(0, |last| last + 1)).map(|column| self.field(column).decoded())
    }
}
