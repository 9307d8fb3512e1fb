//! One day's chain, in columns.

use std::ops::Range;

use rust_decimal::Decimal;

use super::{
    column::Column,
    rows::{Fixed, Listing, Place, QuoteRow, Stamp},
};
use crate::{
    calendar::Moment,
    diagnostic::Diagnostic,
    instrument::{Contract, Expiry, OptionType},
    market::quote::Quote,
};

/// A larger piece is not copied behind a later one, which could happen again for every block.
const SWAPPED_ROWS: usize = 1 << 16;

/// Neighbouring rows of one listing, in strictly rising order of strike and moment.
struct RowRange {
    listing: Listing,
    file: u32,
    rows: Range<usize>,
}

/// A day's rows. Once [`settle`](Day::settle)d it has one run for each listing, in order.
pub(crate) struct Day {
    runs: Vec<RowRange>,
    strikes: Column,
    bids: Column,
    asks: Column,
    /// Empty if every row is a close.
    stamps: Vec<Stamp>,
    /// Empty if every row has its bid and ask.
    mid_only: Vec<bool>,
    /// Kept only until the day is settled, to name rows that disagree.
    lines: Vec<u32>,
}

/// A column that is left empty when all its values are the `usual` one.
fn sparse<T: PartialEq>(values: impl Iterator<Item = T> + Clone, usual: &T) -> Vec<T> {
    if values.clone().all(|value| value == *usual) { Vec::new() } else { values.collect() }
}

fn append_sparse<T: Copy>(values: &mut Vec<T>, more: &[T], rows: Range<usize>, usual: T) {
    if !values.is_empty() || !more.is_empty() {
        values.resize(rows.start, usual);
        values.extend_from_slice(more);
        values.resize(rows.end, usual);
    }
}

impl Day {
    /// Packs rows of one day, and sorts them first unless they come in order.
    pub(super) fn pack(rows: &mut [QuoteRow]) -> Day {
        let continues = |a: &QuoteRow, b: &QuoteRow| {
            a.listing == b.listing && (a.strike, a.at) < (b.strike, b.at) && a.place.file == b.place.file
        };
        let mut runs = runs(rows, continues);
        if !runs.is_sorted_by(|a, b| a.listing < b.listing) {
            rows.sort();
            runs = self::runs(rows, continues);
        }
        Day { lines: rows.iter().map(|row| row.place.line).collect(), ..Day::of_runs(rows, runs) }
    }

    fn of_runs(rows: &[QuoteRow], runs: Vec<RowRange>) -> Day {
        Day {
            runs,
            strikes: Column::new(rows.iter().map(|row| row.strike)),
            bids: Column::new(rows.iter().map(|row| row.bid)),
            asks: Column::new(rows.iter().map(|row| row.ask)),
            stamps: sparse(rows.iter().map(|row| row.at), &Stamp::CLOSE),
            mid_only: sparse(rows.iter().map(|row| row.mid_only), &false),
            lines: Vec::new(),
        }
    }

    /// Whether the other piece's first run goes on from this one's last, as when a block of a file ends between them.
    fn leads_into(&self, other: &Day) -> bool {
        self.runs.last().zip(other.runs.first()).is_some_and(|(last, first)| {
            let (end, start) = (last.rows.end - 1, first.rows.start);
            (last.listing, last.file) == (first.listing, first.file)
                && (self.strikes.get(end), self.stamp(end)) < (other.strikes.get(start), other.stamp(start))
        })
    }

    pub(super) fn append(&mut self, mut other: Day) {
        // Threads finish their blocks in any order.
        if other.leads_into(self) && self.strikes.len() <= SWAPPED_ROWS {
            std::mem::swap(self, &mut other);
        }
        let (start, end) = (self.strikes.len(), self.strikes.len() + other.strikes.len());
        let shifted = |run: RowRange| RowRange { rows: run.rows.start + start..run.rows.end + start, ..run };
        if self.leads_into(&other)
            && let Some(last) = self.runs.last_mut()
        {
            last.rows.end += other.runs.remove(0).rows.len();
        }
        self.runs.extend(other.runs.into_iter().map(shifted));
        self.strikes.append(&other.strikes);
        self.bids.append(&other.bids);
        self.asks.append(&other.asks);
        append_sparse(&mut self.stamps, &other.stamps, start..end, Stamp::CLOSE);
        append_sparse(&mut self.mid_only, &other.mid_only, start..end, false);
        self.lines.extend(other.lines);
    }

    /// Makes the day ready for lookups: drops repeated rows, and refuses rows that disagree.
    pub(super) fn settle(&mut self, files: &[String], ticks: &[u32]) -> Result<(), Diagnostic> {
        self.runs.sort_by_key(|run| run.listing);
        if self.runs.is_sorted_by(|a, b| a.listing < b.listing) {
            self.lines = Vec::new();
            return Ok(());
        }
        let mut rows = Vec::with_capacity(self.strikes.len());
        rows.extend(self.rows());
        rows.sort();
        if !ticks.is_empty() {
            rows.dedup_by(|next, kept| next.replaces(kept, ticks).then(|| *kept = *next).is_some());
        }
        let mut kept = 1;
        for next in 1..rows.len() {
            if !rows[next].repeats(&rows[kept - 1], files)? {
                rows[kept] = rows[next];
                kept += 1;
            }
        }
        *self = Day::of_runs(&rows[..kept], runs(&rows[..kept], |a, b| a.listing == b.listing));
        Ok(())
    }

    /// Every row. A settled day gives them in order, and no longer knows their lines.
    pub(crate) fn rows(&self) -> impl Iterator<Item = QuoteRow> + '_ {
        self.runs.iter().flat_map(move |run| {
            run.rows.clone().map(move |row| QuoteRow {
                listing: run.listing,
                strike: self.strikes.get(row),
                at: self.stamp(row),
                place: Place { file: run.file, line: self.lines.get(row).copied().unwrap_or_default() },
                bid: self.bids.get(row),
                ask: self.asks.get(row),
                mid_only: self.mid_only.get(row) == Some(&true),
            })
        })
    }

    fn stamp(&self, row: usize) -> Stamp {
        self.stamps.get(row).copied().unwrap_or(Stamp::CLOSE)
    }

    fn listed(&self, expiry: Expiry, option_type: OptionType) -> Range<usize> {
        let key = |run: &RowRange| (run.listing.expiry, run.listing.option_type);
        self.runs.binary_search_by_key(&(expiry, option_type), key).map_or(0..0, |run| self.runs[run].rows.clone())
    }

    pub(crate) fn expiries(&self) -> Vec<Expiry> {
        let mut expiries: Vec<Expiry> = self.runs.iter().map(|run| run.listing.expiry).collect();
        expiries.dedup();
        expiries
    }

    /// The middle strike, and the strikes from the one before it upwards.
    pub(crate) fn middle_strikes(
        &self,
        expiry: Expiry,
        option_type: OptionType,
    ) -> Option<(Decimal, impl Iterator<Item = Decimal>)> {
        let mut rows: Vec<usize> = self.listed(expiry, option_type).collect();
        if !self.stamps.is_empty() {
            rows.dedup_by_key(|row| self.strikes.get(*row));
        }
        let middle = rows.len() / 2;
        let strike = self.strikes.decimal(*rows.get(middle)?);
        Some((strike, rows.into_iter().skip(middle.saturating_sub(1)).map(|row| self.strikes.decimal(row))))
    }

    pub(crate) fn strikes(&self, expiry: Expiry, option_type: OptionType) -> Vec<Decimal> {
        let mut rows = self.listed(expiry, option_type);
        if self.stamps.is_empty() {
            return rows.map(|row| self.strikes.decimal(row)).collect();
        }
        let mut strikes = Vec::new();
        while !rows.is_empty() {
            let strike = self.strikes.get(rows.start);
            strikes.push(self.strikes.decimal(rows.start));
            rows.start = self.strikes.partition_point(rows.clone(), |other| other <= strike);
        }
        strikes
    }

    pub(crate) fn quote(&self, contract: Contract, at: Moment) -> Option<Quote> {
        let (strike, wanted) = (Fixed::from_decimal(contract.strike)?, Stamp::from(at));
        if self.stamps.is_empty() && at != Moment::Close {
            return None;
        }
        let listed = self.listed(contract.expiry, contract.option_type);
        let mut end = self.strikes.partition_point(listed.clone(), |other| other <= strike);
        if at != Moment::Close {
            let start = self.strikes.partition_point(listed.start..end, |other| other < strike);
            end = start + self.stamps[start..end].partition_point(|stamp| *stamp <= wanted);
        }
        let row = end.checked_sub(1).filter(|row| listed.contains(row) && self.strikes.get(*row) == strike)?;
        (at != Moment::Close || self.stamp(row) == Stamp::CLOSE).then(|| Quote {
            at: self.stamp(row).moment(),
            bid: self.bids.decimal(row),
            ask: self.asks.decimal(row),
            mid_only: self.mid_only.get(row) == Some(&true),
        })
    }
}

fn runs(rows: &[QuoteRow], continues: impl Fn(&QuoteRow, &QuoteRow) -> bool) -> Vec<RowRange> {
    let mut end = 0;
    let run = |rows: &[QuoteRow]| {
        end += rows.len();
        RowRange { listing: rows[0].listing, file: rows[0].place.file, rows: end - rows.len()..end }
    };
    rows.chunk_by(continues).map(run).collect()
}
