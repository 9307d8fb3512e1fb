//! A column of prices, in four bytes each wherever that loses nothing.

use std::{hint::select_unpredictable, ops::Range};

use rust_decimal::Decimal;

use super::rows::Fixed;

const NARROW_PLACES: u32 = 4;
const NARROW_UNIT: u64 = 10_u64.pow(Fixed::PLACES - NARROW_PLACES);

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

    pub(super) fn append(&mut self, other: &Column) {
        match (&mut *self, other) {
            (Column::Narrow(values), Column::Narrow(more)) => values.extend_from_slice(more),
            (Column::Wide(values), _) => values.extend((0..other.len()).map(|row| other.get(row))),
            (Column::Narrow(values), Column::Wide(more)) => {
                *self = Column::Wide(values.iter().copied().map(widen).chain(more.iter().copied()).collect());
            }
        }
    }

    pub(crate) fn get(&self, row: usize) -> Fixed {
        match self {
            Column::Narrow(values) => widen(values[row]),
            Column::Wide(values) => values[row],
        }
    }

    /// The same as `get(row).to_decimal()`, without the cost of normalizing.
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

    /// The first row of a sorted range whose value is not `before`.
    pub(crate) fn partition_point(&self, rows: Range<usize>, before: impl Fn(Fixed) -> bool) -> usize {
        rows.start
            + match self {
                Column::Narrow(values) => values[rows].partition_point(|value| before(widen(*value))),
                Column::Wide(values) => values[rows].partition_point(|value| before(*value)),
            }
    }
}
