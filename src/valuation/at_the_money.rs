//! The implied volatility at the money for a stated term.

use rust_decimal::Decimal;

use super::{
    faults::{fault, impossible},
    origin::{Estimate, Origin, Sourced},
    pricer::{LONGEST_GAP, Priced, Pricer},
    surface::REACH_DAYS,
};
use crate::{
    calendar::{Date, Moment},
    diagnostic::{Code, Error},
    instrument::Expiry,
    math::to_decimal,
};

/// With expiries on one side only, the nearest speaks for a term within this factor of its own.
const NEAR_TERM: f64 = 1.5;

impl Pricer<'_> {
    /// At the close of today or an earlier day. A day with no smile takes the last one's.
    pub(crate) fn closing_implied_volatility(&self, term: u32, date: Date) -> Priced<Decimal> {
        let day = self.today.on(date);
        for earlier in std::iter::once(day).chain(day.earlier().take(LONGEST_GAP)) {
            if let Some(found) = self.implied_volatility(term, earlier.date, Moment::Close)? {
                let origin = if earlier.date == date { found.origin } else { Origin::Estimated(Estimate::LastSmile) };
                return Ok(Sourced { origin, ..found });
            }
        }
        let message = format!("the data has no quotes that give an implied volatility on {date}");
        Err(fault(
            Code::MissingPrice,
            message,
            "add that day's chain to `options`, with three strikes or more in an expiry",
        ))
    }

    /// Whether the implied volatility at a moment today, or at an earlier close, is wanted from before the options begin.
    pub(crate) fn is_before_chains(&self, term: u32, at: Moment, trading_days_ago: u32) -> Result<bool, Error> {
        let is_quoted = || {
            Ok::<_, Error>(
                self.implied_volatility(term, self.today.date, at)?.is_some_and(|it| it.origin == Origin::Observed),
            )
        };
        let days = if trading_days_ago == 0 && at != Moment::Close && !is_quoted()? { 1 } else { trading_days_ago };
        let day = self.days_ago(days)?;
        Ok(day.date < day.coverage.first() && day.expiries()?.is_empty())
    }

    /// At the forward, with total variance linear in time between the expiries around the term. None if none has a smile.
    pub(crate) fn implied_volatility(
        &self,
        term: u32,
        date: Date,
        at: Moment,
    ) -> Result<Option<Sourced<Decimal>>, Error> {
        let (day, years) = (self.today.on(date), f64::from(term) / 365.0);
        let mut expiries = day.expiries()?;
        expiries.retain(|expiry| expiry.date.days_since(date) <= term as i32 + REACH_DAYS);
        let (earlier, later) = expiries.split_at(expiries.partition_point(|expiry| day.years(*expiry, at) < years));
        let first = |expiries: &mut dyn Iterator<Item = &Expiry>| {
            let smiles = expiries.map(|expiry| Ok(self.quoted_smile(day, *expiry, at)?.filter(|it| it.is_full())));
            smiles.filter_map(Result::<_, Error>::transpose).next().transpose()
        };
        let (volatility, origin) = match (first(&mut earlier.iter().rev())?, first(&mut later.iter())?) {
            (Some(before), Some(after)) => {
                let share = (years - before.terms.years) / (after.terms.years - before.terms.years);
                let [from, to] = [&before, &after].map(|it| it.smile.volatility(0.0).powi(2) * it.terms.years);
                (((from + share * (to - from)) / years).sqrt(), before.terms.origin.and(after.terms.origin))
            }
            (Some(only), None) | (None, Some(only)) => {
                let is_near = (1.0 / NEAR_TERM..=NEAR_TERM).contains(&(only.terms.years / years));
                let far = if is_near { Origin::Observed } else { Origin::Estimated(Estimate::LastSmile) };
                (only.smile.volatility(0.0), only.terms.origin.and(far))
            }
            (None, None) => return Ok(None),
        };
        let value = to_decimal(volatility).ok_or_else(|| impossible("the implied volatility", date, volatility))?;
        Ok(Some(Sourced { value, origin: origin.and(self.quoted()) }))
    }
}
