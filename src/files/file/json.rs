//! JSON that holds a list of rows, as comma-separated text in which line 2 is the first row.

use std::{
    collections::{BTreeMap, BTreeSet},
    io::{self, Read},
};

use serde_json::value::RawValue;

use super::{
    sheet::write_text,
    stream::{self, Stream, damaged, unsupported},
};
use crate::files::{
    limits,
    spelling::{shown, trim},
};

/// Values stay as they are written, so that a number keeps its digits.
type Object<'a> = BTreeMap<String, &'a RawValue>;

/// Where services put the rows of a reply.
const LISTS: [&str; 4] = ["data", "options", "results", "rows"];
/// Where they put a refusal instead.
const MESSAGES: [&str; 4] = ["Information", "Note", "Error Message", "error"];
/// What Cboe says once for a whole chain, and the columns that then hold it.
const OF_WHOLE_CHAIN: [(&str, &str); 3] =
    [("symbol", "underlying_symbol"), ("current_price", "current_price"), ("last_trade_time", "quote_time")];

pub(super) fn begins(magic: &[u8]) -> bool {
    let start = trim(magic);
    trim(start.strip_prefix(b"[").unwrap_or(start)).starts_with(b"{")
}

/// The bytes of a file that begins as JSON does, up to one past the limit.
pub(super) fn load(bytes: &mut Stream) -> io::Result<Vec<u8>> {
    let mut start = Vec::new();
    bytes.take(limits::JSON_BYTES + 1).read_to_end(&mut start).map(|_| start)
}

/// None if the bytes are not JSON after all, or hold no rows.
pub(super) fn as_text(bytes: &[u8]) -> io::Result<Option<Stream<'_>>> {
    if bytes.len() as u64 > limits::JSON_BYTES {
        let what = format!("JSON of more than the limit of {} MiB", limits::JSON_BYTES >> 20);
        return Err(unsupported(&what, "split it, or save it as CSV or Parquet"));
    }
    let values: Vec<&RawValue> = match serde_json::Deserializer::from_slice(trim(bytes)).into_iter().collect() {
        Ok(values) => values,
        Err(error) if error.is_eof() => return Err(damaged(error)),
        Err(_) => return Ok(None),
    };
    let (rows, shared) = match values[..] {
        [whole] => rows_in(whole)?,
        _ => (values, BTreeMap::new()),
    };
    let mut names = BTreeSet::new();
    for row in &rows {
        let Some(row) = object(row) else { return Ok(None) };
        names.extend(row.into_keys().filter(|name| !shared.contains_key(name.as_str())));
        if names.len() > limits::FIELDS {
            return Err(io::Error::other(limits::too_many_fields()));
        }
    }
    if names.is_empty() {
        return Ok(None);
    }
    let mut header = Some(names.iter().cloned().chain(shared.keys().map(|name| (*name).to_owned())).collect());
    let mut rows = rows.into_iter().filter_map(object);
    Ok(Some(stream::generated(move |text| {
        let cells = |row: Object| {
            let own = names.iter().map(|name| row.get(name).map(|value| plain(value)).unwrap_or_default());
            own.chain(shared.values().cloned()).collect::<Vec<String>>()
        };
        let Some(cells) = header.take().or_else(|| rows.next().map(cells)) else { return Ok(false) };
        for (index, cell) in cells.iter().enumerate() {
            write_text(text, cell.as_bytes())?;
            text.push(if index + 1 == cells.len() { b'\n' } else { b',' });
        }
        Ok(true)
    })))
}

/// The rows of one value, and the columns that they share.
fn rows_in(whole: &RawValue) -> io::Result<(Vec<&RawValue>, BTreeMap<&'static str, String>)> {
    let Some(outer) = object(whole) else { return Ok((list(whole).unwrap_or_default(), BTreeMap::new())) };
    let inner = outer.get("data").and_then(|data| object(data));
    let holder = inner.as_ref().unwrap_or(&outer);
    let rows = LISTS.iter().find_map(|name| list(holder.get(*name)?)).unwrap_or_default();
    if let Some(message) = MESSAGES.iter().find_map(|name| outer.get(*name)).filter(|_| rows.is_empty()) {
        let what = format!("a service's message, and not data: `{}`", shown(plain(message).as_bytes()));
        return Err(unsupported(&what, "read the message, and download it again"));
    }
    let mut shared = BTreeMap::new();
    if let Some((inner, saved)) = inner.zip(outer.get("timestamp")) {
        let saved = plain(saved);
        // It is in UTC, and does not say so.
        let zone = if saved.len() == "YYYY-MM-DD HH:MM:SS".len() { "Z" } else { "" };
        shared.insert("file_time", saved + zone);
        let stated = |name: &str| inner.get(name).or(outer.get(name)).map(|value| plain(value));
        shared.extend(OF_WHOLE_CHAIN.iter().filter_map(|(name, column)| Some((*column, stated(name)?))));
    }
    Ok((rows, shared))
}

fn object(value: &RawValue) -> Option<Object<'_>> {
    serde_json::from_str(value.get()).ok()
}

fn list(value: &RawValue) -> Option<Vec<&RawValue>> {
    serde_json::from_str(value.get()).ok()
}

/// A value as a field. No date, price or symbol is long, and every row could repeat a long text.
fn plain(value: &RawValue) -> String {
    let text = serde_json::from_str::<Option<String>>(value.get())
        .map_or_else(|_| value.get().to_owned(), Option::unwrap_or_default);
    text.chars().take(limits::CELL_LENGTH).collect()
}
