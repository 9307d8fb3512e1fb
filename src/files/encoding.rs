//! The encoding of a text file. The `rollbook` command compiles this file too, so it imports nothing of the crate.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// The encoding that a file's first bytes show, if they do.
pub(crate) fn shown_by(start: &[u8]) -> Option<&'static Encoding> {
    // Every file that is read begins with ASCII, so UTF-16 without a byte-order mark shows in its zero bytes.
    match (Encoding::for_bom(start), start) {
        (Some((encoding, _)), _) => Some(encoding),
        (None, [1..=127, 0, _, 0, ..]) => Some(UTF_16LE),
        (None, [0, 1..=127, 0, _, ..]) => Some(UTF_16BE),
        _ => None,
    }
}

/// The encoding of a whole file.
pub(crate) fn of(file: &[u8]) -> &'static Encoding {
    shown_by(file).unwrap_or_else(|| if std::str::from_utf8(file).is_ok() { UTF_8 } else { WINDOWS_1252 })
}

/// A whole file's text, without its byte-order mark.
pub(crate) fn decode_file(file: &[u8]) -> Cow<'_, str> {
    of(file).decode_with_bom_removal(file).0
}

/// The text of a table's field. Each is judged alone, since a table is never held whole.
pub(crate) fn decode(field: &[u8]) -> Cow<'_, str> {
    std::str::from_utf8(field).map_or_else(|_| WINDOWS_1252.decode_without_bom_handling(field).0, Cow::Borrowed)
}
