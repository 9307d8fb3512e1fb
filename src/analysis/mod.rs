//! Statistics, comparisons, explanations and the report.

mod attribution;
mod authorship;
mod columns;
mod explain;
mod html;
mod levels;
mod roll_days;
mod statistics;
mod sweep;
mod tracking;
mod wording;

pub use explain::Explanation;
pub use html::html_report;
pub use levels::Levels;
pub use statistics::{BadPrint, BillRates, Drawdown, MonthlyStatistics, PeriodReturn, Statistics, Summary};
pub use sweep::{Sweep, Variant};
pub use tracking::{DayDifference, Differences, TrackedSeries, Tracking};
