//! The synthetic market as a stock: the index, and a dividend that builds up in the price until it is paid.

use super::history::{DIVIDEND_YIELD, FIRST, LAST, START_LEVEL, TREND, cents};
use crate::{
    calendar::{Calendar, Date},
    market::generated::smile::DAYS_PER_YEAR,
};

/// Each ex-date with its amount, in order. There are none for an index.
#[derive(Default)]
pub(super) struct Dividends(Vec<(Date, f64)>);

impl Dividends {
    /// On the monthly expiry of each quarter's last month, from before the history to after its last expiry.
    pub(super) fn quarterly(calendar: &Calendar) -> Dividends {
        let months =
            (FIRST.year() - 1..=LAST.year() + 2).flat_map(|year| [3, 6, 9, 12].map(|it| Date::known(year, it, 1)));
        let trend = |date: Date| START_LEVEL * libm::exp(TREND * f64::from(date.days_since(FIRST)) / DAYS_PER_YEAR);
        Dividends(
            months.map(|month| (calendar.monthly_expiry(month), cents(trend(month) * DIVIDEND_YIELD / 4.0))).collect(),
        )
    }

    pub(super) fn is_of_stock(&self) -> bool {
        !self.0.is_empty()
    }

    /// The last one that went ex by this day.
    pub(super) fn last(&self, date: Date) -> Option<(Date, f64)> {
        self.0[..self.0.partition_point(|(ex_date, _)| *ex_date <= date)].last().copied()
    }

    /// What the stock stands above the index on this day.
    pub(super) fn accrued(&self, date: Date) -> f64 {
        let next = self.0.get(self.0.partition_point(|(ex_date, _)| *ex_date <= date));
        self.last(date).zip(next).map_or(0.0, |((last, _), (next, amount))| {
            cents(amount * f64::from(date.days_since(last)) / f64::from(next.days_since(last)))
        })
    }
}
