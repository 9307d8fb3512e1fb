//! The volatility indices beside the VIX. A day that lacks one does without it.

use std::ops::RangeInclusive;

use super::inputs::{LONGEST_CARRY, PLAUSIBLE_VIX};
use crate::{
    calendar::{Date, Moment},
    diagnostic::{Code, Diagnostic},
    market::{
        prices::{Coverage, Prices, host_error},
        series::{SKEW, VIX_TERMS},
        shared::Market,
    },
    math::to_f64,
};

/// Cboe's SKEW has closed between 101 and 184.
const PLAUSIBLE_SKEW: RangeInclusive<f64> = 95.0..=250.0;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Indices {
    pub(super) skew: Option<f64>,
    /// Fractions, in the order of [`VIX_TERMS`].
    pub(super) terms: [Option<f64>; 4],
}

/// A strategy may have a series of its own by one of these names, so a fault in one is only a warning.
pub(super) struct IndexReader<'a> {
    base: &'a Market,
    /// Earlier days are only history, and give no warning.
    coverage: &'a Coverage,
    /// The first doubt about each series.
    doubts: Vec<(&'static str, Diagnostic)>,
}

impl<'a> IndexReader<'a> {
    pub(super) fn new(base: &'a Market, coverage: &'a Coverage) -> IndexReader<'a> {
        IndexReader { base, coverage, doubts: Vec::new() }
    }

    /// A term's index counts only beside the same day's VIX, so it is never carried.
    pub(super) fn on(&mut self, date: Date) -> Indices {
        let terms = VIX_TERMS.map(|(name, _)| self.value(name, date, 0, PLAUSIBLE_VIX).map(|value| value / 100.0));
        Indices { skew: self.value(SKEW, date, LONGEST_CARRY, PLAUSIBLE_SKEW), terms }
    }

    pub(super) fn warnings(self) -> impl Iterator<Item = Diagnostic> {
        self.doubts.into_iter().map(|(_, warning)| warning)
    }

    fn value(&mut self, name: &'static str, date: Date, carry: usize, plausible: RangeInclusive<f64>) -> Option<f64> {
        let cause = match self.base.series(name, date, Moment::Close) {
            Ok(None) => return None,
            Ok(Some(row)) => {
                let (age, value) =
                    (self.coverage.calendar().trading_days(row.date.add_days(1), date), to_f64(row.value));
                match age.take(LONGEST_CARRY + 1).count() {
                    age if age > LONGEST_CARRY => format!("its last row is of {}", row.date),
                    _ if !plausible.contains(&value) => format!("{value} is no level of Cboe's index"),
                    age => return (age <= carry).then_some(value),
                }
            }
            Err(error) => host_error(error).to_string(),
        };
        if date >= self.coverage.first() && self.doubts.iter().all(|(known, _)| *known != name) {
            let message = format!("the chain is modelled without `{name}` on {date}, and perhaps later: {cause}");
            let help = "download it again or, if it is a series of your own, give it another name";
            self.doubts.push((name, Diagnostic::warning(Code::UnusedVolatilityIndex, message).with_help(help)));
        }
        None
    }
}
