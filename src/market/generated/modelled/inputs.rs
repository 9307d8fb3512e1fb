//! What the base market says of each day: the close, the VIX, the bill rate and the dividends.

use std::ops::RangeInclusive;

use rust_decimal::{Decimal, prelude::ToPrimitive};

use super::{eras::LONGEST_LIFE, faults};
use crate::{
    calendar::{Calendar, Date, Moment},
    diagnostic::Error,
    market::{
        prices::{Observation, Prices, host_error},
        series,
        shared::Market,
    },
    math::RateConvention,
};

/// The most trading days for which the last VIX stands in for a missing one.
pub(super) const LONGEST_CARRY: usize = 5;
/// The VIX has closed between 9 and 83. A value outside these is in another unit, or marks a missing day.
pub(super) const PLAUSIBLE_VIX: RangeInclusive<f64> = 2.0..=200.0;

#[derive(Clone, Copy, Debug)]
pub(super) struct Bill {
    convention: RateConvention,
    /// A fraction.
    rate: f64,
}

impl Bill {
    pub(super) fn growth(self, days: f64) -> Option<f64> {
        self.convention.growth(self.rate, days)
    }
}

/// The dividends that went ex on the days up to and including an input's.
#[derive(Clone, Copy, Debug)]
pub(super) struct Dividends {
    pub(super) points: f64,
    /// How many calendar days that is.
    pub(super) days: i32,
}

/// One trading day of the base market. Nothing in it is from a later day.
#[derive(Clone, Copy, Debug)]
pub(super) struct Inputs {
    pub(super) date: Date,
    pub(super) close: Option<f64>,
    /// A fraction. None once it is too old to carry.
    pub(super) vix: Option<f64>,
    pub(super) vix_is_carried: bool,
    pub(super) bill: Option<Bill>,
    pub(super) dividends: Option<Dividends>,
}

impl Inputs {
    /// The close, the VIX and the bill, if the day has all three.
    pub(super) fn complete(&self) -> Option<(f64, f64, Bill)> {
        Some((self.close?, self.vix?, self.bill?))
    }
}

pub(super) fn read(base: &Market, calendar: &Calendar, first: Date, last: Date) -> Result<Vec<Inputs>, Error> {
    let mut reader = Reader { base, calendar, last_total_return: None };
    let days = calendar.trading_days(first.max(Calendar::FIRST), last.min(Calendar::LAST));
    days.map(|date| reader.inputs(date)).collect()
}

struct Reader<'a> {
    base: &'a Market,
    calendar: &'a Calendar,
    /// The newest day that had both, with its close and its total-return level.
    last_total_return: Option<(Date, f64, f64)>,
}

fn number(value: Decimal) -> f64 {
    value.to_f64().unwrap_or(f64::NAN)
}

impl Reader<'_> {
    fn inputs(&mut self, date: Date) -> Result<Inputs, Error> {
        let (close, vix) = (self.close(date)?, self.vix(date)?);
        Ok(Inputs {
            date,
            close,
            vix: vix.map(|row| number(row.value) / 100.0),
            vix_is_carried: vix.is_some_and(|row| row.date < date),
            bill: self.bill(date)?,
            dividends: self.dividends(date, close)?,
        })
    }

    fn newest(&self, name: &str, date: Date) -> Result<Option<Observation>, Error> {
        self.base.series(name, date, Moment::Close).map_err(host_error)
    }

    fn close(&self, date: Date) -> Result<Option<f64>, Error> {
        let row = match self.base.spot(date, Moment::Close).map_err(host_error)? {
            None => self.base.spot(date, self.calendar.bell(date).into()).map_err(host_error)?,
            untimed => untimed,
        };
        Ok(row.map(|row| number(row.value)))
    }

    fn vix(&self, date: Date) -> Result<Option<Observation>, Error> {
        let Some(row) = self.newest(series::VIX, date)? else { return Ok(None) };
        if self.calendar.trading_days(row.date.add_days(1), date).nth(LONGEST_CARRY).is_some() {
            return Ok(None);
        }
        if PLAUSIBLE_VIX.contains(&number(row.value)) {
            Ok(Some(row))
        } else {
            Err(faults::implausible_vix(row, PLAUSIBLE_VIX))
        }
    }

    fn bill(&self, date: Date) -> Result<Option<Bill>, Error> {
        for (name, tenor_days) in [(series::TBILL_4W, 28), (series::TBILL_13W, 91)] {
            if let Some(row) = self.newest(name, date)? {
                let bill =
                    Bill { convention: RateConvention::Discount { tenor_days }, rate: number(row.value) / 100.0 };
                let plausible = bill.rate.abs() < 1.0 && bill.growth(LONGEST_LIFE.into()).is_some();
                return if plausible { Ok(Some(bill)) } else { Err(faults::implausible_rate(name, row)) };
            }
        }
        Ok(None)
    }

    fn dividends(&mut self, date: Date, close: Option<f64>) -> Result<Option<Dividends>, Error> {
        if let Some(row) = self.newest(series::DIVIDENDS, date)? {
            let points = if row.date == date { number(row.value) } else { 0.0 };
            return Ok(Some(Dividends { points, days: date.days_since(self.calendar.previous(date)) }));
        }
        let level =
            self.newest(series::TOTAL_RETURN, date)?.filter(|row| row.date == date && row.value > Decimal::ZERO);
        let (Some(close), Some(level)) = (close, level.map(|row| number(row.value))) else { return Ok(None) };
        Ok(self.last_total_return.replace((date, close, level)).map(|(then, close_then, level_then)| Dividends {
            points: close_then * level / level_then - close,
            days: date.days_since(then),
        }))
    }
}
