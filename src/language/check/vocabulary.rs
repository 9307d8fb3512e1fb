//! The language's own words for what the rules read.

use crate::{
    calendar::Moment,
    language::syntax::Literal,
    market::series::{SeriesDefinition, SeriesUnit},
    rules::{Property, Unit},
};

pub(super) const MARKET_WORDS: [&str; 3] = ["spot", "portfolio", "today"];
pub(super) const PROPERTIES: [(&str, (Property, Unit)); 8] = [
    ("strike", (Property::Strike, Unit::Points)),
    ("expiry", (Property::Expiry, Unit::Date)),
    ("days_left", (Property::DaysLeft, Unit::Days)),
    ("quantity", (Property::Quantity, Unit::Number)),
    ("price", (Property::Price, Unit::Points)),
    ("delta", (Property::Delta, Unit::Number)),
    ("premium", (Property::Premium, Unit::Points)),
    ("profit", (Property::Profit, Unit::Points)),
];

pub(super) fn unit_of_series(series: &SeriesDefinition) -> Unit {
    match series.unit {
        SeriesUnit::Points => Unit::Points,
        SeriesUnit::Percent => Unit::Ratio,
        SeriesUnit::Number => Unit::Number,
    }
}

/// A moment as a strategy writes it, for a message: `11:00` or `the close`.
pub(super) fn phrase(moment: Moment) -> String {
    if moment == Moment::Close { moment.phrase() } else { Literal::of_moment(moment).to_string() }
}
