//! Every day's chain, gathered from batches of rows that arrive in any order on any thread.

use std::{
    collections::hash_map::Entry,
    sync::{Mutex, PoisonError},
};

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::{day::Day, rows::QuoteRow};
use crate::{calendar::Date, diagnostic::Diagnostic};

#[derive(Default)]
pub(crate) struct ChainBuilder {
    days: Mutex<FxHashMap<Date, Day>>,
}

impl ChainBuilder {
    /// Takes a batch, which it may reorder.
    pub(crate) fn add(&self, rows: &mut [QuoteRow]) {
        if !rows.is_sorted_by_key(|row| row.listing.date) {
            rows.sort_by_key(|row| row.listing.date);
        }
        let pieces = rows.chunk_by_mut(|a, b| a.listing.date == b.listing.date);
        let pieces: Vec<(Date, Day)> = pieces.map(|rows| (rows[0].listing.date, Day::pack(rows))).collect();
        let mut days = self.days.lock().unwrap_or_else(PoisonError::into_inner);
        for (date, piece) in pieces {
            match days.entry(date) {
                Entry::Occupied(day) => day.into_mut().append(piece),
                Entry::Vacant(day) => drop(day.insert(piece)),
            }
        }
    }

    /// The chain, or its earliest pair of rows that disagree. `files` are the names that the rows' places index, and
    /// `ticks` those among them in which the later of two such rows stands.
    pub(crate) fn finish(self, files: &[String], ticks: &[u32]) -> Result<Chain, Diagnostic> {
        let mut days = self.days.into_inner().unwrap_or_else(PoisonError::into_inner);
        let faults = days.par_iter_mut().filter_map(|(date, day)| Some((*date, day.settle(files, ticks).err()?)));
        match faults.min_by_key(|(date, _)| *date) {
            Some((_, fault)) => Err(fault),
            None => Ok(Chain { days }),
        }
    }
}

#[derive(Default)]
pub(crate) struct Chain {
    days: FxHashMap<Date, Day>,
}

impl Chain {
    pub(crate) fn day(&self, date: Date) -> Option<&Day> {
        self.days.get(&date)
    }

    /// The days that have rows, in order.
    pub(crate) fn dates(&self) -> Vec<Date> {
        let mut dates: Vec<Date> = self.days.keys().copied().collect();
        dates.sort_unstable();
        dates
    }
}
