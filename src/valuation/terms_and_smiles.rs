//! The pricer's terms, smiles and fits of an expiry, each taken from the memo where it is known.

use std::rc::Rc;

use super::{
    fits_ahead::{FitsAhead, fit},
    forward::Terms,
    implied::{Fitted, Listed, QuotedSmile},
    origin::{Estimate, Origin},
    pricer::Pricer,
    rows::Rows,
    table::of_contract,
};
use crate::{
    calendar::Moment,
    diagnostic::{Code, Error},
    instrument::{Contract, Expiry, OptionType},
    market::series::TBILL_4W,
    math::to_f64,
};

/// A forward further than this a year from spot and interest was quoted at another time than spot, and is not carried.
const MOST_CARRY: f64 = 0.10;

impl Pricer<'_> {
    /// The smile of an expiry on this day or an earlier one; none if it has no quote with a volatility.
    pub(super) fn quoted_smile(&self, day: Rows, expiry: Expiry, at: Moment) -> Result<Option<Rc<QuotedSmile>>, Error> {
        let make = || {
            Ok(Listed::find(day, expiry, at)?.map(|listed| listed.quoted_smile()).transpose()?.flatten().map(Rc::new))
        };
        self.recall(|memo| &memo.smiles, (day.date, (at.into(), expiry)), make)
    }

    /// The SABR fit of an expiry; none if it has no quote.
    pub(super) fn fitted(&self, day: Rows, expiry: Expiry, at: Moment, beta: f64) -> Result<Option<Fitted>, Error> {
        let (wanted, memo) = ((at, expiry, beta.to_bits()), self.memo.filter(|_| day.date == self.today.date));
        let ahead =
            || memo?.ahead.get_or_init(|| FitsAhead::new(day.prices, day.coverage)).as_ref()?.take(day.date, wanted);
        let make = || ahead().map_or_else(|| fit(day, wanted), Ok);
        self.recall(|memo| &memo.fits, (day.date, (at.into(), expiry, beta.to_bits())), make)
    }

    /// Today's terms of an expiry, from parity or else from spot.
    pub(super) fn terms(&self, expiry: Expiry, at: Moment) -> Result<Terms, Error> {
        let make = || self.today.terms(expiry, at, &self.today.strikes(expiry, OptionType::Put)?);
        self.recall(|memo| &memo.terms, (self.today.date, (at.into(), expiry)), make)
    }

    /// The implied volatility of a contract's mid on today's terms, if it has one.
    pub(super) fn implied(
        &self,
        (contract, at): (Contract, Moment),
        terms: &Terms,
        mid: f64,
    ) -> Result<Option<f64>, Error> {
        let make = || Ok(terms.implied(contract.option_type, to_f64(contract.strike), mid).ok());
        self.recall(|memo| &memo.volatilities, (self.today.date, of_contract(contract, at)), make)
    }

    pub(super) fn has_quotes(&self, expiry: Expiry, at: Moment) -> Result<bool, Error> {
        self.recall(|memo| &memo.quoted, (self.today.date, (at.into(), expiry)), || self.today.has_quotes(expiry, at))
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
        self.moved.recall((from.date, (at, expiry, terms.forward.to_bits())), || {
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
