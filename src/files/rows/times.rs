//! The times of day that a table's rows have.

use std::collections::BTreeSet;

use crate::calendar::{Date, Moment, Time};

/// A snapshot takes a while, but not this many different stamps over this many seconds.
const MANY_TIMES: usize = 5;
const LONG_SPAN: f64 = 3600.0;

/// The times in a table, as far as it was surveyed.
#[derive(Default)]
pub(crate) struct Times {
    pub(crate) has_midnight: bool,
    pub(super) has_untimed: bool,
    /// Midnight aside. Only a few are kept, with the earliest and the latest.
    pub(super) times: BTreeSet<Time>,
    pub(super) days: BTreeSet<Date>,
    /// A contract has two rows on one day.
    pub(super) has_repeats: bool,
}

impl Times {
    pub(super) fn note(&mut self, plain: (Date, Moment), literal: (Date, Moment)) {
        self.days.insert(plain.0);
        match (plain.1, literal.1) {
            (Moment::At(time), _) if self.times.len() < MANY_TIMES => _ = self.times.insert(time),
            (Moment::At(time), _) if self.times.first() > Some(&time) => {
                _ = (self.times.pop_first(), self.times.insert(time))
            }
            (Moment::At(time), _) if self.times.last() < Some(&time) => {
                _ = (self.times.pop_last(), self.times.insert(time))
            }
            (Moment::At(_), _) => {}
            (Moment::Close, Moment::At(_)) => self.has_midnight = true,
            (Moment::Close, Moment::Close) => self.has_untimed = true,
        }
    }

    /// The time that every row has, if there is one.
    pub(crate) fn only(&self) -> Option<Time> {
        self.times.first().copied().filter(|_| self.times.len() == 1 && !self.has_untimed && !self.has_midnight)
    }

    /// Whether each contract has one row a day, at times all over the day.
    pub(super) fn are_scattered(&self) -> bool {
        let span =
            self.times.first().zip(self.times.last()).map_or(0.0, |(first, last)| last.seconds() - first.seconds());
        !self.has_repeats && !self.has_untimed && self.times.len() == MANY_TIMES && span > LONG_SPAN
    }
}
