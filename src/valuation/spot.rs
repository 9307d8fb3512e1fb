//! The underlying: its level at a moment, and its special opening quotation.

use rust_decimal::Decimal;

use super::{
    faults::{fault, impossible, missing_day},
    origin::{Estimate, Origin, estimated, observed},
    pricer::{Priced, Pricer},
    rows::Rows,
};
use crate::{
    calendar::{Date, Moment},
    diagnostic::{Code, Error},
    market::{host_error, series::SOQ},
    math::{to_decimal, to_f64},
};

/// The share of a day's variance, from close to close, that falls before the open.
const OVERNIGHT_SHARE: f64 = 0.25;
/// The share of the variance from the SOQ to the close that only undoes the SOQ's own noise, and the seconds it takes.
const AUCTION_SHARE: f64 = 0.1;
const AUCTION_FADES_IN: f64 = 1800.0;
/// An SOQ is doubted if it lies this far outside the closes on either side of it.
const DISTANT_QUOTATION: f64 = 0.05;
/// No history is longer than this many trading days.
const LONGEST_LOOK_BACK: u32 = 100_000;

impl<'a> Pricer<'a> {
    pub(crate) fn spot(&self, at: Moment) -> Priced<Decimal> {
        let at = self.within_session(at);
        if let Some(row) = self.today.spot(at)? {
            self.warn_if_stale(at, row.at, "a level of the underlying");
            return Ok(observed(row.value));
        }
        if at != Moment::Close {
            let lack = || format!("level of the underlying {}", self.when(at));
            self.admit(Origin::Estimated(Estimate::InterpolatedSpot), lack)?;
        }
        self.today.spot_or_estimate(at)
    }

    /// Whether a day since the previous close has a level of its own, and not that close filled forward.
    pub(crate) fn spot_moves_on(&self, closed_day: Date) -> Result<bool, Error> {
        // Unchecked rows, since a fault in one that is never used must not stop the run.
        let row = |at: Moment| self.today.prices.spot(closed_day, at).map_err(host_error);
        let last =
            row(Moment::Close)?.map_or_else(|| row(self.today.calendar().hours().close.into()), |row| Ok(Some(row)))?;
        let Some(last) = last.filter(|row| row.date == closed_day) else { return Ok(false) };
        Ok(self.today.previous().spot(Moment::Close)?.is_none_or(|close| close.value != last.value))
    }

    /// The close of today or an earlier trading day.
    pub(crate) fn close_on(&self, date: Date) -> Priced<Decimal> {
        let day = self.today.on(date);
        match day.spot(Moment::Close)? {
            Some(row) => Ok(observed(row.value)),
            None if day.date >= day.coverage.first() => Err(missing_day(day.date)),
            None => {
                let (today, then) = (self.today.date, day.date);
                let message = format!("on {today} the rules need the close of {then}, which is before the data begins");
                Err(fault(
                    Code::ShortHistory,
                    message,
                    "start later with `--from`, or add earlier closes to `underlying.csv`",
                ))
            }
        }
    }

    /// The trading day so many before today.
    pub(crate) fn date_ago(&self, trading_days: u32) -> Result<Date, Error> {
        Ok(self.days_ago(trading_days)?.date)
    }

    pub(super) fn days_ago(&self, trading_days: u32) -> Result<Rows<'a>, Error> {
        let Some(skipped) = trading_days.checked_sub(1) else { return Ok(self.today) };
        let day = (trading_days <= LONGEST_LOOK_BACK).then(|| self.today.earlier().nth(skipped as usize));
        day.flatten().ok_or_else(|| {
            let message = format!("there is no data {trading_days} trading days before {}", self.today.date);
            fault(Code::ShortHistory, message, "look back fewer days")
        })
    }

    pub(crate) fn opening_quotation(&self) -> Priced<Decimal> {
        self.opening_quotation_on(self.today)
    }

    pub(super) fn opening_quotation_on(&self, day: Rows) -> Priced<Decimal> {
        if let Some(quotation) = day.opening_quotation()? {
            self.warn_if_distant(day, quotation)?;
            return Ok(observed(quotation));
        }
        let lack = || format!("special opening quotation (`soq`) for {}", day.date);
        self.admit(Origin::Estimated(Estimate::SoqAsClose), lack)?;
        Ok(estimated(day.close()?, Estimate::SoqAsClose))
    }

    /// A mistyped SOQ, or another index's, would otherwise pass for a crash.
    fn warn_if_distant(&self, day: Rows, quotation: Decimal) -> Result<(), Error> {
        let closes = [day.previous().spot(Moment::Close)?, day.spot(Moment::Close)?];
        let gaps = || closes.iter().flatten().map(|close| to_f64(quotation) / to_f64(close.value) - 1.0);
        let is_distant = gaps().all(|gap| gap > DISTANT_QUOTATION) || gaps().all(|gap| gap < -DISTANT_QUOTATION);
        if let Some(close) = closes.iter().flatten().next_back().filter(|_| is_distant) {
            let message = format!(
                "the `soq` of {} is {}, far from the close of {} on {}",
                day.date,
                quotation.normalize(),
                close.value.normalize(),
                close.date
            );
            self.warn(Code::DistantSoq, message, "it is used as it is; check the row, and that it is this index's");
        }
        Ok(())
    }
}

impl Rows<'_> {
    fn opening_quotation(&self) -> Result<Option<Decimal>, Error> {
        self.series_today(SOQ)?.map(|value| self.level("`soq`", value)).transpose()
    }

    /// Spot whatever the policy. The estimate is the mean of a Brownian bridge from the last known level to the close.
    pub(super) fn spot_or_estimate(&self, at: Moment) -> Priced<Decimal> {
        if let Some(row) = self.spot(at)? {
            return Ok(observed(row.value));
        }
        let close = self.close()?;
        let (start, share) = match self.opening_quotation()? {
            Some(quotation) => (quotation, self.share_from_opening_quotation(at)),
            None => (self.previous().spot(Moment::Close)?.map_or(close, |row| row.value), self.share_of_day(at)),
        };
        let level = to_f64(start) + share * (to_f64(close) - to_f64(start));
        let level = to_decimal(level).ok_or_else(|| impossible("the underlying", self.date, level))?;
        Ok(estimated(level, Estimate::InterpolatedSpot))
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
