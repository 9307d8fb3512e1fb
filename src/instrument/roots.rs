//! What each option root is: its underlying, settlement and style.

use std::{collections::BTreeMap, sync::LazyLock};

use serde::{Deserialize, Serialize};

use super::contract::Settlement;
use crate::calendar::Date;

/// When an option may be exercised.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Exercise {
    #[default]
    European,
    American,
}

/// What an exercised option delivers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Delivery {
    #[default]
    Cash,
    Physical,
}

/// One row of the table of roots.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Root {
    pub(crate) underlying: String,
    pub(crate) settlement: Settlement,
    #[serde(default)]
    pub(crate) exercise: Exercise,
    #[serde(default)]
    pub(crate) delivery: Delivery,
    /// The last day of a retired root. Many have since become the tickers of unrelated shares.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) until: Option<Date>,
    /// The first and last day on which its options were AM-settled, for a root that has changed.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) am_between: Option<(Date, Date)>,
}

/// How the listed options of an underlying end.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Style {
    pub(crate) exercise: Exercise,
    pub(crate) delivery: Delivery,
}

impl Style {
    /// Of the options on a stock or a fund.
    pub(crate) const STOCK: Style = Style { exercise: Exercise::American, delivery: Delivery::Physical };

    /// That of an underlying's standard root, or else of another. `more` are roots beyond the embedded ones.
    pub(crate) fn of(underlying: &str, more: &BTreeMap<String, Root>) -> Option<Style> {
        let standard = more.get(underlying).or(Root::current(underlying));
        standard.into_iter().chain(more.values()).find(|root| root.underlying == underlying).map(Root::style)
    }

    pub(crate) fn is_american(self) -> bool {
        self.exercise == Exercise::American
    }

    /// Then the underlying is shares, which split, and pay their dividends in cash a few times a year.
    pub(crate) fn delivers_shares(self) -> bool {
        self.delivery == Delivery::Physical
    }

    pub(crate) fn phrase(self) -> &'static str {
        match (self.exercise, self.delivery) {
            (Exercise::European, Delivery::Cash) => "European and cash-settled",
            (Exercise::American, Delivery::Cash) => "American-style",
            (Exercise::European, Delivery::Physical) => "physically settled",
            (Exercise::American, Delivery::Physical) => "American-style and physically settled",
        }
    }
}

impl Root {
    pub(crate) fn of_stock(name: &str) -> Root {
        let Style { exercise, delivery } = Style::STOCK;
        Root {
            underlying: name.to_owned(),
            settlement: Settlement::Pm,
            exercise,
            delivery,
            until: None,
            am_between: None,
        }
    }

    /// The embedded root of this name, unless it is retired.
    pub(crate) fn current(name: &str) -> Option<&'static Root> {
        ROOTS.get(name).filter(|root| root.until.is_none())
    }

    pub(crate) fn settlement_on(&self, date: Date) -> Settlement {
        if self.am_between.is_some_and(|(first, last)| (first..=last).contains(&date)) {
            Settlement::Am
        } else {
            self.settlement
        }
    }

    /// The days after which it means something else.
    pub(crate) fn last_days(&self) -> impl Iterator<Item = Date> {
        self.until.into_iter().chain(self.am_between.into_iter().flat_map(|(first, last)| [first.add_days(-1), last]))
    }

    pub(crate) fn style(&self) -> Style {
        Style { exercise: self.exercise, delivery: self.delivery }
    }
}

/// What data that names no underlying is taken to be of, as the standard series are its own.
pub(crate) const USUAL_UNDERLYING: &str = "SPX";

/// The embedded table, by upper-case root. An underlying's standard root has the underlying's own name.
pub(crate) static ROOTS: LazyLock<BTreeMap<String, Root>> =
    LazyLock::new(|| toml::from_str(include_str!("roots.toml")).unwrap_or_default());
