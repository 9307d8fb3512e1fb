//! The store behind a market that was read or built: compact, in columns, and looked up without a scan.

mod cache;
mod chain;
mod chain_builder;
mod column;
mod day;
mod figures;
mod packing;
mod rows;
mod span;
mod steps;
mod strikes;
mod tape;
mod time_series;

use std::collections::BTreeMap;

pub(crate) use chain::{Chain, Overflow};
pub(crate) use chain_builder::ChainBuilder;
pub(crate) use day::Day;
pub(crate) use rows::{Fixed, Listing, Place, QuoteRow, Stamp, TradeRow, ValueRow};
use rust_decimal::Decimal;
pub(crate) use span::Span;
pub(crate) use tape::Tape;
pub(crate) use time_series::TimeSeries;
#[cfg(feature = "parquet")]
pub(crate) use {
    cache::{Cache, CacheLimits},
    column::Column,
    figures::{Figures, MANY_ROWS},
    steps::Steps,
    strikes::Strikes,
};

use super::{
    prices::{Coverage, HostError, Observation, Prices},
    quote::{Print, Quote},
};
use crate::{
    calendar::{Date, Moment},
    diagnostic::{Diagnostic, Error, ErrorKind},
    instrument::{Contract, Expiry, OptionType},
};

pub(crate) struct Store {
    pub(crate) coverage: Coverage,
    pub(crate) chain: Chain,
    pub(crate) tape: Tape,
    pub(crate) underlying: TimeSeries,
    /// A series whose file is faulty holds the fault, for whoever asks for it after all.
    pub(crate) series: BTreeMap<String, Result<TimeSeries, Diagnostic>>,
}

#[cold]
fn failed(fault: Diagnostic) -> HostError {
    Box::new(Error::new(ErrorKind::Data, fault))
}

impl Prices for Store {
    fn coverage(&self) -> Result<Coverage, HostError> {
        Ok(self.coverage.clone())
    }

    fn spot(&self, date: Date, at: Moment) -> Result<Option<Observation>, HostError> {
        Ok(self.underlying.on(date, at))
    }

    fn series(&self, name: &str, date: Date, at: Moment) -> Result<Option<Observation>, HostError> {
        match self.series.get(name) {
            Some(Ok(history)) => Ok(history.latest(date, at)),
            Some(Err(fault)) => Err(failed(fault.clone())),
            None => Ok(None),
        }
    }

    fn expiries(&self, date: Date) -> Result<Vec<Expiry>, HostError> {
        self.chain.on(date, Day::expiries).map_err(failed)
    }

    fn strikes(&self, date: Date, expiry: Expiry, option_type: OptionType) -> Result<Vec<Decimal>, HostError> {
        self.chain.on(date, |day| day.strikes(expiry, option_type)).map_err(failed)
    }

    fn quote(&self, contract: Contract, date: Date, at: Moment) -> Result<Option<Quote>, HostError> {
        self.chain.on(date, |day| day.quote(contract, at)).map_err(failed)
    }

    fn quotes_at_strikes(
        &self,
        like: Contract,
        strikes: &[Decimal],
        date: Date,
        at: Moment,
    ) -> Result<Vec<Option<Quote>>, HostError> {
        let mut quotes = vec![None; strikes.len()];
        self.chain.on(date, |day| day.quotes(like, strikes, at, &mut quotes)).map_err(failed)?;
        Ok(quotes)
    }

    fn trades(&self, contract: Contract, date: Date) -> Result<Option<Vec<Print>>, HostError> {
        Ok(self.tape.trades(contract, date))
    }
}
