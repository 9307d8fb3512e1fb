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
}

impl Root {
    /// Why the engine cannot value this root's options, if it cannot.
    pub(crate) fn refusal(&self) -> Option<&'static str> {
        match (self.exercise, self.delivery) {
            (Exercise::European, Delivery::Cash) => None,
            (Exercise::American, Delivery::Cash) => Some("American-style"),
            (Exercise::European, Delivery::Physical) => Some("physically settled"),
            (Exercise::American, Delivery::Physical) => Some("American-style and physically settled"),
        }
    }
}

/// What data that names no underlying is taken to be of, as the standard series are its own.
pub(crate) const USUAL_UNDERLYING: &str = "SPX";

/// The embedded table, by upper-case root. An underlying's standard root has the underlying's own name.
pub(crate) static ROOTS: LazyLock<BTreeMap<String, Root>> =
    LazyLock::new(|| toml::from_str(include_str!("roots.toml")).unwrap_or_default());
