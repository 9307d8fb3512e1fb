//! All the rows that a source has for one day.

use super::{
    prices::{HostError, Observation, Prices, host_error, wrong_answer},
    quote::Quote,
};
use crate::{
    calendar::{Date, Moment, Time},
    diagnostic::Error,
    instrument::{Contract, OptionType},
};

/// Lists one day's rows of any source of prices, as to copy or inspect them. Each list is in order of time, with the
/// row that has no time last. A contract's trades are listed by [`Prices::trades`].
///
/// ```
/// use rollbook::{DayRows, Market, Moment};
/// let market = Market::synthetic();
/// let day = DayRows::new(&market, "2019-03-15".parse()?);
/// assert_eq!(day.underlying()?.last().map(|row| row.at), Some(Moment::Close));
/// let quotes = day.quotes(day.contracts()?[0])?;
/// assert!(quotes.len() > 1 && quotes.is_sorted_by_key(|quote| quote.at));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy)]
pub struct DayRows<'a> {
    prices: &'a dyn Prices,
    date: Date,
}

impl<'a> DayRows<'a> {
    /// The rows of this date.
    pub fn new(prices: &'a dyn Prices, date: Date) -> DayRows<'a> {
        DayRows { prices, date }
    }

    /// The underlying's levels.
    pub fn underlying(&self) -> Result<Vec<Observation>, Error> {
        self.list(|at| self.prices.spot(self.date, at), |row| row.at)
    }

    /// A series' rows of this very day: one that is carried from an earlier day is not among them.
    pub fn series(&self, name: &str) -> Result<Vec<Observation>, Error> {
        self.list(|at| Ok(self.prices.series(name, self.date, at)?.filter(|row| row.date == self.date)), |row| row.at)
    }

    /// The contracts that have a row, by expiry, type and strike.
    pub fn contracts(&self) -> Result<Vec<Contract>, Error> {
        let mut contracts = Vec::new();
        for expiry in self.prices.expiries(self.date).map_err(host_error)? {
            for option_type in [OptionType::Call, OptionType::Put] {
                let strikes = self.prices.strikes(self.date, expiry, option_type).map_err(host_error)?;
                contracts.extend(strikes.into_iter().map(|strike| Contract::new(expiry, option_type, strike)));
            }
        }
        contracts.sort_unstable();
        contracts.dedup();
        Ok(contracts)
    }

    /// A contract's quotes.
    pub fn quotes(&self, contract: Contract) -> Result<Vec<Quote>, Error> {
        self.list(|at| self.prices.quote(contract, self.date, at), |row| row.at)
    }

    /// A source gives the last row by a moment, so the day is walked backwards.
    fn list<T>(
        &self,
        look_up: impl Fn(Moment) -> Result<Option<T>, HostError>,
        stamp: impl Fn(&T) -> Moment,
    ) -> Result<Vec<T>, Error> {
        let untimed = look_up(Moment::Close).map_err(host_error)?.filter(|row| stamp(row) == Moment::Close);
        let (mut rows, mut until) = (Vec::from_iter(untimed), Some(Time::LAST));
        while let Some(asked) = until
            && let Some(row) = look_up(asked.into()).map_err(host_error)?
        {
            until = match stamp(&row) {
                Moment::At(time) if time <= asked => time.just_before(),
                later => {
                    let (date, later) = (self.date, later.phrase());
                    return Err(wrong_answer(format!("asked for {asked} on {date}, the source gave a row of {later}")));
                }
            };
            rows.push(row);
        }
        rows.reverse();
        Ok(rows)
    }
}

impl std::fmt::Debug for DayRows<'_> {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_struct("DayRows").field("date", &self.date).finish_non_exhaustive()
    }
}
