//! The notation: lists such as `(roll monthly)`, nested. No word or name has a space or a parenthesis.

use std::collections::BTreeSet;

use rust_decimal::Decimal;
use sha2::{Digest, Sha256};

use crate::{
    calendar::Moment,
    rules::dated::{Dated, Period},
};

/// SHA-256, in hex.
pub(crate) fn digest(text: &str) -> String {
    Sha256::digest(text).iter().map(|byte| format!("{byte:02x}")).collect()
}

/// `(word part part)`, without the parts that are empty.
pub(super) fn list(word: &str, parts: impl IntoIterator<Item = String>) -> String {
    let parts = parts.into_iter().filter(|part| !part.is_empty());
    parts.fold(format!("({word}"), |text, part| text + " " + &part) + ")"
}

/// A list, or nothing if it has no parts.
pub(super) fn optional(word: &str, parts: impl IntoIterator<Item = String>) -> String {
    let mut parts = parts.into_iter().peekable();
    if parts.peek().is_some() { list(word, parts) } else { String::new() }
}

/// The word, or nothing.
pub(super) fn flag(word: &str, is_set: bool) -> String {
    if is_set { word.to_owned() } else { String::new() }
}

/// Alternatives, whose order and repeats mean nothing.
pub(super) fn unordered(parts: impl Iterator<Item = String>) -> BTreeSet<String> {
    parts.collect()
}

pub(super) fn number(value: Decimal) -> String {
    value.normalize().to_string()
}

/// `close`, or nanoseconds from midnight.
pub(super) fn moment(moment: Moment) -> String {
    match moment {
        Moment::At(time) => time.nanos().to_string(),
        Moment::Close => "close".to_owned(),
    }
}

/// The first value, then each change that changes something.
pub(super) fn dated<T>(Dated { initial, changes }: &Dated<T>, mut write: impl FnMut(&T) -> String) -> String {
    let mut last = write(initial);
    let mut parts = vec![last.clone()];
    for Period { from, value } in changes {
        let text = write(value);
        if text != last {
            parts.push(list("from", [from.to_string(), text.clone()]));
            last = text;
        }
    }
    list("dated", parts)
}
