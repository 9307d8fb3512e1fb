//! The pricer's terms, smiles and fits of an expiry, each taken from the caches where it is known.

use std::sync::Arc;

use super::{
    forward::Terms,
    implied::{Fitted, Listed, QuotedSmile},
    origin::{Estimate, Origin},
    pricer::Pricer,
    rows::Rows,
};
use crate::{
    calendar::Moment,
    diagnostic::{Code, Error},
    instrument::{Expiry, OptionType},
    market::series::TBILL_4W,
    math::to_f64,
};

/// A forward further than this a year from spot and interest was quoted at another time than spot, and is not carried.
const MOST_CARRY: f64 = 0.10;

impl Pricer<'_> {
    /// The smile of an expiry on this day or an earlier one; none if it has no quote with a volatility.
    pub(super) fn quoted_smile(
        &self,
        day: Rows,
        expiry: Expiry,
        at: Moment,
    ) -> Result<Option<Arc<QuotedSmile>>, Error> {
        let key = (day.date, at, expiry, 0);
        let make = || {
            Ok(Listed::find(day, expiry, at)?.map(|listed| listed.quoted_smile()).transpose()?.flatten().map(Arc::new))
        };
        self.cache.smiles.recall(key, || self.shared.map_or_else(make, |shared| shared.smiles.recall(key, make)))
    }

    /// The SABR fit of an expiry; none if it has no quote.
    pub(super) fn fitted(&self, day: Rows, expiry: Expiry, at: Moment, beta: f64) -> Result<Option<Fitted>, Error> {
        let key = (day.date, at, expiry, beta.to_bits());
        let make = || Listed::find(day, expiry, at)?.map(|listed| listed.fit(beta)).transpose();
        self.cache.fits.recall(key, || self.shared.map_or_else(make, |shared| shared.fits.recall(key, make)))
    }

    /// Today's terms of an expiry, from parity or else from spot.
    pub(super) fn terms(&self, expiry: Expiry, at: Moment) -> Result<Terms, Error> {
        let make = || self.today.terms(expiry, at, &self.today.strikes(expiry, OptionType::Put)?);
        self.cache.terms.recall((self.today.date, at, expiry, 0), make)
    }

    pub(super) fn has_quotes(&self, expiry: Expiry, at: Moment) -> Result<bool, Error> {
        let key = (self.today.date, at, expiry, 0);
        let make = || self.today.has_quotes(expiry, at);
        self.cache.quoted.recall(key, || self.shared.map_or_else(make, |shared| shared.quoted.recall(key, make)))
    }

    /// Checks terms against the policy before a price rests on them.
    pub(super) fn rely_on(&self, terms: &Terms, at: Moment) -> Result<(), Error> {
        if terms.lacks_dividends {
            let message = "a forward is made from spot and the rate alone, as there are no recent dividends".to_owned();
            self.warn(Code::ForwardWithoutDividends, message, "add `dividends.csv` or `total_return.csv`");
        }
        if !self.has_discounted.replace(true) && self.today.discounts_by_stand_in() {
            self.warn_of_stand_in(TBILL_4W, self.today.date);
        }
        self.admit(terms.origin, || match terms.origin {
            Origin::Estimated(Estimate::StatedYield) => format!("dividends for a forward {}", self.when(at)),
            _ => format!("level of the underlying {}", self.when(at)),
        })
    }

    /// The terms of another moment's expiry at this one: the same carry on today's spot.
    pub(super) fn move_terms(&self, terms: &Terms, from: Rows, expiry: Expiry, at: Moment) -> Result<Terms, Error> {
        self.cache.moved.recall((from.date, at, expiry, terms.forward.to_bits()), || {
            let spot = self.spot_unchecked(at)?;
            // Cash dividends drop out on their days, so only the yield beyond them is carried.
            if self.today.coverage.style().delivers_shares() {
                let income = terms.early.map_or(0.0, |(income, _)| income.clamp(-MOST_CARRY, MOST_CARRY));
                let now = self.today.terms_from_spot(expiry, at, spot)?;
                let early = now.early.map(|(_, dividends)| (income, dividends));
                return Ok(Terms { forward: now.forward * (-income * now.years).exp(), early, ..now });
            }
            let years = self.today.years(expiry, at);
            let then = from.spot(Moment::Close)?;
            let Some(then) = then.filter(|_| terms.years > 0.0) else {
                return self.today.terms_from_spot(expiry, at, spot);
            };
            let beyond_interest = (terms.forward * terms.discount / to_f64(then.value)).ln() / terms.years;
            let discount = self.today.discount(years)?;
            let forward =
                to_f64(spot.value) * (beyond_interest.clamp(-MOST_CARRY, MOST_CARRY) * years).exp() / discount;
            Ok(Terms { years, discount, forward, origin: spot.origin, ..*terms })
        })
    }
}
