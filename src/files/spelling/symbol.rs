//! Option symbols: the OCC's, and the older form in Cboe's quote tables.

use rust_decimal::Decimal;

use super::{
    number::{DecimalMark, Number},
    text::trim,
};
use crate::{calendar::Date, instrument::OptionType, market::store::Fixed};

/// An option's symbol, split after its root.
pub(crate) struct OptionSymbol<'a> {
    pub(crate) root: &'a [u8],
    terms: &'a [u8],
    /// It began with a dot, as on brokers' screens, where the strike is in points and not in thousandths.
    dotted: bool,
}

impl<'a> OptionSymbol<'a> {
    /// Splits `SPXW  190118C02500000`, `O:SPXW190118C02500000`, `2019 Jan 18 2500.00 (SPXW1918A2500)` or `SXB.AB`.
    pub(crate) fn split(text: &'a [u8]) -> OptionSymbol<'a> {
        let mut text = trim(text);
        if let Some(inner) = text.strip_suffix(b")") {
            text = inner.rsplit(|byte| *byte == b'(').next().unwrap_or(inner);
        }
        let (text, dotted) = match text {
            [b'.', rest @ ..] => (rest, true),
            [b'O', b':', rest @ ..] | [b'^' | b'$', rest @ ..] => (rest, false),
            _ => (text, false),
        };
        let letters = text.iter().take_while(|byte| byte.is_ascii_alphabetic()).count();
        // The root of an adjusted contract ends in a digit.
        let digits = text[letters..].iter().take_while(|byte| byte.is_ascii_digit()).count();
        let (root, terms) = text.split_at(letters + usize::from(letters > 0 && matches!(digits, 1 | 7)));
        OptionSymbol { root, terms: trim(terms), dotted }
    }

    /// The expiry as dated, the type and the strike.
    pub(crate) fn terms(&self) -> Option<(Date, OptionType, Fixed)> {
        let digits = self.terms.iter().take_while(|byte| byte.is_ascii_digit()).count();
        let (letter, strike) = self.terms[digits..].split_first()?;
        let pair = |at: usize| u32::from((self.terms[at] - b'0') * 10 + self.terms[at + 1] - b'0');
        let (month, day, option_type, thousandths) = match (digits, letter.to_ascii_uppercase()) {
            (6, b'C') => (pair(2), pair(4), OptionType::Call, !self.dotted),
            (6, b'P') => (pair(2), pair(4), OptionType::Put, !self.dotted),
            // The letter is the month: A to L for a call, M to X for a put.
            (4, letter @ b'A'..=b'L') => (u32::from(letter - b'A') + 1, pair(2), OptionType::Call, false),
            (4, letter @ b'M'..=b'X') => (u32::from(letter - b'M') + 1, pair(2), OptionType::Put, false),
            _ => return None,
        };
        // A letter after a dash is the exchange.
        let strike = strike.split(|byte| *byte == b'-').next()?;
        let Number::Plain(strike) = Number::parse(strike, DecimalMark::Point) else { return None };
        let strike = if thousandths { strike.checked_mul(Decimal::new(1, 3))? } else { strike };
        let year = pair(0) as i32 + if pair(0) < 80 { 2000 } else { 1900 };
        Some((Date::from_ymd(year, month, day)?, option_type, Fixed::from_decimal(strike)?))
    }
}

pub(crate) fn looks_like_symbol(text: &str) -> bool {
    let symbol = OptionSymbol::split(text.as_bytes());
    !symbol.root.is_empty() && symbol.terms().is_some()
}
