//! The language's codes: the warnings that a file can allow, and the account of each in the manual.

use super::files::Files;
use crate::{
    diagnostic::{
        Code,
        wording::{self, excerpt},
    },
    language::syntax::Report,
};

const MANUAL: &str = include_str!("../../../docs/diagnostics.md");

pub(crate) const WARNINGS: [Code; 25] = [
    Code::ClosedBaseDate,
    Code::DatesRunOut,
    Code::DistantExpiry,
    Code::DistantStrike,
    Code::EmptyLeg,
    Code::ExpiresBeforeRoll,
    Code::ExpiryNotListed,
    Code::FavourableFill,
    Code::FixedQuantity,
    Code::ForgetsClosedLeg,
    Code::Hindsight,
    Code::NeverApplies,
    Code::PerOption,
    Code::PremiumAsCapital,
    Code::PremiumSign,
    Code::ReversedSpread,
    Code::SameExpiryAgain,
    Code::SettlesFirst,
    Code::ShadowedName,
    Code::SizedBeforeReset,
    Code::SkippedCheck,
    Code::UncoveredCall,
    Code::UnusedLet,
    Code::UnusedParameter,
    Code::ZeroBid,
];

/// Each code with its section of the manual.
fn sections() -> impl Iterator<Item = (&'static str, &'static str)> {
    MANUAL.split("\n### ").skip(1).filter_map(|section| {
        let (code, text) = section.split_once('\n')?;
        Some((code.trim(), text.split("\n## ").next()?.trim()))
    })
}

/// The account of a code, or else the nearest code that has one.
pub(crate) fn explanation(code: &str) -> Result<&'static str, Option<&'static str>> {
    let found = sections().find(|(known, _)| known.eq_ignore_ascii_case(code)).map(|(_, text)| text);
    found.ok_or_else(|| wording::nearest(code, sections().map(|(known, _)| known)))
}

pub(super) fn allowed_warnings(files: &Files, report: &mut Report) -> Vec<Code> {
    let (mut allowed, names) = (Vec::new(), WARNINGS.map(Code::as_str));
    for code in files.contents().flat_map(|file| &file.allowed) {
        if let Some(known) = WARNINGS.into_iter().find(|known| *known.as_str() == *code.key) {
            // A file that extends another may weigh prices in ways of its own.
            allowed.extend((known != Code::Hindsight || code.span.file == 0).then_some(known));
            continue;
        }
        let (written, is_error) = (excerpt(&code.text), explanation(&code.key).is_ok());
        let message = match is_error {
            true => format!("`{written}` is an error, and only a warning can be allowed"),
            false => format!("there is no warning `{written}`"),
        };
        let fault = report.error(Code::UnknownWarning, code.span, message);
        match wording::nearest(&code.key, names).filter(|_| !is_error) {
            Some(meant) => fault.help(format!("did you mean `{meant}`?")).fix(code.span, meant),
            None => fault.help(format!("the warnings are {}", wording::quoted(names, "and"))),
        };
    }
    allowed
}
