//! The standard series, which a strategy may name without declaring them.

/// The unit that a series is published in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SeriesUnit {
    Points,
    /// Published in percent, read by a strategy as a ratio.
    Percent,
    Number,
}

/// When a row without a time becomes known, and what a day without a row means.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SeriesTiming {
    /// Known from the close. A short gap is filled from the last value, as an estimate.
    FromClose,
    /// Known from the open. A short gap is filled from the last value, as an estimate.
    FromOpen,
    /// Known from the open, and carried forward by rule.
    Rate,
}

/// A named series and how to read it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct SeriesDefinition {
    pub(crate) name: std::borrow::Cow<'static, str>,
    pub(crate) unit: SeriesUnit,
    pub(crate) timing: SeriesTiming,
}

pub(crate) const SOQ: &str = "soq";
pub(crate) const DIVIDENDS: &str = "dividends";
pub(crate) const TOTAL_RETURN: &str = "total_return";
pub(crate) const TBILL_4W: &str = "tbill_4w";
pub(crate) const TBILL_13W: &str = "tbill_13w";
pub(crate) const TREASURY_1M: &str = "treasury_1m";
pub(crate) const VIX: &str = "vix";
/// How many shares one becomes, on the day that it does. No rule reads it, so its name is free for strategies.
pub(crate) const SPLITS: &str = "splits";
/// The timed prices of something that moves with the underlying, such as a fund or a future.
pub(crate) const PROXY: &str = "proxy";
pub(crate) const SKEW: &str = "skew";
/// The VIX's companions, each with its term in days. Like [`SKEW`], only a modelled chain reads them.
pub(crate) const VIX_TERMS: [(&str, f64); 4] = [("vix9d", 9.0), ("vix3m", 93.0), ("vix6m", 184.0), ("vix1y", 366.0)];

pub(crate) static STANDARD_SERIES: [SeriesDefinition; 7] = [
    standard(SOQ, SeriesUnit::Points, SeriesTiming::FromOpen),
    standard(DIVIDENDS, SeriesUnit::Points, SeriesTiming::FromOpen),
    standard(TOTAL_RETURN, SeriesUnit::Points, SeriesTiming::FromClose),
    standard(TBILL_4W, SeriesUnit::Percent, SeriesTiming::Rate),
    standard(TBILL_13W, SeriesUnit::Percent, SeriesTiming::Rate),
    standard(TREASURY_1M, SeriesUnit::Percent, SeriesTiming::Rate),
    standard(VIX, SeriesUnit::Percent, SeriesTiming::FromClose),
];

const fn standard(name: &'static str, unit: SeriesUnit, timing: SeriesTiming) -> SeriesDefinition {
    SeriesDefinition { name: std::borrow::Cow::Borrowed(name), unit, timing }
}
