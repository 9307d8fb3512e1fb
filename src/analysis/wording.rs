//! Words that the explanation and the report share.

use crate::{calendar::Moment, diagnostic::Source, market::MarketKind};

/// The warning that goes with results that do not rest on quoted prices.
pub(super) fn market_notice(market: MarketKind) -> Option<&'static str> {
    match market {
        MarketKind::Quoted => None,
        MarketKind::Modelled => Some("The market is modelled: its option prices come from the VIX, not from quotes."),
        MarketKind::Synthetic => Some("The market is synthetic: every price is invented."),
    }
}

/// A strategy file's lines, as rules are numbered by them.
pub(super) fn lines_of(source: &Source) -> impl Iterator<Item = &str> {
    let rests = source.line_starts().map(|start| &source.text()[start..]).filter(|rest| !rest.is_empty());
    rests.filter_map(|rest| rest.split(['\r', '\n']).next())
}

/// A moment as a strategy writes it: `11:00` or `close`.
pub(super) fn clock(at: Moment) -> String {
    let text = at.to_string();
    text.strip_suffix(":00").unwrap_or(&text).to_owned()
}

/// A leg's or a position's name, with the number of the opening that it is of.
pub(super) fn numbered(name: &str, position: Option<u64>) -> String {
    position.map_or_else(|| name.to_owned(), |number| format!("{name} #{number}"))
}
