//! Rows whose spread is so far beyond their neighbours' that they are no quote: an ask that blew out, or a bid that was dropped.

use rust_decimal::Decimal;

use super::{pricer::Pricer, rows::Rows};
use crate::{
    calendar::Moment,
    diagnostic::{Code, Error},
    instrument::Contract,
    market::{MarketKind, Quote},
    math::to_f64,
};

/// A spread within this share of the mid, or within this share of the strike, is never doubted.
const SHARE_OF_MID: f64 = 0.25;
const SHARE_OF_STRIKE: f64 = 0.0005;
/// A wide market is wide at every strike, so a spread is blown only at this many times its neighbours' median.
const TIMES_USUAL: f64 = 10.0;
/// How many quotes on each side are compared, and within how many strikes.
const NEIGHBOURS: usize = 3;
const REACH: usize = 6;

impl Rows<'_> {
    #[inline]
    pub(super) fn is_blown(&self, contract: Contract, at: Moment, (bid, ask): (f64, f64)) -> Result<bool, Error> {
        let is_wide =
            ask - bid > SHARE_OF_MID * (bid + ask) / 2.0 && ask - bid > SHARE_OF_STRIKE * to_f64(contract.strike);
        if !is_wide || self.coverage.kind() != MarketKind::Quoted {
            return Ok(false);
        }
        Ok(self.usual_spread(contract, at, bid)?.is_some_and(|usual| ask - bid > TIMES_USUAL * usual))
    }

    /// The median spread of the neighbouring strikes. That of a cheaper option counts as wider, as spreads grow with the
    /// root of the price.
    #[cold]
    fn usual_spread(&self, contract: Contract, at: Moment, bid: f64) -> Result<Option<f64>, Error> {
        let strikes = self.strikes(contract.expiry, contract.option_type)?;
        let (lower, higher) = strikes.split_at(strikes.partition_point(|strike| *strike < contract.strike));
        let side = |strikes: &mut dyn Iterator<Item = &Decimal>| {
            let rows = strikes.take(REACH).map(|strike| self.last_row(Contract { strike: *strike, ..contract }, at));
            let spread = |row: Option<Quote>| {
                let (own_bid, ask) = row.filter(|row| !row.mid_only).map(|row| (to_f64(row.bid), to_f64(row.ask)))?;
                (own_bid >= 0.0 && ask > own_bid)
                    .then(|| (ask - own_bid) * (2.0 * bid / (own_bid + ask)).max(1.0).sqrt())
            };
            rows.filter_map(|row| row.map(spread).transpose()).take(NEIGHBOURS).collect::<Result<Vec<f64>, Error>>()
        };
        let mut spreads = [side(&mut lower.iter().rev())?, side(&mut higher.iter().skip(1))?].concat();
        spreads.sort_by(f64::total_cmp);
        // Of two quotes that differ, either may be the odd one.
        Ok((spreads.len() > 1).then(|| spreads[spreads.len() / 2]))
    }

    /// The contract's last row, if that is blown.
    fn blown_row(&self, contract: Contract, at: Moment) -> Result<Option<Quote>, Error> {
        let Some(row) = self.last_row(contract, at)?.filter(|row| row.bid >= Decimal::ZERO) else { return Ok(None) };
        Ok(self.is_blown(contract, row.at, (to_f64(row.bid), to_f64(row.ask)))?.then_some(row))
    }

    /// Why a contract's row is no quote, as the end of a sentence. Empty if it has no row.
    pub(super) fn why_no_quote(&self, contract: Contract, at: Moment) -> String {
        match (self.blown_row(contract, at), self.last_row(contract, at)) {
            (Ok(Some(Quote { bid, ask, .. })), _) => {
                format!(", as its row of {bid} / {ask} is far wider than its neighbours'")
            }
            (_, Ok(Some(Quote { bid, ask, .. }))) if bid > ask => format!(", as its row of {bid} / {ask} is crossed"),
            _ => String::new(),
        }
    }
}

impl Pricer<'_> {
    pub(super) fn warn_if_blown(&self, contract: Contract, at: Moment) -> Result<(), Error> {
        if let Some(Quote { bid, ask, at, .. }) = self.today.blown_row(contract, at)? {
            let message = format!(
                "the {contract} is {bid} / {ask} {}, far wider than its neighbours, which is no quote",
                self.when(at)
            );
            self.warn(
                Code::BlownQuote,
                message,
                "an earlier quote or an estimate is used instead; mend the row if it is wrong",
            );
        }
        Ok(())
    }
}
