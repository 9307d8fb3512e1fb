//! Return against risk, and against a benchmark.

use serde::Serialize;

use super::{periods, rates::BillRates, sample, summary::Summary};
use crate::analysis::levels::Levels;

/// The share of days that are worse than the value at risk.
const TAIL: f64 = 0.05;
/// With fewer returns the tail holds none.
const FEWEST_FOR_TAIL: usize = 20;

/// A series' ratios, from its daily returns or those of its own spacing. Returns are fractions, and a figure is `None`
/// where the series, the rates or the benchmark cannot give it.
///
/// ```
/// let history = rollbook::Strategy::shipped("PUT")?.run(&rollbook::Market::synthetic())?;
/// let ratios = history.ratios();
/// assert!(ratios.beta.is_some_and(|beta| 0.0 < beta && beta < 1.0));
/// assert!(ratios.expected_shortfall < ratios.value_at_risk);
/// # Ok::<(), rollbook::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Ratios {
    /// The mean return over bills, divided by its standard deviation, annualised.
    pub sharpe: Option<f64>,
    /// The same, divided by the root mean square of the shortfalls below bills.
    pub sortino: Option<f64>,
    /// The annual return over the depth of the worst drawdown.
    pub calmar: Option<f64>,
    /// The slope of the returns on the benchmark's.
    pub beta: Option<f64>,
    /// The mean return over bills that beta does not account for, compounded over a year.
    pub alpha: Option<f64>,
    /// The annualised return in the whole months in which the benchmark rose, over the benchmark's.
    pub up_capture: Option<f64>,
    /// The same where it fell.
    pub down_capture: Option<f64>,
    /// The fifth percentile of the returns.
    pub value_at_risk: Option<f64>,
    /// The mean of the returns at or below that.
    pub expected_shortfall: Option<f64>,
}

impl Ratios {
    /// The Sharpe and Sortino ratios and alpha need `rates`. Beta, alpha and capture are on the dates that the
    /// `benchmark` has too.
    pub fn of(levels: &Levels, rates: Option<&BillRates>, benchmark: Option<&Levels>) -> Ratios {
        let (excess, per_year) =
            (rates.map(|_| excess_returns(levels, rates)).unwrap_or_default(), periods::per_year(levels));
        let shortfalls: Vec<f64> = excess.iter().map(|excess| excess.min(0.0).powi(2)).collect();
        let sortino = || sample::finite(sample::mean(&excess)? * (per_year / sample::mean(&shortfalls)?).sqrt());
        let calmar = |summary: Summary| sample::finite(summary.annual_return? / -summary.worst_drawdown.depth);
        let (value_at_risk, expected_shortfall) = tail(excess_returns(levels, None)).unzip();
        let own = Ratios {
            sharpe: sharpe(&excess).map(|each| each * per_year.sqrt()),
            sortino: sortino().filter(|_| excess.len() > 1),
            calmar: Summary::of(levels).and_then(calmar),
            value_at_risk,
            expected_shortfall,
            ..Ratios::default()
        };
        let Some(benchmark) = benchmark else { return own };
        let pair = [levels.on_dates_of(benchmark), benchmark.on_dates_of(levels)];
        let beta = slope(pair.each_ref().map(|levels| excess_returns(levels, None)));
        let alpha = || {
            let [own, other] = pair.each_ref().map(|levels| sample::mean(&excess_returns(levels, Some(rates?))));
            sample::finite((1.0 + own? - beta? * other?).powf(periods::per_year(&pair[0])) - 1.0)
        };
        let [up_capture, down_capture] = capture(&pair);
        Ratios { beta, alpha: alpha(), up_capture, down_capture, ..own }
    }

    /// Each figure with the name of its field, in their order.
    pub fn named(&self) -> [(&'static str, Option<f64>); 9] {
        [
            ("sharpe", self.sharpe),
            ("sortino", self.sortino),
            ("calmar", self.calmar),
            ("beta", self.beta),
            ("alpha", self.alpha),
            ("up_capture", self.up_capture),
            ("down_capture", self.down_capture),
            ("value_at_risk", self.value_at_risk),
            ("expected_shortfall", self.expected_shortfall),
        ]
    }
}

/// The returns of the series' usual length, less those of bills. Any from before the rates begin are left out.
pub(in crate::analysis) fn excess_returns(levels: &Levels, rates: Option<&BillRates>) -> Vec<f64> {
    let regular = levels.rows().windows(2).zip(periods::regular(levels)).filter(|(_, is_regular)| *is_regular);
    let mut between = rates.map(BillRates::between);
    let mut bills = |from, to| between.as_mut().map_or(Some(0.0), |between| between(from, to));
    let mut excess = Vec::with_capacity(levels.rows().len());
    regular.for_each(|(pair, _)| {
        excess.extend(bills(pair[0].0, pair[1].0).map(|bills| pair[1].1 / pair[0].1 - 1.0 - bills))
    });
    excess
}

/// For one period, and not a year.
pub(in crate::analysis) fn sharpe(excess: &[f64]) -> Option<f64> {
    Some(sample::mean(excess)? / sample::spread(excess)?)
}

fn slope([own, other]: [Vec<f64>; 2]) -> Option<f64> {
    let (own_mean, other_mean) = (sample::mean(&own)?, sample::mean(&other)?);
    let products: f64 = own.iter().zip(&other).map(|(own, other)| (own - own_mean) * (other - other_mean)).sum();
    sample::finite(products / (own.len() - 1) as f64 / sample::spread(&other)?.powi(2))
}

/// The percentile lies between its two nearest returns.
fn tail(mut returns: Vec<f64>) -> Option<(f64, f64)> {
    if returns.len() < FEWEST_FOR_TAIL {
        return None;
    }
    let place = TAIL * (returns.len() - 1) as f64;
    let (worst, next, _) = returns.select_nth_unstable_by(place as usize + 1, f64::total_cmp);
    worst.sort_by(f64::total_cmp);
    let last = worst.last()?;
    Some((last + place.fract() * (*next - last), sample::mean(worst)?))
}

fn capture([own, benchmark]: &[Levels; 2]) -> [Option<f64>; 2] {
    let months = periods::months(benchmark);
    [1.0, -1.0].map(|sign: f64| {
        let chosen = || months.iter().filter(|month| month.whole && sign * month.period_return > 0.0);
        let annual = |levels: &Levels| {
            let logarithms = chosen().map(|month| Some((levels.on(month.to)? / levels.on(month.from)?).ln()));
            Some((12.0 * sample::mean(&logarithms.collect::<Option<Vec<f64>>>()?)?).exp_m1())
        };
        sample::finite(annual(own)? / annual(benchmark)?)
    })
}
