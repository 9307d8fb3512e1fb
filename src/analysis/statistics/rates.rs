//! The riskless rate for Sharpe ratios.

use crate::{
    analysis::levels::in_order,
    calendar::Date,
    diagnostic::{Code, Diagnostic, Error, ErrorKind},
};

/// A value beyond this many percent is a price or a level, not a bill rate.
const LARGEST_RATE: f64 = 50.0;

/// Annual Treasury bill rates, in percent. Each holds until the next.
///
/// ```
/// use rollbook::{BillRates, Levels, Statistics};
/// let rates = BillRates::new([("2018-12-31".parse()?, 2.4)])?;
/// let levels = Levels::new([("2018-12-31".parse()?, 100.0), ("2019-01-31".parse()?, 104.0)])?;
/// assert_eq!(Statistics::of(&levels, Some(&rates)).unwrap().monthly.bill_mean, Some(0.002));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct BillRates(Vec<(Date, f64)>);

impl BillRates {
    /// Takes rates in any order. A number that cannot be a rate, or two different rates for one date, is an error.
    pub fn new(rates: impl IntoIterator<Item = (Date, f64)>) -> Result<BillRates, Error> {
        let rows = in_order(rates, "rate")?;
        if let Some((date, rate)) = rows.iter().find(|(_, rate)| !(-LARGEST_RATE..=LARGEST_RATE).contains(rate)) {
            let fault = Diagnostic::error(Code::InvalidRate, format!("`{rate}` on {date} cannot be a bill rate"))
                .with_help("give annual rates in percent, such as 4.25");
            return Err(Error::new(ErrorKind::Data, fault));
        }
        Ok(BillRates(rows))
    }

    /// The date of the newest rate.
    pub fn last_date(&self) -> Option<Date> {
        self.0.last().map(|row| row.0)
    }

    /// What bills return over the month that starts on this date: a twelfth of the rate that stood then.
    pub(super) fn month_from(&self, date: Date) -> Option<f64> {
        self.0[..self.0.partition_point(|row| row.0 <= date)].last().map(|row| row.1 / 1200.0)
    }
}
