//! Rules that change on given dates.

use crate::calendar::Date;

/// A value for every date: one from the beginning, and its changes.
#[derive(Clone, Debug)]
pub(crate) struct Dated<T> {
    pub(crate) initial: T,
    /// In date order.
    pub(crate) changes: Vec<Period<T>>,
}

/// A value in force from a date, that date included, until the next change.
#[derive(Clone, Debug)]
pub(crate) struct Period<T> {
    pub(crate) from: Date,
    pub(crate) value: T,
}

impl<T> Dated<T> {
    #[inline]
    pub(crate) fn on(&self, date: Date) -> &T {
        self.changes.iter().rfind(|period| period.from <= date).map_or(&self.initial, |period| &period.value)
    }

    /// Every value that is ever in force.
    pub(crate) fn values(&self) -> impl Iterator<Item = &T> {
        std::iter::once(&self.initial).chain(self.changes.iter().map(|period| &period.value))
    }
}
