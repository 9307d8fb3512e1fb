//! A field of a table whose columns have types.

use std::{fmt::Display, sync::Arc};

use rust_decimal::Decimal;

use super::float::shortest_decimal;
use crate::{
    calendar::{Date, Time},
    files::{
        limits,
        spelling::{Field, TypedValue},
    },
};

const NANOS_PER_DAY: i128 = 86_400_000_000_000;
/// A decimal holds any number of this many digits.
const DECIMAL_DIGITS: u32 = 28;

#[derive(Clone, PartialEq)]
pub(crate) enum Cell {
    Null,
    Text(Arc<[u8]>),
    Value(TypedValue),
}

impl Cell {
    /// On one line.
    pub(crate) fn text(text: &[u8]) -> Cell {
        let text = &text[..text.len().min(limits::CELL_LENGTH)];
        Cell::Text(text.iter().map(|byte| if byte.is_ascii_control() { b' ' } else { *byte }).collect())
    }

    /// A number that no decimal holds, such as NaN or one of 30 digits, is left to the rules for written numbers.
    #[cold]
    fn written(number: impl Display) -> Cell {
        Cell::text(number.to_string().as_bytes())
    }

    /// `bits` are those of its mantissa.
    pub(crate) fn float<F: Copy + Display + Into<f64>>(float: F, bits: u32) -> Cell {
        let number = shortest_decimal(float.into(), bits);
        number.map_or_else(|| Cell::written(float), |number| Cell::Value(TypedValue::Number(number)))
    }

    /// `digits` over ten to the power `places`.
    pub(crate) fn decimal(digits: i128, places: u32) -> Cell {
        match Decimal::try_from_i128_with_scale(digits, places) {
            Ok(number) if digits.unsigned_abs() < 10_u128.pow(DECIMAL_DIGITS) => {
                Cell::Value(TypedValue::Number(number))
            }
            Ok(number) => Cell::written(number),
            Err(_) => Cell::written(format!("{digits}e-{places}")),
        }
    }

    /// Days since 1970.
    pub(crate) fn date(days: i128) -> Cell {
        Cell::Value(TypedValue::Date(date_of(days)))
    }

    /// The day and the time of so many nanoseconds since 1970.
    pub(crate) fn moment(nanos: i128) -> (Date, Time) {
        let time = Time::from_nanos(nanos.rem_euclid(NANOS_PER_DAY) as u64).unwrap_or(Time::known(0, 0));
        (date_of(nanos.div_euclid(NANOS_PER_DAY)), time)
    }

    pub(crate) fn field(&self) -> Field<'_> {
        match self {
            Cell::Null => Field::EMPTY,
            Cell::Text(text) => Field::Text(text),
            Cell::Value(value) => Field::Value(*value),
        }
    }
}

fn date_of(days: i128) -> Date {
    Date::from_day_number(days.try_into().unwrap_or(i32::MAX))
}
