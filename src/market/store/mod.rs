//! The store behind a market that was read or built: compact, in columns, and looked up without a scan.

mod chain;
mod column;
mod day;
mod rows;
mod span;
mod tape;
mod time_series;

use std::collections::BTreeMap;

pub(crate) use chain::{Chain, ChainBuilder};
#[cfg(feature = "parquet")]
pub(crate) use column::Column;
pub(crate) use day::Day;
pub(crate) use rows::{Fixed, Listing, Place, QuoteRow, Stamp, TradeRow, ValueRow};
use rust_decimal::Decimal;
pub(crate) use span::Span;
pub(crate) use tape::Tape;
pub(crate) use time_series::TimeSeries;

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
            Some(Err(fault)) => Err(Box::new(Error::new(ErrorKind::Data, fault.clone()))),
            None => Ok(None),
        }
    }

    fn expiries(&self, date: Date) -> Result<Vec<Expiry>, HostError> {
        Ok(self.chain.day(date).map(Day::expiries).unwrap_or_default())
    }

    fn strikes(&self, date: Date, expiry: Expiry, option_type: OptionType) -> Result<Vec<Decimal>, HostError> {
        Ok(self.chain.day(date).map(|day| day.strikes(expiry, option_type)).unwrap_or_default())
    }

    fn quote(&self, contract: Contract, date: Date, at: Moment) -> Result<Option<Quote>, HostError> {
        Ok(self.chain.day(date).and_then(|day| day.quote(contract, at)))
    }

    fn trades(&self, contract: Contract, date: Date) -> Result<Option<Vec<Print>>, HostError> {
        Ok(self.tape.trades(contract, date))
    }
}
