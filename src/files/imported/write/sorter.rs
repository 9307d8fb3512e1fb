//! Sorts any number of rows in bounded memory: sorted runs go to a scratch file, and are merged from there.

use std::{
    cmp::Reverse,
    collections::{BinaryHeap, binary_heap::PeekMut},
    fs::File,
    io::{self, Read, Seek, SeekFrom, Write},
    ops::Range,
    sync::{Mutex, PoisonError},
};

use super::{
    destination::Destination,
    job::{ImportJob, Sizes},
    row::SortRow,
};
use crate::diagnostic::Error;

/// Rows in one write to the scratch file, and at most in one read from it.
const MOST_AT_ONCE: usize = 1 << 12;
/// Rows in one read, at least.
const FEWEST_AT_ONCE: usize = 1 << 6;
/// Rows between two reports of progress.
const REPORTED_ROWS: u64 = 1 << 14;

struct Scratch {
    /// It has no name, so it goes however the process ends.
    file: File,
    /// Each run's rows, counted from the start of the file.
    runs: Vec<Range<u64>>,
    /// Changes places with the rows being gathered, so that reading goes on while a run is sorted.
    rows: Vec<SortRow>,
}

pub(super) struct RowSorter<'a> {
    destination: &'a Destination,
    capacity: usize,
    gathered: Mutex<Vec<SortRow>>,
    scratch: Mutex<Scratch>,
}

impl Scratch {
    fn written(&self) -> u64 {
        self.runs.last().map_or(0, |run| run.end)
    }

    fn write_run(&mut self) -> io::Result<()> {
        let (start, mut bytes) = (self.written(), Vec::new());
        self.rows.sort_unstable();
        for rows in self.rows.chunks(MOST_AT_ONCE) {
            bytes.clear();
            rows.iter().for_each(|row| row.append_to(&mut bytes));
            self.file.write_all(&bytes)?;
        }
        self.runs.push(start..start + self.rows.len() as u64);
        self.rows.clear();
        Ok(())
    }
}

/// What is left of one run.
struct SortedPart {
    unread: Range<u64>,
    /// The next rows, the first last.
    rows: Vec<SortRow>,
}

impl SortedPart {
    fn next(&mut self, mut file: &File, at_once: usize) -> io::Result<Option<SortRow>> {
        if self.rows.is_empty() && !self.unread.is_empty() {
            let count = (self.unread.end - self.unread.start).min(at_once as u64);
            let mut bytes = vec![0; count as usize * SortRow::BYTES];
            file.seek(SeekFrom::Start(self.unread.start * SortRow::BYTES as u64))?;
            file.read_exact(&mut bytes)?;
            self.rows.extend(bytes.as_chunks().0.iter().rev().map(SortRow::from_bytes));
            self.unread.start += count;
        }
        Ok(self.rows.pop())
    }
}

impl<'a> RowSorter<'a> {
    /// It makes its file at once, as a place that cannot be written to is better found now than after an hour.
    pub(super) fn new(destination: &'a Destination, sizes: Sizes) -> Result<RowSorter<'a>, Error> {
        let scratch = Mutex::new(Scratch { file: destination.scratch_file()?, runs: Vec::new(), rows: Vec::new() });
        Ok(RowSorter { destination, capacity: sizes.sorted, gathered: Mutex::default(), scratch })
    }

    /// Takes rows, from any thread.
    pub(super) fn add(&self, mut rows: impl ExactSizeIterator<Item = SortRow>) -> Result<(), Error> {
        while rows.len() > 0 {
            let mut gathered = self.gathered.lock().unwrap_or_else(PoisonError::into_inner);
            let room = self.capacity.saturating_sub(gathered.len());
            // Memory that is reserved and not yet used costs nothing, and growing would copy it.
            gathered.reserve_exact(room);
            gathered.extend(rows.by_ref().take(room));
            if gathered.len() >= self.capacity {
                let mut scratch = self.scratch.lock().unwrap_or_else(PoisonError::into_inner);
                std::mem::swap(&mut *gathered, &mut scratch.rows);
                drop(gathered);
                scratch.write_run().map_err(|error| self.destination.failed(error))?;
            }
        }
        Ok(())
    }

    pub(super) fn rows(&self) -> u64 {
        let gathered = self.gathered.lock().unwrap_or_else(PoisonError::into_inner).len() as u64;
        gathered + self.scratch.lock().unwrap_or_else(PoisonError::into_inner).written()
    }

    /// Gives every row, in order, and counts them as done.
    pub(super) fn drain(
        self,
        job: &ImportJob,
        mut take: impl FnMut(SortRow) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let Scratch { file, runs, rows } = self.scratch.into_inner().unwrap_or_else(PoisonError::into_inner);
        drop(rows);
        let mut rows = self.gathered.into_inner().unwrap_or_else(PoisonError::into_inner);
        rows.sort_unstable();
        rows.reverse();
        let at_once = (self.capacity / runs.len().max(1)).clamp(FEWEST_AT_ONCE, MOST_AT_ONCE);
        let written = runs.into_iter().map(|unread| SortedPart { unread, rows: Vec::new() });
        let mut runs: Vec<SortedPart> = written.chain([SortedPart { unread: 0..0, rows }]).collect();
        let (mut heads, mut count) = (BinaryHeap::new(), 0);
        let next = |run: &mut SortedPart| run.next(&file, at_once).map_err(|error| job.failed(error));
        for (number, run) in runs.iter_mut().enumerate() {
            heads.extend(next(run)?.map(|row| Reverse((row, number))));
        }
        while let Some(mut head) = heads.peek_mut() {
            let Reverse((row, number)) = *head;
            count += 1;
            if count % REPORTED_ROWS == 0 {
                job.advance(REPORTED_ROWS)?;
            }
            take(row)?;
            match next(&mut runs[number])? {
                Some(row) => *head = Reverse((row, number)),
                None => drop(PeekMut::pop(head)),
            }
        }
        job.advance(count % REPORTED_ROWS)
    }
}
