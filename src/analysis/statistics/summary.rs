//! The few figures that sum up a series.

use serde::Serialize;

use super::{
    drawdown::{Drawdown, deepest_drawdowns},
    periods, sample,
};
use crate::{analysis::levels::Levels, calendar::Date};

/// The headline figures of a series, in one quick pass. Returns are fractions.
///
/// ```
/// use rollbook::{Levels, Summary};
/// let rows = [("2019-01-02", 100.0), ("2019-01-03", 75.0), ("2019-01-04", 150.0)];
/// let summary = Summary::of(&Levels::new(rows.map(|(date, level)| (date.parse().unwrap(), level)))?).unwrap();
/// assert_eq!((summary.total_return, summary.worst_drawdown.depth), (0.5, -0.25));
/// # Ok::<(), rollbook::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Summary {
    /// The date of the first level.
    pub first_date: Date,
    /// The date of the last level.
    pub last_date: Date,
    /// The last level.
    pub last_level: f64,
    /// From the first level to the last.
    pub total_return: f64,
    /// Compounded over years of 365.25 days. None for less than a year, which is never annualised.
    pub annual_return: Option<f64>,
    /// The standard deviation of daily returns, annualised, without those over a gap. None with fewer than two.
    pub volatility: Option<f64>,
    /// The deepest fall from a peak. A series that never fell has a depth of zero, on its first date.
    pub worst_drawdown: Drawdown,
}

impl Summary {
    /// The summary of a series, or `None` if it is empty.
    pub fn of(levels: &Levels) -> Option<Summary> {
        let (&(first_date, first_level), &(last_date, last_level)) = (levels.rows().first()?, levels.rows().last()?);
        let never_fell = Drawdown { depth: 0.0, peak: first_date, trough: first_date, recovery: Some(first_date) };
        Some(Summary {
            first_date,
            last_date,
            last_level,
            total_return: last_level / first_level - 1.0,
            annual_return: periods::annualised(last_level / first_level, first_date, last_date),
            volatility: sample::deviation(&periods::only_regular(levels, &levels.returns()))
                .map(|daily| daily * periods::per_year(levels).sqrt()),
            worst_drawdown: deepest_drawdowns(levels, 1).pop().unwrap_or(never_fell),
        })
    }
}
