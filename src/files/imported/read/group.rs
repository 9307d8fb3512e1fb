//! One row group of quotes or trades, decoded.

use std::ops::Range;

use parquet::data_type::{BoolType, ByteArray, ByteArrayType, DoubleType};
use rust_decimal::Decimal;

use super::stored::ImportFile;
use crate::{
    calendar::Moment,
    diagnostic::Error,
    files::imported::{
        index::{Chunk, ContractGroup},
        number::{from_float, ten_thousandths},
    },
    market::{
        Print, Quote,
        store::{Column, Fixed, Stamp},
    },
};

pub(super) struct DecodedGroup {
    strikes: Column,
    figures: [Column; 2],
    /// Empty if every row is a close.
    stamps: Vec<Stamp>,
    /// Empty if no row has its flag set.
    flags: Vec<bool>,
}

/// The column that is at `position` in the texts of `exact`, which is empty if no row has one.
fn numbers(floats: &[f64], exact: &[Option<ByteArray>], position: usize) -> Option<Column> {
    let mut is_narrow = exact.is_empty();
    let narrow = |float: &f64| {
        let (units, is_whole) = ten_thousandths(*float);
        is_narrow &= is_whole;
        units
    };
    let units = floats.iter().map(narrow).collect();
    if is_narrow {
        return Some(Column::Narrow(units));
    }
    let number = |(row, float): (usize, &f64)| match exact.get(row) {
        Some(Some(text)) => Fixed::from_decimal(text.as_utf8().ok()?.split(' ').nth(position)?.parse().ok()?),
        _ => Some(from_float(*float)),
    };
    Some(Column::new(floats.iter().enumerate().map(number).collect::<Option<Vec<Fixed>>>()?.iter().copied()))
}

impl DecodedGroup {
    pub(super) fn read(file: &ImportFile, group: &ContractGroup) -> Result<DecodedGroup, Error> {
        let rows = group.rows();
        let exact = group.exact.map(|chunk| file.nullable_column::<ByteArrayType>(chunk, rows)).transpose()?;
        let column = |chunk: Chunk, position| {
            numbers(&file.column::<DoubleType>(chunk, rows)?, exact.as_deref().unwrap_or_default(), position)
                .ok_or_else(|| file.damaged("a value of `exact` in this file is not three numbers"))
        };
        Ok(DecodedGroup {
            strikes: column(group.strike, 0)?,
            figures: [column(group.figures[0], 1)?, column(group.figures[1], 2)?],
            stamps: file.moments(group.clock, rows)?.into_iter().map(Stamp::from).collect(),
            flags: group.flag.map(|chunk| file.column::<BoolType>(chunk, rows)).transpose()?.unwrap_or_default(),
        })
    }

    /// The memory that it takes.
    pub(super) fn bytes(&self) -> usize {
        let bytes = |column: &Column| match column {
            Column::Narrow(values) => size_of_val(&values[..]),
            Column::Wide(values) => values.capacity() * size_of::<Fixed>(),
        };
        let numbers: usize = self.figures.iter().chain([&self.strikes]).map(bytes).sum();
        numbers + self.stamps.capacity() * size_of::<Stamp>() + self.flags.capacity()
    }

    /// Adds each distinct strike of these rows, which are of one day and type.
    pub(super) fn list_strikes(&self, mut rows: Range<usize>, strikes: &mut Vec<Decimal>) {
        if self.stamps.is_empty() {
            return strikes.extend(rows.map(|row| self.strikes.decimal(row)));
        }
        while !rows.is_empty() {
            let strike = self.strikes.get(rows.start);
            strikes.push(self.strikes.decimal(rows.start));
            rows.start = self.strikes.partition_point(rows.start + 1..rows.end, |other| other <= strike);
        }
    }

    /// Those of one day's and type's rows that have this strike.
    fn rows_of(&self, rows: Range<usize>, strike: Fixed) -> Range<usize> {
        let start = self.strikes.partition_point(rows.clone(), |other| other < strike);
        if self.stamps.is_empty() {
            return start..start + usize::from(start < rows.end && self.strikes.get(start) == strike);
        }
        start..self.strikes.partition_point(start..rows.end, |other| other <= strike)
    }

    fn moment(&self, row: usize) -> Moment {
        self.stamps.get(row).map_or(Moment::Close, |stamp| stamp.moment())
    }

    fn flag(&self, row: usize) -> bool {
        self.flags.get(row) == Some(&true)
    }

    pub(super) fn quote(&self, rows: Range<usize>, strike: Fixed, at: Moment) -> Option<Quote> {
        let mut rows = self.rows_of(rows, strike);
        let row = match at {
            Moment::Close => rows.next_back().filter(|row| self.moment(*row) == Moment::Close)?,
            Moment::At(_) => {
                let earlier = self.stamps.get(rows.clone())?.partition_point(|stamp| *stamp <= Stamp::from(at));
                rows.start + earlier.checked_sub(1)?
            }
        };
        let [bids, asks] = &self.figures;
        Some(Quote { at: self.moment(row), bid: bids.decimal(row), ask: asks.decimal(row), mid_only: self.flag(row) })
    }

    pub(super) fn prints(&self, rows: Range<usize>, strike: Fixed) -> Vec<Print> {
        let [prices, sizes] = &self.figures;
        let print = |row| match self.moment(row) {
            Moment::At(time) => Some(Print::new(time, prices.decimal(row), sizes.decimal(row), self.flag(row))),
            Moment::Close => None,
        };
        self.rows_of(rows, strike).filter_map(print).collect()
    }
}
