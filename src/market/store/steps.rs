//! A column of whole numbers, which takes no room where they are evenly spaced, as the times of snapshots are.

use std::ops::Range;

use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
pub(crate) enum Steps {
    Even { first: u64, step: u64 },
    Listed(Vec<u64>),
}

impl Steps {
    /// The same number in every row.
    pub(crate) const fn constant(first: u64) -> Steps {
        Steps::Even { first, step: 0 }
    }

    pub(crate) fn new(values: impl Iterator<Item = u64> + Clone) -> Steps {
        let mut rest = values.clone();
        let first = rest.next().unwrap_or(0);
        let step = rest.clone().next().map_or(0, |second| second.saturating_sub(first));
        match rest.try_fold(first, |last, value| last.checked_add(step).filter(|next| *next == value)) {
            Some(_) => Steps::Even { first, step },
            None => Steps::Listed(values.collect()),
        }
    }

    #[inline]
    pub(super) fn get(&self, row: usize) -> u64 {
        match self {
            Steps::Even { first, step } => first + step * row as u64,
            Steps::Listed(values) => values[row],
        }
    }

    /// The last of some rows in rising order whose number is at most this.
    #[inline]
    pub(super) fn last_up_to(&self, rows: Range<usize>, most: u64) -> Option<usize> {
        let end = match self {
            Steps::Even { first, step } => {
                let steps = most.checked_sub(*first)?.checked_div(*step).unwrap_or(u64::MAX);
                steps.saturating_add(1).min(rows.end as u64) as usize
            }
            Steps::Listed(values) => rows.start + values[rows.clone()].partition_point(|value| *value <= most),
        };
        (end > rows.start).then(|| end - 1)
    }

    pub(super) fn bytes(&self) -> usize {
        size_of::<Steps>() + if let Steps::Listed(values) = self { size_of_val(&values[..]) } else { 0 }
    }
}
