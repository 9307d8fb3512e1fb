//! `[exchange]` in market.toml: days, hours and a rate in place of New York's.

use std::collections::BTreeMap;

use serde::{Deserialize, Deserializer, Serialize, de::Error as _};

use crate::{
    calendar::{Calendar, Date, Time},
    market::Coverage,
};

/// An import keeps it too.
#[derive(Clone, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Exchange {
    pub(super) time_zone: String,
    #[serde(deserialize_with = "parsed")]
    open: Time,
    #[serde(deserialize_with = "parsed")]
    close: Time,
    #[serde(deserialize_with = "dates")]
    holidays: Vec<Date>,
    /// Each day's early bell.
    #[serde(default)]
    half_days: BTreeMap<Date, Time>,
    /// The series that discounts.
    pub(super) rate: Option<String>,
}

impl Exchange {
    /// The error says what is wrong with it.
    pub(super) fn calendar(&self) -> Result<Calendar, String> {
        let calendar =
            Calendar::of_exchange(self.open, self.close).ok_or("the exchange's `open` is not before its `close`")?;
        self.half_days.iter().try_fold(calendar.with_holidays(&self.holidays), |calendar, (date, bell)| {
            let fault =
                || format!("the half day {date} must be a trading day, with a bell on a minute within the hours");
            calendar.with_half_day(*date, *bell).ok_or_else(fault)
        })
    }
}

/// The calendar of an exchange that has been checked, or New York's.
pub(super) fn calendar(exchange: Option<&Exchange>, closures: &[Date]) -> Calendar {
    exchange.and_then(|it| it.calendar().ok()).unwrap_or_default().with_closures(closures.iter().copied())
}

pub(super) fn with_rate(coverage: Coverage, exchange: Option<&Exchange>) -> Coverage {
    exchange.and_then(|it| it.rate.as_deref()).into_iter().fold(coverage, Coverage::with_rate)
}

/// A value as it was written, without quotes.
pub(super) fn written(value: &toml::Value) -> String {
    match value {
        toml::Value::String(text) => text.trim().to_owned(),
        toml::Value::Datetime(date) => date.to_string(),
        other => other.to_string(),
    }
}

fn parsed<'de, D: Deserializer<'de>>(input: D) -> Result<Time, D::Error> {
    written(&toml::Value::deserialize(input)?).parse().map_err(D::Error::custom)
}

pub(super) fn dates<'de, D: Deserializer<'de>>(input: D) -> Result<Vec<Date>, D::Error> {
    Vec::deserialize(input)?.iter().map(|date| written(date).parse().map_err(D::Error::custom)).collect()
}
