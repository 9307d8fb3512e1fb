//! A stock's market, with its earlier days restated in the shares of a later one.

use std::ops::RangeInclusive;

use rust_decimal::{Decimal, dec};

use super::{
    prices::{Coverage, HostError, Observation, Prices},
    quote::{Print, Quote},
    series::{DIVIDENDS, SOQ, SPLITS},
};
use crate::{
    calendar::{Date, Moment},
    instrument::{Contract, Expiry, OptionType},
    math::arithmetic::brief,
};

/// No stock has split by more or less.
pub(crate) const SPLIT_RATIOS: RangeInclusive<Decimal> = dec!(0.0001)..=dec!(10000);
/// Between a move that stocks do make and the least usual split, of three for two.
pub(crate) const SPLIT_SIZED: f64 = 1.4;

/// The message and the help for a leap in the price that no split accounts for.
pub(crate) fn missing_split(from: Decimal, to: Decimal) -> (String, String) {
    (
        format!("the price goes from {} to {}, as it would in a split", brief(from), brief(to)),
        format!("add the day to `{SPLITS}.csv`, with how many shares one became, or with 1 if there was no split"),
    )
}

pub(crate) struct AfterSplits<'a> {
    prices: &'a dyn Prices,
    /// The latest first.
    splits: Vec<(Date, Decimal)>,
}

impl<'a> AfterSplits<'a> {
    /// As of `last`, for days back to `first`. None if no split lies between.
    pub(crate) fn new(prices: &'a dyn Prices, first: Date, last: Date) -> Result<Option<AfterSplits<'a>>, HostError> {
        let (mut splits, mut date) = (Vec::new(), last);
        while let Some(row) =
            prices.series(SPLITS, date, Moment::Close)?.filter(|row| first < row.date && row.date <= date)
        {
            // Beside the closes, a day with no split has 0 or 1.
            if SPLIT_RATIOS.contains(&row.value) && row.value != Decimal::ONE {
                splits.push((row.date, row.value));
            }
            date = row.date.add_days(-1);
        }
        Ok((!splits.is_empty()).then_some(AfterSplits { prices, splits }))
    }

    /// How many shares one of this day has become.
    pub(crate) fn ratio(&self, date: Date) -> Decimal {
        let later = self.splits.iter().take_while(|(split, _)| *split > date);
        later.fold(Decimal::ONE, |product, (_, ratio)| product.saturating_mul(*ratio))
    }

    fn restated(&self, value: Decimal, date: Date) -> Decimal {
        value.checked_div(self.ratio(date)).unwrap_or(value)
    }
}

impl Prices for AfterSplits<'_> {
    fn coverage(&self) -> Result<Coverage, HostError> {
        self.prices.coverage()
    }

    fn spot(&self, date: Date, at: Moment) -> Result<Option<Observation>, HostError> {
        Ok(self.prices.spot(date, at)?.map(|row| Observation { value: self.restated(row.value, row.date), ..row }))
    }

    fn series(&self, name: &str, date: Date, at: Moment) -> Result<Option<Observation>, HostError> {
        let restate = |row: Observation| Observation { value: self.restated(row.value, row.date), ..row };
        let row = self.prices.series(name, date, at)?;
        Ok(if [DIVIDENDS, SOQ].contains(&name) { row.map(restate) } else { row })
    }

    fn expiries(&self, date: Date) -> Result<Vec<Expiry>, HostError> {
        self.prices.expiries(date)
    }

    fn strikes(&self, date: Date, expiry: Expiry, option_type: OptionType) -> Result<Vec<Decimal>, HostError> {
        let (mut strikes, ratio) = (self.prices.strikes(date, expiry, option_type)?, self.ratio(date));
        for strike in strikes.iter_mut().filter(|_| ratio != Decimal::ONE) {
            *strike = Contract::new(expiry, option_type, *strike).after_split(ratio).strike;
        }
        Ok(strikes)
    }

    fn quote(&self, contract: Contract, date: Date, at: Moment) -> Result<Option<Quote>, HostError> {
        let ratio = self.ratio(date);
        if ratio == Decimal::ONE {
            return self.prices.quote(contract, date, at);
        }
        let strikes = self.prices.strikes(date, contract.expiry, contract.option_type)?;
        let mut listed = strikes.into_iter().map(|strike| Contract { strike, ..contract });
        let Some(then) = listed.find(|then| then.after_split(ratio) == contract) else { return Ok(None) };
        let restate =
            |row: Quote| Quote { bid: self.restated(row.bid, date), ask: self.restated(row.ask, date), ..row };
        Ok(self.prices.quote(then, date, at)?.map(restate))
    }

    /// Only the last day's are ever asked for.
    fn trades(&self, contract: Contract, date: Date) -> Result<Option<Vec<Print>>, HostError> {
        self.prices.trades(contract, date)
    }
}
