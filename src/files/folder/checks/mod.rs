//! Data that parses but is wrong. What cannot be right is an error, and what may be is a warning.

mod chain;
mod clock;
mod scale;
mod series;
mod splits;

pub(crate) use chain::{adjusted_roots, early_expiries, no_rows, rows, spot_from_mid, underlying_of};
pub(crate) use clock::{clock, zone_of_levels};
pub(crate) use scale::{adjusted_column, judge_scale, measure_scale, strikes_of_trades};
pub(crate) use series::{SeriesKind, over_days, series, unread_series};
pub(crate) use splits::against_splits;
