//! Which series a download is, from its name or its header.

use super::{role::Role, vendors::PLAIN};
use crate::{
    files::{
        names::UNDERLYING,
        records::Head,
        spelling::{key, looks_like_date},
    },
    market::series::{DIVIDENDS, SKEW, SOQ, SPLITS, TBILL_4W, TBILL_13W, TOTAL_RETURN, TREASURY_1M, VIX, VIX_TERMS},
};

/// A series, the underlying that it belongs to if any, and the keys that publishers know it by.
const CODES: [(&str, Option<&str>, &str); 23] = [
    (VIX, None, "vix vixcls vixclose"),
    (SKEW, None, "skew"),
    (VIX_TERMS[0].0, None, "vix9d vxst"),
    (VIX_TERMS[1].0, None, "vix3m vxv vxvcls"),
    (VIX_TERMS[2].0, None, "vix6m vxmt"),
    (VIX_TERMS[3].0, None, "vix1y"),
    (TBILL_4W, None, "tbill4w dtb4wk 4weeksbankdiscount"),
    (TBILL_13W, None, "tbill13w dtb3 13weeksbankdiscount irx"),
    (TREASURY_1M, None, "treasury1m dgs1mo 1mo"),
    (UNDERLYING, Some("SPX"), "spx gspc sp500"),
    (TOTAL_RETURN, Some("SPX"), "sptr sp500tr spxt spxtr"),
    (SOQ, Some("SPX"), "set spxset"),
    (UNDERLYING, Some("XSP"), "xsp"),
    (UNDERLYING, Some("RUT"), "rut rty"),
    (TOTAL_RETURN, Some("RUT"), "ruttr ru20intr"),
    (SOQ, Some("RUT"), "rls"),
    (UNDERLYING, Some("NDX"), "ndx nasdaq100"),
    (TOTAL_RETURN, Some("NDX"), "xndx"),
    (SOQ, Some("NDX"), "xqo"),
    (UNDERLYING, Some("DJX"), "djx"),
    (UNDERLYING, Some("SPY"), "spy"),
    (UNDERLYING, Some("QQQ"), "qqq"),
    (UNDERLYING, Some("IWM"), "iwm"),
];

/// Words that publishers put around a code.
const FILLER: [&str; 12] =
    ["history", "historical", "data", "index", "daily", "prices", "current", "close", "eod", "us", "equity", "d"];

/// A series that a download holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Download {
    pub(crate) series: &'static str,
    pub(crate) underlying: Option<&'static str>,
    /// Its column, where the header names it.
    pub(crate) column: Option<usize>,
}

/// What `VIX_History`, `^GSPC (1)` or `SPX Index` names.
fn named(name: &str, column: Option<usize>) -> Option<Download> {
    let words: Vec<String> = name.split([' ', '_', '-', '(', ')']).map(key).collect();
    let is_filler = |word: &str| FILLER.contains(&word) || word.bytes().all(|byte| byte.is_ascii_digit());
    let code: String = words.iter().map(String::as_str).filter(|word| !is_filler(word)).collect();
    let whole = words.concat();
    let row = CODES.iter().find(|(.., codes)| codes.split(' ').any(|known| known == code || known == whole))?;
    Some(Download { series: row.0, underlying: row.1, column })
}

/// Which of several underlyings a folder of downloads is taken to be about, if nothing else says.
pub(crate) fn first_listed(underlyings: &[&str]) -> Option<&'static str> {
    CODES.iter().filter_map(|(_, underlying, _)| *underlying).find(|underlying| underlyings.contains(underlying))
}

/// The underlying whose prices a publisher's code stands for.
pub(crate) fn underlying_coded(code: &str) -> Option<&'static str> {
    named(code, None).filter(|download| download.series == UNDERLYING)?.underlying
}

/// The series that a file's columns name, else the one that its titles or its `stem` name.
pub(crate) fn recognise(stem: &str, head: &Head) -> Vec<Download> {
    let by_column = head.names.iter().enumerate().filter_map(|(column, name)| named(name, Some(column)));
    let by_column: Vec<Download> = by_column.collect();
    if !by_column.is_empty() {
        return by_column;
    }
    // A ticker in a title may head any of its figures, such as its dividends, so the column must be a price.
    if PLAIN.find(head, Role::Value).is_none() {
        return Vec::new();
    }
    let mut by_title: Vec<Download> = head.preamble.iter().flatten().filter_map(|cell| named(cell, None)).collect();
    by_title.dedup();
    if by_title.len() == 1 { by_title } else { named(stem, None).into_iter().collect() }
}

/// The column of a stock's dividends or splits, by the names that publishers give it.
pub(crate) fn column_beside_closes(head: &Head, series: &str) -> Option<usize> {
    let names = match series {
        DIVIDENDS => "dividends dividend divcash dividendamount cashamount exdividend",
        SPLITS => "splits split stocksplits splitfactor splitcoefficient splitratio",
        _ => return None,
    };
    let is_amount = |at: &usize| !head.column(*at).any(|cell| cell.contains('-') && looks_like_date(cell));
    names.split(' ').find_map(|name| head.keys.iter().position(|key| key == name).filter(is_amount))
}

/// What a column of this key is, if a publisher's code says that it is not the rate `series`.
pub(crate) fn other_rate(series: &str, key: &str) -> Option<&'static str> {
    let is_coded = |codes: &[&str]| {
        codes
            .iter()
            .any(|code| key.strip_prefix(code).is_some_and(|term| term.starts_with(|c: char| c.is_ascii_digit())))
    };
    let is_term = matches!(key.trim_start_matches(|c: char| c.is_ascii_digit()), "mo" | "yr");
    let is_yield = is_coded(&["dgs", "wgs", "gs"])
        || is_term
        || ["couponequivalent", "bondequivalent", "investment", "yield"].iter().any(|word| key.contains(word));
    let is_discount = is_coded(&["dtb", "wtb", "tb"]) || key.contains("discount");
    let term = key.trim_start_matches(char::is_alphabetic);
    let (wants_yield, terms): (bool, &[&str]) = match series {
        TBILL_4W => (false, &["4w"]),
        TBILL_13W => (false, &["13w", "3"]),
        TREASURY_1M => (true, &["1m", "4w"]),
        _ => return None,
    };
    if is_yield != is_discount && is_yield != wants_yield {
        return Some(if is_yield { "a yield, and not a discount rate" } else { "a discount rate, and not a yield" });
    }
    let is_other_term = !term.is_empty() && !terms.iter().any(|own| term.starts_with(own));
    ((is_yield || is_discount) && is_other_term).then_some("a rate of another term")
}
