//! A host's frame as records with types, in which line 2 is its first row.

use std::{io, sync::Arc};

use super::{columns, meter::Meter};
use crate::files::{
    limits,
    records::{FEWEST_BLOCK_ROWS, Frame, RecordBlocks, Stretch},
    settings::FileSettings,
};

/// Lends the records to `body`. Each row counts as a byte.
pub(super) fn with_records<T>(
    frame: &Arc<dyn Frame>,
    settings: &FileSettings,
    meter: &Meter,
    body: impl FnOnce(RecordBlocks<'_>) -> T,
) -> io::Result<T> {
    let names = frame.names();
    if names.len() > limits::FIELDS {
        return Err(io::Error::other(limits::too_many_fields()));
    }
    let stretch = |columns: Vec<(usize, String)>, rows: usize| Stretch {
        frame: Arc::clone(frame),
        columns: columns.into(),
        rows: 0..frame.rows().min(rows),
    };
    let first_cells = |at: usize| stretch(vec![(at, String::new())], FEWEST_BLOCK_ROWS).cells();
    let all = stretch(columns::wanted(&names, settings, first_cells), usize::MAX);
    Ok(body(RecordBlocks::of_frame(all, &|rows| meter.read(rows as u64))))
}
