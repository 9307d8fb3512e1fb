//! A stock's dividends: cash for each share, on ex-dates that lie months apart.

use rust_decimal::Decimal;

use super::{faults::fault, pricer::Pricer, rows::Rows};
use crate::{
    calendar::{Calendar, Date, Moment},
    diagnostic::{Code, Error},
    instrument::{Expiry, Settlement},
    market::{
        AfterSplits, Observation, host_error,
        series::{DIVIDENDS, SPLITS},
    },
    math::{american::CashDividends, to_f64},
};

/// Whole weeks, so that a dividend keeps its weekday from year to year.
const YEAR_DAYS: i32 = 364;
/// A quarter and some leeway, in days.
const USUAL_PAUSE: i32 = 100;
/// A dividend from a year before that falls within so many days of the last is that same one.
const SAME_DIVIDEND: i32 = 20;
/// No option is listed for longer.
const MOST_YEARS: i32 = 5;

impl Rows<'_> {
    fn dividend_row(&self, by: Date) -> Result<Option<Observation>, Error> {
        self.on(by).series(DIVIDENDS, Moment::Close)
    }

    /// Those that go ex after one day and by another, the latest first.
    fn dividends_between(&self, after: Date, mut by: Date) -> Result<Vec<(Date, f64)>, Error> {
        let mut found = Vec::new();
        while let Some(row) = self.dividend_row(by)?.filter(|row| row.date > after) {
            found.extend((row.value > Decimal::ZERO).then_some((row.date, to_f64(row.value))));
            by = row.date.add_days(-1);
        }
        Ok(found)
    }

    /// From tomorrow to an expiry. Past the last row, those of the year before it come again. None for an index, and
    /// where the data has no row.
    pub(super) fn cash_dividends(&self, expiry: Date, at: Moment) -> Result<Option<CashDividends>, Error> {
        if !self.coverage.style().delivers_shares() {
            return Ok(None);
        }
        let Some(end) = self.dividend_row(Calendar::LAST)?.map(|row| row.date) else { return Ok(None) };
        let announced = self.dividends_between(self.date, expiry)?;
        // When each is due, the row that it is from, and its amount.
        let mut due: Vec<(Date, Date, f64)> = announced.into_iter().map(|(date, it)| (date, date, it)).collect();
        if end < expiry {
            let year = self.dividends_between(end.add_days(-YEAR_DAYS), end)?;
            let after = year.first().map_or(self.date, |(last, _)| last.add_days(SAME_DIVIDEND).max(self.date));
            let again = (1..=MOST_YEARS)
                .flat_map(|n| year.iter().map(move |(date, it)| (date.add_days(n * YEAR_DAYS), *date, *it)));
            due.extend(again.filter(|(date, ..)| after < *date && *date <= expiry));
        }
        // Each is paid on the shares of its own day.
        let back = self.date.min(end.add_days(-YEAR_DAYS));
        if let Some(splits) = AfterSplits::new(self.prices, back, expiry.max(end)).map_err(host_error)? {
            for (.., paid, amount) in &mut due {
                *amount *= to_f64(splits.ratio(self.date)) / to_f64(splits.ratio(*paid));
            }
        }
        let times = || due.iter().map(|(date, ..)| self.years(Expiry::new(*date, Settlement::Am), at));
        let (first, last) = (times().reduce(f64::min).unwrap_or(0.0), times().fold(0.0, f64::max));
        let each = due.iter().map(|(.., amount)| amount).sum::<f64>() / due.len().max(1) as f64;
        Ok(Some(CashDividends { first, last, count: due.len() as u32, each }))
    }
}

impl Pricer<'_> {
    /// What goes ex on the next trading day, as announced, on one of today's shares.
    pub(crate) fn next_dividend(&self) -> Result<Decimal, Error> {
        if self.today.coverage.style().delivers_shares() && self.today.dividend_row(Calendar::LAST)?.is_none() {
            let message = "the data has no dividends, so no call is assigned or exercised early".to_owned();
            self.warn(Code::NoDividends, message, HOW_TO_ADD);
        }
        let next = self.today.on(self.today.calendar().next(self.today.date));
        let shares = next.series_today(SPLITS)?.filter(|ratio| !ratio.is_zero()).unwrap_or(Decimal::ONE);
        Ok(next.series_today(DIVIDENDS)?.unwrap_or_default().saturating_mul(shares))
    }

    /// For a day that has no row. The data may have ended, or not begun.
    pub(super) fn check_pause(&self, day: Rows, last: Option<Observation>) -> Result<(), Error> {
        let has_later =
            |days: i32| Ok::<_, Error>(day.dividend_row(day.date.add_days(days))?.is_some_and(|it| it.date > day.date));
        let message = match last {
            Some(row) if day.date.days_since(row.date) <= USUAL_PAUSE || row.value.is_zero() => return Ok(()),
            Some(row) => {
                let gap = day.dividend_row(row.date.add_days(-1))?.map_or(0, |before| row.date.days_since(before.date));
                if day.date.days_since(row.date) <= gap + SAME_DIVIDEND || has_later(MOST_YEARS * YEAR_DAYS)? {
                    return Ok(());
                }
                format!("no dividends are counted after the row of {}", row.date)
            }
            None if has_later(USUAL_PAUSE)? => return Ok(()),
            None if day.dividend_row(Calendar::LAST)?.is_some() => {
                "no dividends are counted before their first row".to_owned()
            }
            None => {
                return Err(fault(
                    Code::MissingDividends,
                    format!("the data has no dividends for {}", day.date),
                    HOW_TO_ADD,
                ));
            }
        };
        self.warn(Code::NoDividends, message, HOW_TO_ADD);
        Ok(())
    }
}

const HOW_TO_ADD: &str = "give the cash for each share on each ex-date, in `dividends.csv` or in a `dividends` column beside \
                          the closes; a row of 0 says that none is paid from then on";
