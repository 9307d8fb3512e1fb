//! Writes the quotes or the trades: checks sorted rows against their neighbours, and cuts them into row groups.

use bytes::Bytes;
use parquet::data_type::{BoolType, ByteArray, ByteArrayType, DoubleType, Int32Type, Int64Type};

use super::{
    job::ImportJob,
    row::SortRow,
    sorter::RowSorter,
    table::{NANOSECOND_FIELD, TIME_FIELD, TableWriter},
};
use crate::{
    calendar::Date,
    diagnostic::{Diagnostic, Error},
    files::{
        faults::data_error,
        folder::FolderReader,
        imported::{
            index::{ContractGroup, ContractTable, DayCounts, QUOTE_TABLE, TRADE_TABLE, TimeColumns},
            number::{from_float, split_moment, to_float},
        },
    },
    instrument::{OptionType, Settlement},
    market::store::{Fixed, Listing, Tape},
};

/// A row group keeps within one band of days to expiry, so that a run decodes little that it does not hold. The first
/// band is the longest life of a monthly option that is opened on a roll day.
const BAND_DAYS: i32 = 36;
/// Beyond this many bands they are wider, since few strategies hold such options and small groups compress badly.
const NARROW_BANDS: i32 = 3;
const WIDE_BAND_DAYS: i32 = 144;

/// Drops repeated quotes. Of those that disagree it refuses the earliest day's, as the reader does.
pub(super) fn write_quotes(
    job: &ImportJob,
    rows: RowSorter,
    source: &FolderReader,
) -> Result<Vec<ContractGroup>, Error> {
    let (mut writer, ticks) = (ContractWriter::new(job, &QUOTE_TABLE), source.files_of_ticks());
    let (mut last, mut conflict) = (None::<SortRow>, None::<(Date, Diagnostic)>);
    let mut keep = |row: SortRow| {
        let Some(kept) = last.filter(|last| last.shares_moment(&row)) else {
            last = Some(row);
            return if conflict.is_none() { writer.add(row) } else { Ok(()) };
        };
        let date = row.listing().date;
        if conflict.as_ref().is_none_or(|(earliest, _)| date < *earliest)
            && let Err(fault) = row.quote().repeats(&kept.quote(), &source.files)
        {
            conflict = Some((date, fault));
        }
        Ok(())
    };
    // A row waits for the next, which may take its place.
    let mut waiting = None::<SortRow>;
    rows.drain(job, |row| {
        let stands =
            |earlier: &SortRow| !(row.shares_moment(earlier) && row.quote().replaces(&earlier.quote(), &ticks));
        waiting.replace(row).filter(stands).map_or(Ok(()), &mut keep)
    })?;
    waiting.map_or(Ok(()), keep)?;
    conflict.map_or_else(|| writer.close(), |(_, fault)| Err(data_error(fault)))
}

/// Leaves it to the tape which of a contract's trades on one day are repeats, or cancelled.
pub(super) fn write_trades(job: &ImportJob, rows: RowSorter) -> Result<Vec<ContractGroup>, Error> {
    let (mut writer, mut contract) = (ContractWriter::new(job, &TRADE_TABLE), Vec::<SortRow>::new());
    let mut settle = |contract: &mut Vec<SortRow>| {
        let tape = Tape::new(contract.drain(..).filter_map(|row| row.trade()).collect());
        tape.rows().iter().try_for_each(|row| writer.add(row.into()))
    };
    rows.drain(job, |row| {
        if contract.last().is_some_and(|last| !last.shares_contract(&row)) {
            settle(&mut contract)?;
        }
        contract.push(row);
        Ok(())
    })?;
    settle(&mut contract)?;
    writer.close()
}

fn band(listing: Listing) -> i32 {
    let days = listing.expiry.date.days_since(listing.date);
    let beyond = days - NARROW_BANDS * BAND_DAYS;
    if beyond < 0 { days / BAND_DAYS } else { NARROW_BANDS + beyond / WIDE_BAND_DAYS }
}

struct ContractWriter<'a> {
    job: &'a ImportJob<'a>,
    kind: &'static ContractTable,
    /// Made with the first group.
    table: Option<TableWriter<'a>>,
    groups: Vec<ContractGroup>,
    /// The open group's rows, and its [`ContractGroup::from_strike`].
    rows: Vec<SortRow>,
    from_strike: Fixed,
}

impl<'a> ContractWriter<'a> {
    fn new(job: &'a ImportJob, kind: &'static ContractTable) -> ContractWriter<'a> {
        ContractWriter { job, kind, table: None, groups: Vec::new(), rows: Vec::new(), from_strike: Fixed::ZERO }
    }

    fn add(&mut self, row: SortRow) -> Result<(), Error> {
        if let Some(last) = self.rows.last() {
            let (is_full, goes_on) = (self.rows.len() >= self.job.sizes.group, last.shares_listing(&row));
            let place = |row: &SortRow| (row.listing().expiry, band(row.listing()));
            if (is_full && !last.shares_contract(&row)) || (!goes_on && place(last) != place(&row)) {
                self.write_group()?;
                self.from_strike = if goes_on { row.numbers()[0] } else { Fixed::ZERO };
            }
        }
        self.rows.push(row);
        Ok(())
    }

    fn create(&self) -> Result<TableWriter<'a>, Error> {
        let ContractTable { file, figures: [first, second], flag } = self.kind;
        let fields = format!(
            "required int32 date (DATE); {TIME_FIELD} required int32 expiry (DATE); \
             required binary settlement (STRING); required binary type (STRING); required double strike; \
             required double {first}; required double {second}; required boolean {flag}; {NANOSECOND_FIELD} \
             optional binary exact (STRING);"
        );
        TableWriter::create(self.job, file, &fields, &[2, 3, 0, 4, 5, 1])
    }

    fn write_group(&mut self) -> Result<(), Error> {
        let Some(expiry) = self.rows.first().map(|row| row.listing().expiry) else { return Ok(()) };
        let table = self.table.take().map_or_else(|| self.create(), Ok)?;
        let (table, rows) = (self.table.insert(table), &self.rows);
        let word = |word: &'static str| ByteArray::from(Bytes::from_static(word.as_bytes()));
        let times: Vec<_> = rows.iter().map(|row| split_moment(row.moment())).collect();
        let mut has_exact = false;
        let [_, time, _, _, _, strike, first, second, flag, nanosecond, exact] = table.add(|group| {
            group.column::<Int32Type>(rows.iter().map(|row| row.listing().date.day_number()))?;
            group.nullable_column::<Int64Type>(times.iter().map(|(micros, _)| *micros))?;
            group.column::<Int32Type>(rows.iter().map(|_| expiry.date.day_number()))?;
            let settlement = if expiry.settlement == Settlement::Am { "AM" } else { "PM" };
            group.column::<ByteArrayType>(rows.iter().map(|_| word(settlement)))?;
            let side = |row: &SortRow| if row.listing().option_type == OptionType::Call { "call" } else { "put" };
            group.column::<ByteArrayType>(rows.iter().map(|row| word(side(row))))?;
            for position in 0..3 {
                group.column::<DoubleType>(rows.iter().map(|row| to_float(row.numbers()[position])))?;
            }
            group.column::<BoolType>(rows.iter().map(SortRow::flag))?;
            group.column::<Int32Type>(times.iter().map(|(_, nanos)| *nanos))?;
            let digits = rows.iter().map(exact_digits).inspect(|digits| has_exact |= digits.is_some());
            group.nullable_column::<ByteArrayType>(digits)
        })?;
        self.groups.push(ContractGroup {
            expiry: expiry.date,
            settlement: expiry.settlement,
            days: days(rows),
            from_strike: self.from_strike.0,
            strike,
            figures: [first, second],
            clock: TimeColumns::of(&times, time, nanosecond),
            flag: rows.iter().any(SortRow::flag).then_some(flag),
            exact: has_exact.then_some(exact),
        });
        self.rows.clear();
        Ok(())
    }

    fn close(mut self) -> Result<Vec<ContractGroup>, Error> {
        self.write_group()?;
        self.table.map_or(Ok(()), TableWriter::close)?;
        Ok(self.groups)
    }
}

/// The row's three numbers as text, if a float would lose a digit of one.
fn exact_digits(row: &SortRow) -> Option<ByteArray> {
    let numbers = row.numbers();
    // A float holds any 15 digits, and with 8 places no price has more.
    let is_lost = |number: &Fixed| number.0 % 10_000 != 0 && from_float(to_float(*number)) != *number;
    numbers.iter().any(is_lost).then(|| numbers.map(|number| number.to_decimal().to_string()).join(" ").as_str().into())
}

fn days(rows: &[SortRow]) -> Vec<DayCounts> {
    let mut days: Vec<DayCounts> = Vec::new();
    for rows in rows.chunk_by(SortRow::shares_listing) {
        let (listing, count) = (rows[0].listing(), rows.len() as u32);
        let days_left = listing.expiry.date.days_since(listing.date).unsigned_abs();
        match (days.last_mut(), listing.option_type) {
            (_, OptionType::Call) => days.push(DayCounts(days_left, count, 0)),
            (Some(day), OptionType::Put) if day.0 == days_left => day.2 = count,
            (_, OptionType::Put) => days.push(DayCounts(days_left, 0, count)),
        }
    }
    days
}
