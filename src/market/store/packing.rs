//! Makes a day's columns out of its rows, or out of parts of it that were packed before.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::{
    column::Column,
    day::{Day, ListingKey, Slice},
    figures::{Figures, MANY_ROWS},
    rows::{Fixed, QuoteRow},
    steps::Steps,
    strikes::Strikes,
};
use crate::{calendar::Date, diagnostic::Diagnostic};

/// How many rows of a day that is being merged are unpacked at once.
const MERGED_ROWS: usize = 1 << 12;

fn contract(row: &QuoteRow) -> (ListingKey, Fixed) {
    (ListingKey::new(row.listing.expiry, row.listing.option_type), row.strike)
}

/// Packs some of one day's rows, and says whether two are of one contract at one moment.
pub(super) fn pack(pieces: &mut [impl AsRef<[QuoteRow]>]) -> (Day, bool) {
    pieces.sort_by_key(|piece| piece.as_ref().first().map(|row| row.place));
    let (mut packer, mut rows) =
        (Packer::default(), Vec::with_capacity(pieces.iter().map(|piece| piece.as_ref().len()).sum()));
    pieces.iter().for_each(|piece| rows.extend(piece.as_ref()));
    let rises = |a: &&QuoteRow, b: &&QuoteRow| {
        if a.listing == b.listing { (a.strike, a.at) < (b.strike, b.at) } else { a.listing < b.listing }
    };
    let has_repeats = !rows.is_sorted_by(rises) && sort(&mut rows);
    packer.add(&rows);
    (packer.finish(), has_repeats)
}

/// A counting sort by contract. Files go through the day in order of time, so it seldom leaves anything to do.
/// Says whether a contract has two rows at one moment.
fn sort(rows: &mut Vec<&QuoteRow>) -> bool {
    let (mut numbers, mut counts) = (FxHashMap::default(), Vec::new());
    let number = |row: &&QuoteRow| {
        let number = *numbers.entry(contract(row)).or_insert_with(|| {
            counts.push(0);
            counts.len() - 1
        });
        counts[number] += 1;
        number as u32
    };
    let numbered: Vec<u32> = rows.iter().map(number).collect();
    let mut contracts: Vec<_> = numbers.into_iter().collect();
    contracts.sort_unstable();
    let (mut places, mut end) = (vec![0..0; counts.len()], 0);
    for (_, number) in contracts {
        (places[number], end) = (end..end, end + counts[number]);
    }
    let mut sorted = rows.clone();
    for (row, number) in rows.iter().zip(numbered) {
        let place: &mut Range<usize> = &mut places[number as usize];
        sorted[place.end] = row;
        place.end += 1;
    }
    *rows = sorted;
    places.into_iter().fold(false, |has_repeats, place| {
        let own = &mut rows[place];
        let rises = |rows: &[&QuoteRow]| rows.is_sorted_by(|a, b| a.at < b.at);
        if rises(own) {
            return has_repeats;
        }
        own.sort_unstable();
        has_repeats || !rises(own)
    })
}

/// The whole day. It drops repeated rows, and refuses rows that disagree. `files` are the names that the rows' places
/// index, and `ticks` those among them in which the later of two such rows stands.
pub(super) fn merge(date: Date, parts: &[Day], (files, ticks): (&[String], &[u32])) -> Result<Day, Diagnostic> {
    let all = parts.iter().flat_map(|part| part.contracts().map(move |(contract, number)| (contract, part, number)));
    let mut all: Vec<_> = all.collect();
    all.sort_by_key(|(contract, ..)| *contract);
    let (mut packer, mut own, mut kept) = (Packer::default(), Vec::new(), Vec::<QuoteRow>::new());
    for of_contract in all.chunk_by(|a, b| a.0 == b.0) {
        of_contract.iter().for_each(|((key, _), part, number)| own.extend(part.rows((date, *key), *number)));
        own.sort();
        own.dedup_by(|next, earlier| next.replaces(earlier, ticks).then(|| *earlier = *next).is_some());
        for row in own.drain(..) {
            if !kept.last().map_or(Ok(false), |last| row.repeats(last, files))? {
                kept.push(row);
            }
        }
        if kept.len() >= MERGED_ROWS {
            packer.add(&Vec::from_iter(&kept));
            kept.clear();
        }
    }
    packer.add(&Vec::from_iter(&kept));
    Ok(packer.finish())
}

#[derive(Default)]
struct Packer {
    listings: Vec<(ListingKey, Range<usize>)>,
    strikes: Vec<Fixed>,
    ends: Vec<u32>,
    slices: Vec<Slice>,
    rows: u32,
}

impl Packer {
    /// Takes the rows of the next whole contracts, in order.
    fn add(&mut self, rows: &[&QuoteRow]) {
        let (before, mut waiting) = (self.rows, 0..0);
        for listed in rows.chunk_by(|a, b| a.listing == b.listing) {
            let first = self.strikes.len();
            for own in listed.chunk_by(|a, b| a.strike == b.strike) {
                let end = waiting.end + own.len();
                self.strikes.push(own[0].strike);
                self.ends.push(before + end as u32);
                if own.len() >= MANY_ROWS {
                    self.add_slice(&rows[waiting.clone()]);
                    self.add_slice(own);
                    waiting.start = end;
                }
                waiting.end = end;
            }
            let (key, end) = (contract(listed[0]).0, self.strikes.len());
            match self.listings.last_mut().filter(|(last, _)| *last == key) {
                Some((_, contracts)) => contracts.end = end,
                None => self.listings.push((key, first..end)),
            }
        }
        self.add_slice(&rows[waiting]);
    }

    fn add_slice(&mut self, rows: &[&QuoteRow]) {
        if rows.is_empty() {
            return;
        }
        let has_flags = rows.iter().any(|row| row.mid_only);
        let figures = Figures {
            columns: [Column::new(rows.iter().map(|row| row.bid)), Column::new(rows.iter().map(|row| row.ask))],
            stamps: Steps::new(rows.iter().map(|row| row.at.0)),
            flags: rows.iter().take_while(|_| has_flags).map(|row| row.mid_only).collect(),
        };
        let places = Steps::new(rows.iter().map(|row| row.place.into()));
        self.slices.push(Slice { first_row: self.rows, figures, places });
        self.rows += rows.len() as u32;
    }

    fn finish(mut self) -> Day {
        self.slices.shrink_to_fit();
        let strikes = Strikes::new(Column::new(self.strikes.into_iter()), self.ends);
        Day { listings: self.listings, strikes, slices: self.slices }
    }
}
