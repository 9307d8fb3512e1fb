//! The underlying: its level at a moment, and its special opening quotation.

use rust_decimal::Decimal;

use super::{
    faults::{fault, missing_day},
    intraday::is_fresh,
    origin::{Estimate, Origin, estimated, observed},
    policy::Policy,
    pricer::{Priced, Pricer},
    rows::Rows,
};
use crate::{
    calendar::{Date, Moment},
    diagnostic::{Code, Error},
    market::host_error,
    math::to_f64,
};

/// An SOQ is doubted if it lies this far outside the closes on either side of it.
const DISTANT_QUOTATION: f64 = 0.05;
/// No history is longer than this many trading days.
const LONGEST_LOOK_BACK: u32 = 100_000;

impl<'a> Pricer<'a> {
    /// The nearest level that the data has, for a figure that is no part of the run's level.
    pub(crate) fn rough_spot(&self, at: Moment) -> Option<f64> {
        self.today.rough_spot(self.within_session(at)).ok().flatten()
    }

    pub(crate) fn spot(&self, at: Moment) -> Priced<Decimal> {
        let at = self.within_session(at);
        let row = self.today.spot(at)?;
        if let Some(row) = row.filter(|row| self.policy != Policy::Estimate || is_fresh(row.at, at)) {
            self.warn_if_stale(at, row.at, "a level of the underlying");
            return Ok(observed(row.value));
        }
        let lack = || format!("level of the underlying {}", self.when(at));
        if let Moment::At(time) = at {
            match self.today.last_level(time)? {
                None => self.admit(Origin::Estimated(Estimate::InterpolatedSpot), lack)?,
                Some(_) if self.policy == Policy::Estimate => {}
                Some(level) => self.warn_if_stale(at, level.time.into(), "a level of the underlying"),
            }
        }
        let spot = self.spot_unchecked(at)?;
        self.admit(spot.origin, lack).map(|()| spot)
    }

    /// Spot, with the origin that the policy has yet to admit.
    pub(super) fn spot_unchecked(&self, at: Moment) -> Priced<Decimal> {
        self.today.spot_seen_from(at, self.horizon(at))
    }

    /// How late a level may be from which spot is interpolated, for a price that is known by `at`.
    pub(super) fn horizon(&self, at: Moment) -> Moment {
        if self.policy == Policy::Estimate { Moment::Close } else { at }
    }

    /// Where spot comes from if the last row by then may stand.
    pub(crate) fn origin_of_spot(&self, at: Moment) -> Result<Origin, Error> {
        Ok(self.today.spot_or_estimate(self.within_session(at))?.origin)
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
        let help = "add those days to `soq.csv`; without it, monthly puts on the S&P 500 earn about 0.8% a year less";
        self.warn(Code::MissingSoq, "the close stands in for a missing `soq` on some days".to_owned(), help);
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
