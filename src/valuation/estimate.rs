//! The price of a listed option that has no quote at the moment wanted.

use std::rc::Rc;

use super::{
    faults::fault,
    forward::Terms,
    implied::QuotedSmile,
    origin::{Estimate, Origin},
    policy::Policy,
    pricer::{LONGEST_GAP, Pricer},
    rows::{Rows, Standing},
};
use crate::{
    calendar::Moment,
    diagnostic::{Code, Error},
    instrument::Contract,
    math::to_f64,
};

/// An option's estimated price, as a volatility on some terms.
pub(super) struct Estimated {
    pub(super) terms: Terms,
    pub(super) volatility: f64,
    pub(super) mid: f64,
    /// None if the data has only mids.
    pub(super) half_spread: Option<f64>,
    pub(super) origin: Origin,
}

impl Estimated {
    fn new(contract: Contract, terms: Terms, volatility: f64, estimate: Estimate) -> Estimated {
        let mid = terms.price(contract.option_type, to_f64(contract.strike), volatility);
        Estimated { terms, volatility, mid, half_spread: None, origin: Origin::Estimated(estimate) }
    }

    fn with_spread_of(self, quoted: &QuotedSmile) -> Estimated {
        Estimated { half_spread: quoted.half_spread(self.mid), ..self }
    }

    fn from_neighbours(contract: Contract, quoted: &QuotedSmile) -> Estimated {
        let volatility = quoted.volatility(to_f64(contract.strike));
        Estimated::new(contract, quoted.terms, volatility, Estimate::NeighbourSmile).with_spread_of(quoted)
    }
}

impl Pricer<'_> {
    /// Estimates an option that has no quote, if the policy allows. `wanted` names the price, such as `bid`.
    pub(super) fn estimate(&self, contract: Contract, at: Moment, wanted: &str) -> Result<Estimated, Error> {
        let lack = || format!("{wanted} for the {contract} {}{}", self.when(at), self.today.why_no_quote(contract, at));
        let estimate = self.first_estimate(contract, at, lack)?.ok_or_else(|| {
            let message = format!("the data has no {}, and no quote of that expiry to estimate it from", lack());
            let help =
                format!("add the quotes to `options`: a smile is carried for {LONGEST_GAP} trading days at most");
            fault(Code::MissingPrice, message, help)
        })?;
        self.rely_on(&estimate.terms, at)?;
        Ok(estimate)
    }

    /// Tries the neighbours at that moment, the option's own closing quote, and then the last closing smile.
    fn first_estimate(
        &self,
        contract: Contract,
        at: Moment,
        lack: impl Fn() -> String,
    ) -> Result<Option<Estimated>, Error> {
        let kind =
            Origin::Estimated(if at == Moment::Close { Estimate::NeighbourSmile } else { Estimate::RepricedFromClose });
        if self.policy == Policy::Strict {
            self.admit(kind, &lack)?;
        }
        let (expiry, strike) = (contract.expiry, to_f64(contract.strike));
        let from_close = at != Moment::Close && self.policy.reprices();
        let closing_quote = if from_close { self.today.quote(contract, Moment::Close)? } else { None };
        if let Some(quoted) = self.quoted_smile(self.today, expiry, at)? {
            // Its own closing quote says more than a smile that does not reach it.
            if quoted.spans(strike) || (quoted.is_full() && closing_quote.is_none()) {
                return Ok(Some(Estimated::from_neighbours(contract, &quoted)));
            }
        }
        self.admit(kind, &lack)?;
        if self.today.years(expiry, at) <= 0.0 {
            return Ok(Some(Estimated::new(contract, self.today.carry_terms(expiry, at)?, 0.0, Estimate::LastSmile)));
        }
        // A PM option's closing quote on its last day has no volatility to show.
        if let Some(quote) = closing_quote.filter(|_| self.today.years(expiry, Moment::Close) > 0.0) {
            return self.reprice(contract, &quote, at).map(Some);
        }
        let Some((day, quoted)) = self.last_smile(contract)? else { return Ok(None) };
        if day.date == self.today.date && at == Moment::Close {
            return Ok(Some(Estimated::from_neighbours(contract, &quoted)));
        }
        let terms = self.move_terms(&quoted.terms, day, expiry, at)?;
        let mut volatility = self.move_smile((&quoted, day), (&terms, at), contract);
        if day.date == self.today.date {
            volatility = self.with_previous_close(volatility, (&terms, at), contract)?;
        }
        let estimate = self.carried_from(day)?;
        Ok(Some(Estimated::new(contract, terms, volatility, estimate).with_spread_of(&quoted)))
    }

    /// The option's own closing volatility, changed as the closing smile's is by the way back to that moment.
    fn reprice(&self, contract: Contract, closing_quote: &Standing, at: Moment) -> Result<Estimated, Error> {
        let (expiry, strike) = (contract.expiry, to_f64(contract.strike));
        let quoted = self.quoted_smile(self.today, expiry, Moment::Close)?;
        let closing = quoted.as_ref().map_or_else(|| self.terms(expiry, Moment::Close), |quoted| Ok(quoted.terms))?;
        let terms = self.move_terms(&closing, self.today, expiry, at)?;
        let own = closing.implied(contract.option_type, strike, closing_quote.mid).ok();
        let volatility = quoted.map_or(own.unwrap_or(0.0), |quoted| {
            let moved = self.move_smile((&quoted, self.today), (&terms, at), contract);
            own.map_or(moved, |own| own * moved / quoted.volatility(strike))
        });
        let volatility = self.with_previous_close(volatility, (&terms, at), contract)?;
        let half_spread = (!closing_quote.row.mid_only).then_some(closing_quote.half_spread);
        Ok(Estimated { half_spread, ..Estimated::new(contract, terms, volatility, Estimate::RepricedFromClose) })
    }

    /// Weighs a volatility from today's close with that from the previous close, each by how near it is in variance.
    /// Not for a stock, whose volatility may fall by half in the night of its results.
    fn with_previous_close(
        &self,
        volatility: f64,
        (terms, at): (&Terms, Moment),
        contract: Contract,
    ) -> Result<f64, Error> {
        let previous = self.today.previous();
        if self.today.coverage.style().delivers_shares() || volatility == 0.0 {
            return Ok(volatility);
        }
        let quoted = self.quoted_smile(previous, contract.expiry, Moment::Close)?;
        let Some(quoted) = quoted.filter(|quoted| quoted.is_full() && quoted.spans(to_f64(contract.strike))) else {
            return Ok(volatility);
        };
        let (earlier, share) =
            (self.move_smile((&quoted, previous), (terms, at), contract), self.today.share_of_day(at));
        Ok(share * volatility + (1.0 - share) * earlier)
    }

    /// A closing smile's volatility for a strike, on the terms of a moment of today. Variance accrues on trading days
    /// only, and within one as it usually does.
    fn move_smile(
        &self,
        (quoted, from): (&QuotedSmile, Rows),
        (terms, at): (&Terms, Moment),
        contract: Contract,
    ) -> f64 {
        let shift = (terms.forward / quoted.terms.forward).ln();
        let open_years = |day: Rows| {
            let days = (1..contract.expiry.date.days_since(day.date)).map(|ahead| day.date.add_days(ahead));
            let closed = days.filter(|date| !day.calendar().is_trading_day(*date)).count() as f64;
            day.years(contract.expiry, Moment::Close) - closed / 365.0
        };
        let left = (open_years(self.today) + (1.0 - self.today.share_of_day(at)) / 365.0) / open_years(from);
        let moved = quoted.smile.moved(terms.log_moneyness(to_f64(contract.strike)), shift, left);
        moved * (left * quoted.terms.years / terms.years).sqrt()
    }

    /// The newest closing smile that can speak for the contract: a full one, else any.
    fn last_smile(&self, contract: Contract) -> Result<Option<(Rows<'_>, Rc<QuotedSmile>)>, Error> {
        let mut thin = None;
        for day in std::iter::once(self.today).chain(self.today.earlier().take(LONGEST_GAP)) {
            let Some(quoted) = self.quoted_smile(day, contract.expiry, Moment::Close)? else { continue };
            if quoted.is_full() || quoted.spans(to_f64(contract.strike)) {
                return Ok(Some((day, quoted)));
            }
            thin = thin.or(Some((day, quoted)));
        }
        Ok(thin)
    }

    /// The kind of an estimate from that day's close. A day with no chain at all is named in a warning.
    pub(super) fn carried_from(&self, day: Rows) -> Result<Estimate, Error> {
        if day.date == self.today.date {
            return Ok(Estimate::RepricedFromClose);
        }
        if self.today.expiries()?.is_empty() {
            let message = format!("the data has no options on the trading day {}", self.today.date);
            let help = "the options held were priced from the last smile; add that day's chain to `options`";
            self.warn(Code::MissingChain, message, help);
        }
        Ok(Estimate::LastSmile)
    }
}
