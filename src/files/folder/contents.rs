//! What a folder holds besides its quotes and trades, and the days that it covers.

use std::collections::BTreeMap;

use super::{checks, market_reader::MarketReader};
use crate::{
    calendar::Calendar,
    diagnostic::Diagnostic,
    market::{
        Coverage,
        series::VIX,
        store::{Span, TimeSeries},
    },
};

/// A series that was not asked for, and whose file is faulty, holds the fault.
pub(crate) type AllSeries = BTreeMap<String, Result<TimeSeries, Diagnostic>>;

/// All of a market but its quotes and trades.
pub(crate) struct FolderContents {
    pub(crate) coverage: Coverage,
    pub(crate) underlying: TimeSeries,
    pub(crate) series: AllSeries,
    /// Without a chain, the market is modelled from `vix`.
    pub(crate) has_chain: bool,
}

/// The days that a reader keeps of those that a market covers. What is doubtful over them joins `warnings`.
pub(crate) fn coverage(
    reader: &MarketReader,
    calendar: Calendar,
    chain: Option<Span>,
    underlying: &TimeSeries,
    series: &AllSeries,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Coverage, Diagnostic> {
    let vix = series.get(VIX).and_then(|vix| vix.as_ref().ok()?.span(&calendar));
    let whole = Span::covered(underlying.span(&calendar), chain, vix, Some(reader.asked_days()), warnings)?;
    let span = whole.overlap(reader.kept_days(&calendar)).unwrap_or(whole);
    let wanted = series.iter().filter(|(name, _)| reader.wants(name));
    let doubts = wanted.filter_map(|(name, history)| checks::over_days(name, history.as_ref().ok()?, underlying, span));
    warnings.extend(doubts);
    let (first, last) = (calendar.on_or_after(span.first), calendar.on_or_before(span.last));
    Ok(Coverage::new(first.min(last), last).with_calendar(calendar))
}
