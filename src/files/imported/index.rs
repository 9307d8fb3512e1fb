//! Where each row is, and each column's checksum, so that a run decodes only what it needs and only if it is whole.

use serde::{Deserialize, Serialize};

use super::recognise::OPTIONS_FILE;
use crate::{calendar::Date, instrument::Settlement, market::store::Span};

pub(super) const INDEX: &str = "_rollbook_index.json";

/// The names in a table of contracts. Quotes and trades differ only in what their two figures and their flag mean.
pub(super) struct ContractTable {
    pub(super) file: &'static str,
    pub(super) figures: [&'static str; 2],
    pub(super) flag: &'static str,
}

pub(super) const QUOTE_TABLE: ContractTable =
    ContractTable { file: OPTIONS_FILE, figures: ["bid", "ask"], flag: "mid_only" };
pub(super) const TRADE_TABLE: ContractTable =
    ContractTable { file: "trades.parquet", figures: ["price", "size"], flag: "spread" };
pub(super) const UNDERLYING_FILE: &str = "underlying.parquet";

/// One column of one row group: its offset in the file, its length, and its CRC-32.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(super) struct Chunk(pub(super) u64, pub(super) u64, pub(super) u32);

/// A day in a row group: the days from it to the expiry, then its rows of calls and of puts.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct DayCounts(pub(super) u32, pub(super) u32, pub(super) u32);

/// The columns of a moment. One that holds nothing but its default is not listed, and so never read.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(super) struct TimeColumns {
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) time: Option<Chunk>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) nanosecond: Option<Chunk>,
}

impl TimeColumns {
    /// Lists those of the two columns that these microseconds and nanoseconds need.
    pub(super) fn of(times: &[(Option<i64>, i32)], time: Chunk, nanosecond: Chunk) -> TimeColumns {
        TimeColumns {
            time: times.iter().any(|(micros, _)| micros.is_some()).then_some(time),
            nanosecond: times.iter().any(|(_, nanos)| *nanos != 0).then_some(nanosecond),
        }
    }
}

/// A row group of quotes or trades: some days of one expiry. A contract's day is never split between two.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct ContractGroup {
    pub(super) expiry: Date,
    pub(super) settlement: Settlement,
    pub(super) days: Vec<DayCounts>,
    /// The first row's strike in units of 10⁻¹², if the previous group has lower strikes of that day and type; else 0.
    pub(super) from_strike: i64,
    pub(super) strike: Chunk,
    pub(super) figures: [Chunk; 2],
    pub(super) clock: TimeColumns,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) flag: Option<Chunk>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) exact: Option<Chunk>,
}

impl ContractGroup {
    pub(super) fn date(&self, days_left: u32) -> Date {
        self.expiry.add_days(0_i32.saturating_sub_unsigned(days_left))
    }

    pub(super) fn span(&self) -> Span {
        let [first, last] = [self.days.first(), self.days.last()].map(|day| self.date(day.map_or(0, |day| day.0)));
        Span { first, last }
    }

    pub(super) fn rows(&self) -> usize {
        self.days.iter().map(|DayCounts(_, calls, puts)| *calls as usize + *puts as usize).sum()
    }
}

/// A row group of the underlying or of a series.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct ValueGroup {
    pub(super) rows: usize,
    pub(super) date: Chunk,
    pub(super) clock: TimeColumns,
    pub(super) exact: Chunk,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Index {
    pub(super) quotes: Vec<ContractGroup>,
    pub(super) trades: Vec<ContractGroup>,
    /// By the name of the file.
    pub(super) values: std::collections::BTreeMap<String, Vec<ValueGroup>>,
}
