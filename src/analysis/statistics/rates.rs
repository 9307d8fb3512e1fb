//! The riskless rate for Sharpe ratios.

use super::periods::PeriodReturn;
use crate::{
    analysis::levels::in_order,
    calendar::Date,
    diagnostic::{Code, Diagnostic, Error, ErrorKind},
};

/// A value beyond this many percent is a price or a level, not a bill rate.
const LARGEST_RATE: f64 = 50.0;
/// Calendar days for which a rate may stand without remark. Monthly figures pass.
const OLD_RATE_DAYS: i32 = 35;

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
pub struct BillRates {
    rows: Vec<(Date, f64)>,
    /// The file that they were read from, and what was doubtful in it.
    file: Option<String>,
    doubts: Vec<Diagnostic>,
}

impl BillRates {
    /// Takes rates in any order. A number that cannot be a rate, or two different rates for one date, is an error.
    pub fn new(rates: impl IntoIterator<Item = (Date, f64)>) -> Result<BillRates, Error> {
        let rows = in_order(rates, "rate")?;
        if let Some((date, rate)) = rows.iter().find(|(_, rate)| !(-LARGEST_RATE..=LARGEST_RATE).contains(rate)) {
            let fault = Diagnostic::error(Code::InvalidRate, format!("`{rate}` on {date} cannot be a bill rate"))
                .with_help("give annual rates in percent, such as 4.25");
            return Err(Error::new(ErrorKind::Data, fault));
        }
        Ok(BillRates { rows, file: None, doubts: Vec::new() })
    }

    pub(crate) fn of_file(self, name: &str, doubts: Vec<Diagnostic>) -> BillRates {
        BillRates { file: Some(name.to_owned()), doubts, ..self }
    }

    /// The date of the newest rate.
    pub fn last_date(&self) -> Option<Date> {
        self.rows.last().map(|row| row.0)
    }

    /// What bills return over the month that starts on this date: a twelfth of the rate that stood then.
    pub(super) fn month_from(&self, date: Date) -> Option<f64> {
        self.standing(date).map(|row| row.1 / 1200.0)
    }

    /// What bills return from one close to another: simple interest, actual/360, at the rate that stood at the first.
    /// It is to be asked in order of date.
    pub(super) fn between(&self) -> impl FnMut(Date, Date) -> Option<f64> {
        let mut known = 0;
        move |from, to| {
            known += self.rows[known..].iter().take_while(|row| row.0 <= from).count();
            self.rows[..known].last().map(|row| row.1 * f64::from(to.days_since(from)) / 36_000.0)
        }
    }

    fn standing(&self, date: Date) -> Option<&(Date, f64)> {
        self.rows[..self.rows.partition_point(|row| row.0 <= date)].last()
    }

    /// What is doubtful in the rates, and in their use for these months.
    pub(super) fn warnings(&self, months: &[PeriodReturn]) -> Vec<Diagnostic> {
        let subject = self.file.as_ref().map_or("the series".to_owned(), |file| format!("`{file}`"));
        let (count, covered) =
            (months.len(), months.iter().filter(|month| self.standing(month.from).is_some()).count());
        let late = (covered < count).then(|| {
            let message = format!("{subject} has rates for only the last {covered} of the {count} months, and the Sharpe ratios are of those");
            Diagnostic::warning(Code::ShortHistory, message).with_help("give earlier rates, or a later `--from`")
        });
        let old =
            |month: &PeriodReturn| self.standing(month.from).filter(|row| month.from.days_since(row.0) > OLD_RATE_DAYS);
        let stale = months.iter().find_map(old).map(|(date, _)| {
            let message = match self.rows.iter().find(|row| row.0 > *date) {
                Some((next, _)) => {
                    format!("{subject} has no rate from {date} to {next}, and the earlier one stands for those months")
                }
                None => format!("{subject} ends on {date}, and its last rate stands for every later month"),
            };
            Diagnostic::warning(Code::StaleSeries, message).with_help("supply the rates for those months")
        });
        self.doubts.iter().cloned().chain(late).chain(stale).collect()
    }
}
