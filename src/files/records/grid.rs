//! A block of rows with types, in one word for each field.

use rust_decimal::Decimal;

use super::cell::Cell;
use crate::files::spelling::{Field, TypedValue};

/// Whole cents, or the place of a cell. Two fields with equal slots are equal, in whichever blocks of a table they are.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Slot(u64);

impl Slot {
    /// Most prices and strikes are such. Division is correctly rounded, so it tells whether a double is nearest to them.
    #[inline]
    pub(super) fn of_cents(float: f64) -> Option<Slot> {
        let cents = (float * 100.0 + 0.5) as u32;
        ((f64::from(cents) / 100.0).to_bits() == float.to_bits()).then_some(Slot(cents.into()))
    }

    #[inline]
    pub(super) fn of_whole(number: i128) -> Option<Slot> {
        Some(Slot(u32::try_from(number).ok()?.checked_mul(100)?.into()))
    }

    #[inline(always)]
    pub(crate) fn cents(self) -> Option<u32> {
        self.0.try_into().ok()
    }

    pub(super) fn field(self, cells: &[Cell]) -> Field<'_> {
        match self.cents() {
            Some(cents) => Field::Value(TypedValue::Number(Decimal::new(cents.into(), 2).normalize())),
            None => cells.get(self.0 as u32 as usize).map_or(Field::EMPTY, Cell::field),
        }
    }
}

#[derive(Default)]
pub(super) struct Grid {
    /// Row after row, each of `width`.
    pub(super) slots: Vec<Slot>,
    pub(super) cells: Vec<Cell>,
    pub(super) width: usize,
    /// Never 0.
    pub(super) first_line: u32,
}

impl Grid {
    /// Keeps a cell, and gives its slot.
    #[inline]
    pub(super) fn keep(&mut self, cell: Cell) -> Slot {
        self.cells.push(cell);
        self.slot_of(self.cells.len() - 1)
    }

    fn slot_of(&self, cell: usize) -> Slot {
        Slot(u64::from(self.first_line) << 32 | cell as u64)
    }

    /// For cells that are whole rows already.
    pub(super) fn index_cells(&mut self) {
        self.slots.clear();
        for (at, cell) in self.cells.iter().enumerate() {
            let above = at.checked_sub(self.width).filter(|above| self.cells[*above] == *cell);
            self.slots.push(above.map_or(self.slot_of(at), |above| self.slots[above]));
        }
    }
}

#[cfg(test)]
#[test]
fn cents_are_the_decimal_that_is_printed() {
    for float in (0..30_000).map(|step| f64::from(step) * 0.035).chain([-0.0, -0.01, 42_949_672.95, 1e9, f64::NAN]) {
        let read = Slot::of_cents(float).map(|slot| slot.field(&[]).decoded().into_owned());
        assert!(read.as_ref().is_none_or(|text| *text == float.to_string()), "{float}");
    }
    assert!(Slot::of_cents(548.3).is_some());
}
