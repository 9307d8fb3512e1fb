//! The stretches of dates between changes of the rules.

use std::ops::Range;

use crate::{
    calendar::{Calendar, Date},
    rules::{Dated, Period},
};

/// The calendar's trading days.
pub(super) fn all_time(calendar: &Calendar) -> Range<Date> {
    calendar.on_or_after(Calendar::FIRST)..Calendar::LAST.add_days(1)
}

/// The stretches of time between the dates on which something changes.
pub(super) fn stretches(calendar: &Calendar, changes: impl Iterator<Item = Date>) -> Vec<Range<Date>> {
    let all = all_time(calendar);
    let mut edges: Vec<Date> = changes.chain([all.start, all.end]).collect();
    edges.sort_unstable();
    edges.dedup();
    edges.windows(2).map(|pair| pair[0]..pair[1]).collect()
}

pub(super) fn dated<T>(values: impl IntoIterator<Item = (Date, T)>) -> Option<Dated<T>> {
    let mut values = values.into_iter();
    Some(Dated { initial: values.next()?.1, changes: values.map(|(from, value)| Period { from, value }).collect() })
}
