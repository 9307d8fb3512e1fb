//! The engine's records as JSON whose numbers are numbers.

use rust_decimal::Decimal;
use serde::{Serialize, Serializer, ser::Error};
use serde_json::Value;

/// The keys whose values are words, even where a user's words happen to look like a number.
const TEXT_KEYS: [&str; 6] = ["account", "file", "holding", "leg", "series", "text"];

/// Serializes a record with its decimals as numbers. By themselves they are strings, so that a checkpoint is exact.
pub(super) fn with_numbers<S: Serializer>(record: &impl Serialize, serializer: S) -> Result<S::Ok, S::Error> {
    let mut value = serde_json::to_value(record).map_err(S::Error::custom)?;
    convert(&mut value);
    value.serialize(serializer)
}

pub(super) fn as_number<S: Serializer>(
    amount: &(impl Copy + Into<Option<Decimal>>),
    serializer: S,
) -> Result<S::Ok, S::Error> {
    with_numbers(&(*amount).into().map(|amount| amount.to_string()), serializer)
}

fn convert(value: &mut Value) {
    match value {
        Value::Array(items) => items.iter_mut().for_each(convert),
        Value::Object(fields) => {
            fields.iter_mut().filter(|(key, _)| !TEXT_KEYS.contains(&key.as_str())).for_each(|(_, item)| convert(item));
        }
        Value::String(text) => {
            if let Some(number) = text.parse().ok().and_then(serde_json::Number::from_f64) {
                *value = Value::Number(number);
            }
        }
        _ => {}
    }
}
