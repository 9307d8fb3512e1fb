//! What a window makes of its closes.

use rust_decimal::Decimal;

use super::{arithmetic::to_decimal, number::to_f64};

const TRADING_DAYS_PER_YEAR: f64 = 252.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Statistic {
    Average,
    Highest,
    Lowest,
    /// The sample standard deviation of the daily log returns, for a year.
    Volatility,
    /// Where the last close lies from the lowest, 0, to the highest, 1.
    Rank,
}

impl Statistic {
    /// `closes` are the newest first. None for the volatility of a close that is not positive, or the rank of equal ones.
    pub(crate) fn of(self, closes: &[Decimal]) -> Option<Decimal> {
        let (highest, lowest) = (|| closes.iter().copied().max(), || closes.iter().copied().min());
        match self {
            Statistic::Average => {
                let sum = closes.iter().try_fold(Decimal::ZERO, |sum, close| sum.checked_add(*close));
                sum?.checked_div(closes.len().into())
            }
            Statistic::Highest => highest(),
            Statistic::Lowest => lowest(),
            Statistic::Rank => closes.first()?.checked_sub(lowest()?)?.checked_div(highest()?.checked_sub(lowest()?)?),
            Statistic::Volatility if lowest()? <= Decimal::ZERO => None,
            Statistic::Volatility => {
                let returns: Vec<f64> =
                    closes.windows(2).map(|pair| (to_f64(pair[0]) / to_f64(pair[1])).ln()).collect();
                let (count, sum) = (returns.len() as f64, returns.iter().sum::<f64>());
                let squares: f64 = returns.iter().map(|change| (change - sum / count).powi(2)).sum();
                to_decimal((squares / (count - 1.0) * TRADING_DAYS_PER_YEAR).sqrt()).ok()
            }
        }
    }
}
