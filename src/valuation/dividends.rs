//! An index's dividends in points, from their own series or from the total return.

use rust_decimal::Decimal;

use super::{
    faults::{fault, impossible},
    origin::{Estimate, Origin, Sourced, estimated, observed},
    pricer::{LONGEST_GAP, Priced, Pricer},
    rows::{LARGEST_PRICE, Rows},
};
use crate::{
    calendar::{Date, Moment},
    diagnostic::{Code, Error},
    market::{
        DividendYield,
        series::{DIVIDENDS, TOTAL_RETURN},
    },
    math::to_f64,
};

/// An index seldom goes more calendar days than this without a dividend.
const USUAL_PAUSE: i32 = 10;
/// With no row within this many calendar days, even a quarterly series has ended or not begun.
const LONGEST_PAUSE: i32 = 100;
/// A total return that implies more than this share of the index in a day is rebased, or of another index.
const LARGEST_DIVIDEND: f64 = 0.05;
/// Rounding of the two series implies negative dividends of up to this share of the index; a bad row implies more.
const ROUNDING: f64 = 0.0002;
/// Dividends at a stated yield keep as many places as a quote does.
const POINT_PLACES: u32 = 12;
/// Recent dividends are those of a quarter, over which their season evens out.
const RECENT_TRADING_DAYS: usize = 63;

impl Pricer<'_> {
    /// The points that go ex today.
    pub(crate) fn dividends(&self) -> Priced<Decimal> {
        self.dividends_on(self.today)
    }

    /// Whether `dividends` has points dated on this day.
    pub(crate) fn has_dividends_on(&self, date: Date) -> Result<bool, Error> {
        Ok(self.today.on(date).series_today(DIVIDENDS)?.is_some_and(|points| !points.is_zero()))
    }

    pub(super) fn dividends_on(&self, day: Rows) -> Priced<Decimal> {
        let last = day.series(DIVIDENDS, Moment::Close)?;
        let pause = last.map_or(i32::MAX, |row| day.date.days_since(row.date));
        match last {
            Some(row) if pause == 0 && to_f64(row.value).abs() < LARGEST_PRICE => return Ok(observed(row.value)),
            Some(row) if pause == 0 => return Err(impossible("`dividends`", day.date, row.value)),
            _ => {}
        }
        if day.coverage.style().delivers_shares() && (last.is_some() || day.series_today(TOTAL_RETURN)?.is_none()) {
            return self.check_pause(day, last).map(|()| observed(Decimal::ZERO));
        }
        if pause <= USUAL_PAUSE {
            return Ok(observed(Decimal::ZERO));
        }
        if let Some(dividends) = self.implied_dividends(day)? {
            return Ok(dividends);
        }
        // Later rows decide only between no dividend and an error, never a value.
        let newest_within = |days: i32| day.on(day.date.add_days(days)).series(DIVIDENDS, Moment::Close);
        let goes_on = newest_within(LONGEST_PAUSE)?.is_some_and(|row| row.date > day.date);
        let help = "add `dividends.csv` (index points on each ex-day, 0 for none) or `total_return.csv` for every day of the \
                    run, or state a yield in market.toml, as in `dividend_yield = \"2%\"`";
        let stated = day.coverage.dividend_yield();
        match last {
            Some(_) if goes_on && pause <= LONGEST_PAUSE => {}
            Some(row) if pause <= LONGEST_PAUSE => {
                self.warn(Code::NoDividends, format!("no dividends are counted after the row of {}", row.date), help);
            }
            None if goes_on && newest_within(USUAL_PAUSE)?.is_some() => {}
            _ if stated.is_some() => {
                let (origin, previous) = (Origin::Estimated(Estimate::StatedYield), day.previous());
                self.admit(origin, || format!("dividends for {}", day.date))?;
                let years = Decimal::from(day.date.days_since(previous.date)) / Decimal::from(365);
                let level = previous.close().or_else(|_| day.close())?;
                let value = level * stated.map_or(Decimal::ZERO, DividendYield::fraction) * years;
                return Ok(Sourced { value: value.round_dp(POINT_PLACES), origin });
            }
            None if goes_on => {
                self.warn(Code::NoDividends, "no dividends are counted before their first row".to_owned(), help);
            }
            _ => {
                let last = match last {
                    Some(row) => format!(": `{DIVIDENDS}` stops at {}", row.date),
                    None => (day.series(TOTAL_RETURN, Moment::Close)?).map_or_else(String::new, |row| {
                        format!(": `{TOTAL_RETURN}` has too few rows up to {}", row.date)
                    }),
                };
                return Err(fault(
                    Code::MissingDividends,
                    format!("the data has no dividends for {}{last}", day.date),
                    help,
                ));
            }
        }
        Ok(observed(Decimal::ZERO))
    }

    /// `S[t-1] * TR[t] / TR[t-1] - S[t]`. The dividends of a gap in the total return are paid on the day that ends it.
    fn implied_dividends(&self, day: Rows) -> Result<Option<Sourced<Decimal>>, Error> {
        let today = day.series_today(TOTAL_RETURN)?;
        let reach = LONGEST_GAP + usize::from(today.is_some());
        for (gap, base) in day.earlier().take(reach).enumerate() {
            let Some(before) = base.series_today(TOTAL_RETURN)? else { continue };
            let origin =
                if today.is_some() && gap == 0 { Origin::Observed } else { Origin::Estimated(Estimate::CarriedSeries) };
            let missing = if today.is_some() { day.previous() } else { day };
            self.admit(origin, || format!("value of `{TOTAL_RETURN}` for {}", missing.date))?;
            let Some(today) = today else { return Ok(Some(estimated(Decimal::ZERO, Estimate::CarriedSeries))) };
            let (today, before) = (day.level("`total_return`", today)?, base.level("`total_return`", before)?);
            let close = day.close()?;
            let value = (base.close()? * today).checked_div(before).map(|grown| grown - close);
            let value =
                value.filter(|value| to_f64(*value).abs() <= LARGEST_DIVIDEND * to_f64(close)).ok_or_else(|| {
                    let message = format!("`{TOTAL_RETURN}` and the underlying move over 5% apart on {}", day.date);
                    fault(
                        Code::ImpossibleValue,
                        message,
                        "check that both are of the same index, and that neither is rebased",
                    )
                })?;
            if to_f64(value) < -ROUNDING * to_f64(close) {
                let (points, dates) = (value.round_dp(2), format!("{} and {}", base.date, day.date));
                let message = format!("`{TOTAL_RETURN}` implies dividends of {points} points on {}", day.date);
                let help = format!("they are used as they are; check it and the underlying's closes on {dates}");
                self.warn(Code::NegativeDividends, message, help);
            }
            return Ok(Some(Sourced { value, origin }));
        }
        Ok(None)
    }
}

impl Rows<'_> {
    /// The yearly dividend yield over the quarter before this day, or as much of it as the data has.
    pub(super) fn dividend_yield(&self, spot: f64) -> Result<Option<f64>, Error> {
        let days: Vec<Rows> = self.earlier().take(RECENT_TRADING_DAYS + 1).collect();
        let reinvested = |day: &Rows| -> Result<Option<(i32, f64)>, Error> {
            let Some(total) = day.series_today(TOTAL_RETURN)? else { return Ok(None) };
            let total = to_f64(day.level("`total_return`", total)?);
            Ok(day.spot(Moment::Close)?.map(|close| (day.date.day_number(), (total / to_f64(close.value)).ln())))
        };
        if self.series(DIVIDENDS, Moment::Close)?.is_some_and(|row| self.date.days_since(row.date) <= LONGEST_PAUSE) {
            let (mut points, mut counted) = (0.0, 0.0);
            for day in std::iter::once(self).chain(&days).take(RECENT_TRADING_DAYS) {
                let row = day.series(DIVIDENDS, Moment::Close)?;
                if row.is_none() && day.spot(Moment::Close)?.is_none() {
                    break;
                }
                points += row.filter(|row| row.date == day.date).map_or(0.0, |row| to_f64(row.value));
                counted += 1.0;
            }
            return Ok(Some(points / spot * 252.0 / counted).filter(|yearly| yearly.abs() < 1.0));
        }
        let newest = days.iter().take(LONGEST_GAP).find_map(|day| reinvested(day).transpose()).transpose()?;
        let Some((to, after)) = newest else { return Ok(None) };
        let oldest = days.iter().rev().find_map(|day| reinvested(day).transpose()).transpose()?;
        Ok(oldest
            .map(|(from, before)| (after - before) * 365.0 / f64::from(to - from))
            .filter(|yearly| yearly.abs() < 1.0))
    }
}
