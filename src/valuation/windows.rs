//! Prices averaged over a window of the day: by volume and by time.

use rust_decimal::Decimal;

use super::{
    faults::impossible,
    origin::{Estimate, Origin, Sourced, observed},
    pricer::{Priced, Pricer},
    rows::{LARGEST_PRICE, Standing},
};
use crate::{
    calendar::{Moment, Time},
    diagnostic::Error,
    instrument::Contract,
    market::{Print, host_error},
    math::to_f64,
};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Side {
    Bid,
    Ask,
    Mid,
}

/// A weighted mean in the making; none once it has overflowed.
struct Mean(Option<(Decimal, Decimal)>);

impl Mean {
    const EMPTY: Mean = Mean(Some((Decimal::ZERO, Decimal::ZERO)));

    fn add(&mut self, value: Decimal, weight: Decimal) {
        self.0 = (self.0)
            .and_then(|(sum, total)| Some((sum.checked_add(value.checked_mul(weight)?)?, total.checked_add(weight)?)));
    }
}

impl Pricer<'_> {
    /// The volume-weighted price from `from` up to but not including `to`; none if the data shows that nothing traded.
    pub(crate) fn vwap(&self, contract: Contract, from: Time, to: Time) -> Result<Option<Sourced<Decimal>>, Error> {
        let Some(prints) = self.prints(contract, from, to)? else {
            let for_vwap = Origin::Estimated(Estimate::MidForVwap);
            self.admit(for_vwap, || {
                format!("trades on {} for the VWAP of the {contract} from {from} to {to}", self.today.date)
            })?;
            let mid = self.mid(contract, to.into())?;
            return Ok(Some(Sourced { origin: mid.origin.and(for_vwap), ..mid }));
        };
        if prints.is_empty() {
            return Ok(None);
        }
        let mut mean = Mean::EMPTY;
        prints.iter().for_each(|print| mean.add(print.price, print.size));
        Ok(Some(observed(self.finish(mean, contract)?)))
    }

    /// Spot at the times of the VWAP's trades, weighted by their sizes; spot at `to` if there are none.
    pub(crate) fn spot_at_trades(&self, contract: Contract, from: Time, to: Time) -> Priced<Decimal> {
        let Some(prints) = self.prints(contract, from, to)?.filter(|prints| !prints.is_empty()) else {
            return self.spot(to.into());
        };
        let (mut mean, mut origin) = (Mean::EMPTY, Origin::Observed);
        for print in prints {
            let spot = self.spot(print.time.into())?;
            mean.add(spot.value, print.size);
            origin = origin.and(spot.origin);
        }
        Ok(Sourced { value: self.finish(mean, contract)?, origin })
    }

    /// The trades that count, in a fixed order; none if the data has no trades for the day.
    fn prints(&self, contract: Contract, from: Time, to: Time) -> Result<Option<Vec<Print>>, Error> {
        let Some(mut prints) = self.today.prices.trades(contract, self.today.date).map_err(host_error)? else {
            return Ok(None);
        };
        let bell = self.today.bell();
        prints.retain(|print| !print.spread && (from..to).contains(&print.time) && print.time <= bell);
        let possible = |number: Decimal| (0.0..LARGEST_PRICE).contains(&to_f64(number));
        if let Some(Print { time, price, size, .. }) =
            prints.iter().find(|print| !possible(print.price) || !possible(print.size))
        {
            return Err(impossible(
                format!("a trade of the {contract} at {time}"),
                self.today.date,
                format!("{size} at {price}"),
            ));
        }
        prints.retain(|print| !print.size.is_zero() && !print.price.is_zero());
        prints.sort_unstable_by_key(|print| (print.time, print.price, print.size));
        Ok(Some(prints))
    }

    pub(crate) fn twap_bid(&self, contract: Contract, from: Time, to: Time) -> Priced<Decimal> {
        self.twap(contract, Side::Bid, from, to)
    }

    pub(crate) fn twap_ask(&self, contract: Contract, from: Time, to: Time) -> Priced<Decimal> {
        self.twap(contract, Side::Ask, from, to)
    }

    pub(crate) fn twap_mid(&self, contract: Contract, from: Time, to: Time) -> Priced<Decimal> {
        self.twap(contract, Side::Mid, from, to)
    }

    /// Each quote counts for as long as it stood, starting with the one standing at `from`.
    fn twap(&self, contract: Contract, side: Side, from: Time, to: Time) -> Priced<Decimal> {
        let at_moment = |time: Time| match side {
            Side::Bid => self.bid(contract, time.into()),
            Side::Ask => self.ask(contract, time.into()),
            Side::Mid => self.mid(contract, time.into()),
        };
        let end = to.min(self.today.bell());
        let Some(last) = end.just_before().filter(|last| *last >= from) else { return at_moment(to) };
        let seconds = |from: Time, to: Time| Decimal::new((to.nanos() - from.nanos()) as i64, 9).normalize();
        let (mut mean, mut until, mut mid_only) = (Mean::EMPTY, end, false);
        let mut passed_over = Vec::new();
        let first = self.today.walk_back(contract, last, |quote: &Standing| {
            passed_over.extend(quote.passed_over);
            let since = if let Moment::At(stamp) = quote.row.at { stamp.max(from) } else { from };
            let price = match side {
                Side::Bid => quote.row.bid,
                Side::Ask => quote.row.ask,
                Side::Mid => quote.exact_mid(),
            };
            mean.add(price, seconds(since, until));
            (until, mid_only) = (since, mid_only || quote.row.mid_only);
            since > from
        })?;
        passed_over.into_iter().try_for_each(|at| self.warn_if_blown(contract, at))?;
        let wanted = if side == Side::Ask { "ask" } else { "bid" };
        let mut origin = self.side_origin(mid_only && side != Side::Mid, contract, from.into(), wanted)?;
        match first {
            Some(first) => self.warn_if_stale(from.into(), first.row.at, "a quote"),
            // With no quote in the window it is estimated at its end, as a VWAP is.
            None if until == end && self.today.quote(contract, end.into())?.is_none() => return at_moment(to),
            None => {
                let opening = at_moment(from)?;
                mean.add(opening.value, seconds(from, until));
                origin = opening.origin.and(origin);
            }
        }
        Ok(Sourced { value: self.finish(mean, contract)?, origin })
    }

    fn finish(&self, mean: Mean, contract: Contract) -> Result<Decimal, Error> {
        (mean.0.and_then(|(sum, weight)| sum.checked_div(weight)))
            .ok_or_else(|| impossible(format!("an average for the {contract}"), self.today.date, "too large to hold"))
    }
}
