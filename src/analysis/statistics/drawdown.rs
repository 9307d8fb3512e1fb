//! Falls from a peak.

use serde::Serialize;

use crate::{analysis::levels::Levels, calendar::Date};

/// A fall from a peak, up to the day on which the peak is regained.
///
/// ```
/// use rollbook::{Levels, Summary};
/// let levels = Levels::new([("2019-01-02".parse()?, 100.0), ("2019-01-03".parse()?, 75.0)])?;
/// let drawdown = Summary::of(&levels).unwrap().worst_drawdown;
/// assert_eq!((drawdown.depth, drawdown.recovery), (-0.25, None));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Drawdown {
    /// The return from the peak to the trough: a negative fraction, or zero.
    pub depth: f64,
    /// The last day at the peak.
    pub peak: Date,
    /// The first day at the lowest level.
    pub trough: Date,
    /// The first day back at or above the peak, if there has been one.
    pub recovery: Option<Date>,
}

/// The deepest drawdowns, which never overlap, the deepest first.
pub(in crate::analysis) fn deepest_drawdowns(levels: &Levels, count: usize) -> Vec<Drawdown> {
    let Some(mut peak) = levels.iter().next() else { return Vec::new() };
    let mut trough = peak;
    let mut drawdowns = Vec::new();
    let fall = |peak: (Date, f64), trough: (Date, f64), recovery| {
        let depth = trough.1 / peak.1 - 1.0;
        (depth < 0.0).then_some(Drawdown { depth, peak: peak.0, trough: trough.0, recovery })
    };
    for row in levels.iter() {
        if row.1 >= peak.1 {
            drawdowns.extend(fall(peak, trough, Some(row.0)));
            (peak, trough) = (row, row);
        } else if row.1 < trough.1 {
            trough = row;
        }
    }
    drawdowns.extend(fall(peak, trough, None));
    drawdowns.sort_by(|one, other| one.depth.total_cmp(&other.depth));
    drawdowns.truncate(count);
    drawdowns
}
