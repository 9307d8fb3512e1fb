//! The underlying with its dividends, and the bill rate, over some days.

use crate::{
    calendar::{Date, Moment},
    diagnostic::Code,
    market::{AfterSplits, Coverage, Prices},
    math::to_f64,
    record::Benchmark,
    valuation::{Estimate, Origin, Policy, Pricer},
};

/// The run did not need these rows, so one that is missing or wrong only changes what the benchmark is called.
pub(super) fn benchmark(
    underlying: &str,
    prices: &dyn Prices,
    coverage: &Coverage,
    (first, last): (Date, Date),
) -> Benchmark {
    let splits = coverage.style().delivers_shares().then(|| AfterSplits::new(prices, first, last).ok()?).flatten();
    let prices = splits.as_ref().map_or(prices, |splits| splits);
    let (mut levels, mut rates, mut units) = (Vec::new(), Vec::new(), 1.0);
    let (mut with_dividends, mut without, mut is_estimated) = (0, 0, false);
    for date in coverage.calendar().trading_days(first, last) {
        let pricer = Pricer::new(prices, coverage, date, Policy::Estimate, None);
        rates.push(pricer.bill_rate().map(|rate| (date, rate)));
        let Ok(close) = pricer.spot(Moment::Close).map(|close| to_f64(close.value)) else { continue };
        if !levels.is_empty() {
            let is_known = |_: &_| !pricer.take_warnings().iter().any(|warning| warning.is(Code::NoDividends));
            let dividends = pricer.dividends().ok().filter(is_known);
            *if dividends.is_some() { &mut with_dividends } else { &mut without } += 1;
            is_estimated |= dividends.is_some_and(|it| it.origin == Origin::Estimated(Estimate::StatedYield));
            units *= 1.0 + dividends.map_or(0.0, |points| to_f64(points.value) / close);
        }
        levels.push((date, units * close));
    }
    let (kind, is_total_return) = match (with_dividends, without) {
        (0, _) => ("price", false),
        (_, 0) if is_estimated => ("with estimated dividends", true),
        (_, 0) => ("with dividends", true),
        _ => ("with some of its dividends", false),
    };
    let rates = rates.into_iter().collect::<Option<_>>().unwrap_or_default();
    Benchmark { name: format!("{underlying} {kind}"), is_total_return, levels, rates }
}

impl Benchmark {
    /// For an account that was funded on the day before its first. The benchmark is bought at that first close.
    pub(crate) fn with_day_before(mut self, funded_on: Option<Date>) -> Benchmark {
        for rows in [&mut self.levels, &mut self.rates] {
            if let Some((date, &(_, first))) = funded_on.zip(rows.first()) {
                rows.insert(0, (date, first));
            }
        }
        self
    }
}
