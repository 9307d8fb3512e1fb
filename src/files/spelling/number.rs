//! Numbers: either decimal mark, thousands separators, exponents and units.

use rust_decimal::Decimal;
use serde::Deserialize;

use super::{
    field::{Field, TypedValue},
    text::trim,
    words::is_missing,
};
use crate::{files::encoding::decode, market::store::Fixed};

/// A binary float holds 15 digits, and a program that prints 16 or 17 adds noise.
const FLOAT_DIGITS: u32 = 15;
/// Digits past the fifteenth are noise only if rounding them off leaves a number this short.
const SHORT_DIGITS: u32 = 12;
/// Marks between thousands besides the point and the comma.
const SPACES: [char; 6] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '\u{2019}'];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[repr(u8)]
pub(crate) enum DecimalMark {
    #[serde(rename = ".")]
    Point = b'.',
    #[serde(rename = ",")]
    Comma = b',',
}

impl DecimalMark {
    pub(crate) fn other(self) -> DecimalMark {
        if self == DecimalMark::Point { DecimalMark::Comma } else { DecimalMark::Point }
    }

    pub(crate) fn character(self) -> char {
        char::from(self as u8)
    }
}

/// What a field that should hold a number holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Number {
    Plain(Decimal),
    /// The figure before a `%`.
    Percent(Decimal),
    Missing,
    Invalid,
}

impl Number {
    #[inline]
    pub(crate) fn of(field: Field, mark: DecimalMark) -> Number {
        match field {
            Field::Text(text) => Number::parse(text, mark),
            Field::Value(TypedValue::Number(number)) => Number::Plain(without_noise(number)),
            Field::Value(_) => Number::Invalid,
        }
    }

    pub(crate) fn parse(text: &[u8], mark: DecimalMark) -> Number {
        let text = trim(text);
        if let Some(number) = bare(text, mark) {
            return Number::Plain(without_noise(number));
        }
        if is_missing(text) {
            return Number::Missing;
        }
        match decorated(&decode(text), mark).map(without_noise) {
            Some(number) if text.ends_with(b"%") => Number::Percent(number),
            Some(number) => Number::Plain(number),
            None => Number::Invalid,
        }
    }
}

/// Up to 18 digits, with at most one mark among them.
fn bare(text: &[u8], mark: DecimalMark) -> Option<Decimal> {
    if text.len() > 18 || text.is_empty() || text == [mark as u8] {
        return None;
    }
    let (mut digits, mut places) = (0_i64, None);
    for (index, byte) in text.iter().enumerate() {
        match byte {
            b'0'..=b'9' => digits = digits * 10 + i64::from(byte - b'0'),
            _ if *byte == mark as u8 && places.is_none() => places = Some(text.len() - 1 - index),
            _ => return None,
        }
    }
    Some(Decimal::new(digits, places.unwrap_or(0) as u32))
}

fn decorated(text: &str, mark: DecimalMark) -> Option<Decimal> {
    let text = ["%", "$", "USD", "usd", "pts"].iter().find_map(|unit| text.strip_suffix(unit)).unwrap_or(text).trim();
    let bracketed = text.strip_prefix('(').and_then(|text| text.strip_suffix(')'));
    let (negative, text) = match bracketed.or(text.strip_prefix(['-', '\u{2212}'])) {
        Some(rest) => (true, rest),
        None => (false, text.strip_prefix('+').unwrap_or(text)),
    };
    let text = text.strip_prefix('$').unwrap_or(text).trim_start();
    let (text, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, fraction) = text.split_once(mark.character()).unwrap_or((text, ""));
    let groups: Vec<&str> = whole.split(|c| c == mark.other().character() || SPACES.contains(&c)).collect();
    if let [first, rest @ ..] = &groups[..]
        && !rest.is_empty()
        && (!(1..=3).contains(&first.len()) || first.starts_with('0') || rest.iter().any(|group| group.len() != 3))
    {
        return None;
    }
    let digits = groups.concat() + fraction;
    if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    // A decimal holds 28 digits and 28 places.
    let digits = digits.trim_start_matches('0');
    let mut places = i64::try_from(fraction.len()).ok()? - i64::from(exponent.parse::<i16>().ok()?);
    let excess = (digits.len() as i64 - 28).max(places - 28).max(0);
    let kept = &digits[..digits.len().saturating_sub(excess as usize)];
    places -= excess;
    let mantissa = kept.parse::<i128>().unwrap_or(0).checked_mul(10_i128.checked_pow((-places).max(0) as u32)?)?;
    Decimal::try_from_i128_with_scale(if negative { -mantissa } else { mantissa }, places.max(0) as u32).ok()
}

/// Reads 230.35000000000002 as 230.35, and leaves every other number as it is.
fn without_noise(number: Decimal) -> Decimal {
    let digits = |number: Decimal| number.mantissa().unsigned_abs().checked_ilog10().map_or(0, |log| log + 1);
    let number = number.normalize();
    if !(FLOAT_DIGITS + 1..=FLOAT_DIGITS + 4).contains(&digits(number)) {
        return number;
    }
    let rounded = number.round_sf(FLOAT_DIGITS).map(|rounded| rounded.normalize());
    rounded.filter(|rounded| digits(*rounded) <= SHORT_DIGITS).unwrap_or(number)
}

/// The usual price, of up to eight bytes that are digits and at most one mark, divided by ten to the power `shift`.
///
/// `word` is the field's bytes, the first of them lowest. It has no loop, whose varying length a processor would
/// mispredict: the digits are paired, the pairs paired, and so on (Lemire, "Number Parsing at a Gigabyte per Second").
#[inline(always)]
pub(crate) fn short_fixed(word: u64, len: usize, mark: DecimalMark, shift: u32) -> Option<Fixed> {
    const ONES: u64 = 0x0101_0101_0101_0101;
    const POWERS: [i64; 16] = {
        let (mut powers, mut power) = ([1; 16], 1);
        while power < powers.len() {
            powers[power] = powers[power - 1] * 10;
            power += 1;
        }
        powers
    };
    if !(1..=8).contains(&len) {
        return None;
    }
    let values = (word ^ (ONES * u64::from(b'0'))) << (64 - 8 * len);
    // The lowest bit of each byte that is above 9.
    let others = ((((values & (ONES * 0x7f)) + ONES * 0x76) | values) >> 7) & ONES;
    let mark_only = values & others.wrapping_mul(0xff) == others.wrapping_mul(u64::from(mark as u8 ^ b'0'));
    let before = others.wrapping_sub(1);
    if !mark_only | (others & before != 0) | (len == 1) & (others != 0) {
        return None;
    }
    let closed_up = (values & before) << 8 | values & !(before << 8 | 0xff);
    let (digits, places) = if others == 0 { (values, 0) } else { (closed_up, 7 - others.trailing_zeros() / 8) };
    let pairs = (digits.wrapping_mul(10 << 8 | 1) >> 8) & 0x00ff_00ff_00ff_00ff;
    let fours = (pairs.wrapping_mul(100 << 16 | 1) >> 16) & 0x0000_ffff_0000_ffff;
    let whole = (fours.wrapping_mul(10_000 << 32 | 1) >> 32) as i64;
    whole.checked_mul(POWERS[(Fixed::PLACES - places - shift) as usize % POWERS.len()]).map(Fixed)
}

pub(crate) fn looks_like_number(text: &str) -> bool {
    let reads = |mark| matches!(Number::parse(text.as_bytes(), mark), Number::Plain(_) | Number::Percent(_));
    reads(DecimalMark::Point) || reads(DecimalMark::Comma)
}

/// The decimal mark that a field proves, by being a number with that mark and not with the other.
pub(crate) fn mark_shown_by(text: &[u8]) -> Option<DecimalMark> {
    memchr::memchr2(b'.', b',', text)?;
    let reads = |mark| Number::parse(text, mark) != Number::Invalid;
    [DecimalMark::Point, DecimalMark::Comma].into_iter().find(|mark| reads(*mark) && !reads(mark.other()))
}

#[cfg(test)]
mod tests {
    use proptest::{prelude::*, test_runner::RngSeed};

    use super::{DecimalMark::*, *};

    #[test]
    fn spellings() {
        for (text, mark, value) in [
            ("1,234.5", Point, "1234.5"),
            ("1.234,5", Comma, "1234.5"),
            ("1\u{a0}234,5", Comma, "1234.5"),
            ("$1'234.50", Point, "1234.5"),
            ("1.2345E+03", Point, "1234.5"),
            ("5e-2", Point, "0.05"),
            ("(0.25)", Point, "-0.25"),
            ("230.35000000000002", Point, "230.35"),
            ("0.9997799999999999", Point, "0.99978"),
            ("1447.160034", Point, "1447.160034"),
            ("12.345678901234567", Point, "12.345678901234567"),
            ("100.0000000000000000000000001", Point, "100.0000000000000000000000001"),
        ] {
            assert_eq!(Number::parse(text.as_bytes(), mark), Number::Plain(value.parse().unwrap()), "{text}");
        }
        for text in ["12,5", "0,125", "1,23,456", "1.2.3", "inf", "about 5", "1e99", "1e", "$", "5 5", "#DIV/0!"] {
            assert_eq!(Number::parse(text.as_bytes(), Point), Number::Invalid, "{text}");
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 5000, rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]
        #[test]
        fn the_quick_path_agrees_with_the_general_one(text in "[0-9]{0,4}[.,/:é -]?[0-9]{0,4}\\.?", after: [u8; 8]) {
            let bytes = [text.as_bytes(), &after].concat();
            let quick = short_fixed(u64::from_le_bytes(bytes[..8].try_into().unwrap()), text.len(), Point, 0);
            let general = bare(text.as_bytes(), Point).filter(|_| text.len() <= 8).and_then(Fixed::from_decimal);
            prop_assert_eq!(quick, general);
        }
    }
}
