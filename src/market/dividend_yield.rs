//! The dividend yield that a market states for days on which it has no dividends.

use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

/// In percent. A higher one is in another unit.
const HIGHEST: u32 = 20;

/// In percent of the index a year.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub(crate) struct DividendYield(Decimal);

impl DividendYield {
    pub(crate) fn fraction(self) -> Decimal {
        self.0 / Decimal::ONE_HUNDRED
    }
}

impl TryFrom<String> for DividendYield {
    type Error = String;

    fn try_from(text: String) -> Result<DividendYield, String> {
        let percent = text.trim().strip_suffix('%').and_then(|number| number.trim().parse().ok());
        let percent = percent.filter(|percent| (Decimal::ZERO..=HIGHEST.into()).contains(percent));
        percent.map(DividendYield).ok_or_else(|| {
            format!("the dividend yield `{text}` is not a percentage from 0 to {HIGHEST} with its sign, such as \"2%\"")
        })
    }
}

impl From<DividendYield> for String {
    fn from(stated: DividendYield) -> String {
        format!("{}%", stated.0)
    }
}
