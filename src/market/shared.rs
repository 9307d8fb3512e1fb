//! The market that the crate itself supplies, whatever is behind it, and other shared sources.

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

/// The look-ups of [`Prices`], each answered by another source.
macro_rules! answered_by {
    ($this:ident => $source:expr) => {
        fn spot(&$this, date: Date, at: Moment) -> Result<Option<Observation>, HostError> {
            $source.spot(date, at)
        }

        fn series(&$this, name: &str, date: Date, at: Moment) -> Result<Option<Observation>, HostError> {
            $source.series(name, date, at)
        }

        fn expiries(&$this, date: Date) -> Result<Vec<Expiry>, HostError> {
            $source.expiries(date)
        }

        fn strikes(&$this, date: Date, expiry: Expiry, option_type: OptionType) -> Result<Vec<Decimal>, HostError> {
            $source.strikes(date, expiry, option_type)
        }

        fn quote(&$this, contract: Contract, date: Date, at: Moment) -> Result<Option<Quote>, HostError> {
            $source.quote(contract, date, at)
        }

        fn trades(&$this, contract: Contract, date: Date) -> Result<Option<Vec<Print>>, HostError> {
            $source.trades(contract, date)
        }

        fn quotes_at_strikes(
            &$this,
            like: Contract,
            strikes: &[Decimal],
            date: Date,
            at: Moment,
        ) -> Result<Vec<Option<Quote>>, HostError> {
            $source.quotes_at_strikes(like, strikes, date, at)
        }
    };
}

impl Prices for Market {
    fn coverage(&self) -> Result<Coverage, HostError> {
        Ok(self.prices.coverage()?.with_warnings(&self.warnings))
    }

    fn for_other_threads(&self) -> Option<Arc<dyn Prices + Send + Sync>> {
        Some(Arc::clone(&self.prices))
    }

    answered_by!(self => self.prices);
}

impl<T: Prices + ?Sized> Prices for &T {
    fn coverage(&self) -> Result<Coverage, HostError> {
        (**self).coverage()
    }

    fn for_other_threads(&self) -> Option<Arc<dyn Prices + Send + Sync>> {
        (**self).for_other_threads()
    }

    answered_by!(self => **self);
}

impl<T: Prices + ?Sized> Prices for Arc<T> {
    fn coverage(&self) -> Result<Coverage, HostError> {
        (**self).coverage()
    }

    fn for_other_threads(&self) -> Option<Arc<dyn Prices + Send + Sync>> {
        (**self).for_other_threads()
    }

    answered_by!(self => **self);
}

impl fmt::Debug for Market {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Market").field("coverage", &self.coverage().ok()).finish_non_exhaustive()
    }
}
