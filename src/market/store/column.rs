//! A column of prices, in four bytes each wherever that loses nothing.

use std::{hint::select_unpredictable, ops::Range};

use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use super::rows::Fixed;

const NARROW_PLACES: u32 = 4;
const NARROW_UNIT: u64 = 10_u64.pow(Fixed::PLACES - NARROW_PLACES);

#[derive(Serialize, Deserialize)]
pub(crate) enum Column {
    /// In ten-thousandths, which is enough for any exchange's prices.
    Narrow(Vec<u32>),
    Wide(Vec<Fixed>),
}

fn widen(value: u32) -> Fixed {
    Fixed((u64::from(value) * NARROW_UNIT) as i64)
}

impl Column {
    pub(crate) fn new(values: impl Iterator<Item = Fixed> + Clone) -> Column {
        let mut exact = true;
        let narrow = |value: Fixed| {
            let narrow = (value.0 as u64 / NARROW_UNIT) as u32;
            exact &= widen(narrow) == value;
            narrow
        };
        let narrowed = values.clone().map(narrow).collect();
        if exact { Column::Narrow(narrowed) } else { Column::Wide(values.collect()) }
    }

    pub(super) fn len(&self) -> usize {
        match self {
            Column::Narrow(values) => values.len(),
            Column::Wide(values) => values.len(),
        }
    }

    pub(super) fn bytes(&self) -> usize {
        size_of::<Column>()
            + self.len() * if let Column::Narrow(_) = self { size_of::<u32>() } else { size_of::<Fixed>() }
    }

    #[inline]
    pub(crate) fn get(&self, row: usize) -> Fixed {
        match self {
            Column::Narrow(values) => widen(values[row]),
            Column::Wide(values) => values[row],
        }
    }

    /// The same as `get(row).to_decimal()`, without the cost of normalizing.
    #[inline]
    pub(crate) fn decimal(&self, row: usize) -> Decimal {
        let Column::Narrow(values) = self else { return self.get(row).to_decimal() };
        let (mut digits, mut places) = (values[row], NARROW_PLACES);
        for zeros in [4, 2, 1] {
            let (power, fewer) = (10_u32.pow(zeros), places.wrapping_sub(zeros));
            let is_round = (digits % power == 0) & (places >= zeros);
            (digits, places) = select_unpredictable(is_round, (digits / power, fewer), (digits, places));
        }
        Decimal::from_parts(digits, 0, 0, false, places)
    }

    /// The row that has a value, among some that rise. Listed strikes are mostly evenly spaced, so a guess comes first.
    #[inline]
    pub(super) fn find(&self, rows: Range<usize>, value: Fixed) -> Option<usize> {
        let start = rows.start;
        let found = match self {
            Column::Narrow(values) => {
                let (values, narrow) = (&values[rows], Some((value.0 as u64 / NARROW_UNIT) as u32));
                let (first, last, narrow) =
                    (*values.first()?, *values.last()?, narrow.filter(|it| widen(*it) == value)?);
                let guess = (narrow.checked_sub(first)? as f32 / last.wrapping_sub(first) as f32
                    * (values.len() - 1) as f32
                    + 0.5) as usize;
                if values.get(guess) == Some(&narrow) { Ok(guess) } else { values.binary_search(&narrow) }
            }
            Column::Wide(values) => values[rows].binary_search(&value),
        };
        Some(start + found.ok()?)
    }
}
