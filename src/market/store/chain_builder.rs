//! Gathers a chain in bounded memory, from batches of rows that arrive in any order on any thread.
//!
//! A day's rows wait until the files seem to have moved on, and are then packed. So a day of a file in order of date
//! is packed once, and any other day in parts, which are merged at the end.

use std::{
    collections::VecDeque,
    sync::{
        Mutex, PoisonError,
        atomic::{AtomicUsize, Ordering::Relaxed},
    },
};

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::{
    chain::{Chain, Kept, Overflow},
    day::Day,
    packing::{merge, pack},
    rows::QuoteRow,
};
use crate::{calendar::Date, diagnostic::Diagnostic};

/// The most rows that wait, at 64 bytes each.
const WAITING_ROWS: usize = 1 << 18;
/// Rows are packed fastest while the processor's cache still has them, so with more days waiting the first need not.
const WAITING_DAYS: usize = 16;
/// Fewer rows of a day are packed only when nothing else will do.
const FEW: usize = 64;

#[derive(Default)]
struct Waiting {
    pieces: FxHashMap<Date, (usize, Vec<Vec<QuoteRow>>)>,
    /// As they came.
    dates: VecDeque<Date>,
    rows: usize,
}

impl Waiting {
    /// The day that came first, if it is to be packed now.
    fn take_first(&mut self) -> Option<(Date, Vec<Vec<QuoteRow>>)> {
        let date = *self.dates.front()?;
        if self.rows <= WAITING_ROWS && (self.dates.len() <= WAITING_DAYS || self.pieces.get(&date)?.0 < FEW) {
            return None;
        }
        let (rows, pieces) = self.pieces.remove(&self.dates.pop_front()?)?;
        self.rows -= rows;
        Some((date, pieces))
    }
}

#[derive(Default)]
struct Packed {
    parts: Vec<Kept>,
    /// It has one part, in which no two rows are of one contract and moment.
    is_whole: bool,
}

#[derive(Default)]
pub(crate) struct ChainBuilder {
    waiting: Mutex<Waiting>,
    packed: Mutex<FxHashMap<Date, Packed>>,
    held_bytes: AtomicUsize,
    overflow: Option<Box<dyn Overflow>>,
}

impl ChainBuilder {
    pub(crate) fn with_overflow(overflow: impl Overflow + 'static) -> ChainBuilder {
        ChainBuilder { overflow: Some(Box::new(overflow)), ..ChainBuilder::default() }
    }

    /// Takes a batch, which it may reorder.
    pub(crate) fn add(&self, rows: &mut [QuoteRow]) -> Result<(), Diagnostic> {
        let is_in_order = rows.is_sorted_by_key(|row| row.listing.date);
        if !is_in_order {
            rows.sort_by_key(|row| row.listing.date);
        }
        let (mut pieces, mut rest) = (Vec::new(), &*rows);
        while let Some(date) = rest.first().map(|row| row.listing.date) {
            let piece;
            (piece, rest) = rest.split_at(rest.partition_point(|row| row.listing.date == date));
            if is_in_order && piece.len() >= FEW && !pieces.is_empty() && !rest.is_empty() {
                self.pack(date, &mut [piece])?;
            } else {
                pieces.push((date, piece.to_vec()));
            }
        }
        let mut waiting = self.waiting.lock().unwrap_or_else(PoisonError::into_inner);
        let Waiting { pieces: days, dates, rows: all } = &mut *waiting;
        for (date, piece) in pieces {
            let (count, own) = days.entry(date).or_default();
            dates.extend(own.is_empty().then_some(date));
            (*count, *all) = (*count + piece.len(), *all + piece.len());
            own.push(piece);
        }
        let due: Vec<_> = std::iter::from_fn(|| waiting.take_first()).collect();
        drop(waiting);
        due.into_iter().try_for_each(|(date, mut pieces)| self.pack(date, &mut pieces))
    }

    fn pack(&self, date: Date, pieces: &mut [impl AsRef<[QuoteRow]>]) -> Result<(), Diagnostic> {
        let (part, has_repeats) = pack(pieces);
        let part = self.keep(part)?;
        let mut packed = self.packed.lock().unwrap_or_else(PoisonError::into_inner);
        let day = packed.entry(date).or_default();
        day.is_whole = day.parts.is_empty() && !has_repeats;
        day.parts.push(part);
        Ok(())
    }

    fn keep(&self, day: Day) -> Result<Kept, Diagnostic> {
        let (size, bytes) = (day.bytes(), || postcard::to_allocvec(&day).unwrap_or_default());
        let aside = self.overflow.as_ref().map(|overflow| overflow.put(&bytes, self.held_bytes.load(Relaxed) + size));
        Ok(aside.transpose()?.flatten().map_or_else(
            || {
                self.held_bytes.fetch_add(size, Relaxed);
                Kept::Held(day)
            },
            Kept::Aside,
        ))
    }

    /// The chain, or its earliest pair of rows that disagree. `files` are the names that the rows' places index, and
    /// `ticks` those among them in which the later of two such rows stands.
    pub(crate) fn finish(mut self, files: &[String], ticks: &[u32]) -> Result<Chain, Diagnostic> {
        let waiting = std::mem::take(self.waiting.get_mut().unwrap_or_else(PoisonError::into_inner));
        waiting.pieces.into_par_iter().try_for_each(|(date, (_, mut pieces))| self.pack(date, &mut pieces))?;
        let mut days = Vec::from_iter(std::mem::take(self.packed.get_mut().unwrap_or_else(PoisonError::into_inner)));
        days.sort_unstable_by_key(|(date, _)| *date);
        let whole = |(date, packed)| Ok((date, self.whole(date, packed, (files, ticks))?));
        let days: Vec<Result<(Date, Kept), Diagnostic>> = days.into_par_iter().map(whole).collect();
        Ok(Chain::new(days.into_iter().collect::<Result<_, _>>()?, self.overflow))
    }

    fn whole(&self, date: Date, mut packed: Packed, names: (&[String], &[u32])) -> Result<Kept, Diagnostic> {
        if let Some(mut only) = packed.parts.pop_if(|_| packed.is_whole) {
            if let Kept::Held(day) = &mut only {
                day.forget_places();
            }
            return Ok(only);
        }
        let take = |part| match part {
            Kept::Held(day) => {
                self.held_bytes.fetch_sub(day.bytes(), Relaxed);
                Ok(day)
            }
            Kept::Aside(place) => Kept::read(&self.overflow, &place),
        };
        let mut day = merge(date, &packed.parts.into_iter().map(take).collect::<Result<Vec<Day>, _>>()?, names)?;
        day.forget_places();
        self.keep(day)
    }
}
