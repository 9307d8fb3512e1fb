//! The units of values.

use std::fmt;

/// What a value measures.
///
/// ```
/// let strategy = rollbook::Strategy::shipped("PUT")?;
/// assert_eq!(strategy.parameters()[0].unit(), rollbook::Unit::Ratio);
/// # Ok::<(), rollbook::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Unit {
    /// Index points, as in `50 points`.
    Points,
    /// A percentage, as in `95%`.
    Ratio,
    /// A plain number, as in `0.2`.
    Number,
    /// Calendar days, as in `45 days`.
    Days,
    /// A date, as in `1986-06-30`.
    Date,
    /// A time of day, as in `11:00`, or `close`.
    Time,
    /// `true` or `false`.
    Truth,
}

impl Unit {
    /// The unit in a sentence: "`spot` is ...".
    pub(crate) fn phrase(self) -> &'static str {
        match self {
            Unit::Points => "an amount in points",
            Unit::Ratio => "a percentage",
            Unit::Number => "a plain number",
            Unit::Days => "a number of days",
            Unit::Date => "a date",
            Unit::Time => "a time",
            Unit::Truth => "a condition",
        }
    }

    pub(crate) fn example(self) -> &'static str {
        match self {
            Unit::Points => "50 points",
            Unit::Ratio => "95%",
            Unit::Number => "0.5",
            Unit::Days => "45 days",
            Unit::Date => "2006-03-17",
            Unit::Time => "11:00",
            Unit::Truth => "true",
        }
    }

    pub(crate) fn is_scalar(self) -> bool {
        matches!(self, Unit::Number | Unit::Ratio)
    }

    /// Whether amounts of it can be added and scaled.
    pub(crate) fn is_amount(self) -> bool {
        matches!(self, Unit::Points | Unit::Ratio | Unit::Number | Unit::Days)
    }
}

impl fmt::Display for Unit {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(match self {
            Unit::Points => "points",
            Unit::Ratio => "ratio",
            Unit::Number => "number",
            Unit::Days => "days",
            Unit::Date => "date",
            Unit::Time => "time",
            Unit::Truth => "truth",
        })
    }
}
