//! A listed option's bid, ask, mid and implied volatility at a moment.

use rust_decimal::Decimal;

use super::{
    estimate::Estimated,
    faults::impossible,
    forward::Terms,
    memo::Seen,
    origin::{Estimate, Origin, Sourced},
    policy::Policy,
    pricer::{Priced, Pricer},
    rows::Standing,
    table::of_contract,
};
use crate::{
    calendar::{Moment, Time},
    diagnostic::Error,
    instrument::Contract,
    market::store::Stamp,
    math::{to_decimal, to_f64},
};

/// Both sides of a quote.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct BidAsk {
    pub(crate) bid: Decimal,
    pub(crate) ask: Decimal,
}

impl Pricer<'_> {
    #[inline]
    pub(crate) fn mid(&self, contract: Contract, at: Moment) -> Priced<Decimal> {
        let at = self.within_session(at);
        match self.seen_before(contract, at) {
            Some((mid, _)) => Ok(Sourced { value: mid, origin: self.quoted() }),
            None => self.first_mid(contract, at),
        }
    }

    #[inline(never)]
    fn first_mid(&self, contract: Contract, at: Moment) -> Priced<Decimal> {
        if let Seen::Plain { mid, .. } = self.seen(contract, at)? {
            return Ok(Sourced { value: mid, origin: self.quoted() });
        }
        if let Some(quote) = self.standing(contract, at)? {
            return Ok(Sourced { value: quote.exact_mid(), origin: self.quoted() });
        }
        let estimate = self.estimate(contract, at, "mid")?;
        Ok(Sourced { value: self.as_price(contract, estimate.mid)?, origin: estimate.origin })
    }

    pub(crate) fn bid(&self, contract: Contract, at: Moment) -> Priced<Decimal> {
        Ok(self.sides(contract, at, "bid")?.with(|sides| sides.bid))
    }

    pub(crate) fn ask(&self, contract: Contract, at: Moment) -> Priced<Decimal> {
        Ok(self.sides(contract, at, "ask")?.with(|sides| sides.ask))
    }

    pub(crate) fn bid_ask(&self, contract: Contract, at: Moment) -> Priced<BidAsk> {
        self.sides(contract, at, "bid and ask")
    }

    fn sides(&self, contract: Contract, at: Moment, wanted: &str) -> Priced<BidAsk> {
        let at = self.within_session(at);
        if let Some(Standing { row, .. }) = self.standing(contract, at)? {
            let origin = self.side_origin(row.mid_only, contract, at, wanted)?;
            let half = if row.mid_only { self.stated_half_spread(row.bid)?.unwrap_or_default() } else { Decimal::ZERO };
            return Ok(Sourced { value: BidAsk { bid: row.bid - half, ask: row.ask + half }, origin });
        }
        self.sides_of(contract, &self.estimate(contract, at, wanted)?)
    }

    pub(super) fn sides_of(&self, contract: Contract, estimate: &Estimated) -> Priced<BidAsk> {
        let half_spread = match estimate.half_spread {
            Some(quoted) => quoted.min(estimate.mid),
            None => {
                self.stated_half_spread(self.as_price(contract, estimate.mid)?)?.map_or(0.0, to_f64).min(estimate.mid)
            }
        };
        let bid = self.as_price(contract, estimate.mid - half_spread)?;
        let ask = self.as_price(contract, estimate.mid + half_spread)?;
        Ok(Sourced { value: BidAsk { bid, ask }, origin: estimate.origin })
    }

    pub(super) fn side_origin(
        &self,
        mid_only: bool,
        contract: Contract,
        at: Moment,
        wanted: &str,
    ) -> Result<Origin, Error> {
        let origin = match self.today.coverage.spread() {
            _ if !mid_only => self.quoted(),
            Some(_) => Origin::Estimated(Estimate::StatedSpread),
            None => Origin::Estimated(Estimate::MidForSide),
        };
        self.admit(origin, || format!("{wanted} for the {contract} {}, only a mid", self.when(at)))?;
        Ok(origin)
    }

    /// Whether the bid is positive. A lone mid, or a price from the smile, has a bid from 0.05.
    pub(crate) fn has_bid(&self, contract: Contract, at: Moment) -> Result<bool, Error> {
        let at = self.within_session(at);
        let seen = self.seen(contract, at)?;
        if let Seen::Plain { has_bid: Some(has_bid), .. } = seen {
            return Ok(has_bid);
        }
        if !matches!(seen, Seen::NoRow)
            && let Some(quote) = self.quote(contract, at)?
        {
            self.side_origin(quote.row.mid_only, contract, at, "bid")?;
            return Ok(quote.has_bid());
        }
        if self.shows_no_quote(contract, at)? {
            return Ok(false);
        }
        if at != Moment::Close && self.policy.reprices() {
            match self.today.quote(contract, Moment::Close)? {
                Some(closing) if !closing.row.mid_only => return Ok(closing.has_bid()),
                None if self.shows_no_quote(contract, Moment::Close)? => return Ok(false),
                _ => {}
            }
        }
        Ok(self.estimate(contract, at, "bid")?.mid >= Standing::LEAST_BID)
    }

    /// Whether the quote that a price at this moment rests on, its own or else the closing one, has a bid of zero.
    pub(crate) fn shows_zero_bid(&self, contract: Contract, at: Moment) -> Result<bool, Error> {
        let quote = match self.today.quote(contract, self.within_session(at))? {
            None if self.policy.reprices() => self.today.quote(contract, Moment::Close)?,
            quote => quote,
        };
        Ok(quote.is_some_and(|quote| quote.row.bid.is_zero()))
    }

    /// False only where the data has quotes for that moment, but shows none for this contract.
    pub(crate) fn is_quoted(&self, contract: Contract, at: Moment) -> Result<bool, Error> {
        let at = self.within_session(at);
        let has_quote = match self.seen(contract, at)? {
            Seen::Plain { .. } => true,
            Seen::NoRow => false,
            Seen::Other => self.quote(contract, at)?.is_some(),
        };
        Ok(has_quote || !self.shows_no_quote(contract, at)?)
    }

    /// Whether the lack of a quote is a fact of the market. In a chain that holds only some strikes it never is.
    fn shows_no_quote(&self, contract: Contract, at: Moment) -> Result<bool, Error> {
        Ok(self.today.coverage.strike_step().is_none() && self.has_quotes(contract.expiry, at)?)
    }

    /// When the quote that stands at a time was given. None where the expiry has quotes by then and this option has not.
    #[inline]
    pub(crate) fn quoted_since(&self, contract: Contract, time: Time) -> Result<Option<Moment>, Error> {
        match self.seen_before(contract, time.into()) {
            Some((_, since)) => Ok(Some(since.moment())),
            None => self.first_quoted_since(contract, time),
        }
    }

    #[inline(never)]
    fn first_quoted_since(&self, contract: Contract, time: Time) -> Result<Option<Moment>, Error> {
        if let Seen::Plain { since, .. } = self.seen(contract, time.into())? {
            return Ok(Some(since.moment()));
        }
        if let Some(quote) = self.standing(contract, time.into())? {
            return Ok(Some(quote.row.at));
        }
        let has_neighbours = self.has_quotes(contract.expiry, time.into())?;
        let estimate = if has_neighbours { Estimate::NeighbourSmile } else { Estimate::RepricedFromClose };
        self.admit(Origin::Estimated(estimate), || format!("quote for the {contract} {}", self.when(time.into())))?;
        Ok(None)
    }

    /// The mid's implied volatility with its terms, if it has one.
    pub(super) fn quoted_volatility(
        &self,
        contract: Contract,
        at: Moment,
    ) -> Result<Option<Sourced<(Terms, f64)>>, Error> {
        if let Some(mid) = self.standing_mid(contract, at)? {
            let terms = self.terms(contract.expiry, at)?;
            self.rely_on(&terms, at)?;
            let implied = self.implied((contract, at), &terms, mid)?;
            return Ok(implied.map(|it| Sourced { value: (terms, it), origin: terms.origin.and(self.quoted()) }));
        }
        if self.policy == Policy::Strict && self.shows_no_quote(contract, at)? {
            return Ok(None);
        }
        let estimate = self.estimate(contract, at, "mid")?;
        Ok(Some(Sourced { value: (estimate.terms, estimate.volatility), origin: estimate.origin }))
    }

    /// The mid and the stamp of a plain quote that was asked for before.
    #[inline(always)]
    fn seen_before(&self, contract: Contract, at: Moment) -> Option<(Decimal, Stamp)> {
        let plain = |seen: &Seen| if let Seen::Plain { mid, since, .. } = *seen { Some((mid, since)) } else { None };
        self.memo.filter(|_| !self.refuses_quotes())?.quotes.look(&(self.today.date, of_contract(contract, at)), plain)
    }

    fn seen(&self, contract: Contract, at: Moment) -> Result<Seen, Error> {
        if self.refuses_quotes() {
            return Ok(Seen::Other);
        }
        self.recall(
            |memo| &memo.quotes,
            (self.today.date, of_contract(contract, at)),
            || {
                Ok(match self.today.quote(contract, at)? {
                    Some(quote @ Standing { row, .. }) if self.is_plain(&quote, at) => Seen::Plain {
                        mid: quote.exact_mid(),
                        float: quote.mid,
                        since: row.at.into(),
                        has_bid: (!row.mid_only).then(|| quote.has_bid()),
                    },
                    None if self.today.last_row(contract, at)?.is_none() => Seen::NoRow,
                    _ => Seen::Other,
                })
            },
        )
    }

    #[inline]
    fn refuses_quotes(&self) -> bool {
        self.policy == Policy::Strict && self.quoted() != Origin::Observed
    }

    #[inline]
    fn is_plain(&self, Standing { row, passed_over, .. }: &Standing, at: Moment) -> bool {
        passed_over.is_none() && !self.is_stale(at, row.at)
    }

    /// Each strike with its mid, where that is plainly a quote's. It is far quicker than asking for one at a time.
    pub(crate) fn plain_mids(
        &self,
        like: Contract,
        strikes: &[Decimal],
        at: Moment,
    ) -> Result<Vec<(Decimal, Option<f64>)>, Error> {
        let at = self.within_session(at);
        if self.refuses_quotes() {
            return Ok(strikes.iter().map(|strike| (*strike, None)).collect());
        }
        let mid = |quote: Option<Standing>| quote.filter(|quote| self.is_plain(quote, at)).map(|quote| quote.mid);
        Ok(strikes.iter().copied().zip(self.today.sound_quotes(like, strikes, at)?.map(mid)).collect())
    }

    /// The mid of the quote that stands, as a float.
    #[inline]
    pub(super) fn standing_mid(&self, contract: Contract, at: Moment) -> Result<Option<f64>, Error> {
        match self.seen(contract, at)? {
            Seen::Plain { float, .. } => Ok(Some(float)),
            Seen::NoRow => Ok(None),
            Seen::Other => Ok(self.standing(contract, at)?.map(|quote| quote.mid)),
        }
    }

    fn quote(&self, contract: Contract, at: Moment) -> Result<Option<Standing>, Error> {
        let quote = self.today.quote(contract, at)?;
        if let Some(refused) = quote.map_or(Some(at), |quote| quote.passed_over) {
            self.warn_if_blown(contract, refused)?;
        }
        Ok(quote)
    }

    fn standing(&self, contract: Contract, at: Moment) -> Result<Option<Standing>, Error> {
        let Some(quote) = self.quote(contract, at)? else { return Ok(None) };
        self.admit(self.quoted(), || format!("real quote for the {contract} {}", self.when(at)))?;
        self.warn_if_stale(at, quote.row.at, "a quote");
        Ok(Some(quote))
    }

    pub(super) fn as_price(&self, contract: Contract, price: f64) -> Result<Decimal, Error> {
        to_decimal(price).ok_or_else(|| impossible(format!("the price of the {contract}"), self.today.date, price))
    }
}
