//! Spot during the day where no row has it: from a proxy, or between the levels that are known.

use rust_decimal::Decimal;

use super::{
    faults::impossible,
    origin::{Estimate, Sourced, estimated, observed},
    pricer::Priced,
    rows::Rows,
};
use crate::{
    calendar::{Moment, Time},
    diagnostic::Error,
    market::{
        Observation,
        series::{PROXY, SOQ},
    },
    math::{to_decimal, to_f64},
};

/// The share of a day's variance, from close to close, that falls before the open.
const OVERNIGHT_SHARE: f64 = 0.25;
/// The share of the variance from the SOQ to the close that only undoes the SOQ's own noise, and the seconds it takes.
const AUCTION_SHARE: f64 = 0.1;
const AUCTION_FADES_IN: f64 = 1800.0;
/// For this many seconds a level stands as it is.
const FRESH_FOR: f64 = 300.0;

#[derive(Clone, Copy)]
pub(super) struct Level {
    pub(super) time: Time,
    value: Sourced<Decimal>,
}

pub(super) fn is_fresh(stamp: Moment, at: Moment) -> bool {
    !matches!((stamp, at), (Moment::At(stamp), Moment::At(at)) if at.seconds() - stamp.seconds() > FRESH_FOR)
}

impl Rows<'_> {
    pub(super) fn opening_quotation(&self) -> Result<Option<Decimal>, Error> {
        self.series_today(SOQ)?.map(|value| self.level("`soq`", value)).transpose()
    }

    /// Spot whatever the policy, for which the last level by then stands.
    pub(super) fn spot_or_estimate(&self, at: Moment) -> Priced<Decimal> {
        self.spot_seen_from(at, at)
    }

    /// The mean of a Brownian bridge between the levels on either side. If the later one comes after `horizon`, the
    /// earlier one stands; with no earlier one, the bridge starts from the SOQ or the previous close.
    pub(super) fn spot_seen_from(&self, at: Moment, horizon: Moment) -> Priced<Decimal> {
        let Moment::At(time) = at else { return self.close().map(observed) };
        let last = self.last_level(time)?;
        if let Some(last) = last.filter(|last| horizon <= at || is_fresh(last.time.into(), at)) {
            return Ok(last.value);
        }
        let next = self.next_level(time)?;
        let end = Moment::At(next.map_or(self.bell(), |next| next.time));
        let share = |from: f64, clock: &dyn Fn(Moment) -> f64| (clock(at) - from) / (clock(end) - from);
        let (start, share, kind) = match last {
            Some(last) if end > horizon || (next.is_none() && self.spot(Moment::Close)?.is_none()) => {
                return Ok(last.value);
            }
            Some(last) => {
                let share = share(self.share_of_session(last.time.into()), &|at| self.share_of_session(at));
                (last.value.value, share, Estimate::SpotBetweenLevels)
            }
            None => match self.opening_quotation()? {
                Some(soq) => (soq, share(0.0, &|at| self.share_from_opening_quotation(at)), Estimate::InterpolatedSpot),
                None => {
                    let previous =
                        self.previous().spot(Moment::Close)?.map_or_else(|| self.close(), |row| Ok(row.value))?;
                    (previous, share(0.0, &|at| self.share_of_day(at)), Estimate::InterpolatedSpot)
                }
            },
        };
        let end = next.map_or_else(|| self.close(), |next| Ok(next.value.value))?;
        // Two times before the open have no variance between them.
        let level = to_f64(start) + if share.is_finite() { share * (to_f64(end) - to_f64(start)) } else { 0.0 };
        Ok(estimated(to_decimal(level).ok_or_else(|| impossible("the underlying", self.date, level))?, kind))
    }

    /// The underlying's last level by a time or, if that is old and the proxy's is newer, the proxy's.
    pub(super) fn last_level(&self, time: Time) -> Result<Option<Level>, Error> {
        let stamp = |row: &Observation| if let Moment::At(stamp) = row.at { stamp } else { time };
        let own = self.spot(time.into())?.map(|row| Level { time: stamp(&row), value: observed(row.value) });
        if own.is_some_and(|own| is_fresh(own.time.into(), time.into())) {
            return Ok(own);
        }
        let proxy = |at: Moment| Ok::<_, Error>(self.series(PROXY, at)?.filter(|row| row.date == self.date));
        let Some(row) = proxy(time.into())?.filter(|row| own.is_none_or(|own| own.time < stamp(row))) else {
            return Ok(own);
        };
        // The same day's closes, since a fund goes ex-dividend and a future rolls overnight.
        let at_bell = proxy(self.bell().into())?.filter(|row| self.calendar().is_near_bell(self.date, stamp(row)));
        let closing = at_bell.or(proxy(Moment::Close)?.filter(|row| row.at == Moment::Close));
        let Some((closing, close)) = closing.zip(self.spot(Moment::Close)?) else { return Ok(own) };
        let [then, closing] = [row, closing].map(|row| self.level("`proxy`", row.value).map(to_f64));
        let level = to_f64(close.value) * then? / closing?;
        let level = to_decimal(level).ok_or_else(|| impossible("`proxy`", self.date, row.value))?;
        Ok(Some(Level { time: stamp(&row), value: estimated(level, Estimate::SpotFromProxy) }))
    }

    /// The first level after a time and before the bell, to the second. A source only gives the last by a time.
    fn next_level(&self, after: Time) -> Result<Option<Level>, Error> {
        let later = |time: Time| Ok::<_, Error>(self.last_level(time)?.filter(|level| level.time > after));
        let Some(mut first) = self.bell().just_before().map(later).transpose()?.flatten() else { return Ok(None) };
        let mut empty_until = after;
        while first.time.seconds() - empty_until.seconds() > 1.0 {
            let Some(middle) = Time::from_nanos(empty_until.nanos().midpoint(first.time.nanos())) else { break };
            match later(middle)? {
                Some(level) => first = level,
                None => empty_until = middle,
            }
        }
        Ok(Some(first))
    }

    /// The share of the session's variance that has passed. It runs twice as fast at the bells as on average and half
    /// as fast at midday, the U shape of equity markets.
    fn share_of_session(&self, at: Moment) -> f64 {
        let Moment::At(time) = at else { return 1.0 };
        let open = self.calendar().hours().open.seconds();
        let elapsed = ((time.seconds() - open) / (self.bell().seconds() - open)).clamp(0.0, 1.0);
        elapsed * (2.0 - 3.0 * elapsed + 2.0 * elapsed * elapsed)
    }

    /// The SOQ is made of opening auctions, whose imbalances soon pass.
    fn share_from_opening_quotation(&self, at: Moment) -> f64 {
        let Moment::At(time) = at else { return 1.0 };
        let faded = ((time.seconds() - self.calendar().hours().open.seconds()) / AUCTION_FADES_IN).clamp(0.0, 1.0);
        AUCTION_SHARE * faded + (1.0 - AUCTION_SHARE) * self.share_of_session(at)
    }

    /// The share of the variance from the previous close to this one that has passed.
    pub(super) fn share_of_day(&self, at: Moment) -> f64 {
        OVERNIGHT_SHARE + (1.0 - OVERNIGHT_SHARE) * self.share_of_session(at)
    }
}
