//! Named series and rates: what is known of them at a moment.

use rust_decimal::{Decimal, dec};

use super::{
    faults::{fault, impossible},
    origin::{Estimate, Origin, Sourced, estimated, observed},
    pricer::{LONGEST_GAP, Priced, Pricer},
    rows::Rows,
    table::digits,
};
use crate::{
    calendar::{Calendar, Date, Moment},
    diagnostic::{Code, Error},
    market::{
        MarketKind, Observation,
        series::{DIVIDENDS, SOQ, SeriesDefinition, SeriesTiming, SeriesUnit, TBILL_4W, TBILL_13W, TREASURY_1M},
    },
    math::{RateConvention, arithmetic, to_f64},
};

/// The first day of the published one-month series. From then on, one that a rule names must be in real data.
const FIRST_ONE_MONTH_RATE: Date = Date::known(2001, 7, 31);
/// A rate carried for more calendar days than this gets a warning. A monthly series stays within it.
const OLD_RATE_DAYS: i32 = 35;
/// As fractions. A rate outside is in the wrong unit, or a vendor's code for no value.
const POSSIBLE_RATES: std::ops::RangeInclusive<f64> = -0.2..=0.9;

/// A rate and how it is quoted.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Rate {
    /// A fraction.
    pub(crate) annual: Decimal,
    pub(crate) convention: RateConvention,
}

/// The row that gives a rate on some day.
pub(super) struct RateRow {
    pub(super) row: Observation,
    pub(super) stands_in: bool,
}

impl RateRow {
    pub(super) fn convention(&self, wanted: RateConvention) -> RateConvention {
        if self.stands_in { RateConvention::Discount { tenor_days: 91 } } else { wanted }
    }

    pub(super) fn annual(&self, name: &str, unit: SeriesUnit) -> Result<Decimal, Error> {
        let annual = in_unit(self.row.value, unit);
        if POSSIBLE_RATES.contains(&to_f64(annual)) {
            return Ok(annual);
        }
        let name = if self.stands_in { TBILL_13W } else { name };
        Err(impossible(format!("the rate `{name}`"), self.row.date, self.row.value))
    }
}

impl Pricer<'_> {
    /// The newest value known by `at` or, for an earlier day, by its close. A percentage comes back as a fraction.
    pub(crate) fn series(&self, series: &SeriesDefinition, at: Moment, trading_days_ago: u32) -> Priced<Decimal> {
        let at = if trading_days_ago == 0 { self.within_session(at) } else { Moment::Close };
        self.series_on(series, self.date_ago(trading_days_ago)?, at)
    }

    pub(crate) fn series_on(&self, series: &SeriesDefinition, date: Date, at: Moment) -> Priced<Decimal> {
        let day = self.today.on(date);
        match (&*series.name, series.timing) {
            (SOQ, _) => self.opening_quotation_on(day),
            (DIVIDENDS, _) => self.dividends_on(day),
            (_, SeriesTiming::Rate) => {
                Ok(self.rate_on(day, at, series, RateConvention::AnnualYield)?.with(|rate| rate.annual))
            }
            (name, timing) => {
                let value = self.recent(day, at, name, timing == SeriesTiming::FromOpen)?;
                Ok(value.with(|value| in_unit(value, series.unit)))
            }
        }
    }

    /// Whether an earlier close of spot, or an earlier value of a series, is wanted from before that data begins. A
    /// series that is missing altogether is another fault.
    pub(crate) fn is_before_history(
        &self,
        series: Option<&SeriesDefinition>,
        at: Moment,
        trading_days_ago: u32,
    ) -> Result<bool, Error> {
        let reads_last_close = at != Moment::Close && series.is_some_and(|it| it.timing == SeriesTiming::FromClose);
        if trading_days_ago == 0 && !reads_last_close {
            return Ok(false);
        }
        let day = self.days_ago(trading_days_ago)?;
        let Some(series) = series.filter(|series| ![SOQ, DIVIDENDS].contains(&&*series.name)) else {
            return Ok(day.date < day.coverage.first() && day.spot(Moment::Close)?.is_none());
        };
        let has_value = |day: Rows, at: Moment| match series.timing {
            SeriesTiming::Rate => Ok(day.named_rate(&series.name, at).is_ok()),
            _ => day.series(&series.name, at).map(|row| row.is_some()),
        };
        Ok(!has_value(day, at)? && has_value(day.on(day.coverage.last()), Moment::Close)?)
    }

    /// Whether a series that is published at the close has no row of today by this moment.
    pub(crate) fn is_of_last_close(&self, series: &SeriesDefinition, at: Moment) -> Result<bool, Error> {
        let is_early = at != Moment::Close && series.timing == SeriesTiming::FromClose;
        Ok(is_early && self.today.series(&series.name, at)?.is_some_and(|row| row.date < self.today.date))
    }

    fn recent(&self, day: Rows, at: Moment, name: &str, from_open: bool) -> Priced<Decimal> {
        let mut row = if from_open { day.known_from_open(name, at)? } else { day.series(name, at)? };
        // The day whose row should be the newest.
        let mut due = if from_open || at == Moment::Close { day } else { day.previous() };
        if row.is_some_and(|row| row.date == day.date && row.at != Moment::Close && row.at > day.bell().into()) {
            (row, due) = (day.series(name, day.bell().into())?, day.previous());
        }
        let row = row.ok_or_else(|| day.missing_series(name))?;
        if row.date >= due.date {
            return Ok(observed(row.value));
        }
        if !due.earlier().take(LONGEST_GAP).any(|earlier| row.date >= earlier.date) {
            let message = format!("`{name}` has no value for {}, and its last is of {}", due.date, row.date);
            let help =
                format!("add the days to `{name}.csv`: a value is carried for {LONGEST_GAP} trading days at most");
            return Err(fault(Code::SeriesGap, message, help));
        }
        self.admit(Origin::Estimated(Estimate::CarriedSeries), || format!("value of `{name}` for {}", due.date))?;
        Ok(estimated(row.value, Estimate::CarriedSeries))
    }

    /// Today's rate. Before a one-month series begins, the 13-week bill stands in.
    #[inline]
    pub(crate) fn rate(&self, series: &SeriesDefinition, convention: RateConvention) -> Priced<Rate> {
        let plain = || {
            let (day, name) = (self.today, &series.name);
            let found = day.named_rate(name, Moment::Close)?;
            let is_plain = !found.stands_in && day.date.days_since(found.row.date) <= OLD_RATE_DAYS;
            is_plain.then(|| found.annual(name, series.unit)).transpose()
        };
        let key = short_name(series).map(|name| (self.today.date, name));
        match key.map(|key| self.recall(|memo| &memo.rates, key, plain)).transpose()?.flatten() {
            Some(annual) => Ok(observed(Rate { annual, convention })),
            None => self.rate_on(self.today, Moment::Close, series, convention),
        }
    }

    /// What 1 becomes over so many calendar days, unless the rate is too extreme.
    #[inline]
    pub(crate) fn growth(
        &self,
        (rate, convention): (Decimal, RateConvention),
        days: i32,
    ) -> Result<Option<Decimal>, Error> {
        let make = || convention.growth(to_f64(rate), days.into()).map(arithmetic::to_decimal).transpose();
        self.recall(|memo| &memo.growths, (self.today.date, (digits(rate), convention, days)), make)
    }

    /// The market's own riskless rate in percent, if it has a recent one.
    pub(crate) fn bill_rate(&self) -> Option<f64> {
        let names = self.today.coverage.rate().map_or([TBILL_4W, TREASURY_1M], |own| [own; 2]);
        names.into_iter().find_map(|name| {
            let found = self.today.rate(name, Moment::Close).ok()?;
            let is_recent = self.today.date.days_since(found.row.date) <= OLD_RATE_DAYS;
            (is_recent && found.annual(name, SeriesUnit::Percent).is_ok()).then(|| to_f64(found.row.value))
        })
    }

    /// The origin of the rate that discounts.
    pub(crate) fn discount_origin(&self) -> Result<Origin, Error> {
        self.today.discount(0.0)?;
        Ok(if self.today.discounts_by_stand_in() { Origin::Fallback } else { Origin::Observed })
    }

    pub(super) fn warn_of_stand_in(&self, name: &str, date: Date) {
        let (when, help) = match date < FIRST_ONE_MONTH_RATE {
            true => ("before that series begins", "the published one-month rates begin in July 2001".to_owned()),
            false => ("where the data lacks it", format!("add `{name}.csv` for those days, in percent")),
        };
        self.warn(Code::RateStandIn, format!("`{TBILL_13W}` stands in for `{name}` {when}"), help);
    }

    fn rate_on(&self, day: Rows, at: Moment, series: &SeriesDefinition, convention: RateConvention) -> Priced<Rate> {
        let found = day.named_rate(&series.name, at)?;
        let used = if found.stands_in { TBILL_13W } else { &series.name };
        if found.stands_in {
            self.warn_of_stand_in(&series.name, day.date);
        }
        if day.date.days_since(found.row.date) > OLD_RATE_DAYS {
            let message = format!("the `{used}` rate of {} is carried for over {OLD_RATE_DAYS} days", found.row.date);
            self.warn(Code::OldRate, message, format!("add later rows to `{used}.csv`"));
        }
        let annual = found.annual(&series.name, series.unit)?;
        let origin = if found.stands_in { Origin::Fallback } else { Origin::Observed };
        Ok(Sourced { value: Rate { annual, convention: found.convention(convention) }, origin })
    }
}

impl Rows<'_> {
    /// The newest row, where one without a time is known all day.
    fn known_from_open(&self, name: &str, at: Moment) -> Result<Option<Observation>, Error> {
        match self.series(name, Moment::Close)? {
            Some(row) if row.date == self.date && row.at != Moment::Close && row.at > at => self.series(name, at),
            row => Ok(row),
        }
    }

    /// Whether the 13-week bill discounts, though the one-month rate was being published.
    pub(super) fn discounts_by_stand_in(&self) -> bool {
        self.date >= FIRST_ONE_MONTH_RATE
            && self.coverage.rate().is_none()
            && self.rate(TBILL_4W, Moment::Close).is_ok_and(|rate| rate.stands_in)
    }

    /// A rate that a rule names.
    fn named_rate(&self, name: &str, at: Moment) -> Result<RateRow, Error> {
        let found = self.rate(name, at)?;
        let is_due =
            found.stands_in && self.date >= FIRST_ONE_MONTH_RATE && self.coverage.kind() != MarketKind::Modelled;
        if is_due && self.on(Calendar::LAST.max(self.date)).series(name, Moment::Close)?.is_none() {
            return Err(self.missing_series(name));
        }
        Ok(found)
    }

    pub(super) fn rate(&self, name: &str, at: Moment) -> Result<RateRow, Error> {
        if let Some(row) = self.known_from_open(name, at)? {
            return Ok(RateRow { row, stands_in: false });
        }
        if name != TBILL_4W && name != TREASURY_1M {
            return Err(self.missing_series(name));
        }
        let row = self.known_from_open(TBILL_13W, at)?.ok_or_else(|| {
            if self.date >= FIRST_ONE_MONTH_RATE {
                return self.missing_series(name);
            }
            let message = format!("neither `{name}` nor `{TBILL_13W}` has a value on or before {}", self.date);
            let help = format!("add `{name}.csv` or, for the years before it begins, `{TBILL_13W}.csv`, in percent");
            fault(Code::MissingSeries, message, help)
        })?;
        Ok(RateRow { row, stands_in: true })
    }
}

/// A series' unit and name in two words, if they fit.
#[inline]
fn short_name(series: &SeriesDefinition) -> Option<(u64, u64)> {
    let name = series.name.as_bytes();
    let word = |part: &[u8]| part.iter().fold(series.unit as u64 + 1, |word, byte| word << 8 | u64::from(*byte));
    let (first, second) = name.split_at(name.len() / 2);
    (second.len() < 8).then(|| (word(first), word(second)))
}

fn in_unit(value: Decimal, unit: SeriesUnit) -> Decimal {
    let mut fraction = value;
    match unit {
        SeriesUnit::Percent if fraction.set_scale(value.scale() + 2).is_ok() => fraction,
        SeriesUnit::Percent => value.saturating_mul(dec!(0.01)),
        _ => value,
    }
}

impl Rows<'_> {
    #[cold]
    fn missing_series(&self, name: &str) -> Error {
        let row = |date: Date| self.on(date).series(name, Moment::Close).ok().flatten();
        let rows = std::iter::successors(row(Calendar::LAST), |last| {
            row(last.date.add_days(-1)).filter(|it| it.date < last.date)
        });
        let help = match rows.last().filter(|first| first.date >= self.date) {
            Some(first) => format!("it begins on {}: add earlier rows, or start after that with `--from`", first.date),
            None => format!("add `{name}.csv`, with the columns `date` and `value`"),
        };
        fault(Code::MissingSeries, format!("the data has no value of `{name}` known by {}", self.date), help)
    }
}
