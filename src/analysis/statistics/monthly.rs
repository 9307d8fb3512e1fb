//! The distribution of monthly returns, as in Table 2 of Cboe's paper on its 95-110 collar index.

use serde::Serialize;

use super::{periods::PeriodReturn, rates::BillRates, sample};

/// The distribution of whole months' returns, as fractions. A figure is `None` where there are too few months for it.
///
/// ```
/// use rollbook::{Levels, Statistics};
/// let levels = Levels::new([("2018-12-31".parse()?, 100.0), ("2019-01-31".parse()?, 125.0)])?;
/// let monthly = Statistics::of(&levels, None).unwrap().monthly;
/// assert_eq!((monthly.count, monthly.mean, monthly.std_dev), (1, Some(0.25), None));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct MonthlyStatistics {
    /// How many whole months there are.
    pub count: usize,
    /// The worst.
    pub min: Option<f64>,
    /// The best.
    pub max: Option<f64>,
    /// The arithmetic mean.
    pub mean: Option<f64>,
    /// The geometric mean, compounded over twelve months.
    pub geometric_annual: Option<f64>,
    /// The median.
    pub median: Option<f64>,
    /// The sample standard deviation.
    pub std_dev: Option<f64>,
    /// The sample standard deviation of the losing months, about their own mean.
    pub negative_semi_deviation: Option<f64>,
    /// The sample standard deviation of the gaining months, about their own mean.
    pub positive_semi_deviation: Option<f64>,
    /// The sample skewness.
    pub skew: Option<f64>,
    /// The sample excess kurtosis.
    pub kurtosis: Option<f64>,
    /// The mean return over bills, divided by the standard deviation. It is monthly, not annualised.
    pub sharpe: Option<f64>,
    /// The mean return over bills, divided by the negative semi-deviation.
    pub semi_sharpe: Option<f64>,
    /// How many of the months have a bill rate. The Sharpe ratios are of those months alone.
    pub bill_count: usize,
    /// The bills' mean return in those months.
    pub bill_mean: Option<f64>,
}

impl MonthlyStatistics {
    pub(super) fn of(months: &[PeriodReturn], rates: Option<&BillRates>) -> MonthlyStatistics {
        let returns: Vec<f64> = months.iter().map(|month| month.period_return).collect();
        let logarithms: Vec<f64> = returns.iter().map(|value| value.ln_1p()).collect();
        let with_bills = |month: &PeriodReturn| Some((month.period_return, rates?.month_from(month.from)?));
        let (covered, bills): (Vec<f64>, Vec<f64>) = months.iter().filter_map(with_bills).unzip();
        let sharpe = |risky: &[f64]| Some((sample::mean(&covered)? - sample::mean(&bills)?) / sample::spread(risky)?);
        MonthlyStatistics {
            count: returns.len(),
            min: returns.iter().copied().reduce(f64::min),
            max: returns.iter().copied().reduce(f64::max),
            mean: sample::mean(&returns),
            geometric_annual: sample::mean(&logarithms).and_then(|mean| sample::finite((12.0 * mean).exp_m1())),
            median: sample::median(&returns),
            std_dev: sample::deviation(&returns),
            negative_semi_deviation: sample::deviation(&of_sign(&returns, -1.0)),
            positive_semi_deviation: sample::deviation(&of_sign(&returns, 1.0)),
            skew: sample::skew(&returns),
            kurtosis: sample::kurtosis(&returns),
            sharpe: sharpe(&covered),
            semi_sharpe: sharpe(&of_sign(&covered, -1.0)),
            bill_count: bills.len(),
            bill_mean: sample::mean(&bills),
        }
    }
}

fn of_sign(returns: &[f64], sign: f64) -> Vec<f64> {
    returns.iter().copied().filter(|value| value * sign > 0.0).collect()
}
