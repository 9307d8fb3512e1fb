//! Fields that hold one of a few words.

use rust_decimal::Decimal;

use super::{
    field::{Field, TypedValue},
    text::trim,
};
use crate::instrument::{OptionType, Settlement};

/// Whether a field is one of these words, in any letter case.
#[inline]
fn is_among(text: &[u8], words: &[&str]) -> bool {
    let text = trim(text);
    words.iter().any(|word| text.eq_ignore_ascii_case(word.as_bytes()))
}

/// Whether a field says that there is no value.
pub(crate) fn is_missing(text: &[u8]) -> bool {
    const MARKS: [&str; 15] =
        ["", ".", "-", "--", "na", "n/a", "n.a.", "nan", "nd", "null", "none", "<na>", "#na", "#nv", "\\n"];
    // Bloomberg gives the reason after the mark.
    is_among(text, &MARKS) || trim(text).get(..4).is_some_and(|start| start.eq_ignore_ascii_case(b"#n/a"))
}

impl Field<'_> {
    pub(crate) fn is_missing(self) -> bool {
        matches!(self, Field::Text(text) if is_missing(text))
    }
}

pub(crate) fn option_type(text: &[u8]) -> Option<OptionType> {
    if is_among(text, &["c", "call", "calls"]) {
        Some(OptionType::Call)
    } else {
        is_among(text, &["p", "put", "puts"]).then_some(OptionType::Put)
    }
}

/// Yes or no, as programs and as Excel in English, German and French write it.
pub(crate) fn flag(field: Field) -> Option<bool> {
    let text = match field {
        Field::Text(text) => text,
        Field::Value(TypedValue::Flag(flag)) => return Some(flag),
        Field::Value(TypedValue::Number(number)) if number.scale() <= 1 => {
            return (number.is_zero() || number == Decimal::ONE).then(|| !number.is_zero());
        }
        Field::Value(_) => return None,
    };
    if is_among(text, &["true", "1", "1.0", "1,0", "t", "y", "yes", "wahr", "vrai"]) {
        Some(true)
    } else {
        is_among(text, &["false", "0", "0.0", "0,0", "f", "n", "no", "falsch", "faux"]).then_some(false)
    }
}

/// `AM` or `PM`, or the answer to whether settlement is in the morning.
pub(crate) fn settlement(field: Field) -> Option<Settlement> {
    let morning = match field {
        Field::Text(text) if is_among(text, &["am", "pm"]) => is_among(text, &["am"]),
        _ => flag(field)?,
    };
    Some(if morning { Settlement::Am } else { Settlement::Pm })
}

pub(crate) fn is_american(style: &[u8]) -> bool {
    is_among(style, &["a", "american"])
}
