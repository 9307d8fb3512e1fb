//! How cash grows at a quoted rate.

/// How a rate is quoted. Checkpoints store it under these names.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum RateConvention {
    /// A bill's bank discount rate, actual/360, for a bill of this many days.
    Discount { tenor_days: u32 },
    /// A yield compounded once a year, actual/365.
    AnnualYield,
    /// Simple interest, actual/360, as for overnight rates.
    MoneyMarket,
}

impl RateConvention {
    /// What 1 becomes over `days` calendar days at `rate`, a fraction. None if the rate is too extreme to have a growth.
    pub(crate) fn growth(self, rate: f64, days: f64) -> Option<f64> {
        let growth = match self {
            RateConvention::Discount { tenor_days } => {
                let tenor = f64::from(tenor_days);
                (-(-rate * tenor / 360.0).ln_1p() * days / tenor).exp()
            }
            RateConvention::AnnualYield => (rate.ln_1p() * days / 365.0).exp(),
            RateConvention::MoneyMarket => 1.0 + rate * days / 360.0,
        };
        (growth.is_finite() && growth > 0.0).then_some(growth)
    }
}
