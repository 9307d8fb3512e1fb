//! Tells when fields repeat those of the record before, so that they are read once.

use wide::u8x16;

use crate::files::records::{Record, Slot};

/// Says when neighbouring columns are the same as in the record before.
#[derive(Default)]
pub(in crate::files::rows) struct ChangeDetector {
    columns: (usize, usize),
    /// The text's length, its first 32 bytes, and a bit for each of those that is in it.
    len: usize,
    start: [u8x16; 2],
    mask: u32,
    /// The whole of a longer one.
    long: Vec<u8>,
    /// The fields of a record with types.
    slots: Vec<Slot>,
}

impl ChangeDetector {
    /// As few detectors as cover these columns and no others.
    pub(in crate::files::rows) fn over(columns: impl Iterator<Item = usize>) -> Vec<ChangeDetector> {
        let mut columns: Vec<usize> = columns.collect();
        columns.sort_unstable();
        let detector = |neighbours: &[usize]| {
            let columns = (neighbours[0], neighbours[neighbours.len() - 1]);
            ChangeDetector { columns, len: usize::MAX, ..ChangeDetector::default() }
        };
        columns.chunk_by(|left, right| right - left <= 1).map(detector).collect()
    }

    /// Whether the fields differ from those last seen.
    #[inline(always)]
    pub(in crate::files::rows) fn changed(&mut self, record: &Record) -> bool {
        let (onwards, len) = record.onwards(self.columns).unwrap_or_default();
        let Some(start) = onwards.first_chunk::<32>() else { return self.slots_changed(record) };
        let lanes = start.as_chunks::<16>().0;
        let start = [u8x16::new(lanes[0]), u8x16::new(lanes[1])];
        let equal = |lane: usize| (start[lane].cmp_eq(self.start[lane]).move_mask() as u32) << (16 * lane);
        if len == self.len && !(equal(0) | equal(1)) & self.mask == 0 && (len <= 32 || onwards[..len] == self.long) {
            return false;
        }
        (self.len, self.start, self.mask) = (len, start, if len < 32 { (1 << len) - 1 } else { u32::MAX });
        if len > 32 {
            self.long.clear();
            self.long.extend_from_slice(&onwards[..len]);
        }
        true
    }

    #[inline(always)]
    fn slots_changed(&mut self, record: &Record) -> bool {
        self.len = usize::MAX;
        let Some(slots) = record.slots.get(self.columns.0..=self.columns.1) else { return true };
        let changed = slots.len() != self.slots.len() || slots.iter().zip(&self.slots).any(|(new, old)| new != old);
        if changed {
            slots.clone_into(&mut self.slots);
        }
        changed
    }
}

#[inline(always)]
pub(in crate::files::rows) fn any_changed(detectors: &mut [ChangeDetector], record: &Record) -> bool {
    let mut changed = false;
    for detector in detectors {
        changed |= detector.changed(record);
    }
    changed
}
