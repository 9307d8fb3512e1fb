//! The recent closes and series that a checkpoint carries, so that a resumed run needs only the new days' data.

use std::collections::BTreeMap;

use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};
use serde_with::{As, DisplayFromStr, Same};

use super::needs::days_back;
use crate::{
    calendar::{Date, Moment},
    diagnostic::Error,
    instrument::{Contract, Expiry, OptionType},
    language::Strategy,
    market::{Coverage, HostError, Observation, Prices, Print, Quote, host_error},
};

/// A quarter's trading days and one more: what the dividend yield in a forward looks back over.
const DAYS_KEPT: u32 = 64;
/// A stock's coming dividends may be taken from the year before its last.
const DAYS_KEPT_OF_STOCK: u32 = 340;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct RecentRows {
    #[serde(with = "As::<BTreeMap<Same, DisplayFromStr>>")]
    underlying: BTreeMap<Date, Decimal>,
    #[serde(with = "As::<BTreeMap<Same, BTreeMap<Same, DisplayFromStr>>>")]
    series: BTreeMap<String, BTreeMap<Date, Decimal>>,
}

/// A market, and the recent rows that it may no longer have.
pub(crate) struct WithRecentRows<'a> {
    prices: &'a dyn Prices,
    recent: &'a RecentRows,
}

impl RecentRows {
    /// What the days after `date` may want to know of the days up to it.
    pub(crate) fn gather(strategy: &Strategy, prices: &dyn Prices, date: Date) -> Result<RecentRows, Error> {
        let (needs, coverage) = (strategy.needs(), prices.coverage().map_err(host_error)?);
        let calendar = coverage.calendar();
        let (mut recent, mut names) = (RecentRows::default(), needs.series());
        names.extend(coverage.rate());
        let kept = if strategy.rules().style.delivers_shares() { DAYS_KEPT_OF_STOCK } else { DAYS_KEPT };
        let days = std::iter::successors(Some(date), |date| Some(calendar.previous(*date)));
        for date in days.take(kept.saturating_add(days_back(strategy.rules())) as usize) {
            let close = match prices.spot(date, Moment::Close).map_err(host_error)? {
                None => prices.spot(date, calendar.bell(date).into()).map_err(host_error)?,
                close => close,
            };
            recent.underlying.extend(close.map(|close| (date, close.value.normalize())));
            for name in &names {
                if let Some(row) = prices.series(name, date, Moment::Close).map_err(host_error)? {
                    recent.series.entry((*name).to_owned()).or_default().insert(row.date, row.value.normalize());
                }
            }
        }
        Ok(recent)
    }

    pub(crate) fn first_day(&self) -> Option<Date> {
        self.underlying.keys().next().copied()
    }

    pub(crate) fn behind<'a>(&'a self, prices: &'a dyn Prices) -> WithRecentRows<'a> {
        WithRecentRows { prices, recent: self }
    }
}

impl Prices for WithRecentRows<'_> {
    fn coverage(&self) -> Result<Coverage, HostError> {
        self.prices.coverage()
    }

    fn spot(&self, date: Date, at: Moment) -> Result<Option<Observation>, HostError> {
        let kept = || self.recent.underlying.get(&date).filter(|_| at == Moment::Close);
        Ok(self.prices.spot(date, at)?.or_else(|| kept().map(|close| Observation::new(date, at, *close))))
    }

    fn series(&self, name: &str, date: Date, at: Moment) -> Result<Option<Observation>, HostError> {
        let newest = if at == Moment::Close { date } else { date.add_days(-1) };
        let kept = self.recent.series.get(name).and_then(|rows| rows.range(..=newest).next_back());
        let kept = kept.map(|(date, value)| Observation::new(*date, Moment::Close, *value));
        // Of two rows of one date the later listed wins, so the market's own does.
        Ok([kept, self.prices.series(name, date, at)?].into_iter().flatten().max_by_key(|row| row.date))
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
