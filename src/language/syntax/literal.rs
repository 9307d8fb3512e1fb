//! Literal values and their units.

use std::fmt;

use rust_decimal::{Decimal, prelude::ToPrimitive};

use crate::{
    calendar::{Date, Moment, Time},
    rules::Unit,
};

/// A value as the engine holds it: a ratio is a fraction, a date its day number, a truth 1 or 0. A time is in
/// nanoseconds, and the close is the end of the day.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Literal {
    pub(crate) unit: Unit,
    pub(crate) value: Decimal,
}

const CLOSE_NANOS: u64 = 86_400_000_000_000;

impl Literal {
    pub(crate) fn of_moment(moment: Moment) -> Literal {
        let nanos = if let Moment::At(time) = moment { time.nanos() } else { CLOSE_NANOS };
        Literal { unit: Unit::Time, value: nanos.into() }
    }

    pub(crate) fn moment(self) -> Moment {
        self.value.to_u64().and_then(Time::from_nanos).map_or(Moment::Close, Moment::At)
    }

    pub(crate) fn date(self) -> Date {
        let beyond = if self.value.is_sign_negative() { i32::MIN } else { i32::MAX };
        Date::from_day_number(self.value.to_i32().unwrap_or(beyond))
    }

    /// What someone who wrote this literal, where `unit` is wanted, may have meant, the likeliest first. `typical` is a
    /// value that the place is known to take.
    pub(crate) fn meant_as(self, unit: Unit, typical: Option<Decimal>) -> Vec<Literal> {
        let with = |value| Literal { unit, value };
        let (size, hundredths) = (self.value.abs(), self.value / Decimal::ONE_HUNDRED);
        match (self.unit, unit) {
            (Unit::Number, Unit::Ratio) => {
                match typical.map(|typical| typical.abs()).filter(|value| !value.is_zero()) {
                    // The two readings are a factor of 100 apart, so the nearer is within a factor of 10.
                    Some(typical) if size / Decimal::TEN > typical => vec![with(hundredths)],
                    Some(_) => vec![with(self.value)],
                    None if size > Decimal::TWO => vec![with(hundredths)],
                    None if size.fract().is_zero() => vec![with(self.value), with(hundredths)],
                    None => vec![with(self.value)],
                }
            }
            (Unit::Number, Unit::Points | Unit::Days) | (Unit::Ratio | Unit::Points | Unit::Days, Unit::Number) => {
                vec![with(self.value)]
            }
            (Unit::Number, Unit::Time) => {
                let clock = self.value.to_u32().filter(|_| size.fract().is_zero());
                let parts = clock.map(|clock| if clock < 100 { (clock, 0) } else { (clock / 100, clock % 100) });
                let time = parts.and_then(|(hour, minute)| Time::from_hms(hour, minute, 0));
                time.map(|time| Literal::of_moment(time.into())).into_iter().collect()
            }
            (Unit::Number, Unit::Date) => {
                let date =
                    self.value.to_u32().and_then(|n| Date::from_ymd((n / 10_000) as i32, n / 100 % 100, n % 100));
                date.filter(|date| date.year() >= 1900).map(|date| with(date.day_number().into())).into_iter().collect()
            }
            _ => Vec::new(),
        }
    }
}

/// The canonical text, which parses back to the same literal.
impl fmt::Display for Literal {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let value = self.value.normalize();
        let plural = if value == Decimal::ONE { "" } else { "s" };
        match self.unit {
            Unit::Points => write!(out, "{value} point{plural}"),
            Unit::Ratio => write!(out, "{}%", value.saturating_mul(Decimal::ONE_HUNDRED).normalize()),
            Unit::Number => write!(out, "{value}"),
            Unit::Days => write!(out, "{value} day{plural}"),
            Unit::Date => write!(out, "{}", self.date()),
            Unit::Time => {
                let text = self.moment().to_string();
                out.write_str(text.strip_suffix(":00").unwrap_or(&text))
            }
            Unit::Truth => write!(out, "{}", !value.is_zero()),
        }
    }
}
