//! The text of a field or a name: trimmed, shown and compared.

use crate::files::encoding::decode;

/// A field without the spaces, byte-order marks and padding around it.
pub(crate) fn trim(mut bytes: &[u8]) -> &[u8] {
    loop {
        bytes = match bytes {
            [0..=b' ', rest @ ..] | [rest @ .., 0..=b' '] => rest,
            [0xef, 0xbb, 0xbf, rest @ ..] | [0xc2, 0xa0, rest @ ..] | [rest @ .., 0xc2, 0xa0] => rest,
            _ => return bytes,
        };
    }
}

/// A field as a message shows it: short, and on one line.
pub(crate) fn shown(bytes: &[u8]) -> String {
    const MOST: usize = 48;
    let text = decode(trim(bytes));
    let visible = |character: char| if character.is_control() { '\u{fffd}' } else { character };
    text.chars().take(MOST).map(visible).chain(text.chars().nth(MOST).map(|_| '…')).collect()
}

/// A name as it is compared: its letters and digits, in lower case.
pub(crate) fn key(name: &str) -> String {
    name.chars().filter(|character| character.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

pub(super) fn whole_number(digits: &[u8]) -> Option<u64> {
    let valid = (1..=19).contains(&digits.len()) && digits.iter().all(u8::is_ascii_digit);
    valid.then(|| digits.iter().fold(0, |value, digit| value * 10 + u64::from(digit - b'0')))
}
