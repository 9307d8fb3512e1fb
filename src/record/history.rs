//! The days of a run.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::{Day, Tally, Trade};
use crate::{Diagnostic, MarketKind};

/// The days of a run, in order.
///
/// ```
/// use rollbook::{Market, MarketKind, Strategy};
/// let history = Strategy::shipped("CNDR")?.run(&Market::synthetic())?;
/// assert_eq!(history.market, MarketKind::Synthetic);
/// assert_eq!(history.trades().filter(|trade| trade.date == history.days[0].date).count(), 4);
/// # Ok::<(), rollbook::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct History {
    /// Where the option prices came from.
    pub market: MarketKind,
    /// Empty only for a run that had already reached the end of its data.
    pub days: Vec<Day>,
    /// None only if it was read from JSON that has no such key.
    pub(crate) strategy: Option<StrategyIdentity>,
}

/// What tells one strategy's runs from another's.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct StrategyIdentity {
    pub(crate) name: String,
    pub(crate) fingerprint: String,
    pub(crate) parameters: BTreeMap<String, String>,
}

impl History {
    /// The last day.
    pub fn last(&self) -> Option<&Day> {
        self.days.last()
    }

    /// Every trade.
    pub fn trades(&self) -> impl Iterator<Item = &Trade> {
        self.days.iter().flat_map(|day| &day.trades)
    }

    /// The days' warnings. One that lasts over many days comes once.
    pub fn warnings(&self) -> impl Iterator<Item = &Diagnostic> {
        let mut seen = std::collections::HashSet::new();
        self.days.iter().flat_map(|day| &day.warnings).filter(move |warning| seen.insert(warning.message()))
    }

    /// How many prices were used, by origin.
    pub fn prices(&self) -> Tally {
        let mut total = Tally::default();
        self.days.iter().for_each(|day| total.add(&day.prices));
        total
    }
}
