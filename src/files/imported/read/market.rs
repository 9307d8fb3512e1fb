//! The lookups of an imported market.

use std::sync::Arc;

use rust_decimal::Decimal;

use super::{contracts::StoredContracts, values::StoredLevels};
use crate::{
    calendar::{Date, Moment},
    instrument::{Contract, Expiry, OptionType},
    market::{Coverage, HostError, Observation, Prices, Print, Quote, store::Store},
};

pub(super) struct Imported {
    /// The series, and the underlying's last level of each day.
    pub(super) rest: Store,
    pub(super) levels: Arc<StoredLevels>,
    pub(super) quotes: Arc<StoredContracts>,
    pub(super) trades: Arc<StoredContracts>,
}

impl Prices for Imported {
    fn coverage(&self) -> Result<Coverage, HostError> {
        self.rest.coverage()
    }

    fn spot(&self, date: Date, at: Moment) -> Result<Option<Observation>, HostError> {
        match self.rest.spot(date, at)? {
            None if at != Moment::Close => Ok(self.levels.on(date, at)?),
            last => Ok(last),
        }
    }

    fn series(&self, name: &str, date: Date, at: Moment) -> Result<Option<Observation>, HostError> {
        self.rest.series(name, date, at)
    }

    fn expiries(&self, date: Date) -> Result<Vec<Expiry>, HostError> {
        Ok(self.quotes.expiries(date))
    }

    fn strikes(&self, date: Date, expiry: Expiry, option_type: OptionType) -> Result<Vec<Decimal>, HostError> {
        Ok(self.quotes.strikes(date, expiry, option_type)?)
    }

    fn quote(&self, contract: Contract, date: Date, at: Moment) -> Result<Option<Quote>, HostError> {
        Ok(self.quotes.quote(contract, date, at)?)
    }

    fn quotes_at_strikes(
        &self,
        like: Contract,
        strikes: &[Decimal],
        date: Date,
        at: Moment,
    ) -> Result<Vec<Option<Quote>>, HostError> {
        Ok(self.quotes.quotes(like, strikes, date, at)?)
    }

    fn trades(&self, contract: Contract, date: Date) -> Result<Option<Vec<Print>>, HostError> {
        Ok(self.trades.prints(contract, date)?)
    }
}
