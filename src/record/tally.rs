//! Counts of prices by origin.

use std::{collections::BTreeMap, fmt};

use serde::{Deserialize, Serialize};

use crate::valuation::{Estimate, Origin};

/// How many prices were used, by where they came from.
///
/// ```
/// use rollbook::{Market, Strategy};
/// let prices = Strategy::shipped("PUT")?.run(&Market::synthetic())?.prices();
/// assert!(prices.observed > 0);
/// assert_eq!(prices.total_estimated(), 0);
/// # Ok::<(), rollbook::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Tally {
    /// Found in the data.
    pub observed: u64,
    /// Found in the data by a rule's second choice.
    pub fallback: u64,
    /// From a model that the strategy asks for.
    pub model: u64,
    /// Not in the data, by kind of estimate.
    pub estimated: BTreeMap<Estimate, u64>,
}

impl Tally {
    pub(crate) fn count(&mut self, origin: Origin) {
        match origin {
            Origin::Observed => self.observed += 1,
            Origin::Fallback => self.fallback += 1,
            Origin::Model => self.model += 1,
            Origin::Estimated(kind) => *self.estimated.entry(kind).or_default() += 1,
        }
    }

    /// Adds another tally's counts to this one's.
    pub fn add(&mut self, other: &Tally) {
        self.observed += other.observed;
        self.fallback += other.fallback;
        self.model += other.model;
        for (kind, count) in &other.estimated {
            *self.estimated.entry(*kind).or_default() += count;
        }
    }

    /// The estimates of every kind.
    pub fn total_estimated(&self) -> u64 {
        self.estimated.values().sum()
    }

    /// The prices of every origin.
    pub fn total(&self) -> u64 {
        self.observed + self.fallback + self.model + self.total_estimated()
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{} observed", self.observed)?;
        for (count, words) in [(self.fallback, "by a fallback rule"), (self.model, "from the strategy's model")] {
            if count > 0 {
                write!(out, ", {count} {words}")?;
            }
        }
        write!(out, ", {} estimated", self.total_estimated())
    }
}
