//! A field of a record: text, or a value where the file's columns have types.

use std::{borrow::Cow, fmt};

use rust_decimal::Decimal;

use super::text::{trim, whole_number};
use crate::{
    calendar::{Date, Time},
    files::encoding::decode,
};

/// What a column with a type holds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum TypedValue {
    Number(Decimal),
    Flag(bool),
    Date(Date),
    Time { time: Time, is_utc: bool },
    Timestamp { date: Date, time: Time, is_utc: bool },
}

impl fmt::Display for TypedValue {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            TypedValue::Number(number) => number.fmt(out),
            TypedValue::Flag(flag) => flag.fmt(out),
            TypedValue::Date(date) => date.fmt(out),
            TypedValue::Time { time, is_utc } => write!(out, "{time}{}", if *is_utc { "Z" } else { "" }),
            TypedValue::Timestamp { date, time, is_utc } => {
                write!(out, "{date} {time}{}", if *is_utc { "Z" } else { "" })
            }
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) enum Field<'a> {
    Text(&'a [u8]),
    Value(TypedValue),
}

impl<'a> Field<'a> {
    pub(crate) const EMPTY: Field<'static> = Field::Text(b"");

    /// The field as it is written, for a message or for a column of words.
    #[inline(always)]
    pub(crate) fn text(self) -> Cow<'a, [u8]> {
        match self {
            Field::Text(text) => text.into(),
            Field::Value(value) => value.to_string().into_bytes().into(),
        }
    }

    /// The same, trimmed and decoded.
    pub(crate) fn decoded(self) -> Cow<'a, str> {
        match self {
            Field::Text(text) => decode(trim(text)),
            Field::Value(value) => value.to_string().into(),
        }
    }

    #[inline]
    pub(crate) fn is_blank(self) -> bool {
        matches!(self, Field::Text(text) if trim(text).is_empty())
    }

    /// The number that the field holds, if it is digits alone.
    #[inline]
    pub(super) fn whole(self) -> Option<u64> {
        match self {
            Field::Text(text) => whole_number(trim(text)),
            Field::Value(TypedValue::Number(number)) if number.scale() == 0 => number.mantissa().try_into().ok(),
            Field::Value(_) => None,
        }
    }
}
