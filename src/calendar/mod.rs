//! Dates, times, the US exchange calendar and the schedules built on it.

mod date;
mod exchange;
mod holidays;
mod schedule;
#[cfg(test)]
mod tests;
mod time;

pub(crate) use date::Weekday;
pub use date::{Date, ParseError};
pub use exchange::Calendar;
pub(crate) use schedule::{Adjustment, Position, Schedule};
pub use time::{Moment, Time};

/// Debug and serde for a type through its `Display` and `FromStr`.
macro_rules! as_text {
    ($name:ty) => {
        impl std::fmt::Debug for $name {
            fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                std::fmt::Display::fmt(self, out)
            }
        }

        impl serde::Serialize for $name {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.collect_str(self)
            }
        }

        impl<'de> serde::Deserialize<'de> for $name {
            fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                String::deserialize(deserializer)?.parse().map_err(serde::de::Error::custom)
            }
        }
    };
}
use as_text;
