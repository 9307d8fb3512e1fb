//! The market that the crate itself supplies, whatever is behind it.

use std::{fmt, sync::Arc};

use rust_decimal::Decimal;

use super::{
    prices::{Coverage, HostError, Observation, Prices},
    quote::{Print, Quote},
};
use crate::{
    calendar::{Date, Moment},
    diagnostic::Diagnostic,
    instrument::{Contract, Expiry, OptionType},
};

/// Market data for one underlying: read from a folder, built from rows or generated. It is cheap to clone and to share
/// between threads.
#[derive(Clone)]
pub struct Market {
    prices: Arc<dyn Prices + Send + Sync>,
    warnings: Arc<[Diagnostic]>,
}

impl Market {
    pub(crate) fn new(prices: impl Prices + Send + Sync + 'static, warnings: Vec<Diagnostic>) -> Market {
        Market { prices: Arc::new(prices), warnings: warnings.into() }
    }

    /// What was doubtful in the data, though it could be read.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }
}

impl Prices for Market {
    fn coverage(&self) -> Result<Coverage, HostError> {
        self.prices.coverage()
    }

    fn spot(&self, date: Date, at: Moment) -> Result<Option<Observation>, HostError> {
        self.prices.spot(date, at)
    }

    fn series(&self, name: &str, date: Date, at: Moment) -> Result<Option<Observation>, HostError> {
        self.prices.series(name, date, at)
    }

    fn expiries(&self, date: Date) -> Result<Vec<Expiry>, HostError> {
        self.prices.expiries(date)
    }

    fn strikes(&self, date: Date, expiry: Expiry, option_type: OptionType) -> Result<Vec<Decimal>, HostError> {
        self.prices.strikes(date, expiry, option_type)
    }

    fn quote(&self, contract: Contract, date: Date, at: Moment) -> Result<Option<Quote>, HostError> {
        self.prices.quote(contract, date, at)
    }

    fn trades(&self, contract: Contract, date: Date) -> Result<Option<Vec<Print>>, HostError> {
        self.prices.trades(contract, date)
    }
}

impl fmt::Debug for Market {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Market").field("coverage", &self.coverage().ok()).finish_non_exhaustive()
    }
}
