//! The spread that a market states for quotes that have only a mid.

use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

/// Ask minus bid.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub(crate) enum Spread {
    Points(Decimal),
    PercentOfMid(Decimal),
    /// That of a modelled chain.
    Modelled,
}

impl TryFrom<String> for Spread {
    type Error = String;

    fn try_from(text: String) -> Result<Spread, String> {
        let number = |text: &str, most: u32| {
            text.trim().parse().ok().filter(|number| (Decimal::ZERO..=most.into()).contains(number))
        };
        let spread = match text.trim().strip_suffix('%') {
            _ if text.trim().eq_ignore_ascii_case("modelled") => Some(Spread::Modelled),
            Some(percent) => number(percent, 200).map(Spread::PercentOfMid),
            None => number(&text, 10_000).map(Spread::Points),
        };
        spread.ok_or_else(|| {
            format!("the spread `{text}` is not points such as 0.5, a share of the mid such as \"5%\", or \"modelled\"")
        })
    }
}

impl From<Spread> for String {
    fn from(spread: Spread) -> String {
        match spread {
            Spread::Points(points) => points.to_string(),
            Spread::PercentOfMid(percent) => format!("{percent}%"),
            Spread::Modelled => "modelled".to_owned(),
        }
    }
}
