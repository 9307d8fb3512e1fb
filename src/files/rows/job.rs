//! Reads one table: its head, then its blocks on every core.

use std::sync::{Arc, Mutex, PoisonError};

use rayon::prelude::*;

use super::{clock, conventions, counts::RowCounts, name_date, stray, table::Table, times::Times};
use crate::{
    calendar::Calendar,
    diagnostic::{Diagnostic, Error},
    files::{
        faults::data_error,
        file::{ByteCounts, DataFile},
        layout::{Columns, Role, Timing},
        names::{OPTIONS, TRADES},
        records::{Head, Record, RecordBlock, RecordBlocks},
        settings::FileSettings,
        spelling::DecimalMark,
    },
    record::Progress,
};

const SHORT_ROW_BYTES: u64 = 20;
const MOST_RESERVED: u64 = 1 << 21;

/// Progress through all the files of a market, in bytes as stored.
#[derive(Default)]
pub(crate) struct BytesRead {
    pub(crate) progress: Progress,
    pub(crate) counts: ByteCounts,
    pub(crate) total: u64,
}

impl BytesRead {
    pub(crate) fn report(&self) -> Result<(), Error> {
        self.progress.report(self.counts.done().min(self.total), self.total)
    }
}

/// A file, and what it is to be read as.
pub(crate) struct FileJob<'a> {
    pub(crate) file: &'a DataFile,
    /// The file's number in rows' places.
    pub(crate) index: u32,
    /// `options`, `trades`, `underlying` or a series.
    pub(crate) name: &'a str,
    /// The one wanted, which chooses among the columns of several.
    pub(crate) underlying: Option<&'a str>,
    pub(crate) settings: &'a FileSettings,
    pub(crate) calendar: &'a Calendar,
    pub(crate) meter: &'a BytesRead,
}

/// One file as it was read.
pub(crate) struct ParsedFile {
    pub(crate) path: String,
    /// `options`, `trades`, `underlying` or a series.
    pub(crate) name: String,
    pub(crate) table: Arc<Table>,
    pub(crate) counts: RowCounts,
    /// What a series' stamps were taken to mean, where that is not what they say.
    pub(crate) restamped: Option<String>,
}

/// Turns records into rows. Each thread has its own.
pub(crate) trait RowReader {
    /// Reads a record that has a field for each column. If it fails, it has counted nothing.
    fn row(&mut self, record: &Record, counts: &mut RowCounts) -> Result<(), Diagnostic>;

    /// Passes on a block's rows.
    fn flush(&mut self, _counts: &mut RowCounts) -> Result<(), Error> {
        Ok(())
    }
}

/// The top of a file, to tell what it is.
pub(crate) fn head_of(file: &DataFile, settings: &FileSettings) -> Result<Head, Diagnostic> {
    let head =
        |mut blocks: RecordBlocks<'_>| Head::find(&mut blocks, &|key| settings.knows(key), &file.partitions(settings));
    let head = file.read(settings, &ByteCounts::default(), head)?.map(|(head, _)| head);
    head.map_err(|(fault, line)| fault.in_file(&file.name, line.map(|line| line as usize)))
}

impl FileJob<'_> {
    /// Reads every row, each thread with the reader that `reader` makes for it.
    pub(crate) fn read<R: RowReader>(
        self,
        reader: impl Fn(Arc<Table>) -> Result<R, Diagnostic> + Sync,
    ) -> Result<ParsedFile, Error> {
        let read = self.file.read(self.settings, &self.meter.counts, |blocks| self.read_blocks(blocks, &reader));
        read.map_err(data_error)?
    }

    fn fault(&self, fault: Diagnostic, line: Option<u32>) -> Error {
        let line = line.filter(|line| *line > 0).map(|line| line as usize);
        data_error(if fault.file().is_some() { fault } else { fault.in_file(&self.file.name, line) })
    }

    fn read_blocks<R: RowReader>(
        &self,
        mut blocks: RecordBlocks,
        reader: &(impl Fn(Arc<Table>) -> Result<R, Diagnostic> + Sync),
    ) -> Result<ParsedFile, Error> {
        let found = Head::find(&mut blocks, &|key| self.settings.knows(key), &self.file.partitions(self.settings));
        let (head, first) = found.map_err(|(fault, line)| self.fault(fault, line))?;
        let line = head.line;
        let table = Arc::new(self.table(head, blocks.mark).map_err(|fault| self.fault(fault, Some(line)))?);

        let threads = if blocks.ended { 1 } else { rayon::current_num_threads() };
        let (blocks, first) = (Mutex::new(blocks), Mutex::new(Some(first)));
        let work = |_| {
            let reader = reader(table.clone()).map_err(|fault| (0, self.fault(fault, Some(line))))?;
            let first = first.lock().unwrap_or_else(PoisonError::into_inner).take();
            let outcome = self.work(&table, reader, first, &blocks);
            outcome.inspect_err(|_| blocks.lock().unwrap_or_else(PoisonError::into_inner).ended = true)
        };
        let mut outcomes: Vec<_> =
            if threads == 1 { vec![work(0)] } else { (0..threads).into_par_iter().map(work).collect() };

        // Blocks are handed out in order and each is finished, so the earliest fault is among those found.
        outcomes.sort_by_key(|outcome| outcome.as_ref().err().map(|(line, _)| *line));
        let merged =
            outcomes.into_iter().try_fold(RowCounts::default(), |counts, part| part.map(|it| it.merge(counts)));
        let mut counts = merged.map_err(|(_, error)| error)?;
        stray::check_notes(&mut counts).map_err(|(fault, line)| self.fault(fault, Some(line)))?;
        Ok(ParsedFile { path: self.file.name.clone(), name: self.name.to_owned(), table, counts, restamped: None })
    }

    fn table(&self, mut head: Head, mark: Option<DecimalMark>) -> Result<Table, Diagnostic> {
        let is_undated = self.name == OPTIONS && Columns::lack_date(&head, &self.settings.columns);
        let named = if is_undated { name_date::find(self.file, self.settings, &head, self.calendar)? } else { None };
        named.iter().for_each(|(date, _)| head.add_constant("date", &date.to_string()));
        let mut columns = Columns::find(&head, self.name, &self.settings.columns)?;
        if ![OPTIONS, TRADES].contains(&self.name) {
            columns.choose_value(&head, self.name, self.underlying)?;
            if !self.settings.columns.contains_key(&Role::Date) {
                columns.choose_dates(&head);
            }
        }
        let spelling = conventions::decide(self.file, self.settings, &head, &columns, mark)?;
        let prices: Vec<usize> =
            [Role::Bid, Role::Ask, Role::Price, Role::Value].iter().filter_map(|role| columns.get(*role)).collect();
        let mut table = Table {
            timing: if named.is_some() { Timing::DaySaved } else { columns.layout.timing },
            doubt: named.and_then(|(_, doubt)| doubt),
            price_shift: columns.layout.price_shift(&head, &prices),
            clock: spelling.clone(),
            times: Times::default(),
            index: self.index,
            closing: self.settings.closing,
            head,
            columns,
            spelling,
        };
        clock::decide(&mut table, self.file, self.settings, self.name)?;
        Ok(table)
    }

    /// One thread's share. A fault comes with the line by which faults are ordered.
    fn work(
        &self,
        table: &Table,
        mut reader: impl RowReader,
        first: Option<RecordBlock>,
        blocks: &Mutex<RecordBlocks>,
    ) -> Result<RowCounts, (u32, Error)> {
        let (mut counts, mut ready, mut block) = (RowCounts::default(), first.is_some(), first.unwrap_or_default());
        if ![OPTIONS, TRADES].contains(&self.name) {
            // Room that is never filled costs nothing, and growing would leave copies of a year of levels behind.
            counts.values.reserve((self.file.size / SHORT_ROW_BYTES).min(MOST_RESERVED) as usize);
        }
        let (width, header) = (table.head.width, table.head.line);
        loop {
            if !std::mem::take(&mut ready) {
                let next = blocks.lock().unwrap_or_else(PoisonError::into_inner).claim(&mut block);
                let next = next.and_then(|has_more| block.fill().map(|()| has_more));
                // It comes after every line that was handed out.
                if !next.map_err(|(fault, line)| (u32::MAX - 1, self.fault(fault, line)))? {
                    return Ok(counts);
                }
            }
            let visited = block.records(
                table.head.delimiter,
                // It is called from two loops, for text and for cells, and would be inlined in neither.
                #[inline(always)]
                |record: &Record| {
                    if record.line <= header {
                        return Ok(());
                    }
                    let is_regular = record.len() == width && !record.unterminated;
                    let shape = if is_regular { Ok(()) } else { stray::check_shape(table, record) };
                    match shape.and_then(|()| reader.row(record, &mut counts)) {
                        Ok(()) => counts.lines = Some((counts.lines.map_or(record.line, |lines| lines.0), record.line)),
                        Err(fault) => stray::excuse(table, record, fault, &mut counts)?,
                    }
                    Ok(())
                },
            );
            visited.map_err(|(fault, line)| (line, self.fault(fault, Some(line))))?;
            reader.flush(&mut counts).and_then(|()| self.meter.report()).map_err(|error| (u32::MAX, error))?;
        }
    }
}
