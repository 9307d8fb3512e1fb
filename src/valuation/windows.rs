//! Prices averaged over a window of the day: by volume and by time.

use rust_decimal::Decimal;

use super::{
    estimate::Estimated,
    faults::impossible,
    origin::{Estimate, Origin, Sourced, observed},
    policy::Policy,
    pricer::{Priced, Pricer},
    rows::{LARGEST_PRICE, Standing},
    table::of_contract,
};
use crate::{
    calendar::{Moment, Time},
    diagnostic::Error,
    instrument::Contract,
    market::{Print, host_error},
    math::to_f64,
};

/// Spot is averaged over the middles of so many equal parts of a window.
const PARTS: u64 = 12;
const SECONDS_PER_YEAR: f64 = 365.0 * 86_400.0;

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

    /// Changes a value that was added with this weight.
    fn shift(&mut self, change: Decimal, weight: Decimal) {
        self.0 = self.0.and_then(|(sum, total)| Some((sum.checked_add(change.checked_mul(weight)?)?, total)));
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
            let mid = self.twap_mid(contract, from, to)?;
            return Ok(Some(Sourced { origin: mid.origin.and(for_vwap), ..mid }));
        };
        if prints.is_empty() {
            return Ok(None);
        }
        let mut mean = Mean::EMPTY;
        prints.iter().for_each(|print| mean.add(print.price, print.size));
        Ok(Some(observed(self.finish(mean, contract)?)))
    }

    /// Spot at the times of the VWAP's trades, weighted by their sizes; spot at `to` if nothing traded. Data that has no
    /// trades gives its mean over the window.
    pub(crate) fn spot_at_trades(&self, contract: Contract, from: Time, to: Time) -> Priced<Decimal> {
        let prints = match self.prints(contract, from, to)? {
            Some(prints) if !prints.is_empty() => prints,
            None if self.policy != Policy::Strict => {
                let origin = self.spot(to.into())?.origin.and(Origin::Estimated(Estimate::SpotBetweenLevels));
                return Ok(Sourced { value: self.as_price(contract, self.mean_spot(from, to)?)?, origin });
            }
            _ => return self.spot(to.into()),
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

    fn twap(&self, contract: Contract, side: Side, from: Time, to: Time) -> Priced<Decimal> {
        let key = (of_contract(contract, from.into()), Moment::from(to).into(), side as u8);
        self.recall_estimate(|memo| &memo.averages, key, || self.average(contract, side, from, to))
    }

    /// Each quote counts for as long as it stood, starting with the one standing at `from`.
    fn average(&self, contract: Contract, side: Side, from: Time, to: Time) -> Priced<Decimal> {
        let at_moment = |time: Time| match side {
            Side::Bid => self.bid(contract, time.into()),
            Side::Ask => self.ask(contract, time.into()),
            Side::Mid => self.mid(contract, time.into()),
        };
        let end = to.min(self.today.bell());
        let Some(last) = end.just_before().filter(|last| *last >= from) else { return at_moment(to) };
        let seconds = |from: Time, to: Time| Decimal::new((to.nanos() - from.nanos()) as i64, 9).normalize();
        let (mut mean, mut until, mut lone_mids) = (Mean::EMPTY, end, Vec::new());
        let mut passed_over = Vec::new();
        let first = self.today.walk_back(contract, last, |quote: &Standing| {
            passed_over.extend(quote.passed_over);
            let since = if let Moment::At(stamp) = quote.row.at { stamp.max(from) } else { from };
            if quote.row.mid_only {
                lone_mids.push((quote.row.bid, seconds(since, until)));
            }
            let price = match side {
                Side::Bid => quote.row.bid,
                Side::Ask => quote.row.ask,
                Side::Mid => quote.exact_mid(),
            };
            mean.add(price, seconds(since, until));
            until = since;
            since > from
        })?;
        passed_over.into_iter().try_for_each(|at| self.warn_if_blown(contract, at))?;
        let wanted = if side == Side::Ask { "ask" } else { "bid" };
        for (mid, weight) in lone_mids.iter().filter(|_| side != Side::Mid) {
            let half = self.stated_half_spread(*mid)?.unwrap_or_default();
            mean.shift(if side == Side::Bid { -half } else { half }, *weight);
        }
        let mut origin = self.side_origin(!lone_mids.is_empty() && side != Side::Mid, contract, from.into(), wanted)?;
        match first {
            Some(first) => self.warn_if_stale(from.into(), first.row.at, "a quote"),
            None if until == end && self.today.quote(contract, end.into())?.is_none() => {
                let estimate =
                    self.estimate_over(contract, from, end, if side == Side::Mid { "mid" } else { wanted })?;
                let mid = self.as_price(contract, estimate.mid)?;
                return Ok(self.sides_of(contract, &estimate)?.with(|sides| match side {
                    Side::Bid => sides.bid,
                    Side::Ask => sides.ask,
                    Side::Mid => mid,
                }));
            }
            None => {
                let opening = at_moment(from)?;
                mean.add(opening.value, seconds(from, until));
                origin = opening.origin.and(origin);
            }
        }
        Ok(Sourced { value: self.finish(mean, contract)?, origin })
    }

    /// For an option with no quote in a window: its estimate at the end, moved to the window's mean spot and time.
    fn estimate_over(&self, contract: Contract, from: Time, to: Time, wanted: &str) -> Result<Estimated, Error> {
        let at_end = self.estimate(contract, to.into(), wanted)?;
        let spot = self.spot_unchecked(to.into())?;
        let mut terms = at_end.terms;
        // An estimate from the quotes of that moment needs no spot, and the policy may allow none.
        if self.admit(spot.origin, String::new).is_ok() {
            terms.forward *= self.mean_spot(from, to)? / to_f64(spot.value);
        }
        terms.years += (to.seconds() - from.seconds()) / 2.0 / SECONDS_PER_YEAR;
        Ok(Estimated {
            terms,
            mid: terms.price(contract.option_type, to_f64(contract.strike), at_end.volatility),
            ..at_end
        })
    }

    /// By time. Every level up to the window's end may be used, as nothing is known of its price before then.
    fn mean_spot(&self, from: Time, to: Time) -> Result<f64, Error> {
        let (start, end) = (from.min(self.today.bell()).nanos(), to.min(self.today.bell()).nanos());
        let horizon = self.horizon(self.within_session(to.into()));
        let spot = |part: u64| {
            let time = Time::from_nanos(start + end.saturating_sub(start) * (2 * part + 1) / (2 * PARTS)).unwrap_or(to);
            Ok::<_, Error>(to_f64(self.today.spot_seen_from(time.into(), horizon)?.value) / PARTS as f64)
        };
        (0..PARTS).map(spot).sum()
    }

    fn finish(&self, mean: Mean, contract: Contract) -> Result<Decimal, Error> {
        (mean.0.and_then(|(sum, weight)| sum.checked_div(weight)))
            .ok_or_else(|| impossible(format!("an average for the {contract}"), self.today.date, "too large to hold"))
    }
}
