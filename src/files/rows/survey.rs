//! A look through a table before it is read, for what holds for the whole of it.

use crate::{
    diagnostic::{Code, Diagnostic},
    files::{
        file::{ByteCounts, DataFile},
        records::{Head, Record, RecordBlock, RecordBlocks},
        settings::FileSettings,
    },
};

/// Shows `go_on` each row while it says so. A fault ends the survey, and the real reading then reports it.
pub(super) fn survey(
    file: &DataFile,
    settings: &FileSettings,
    head: &Head,
    mut go_on: impl FnMut(&Record) -> bool,
) -> Result<(), Diagnostic> {
    let fewest_fields = head.short_width.unwrap_or(head.width);
    let mut visit = |record: &Record| {
        let is_row = record.line > head.line && record.len() >= fewest_fields;
        if !is_row || go_on(record) { Ok(()) } else { Err(Diagnostic::error(Code::NoTable, "")) }
    };
    file.read(settings, &ByteCounts::default(), |mut blocks: RecordBlocks<'_>| {
        let mut block = RecordBlock::default();
        while blocks.next(&mut block).unwrap_or(false) && block.records(head.delimiter, &mut visit).is_ok() {}
    })
}
