//! The invented history: an index whose volatility rises as it falls, two crashes, dividends and interest rates.

use libm::{exp, log};

use super::random::Random;
use crate::{
    calendar::{Calendar, Date},
    market::generated::smile::DAYS_PER_YEAR,
};

pub(super) const FIRST: Date = Date::known(2015, 1, 2);
pub(super) const LAST: Date = Date::known(2024, 12, 31);
pub(super) const DIVIDEND_YIELD: f64 = 0.018;

pub(super) const START_LEVEL: f64 = 1000.0;
const TRADING_DAYS_PER_YEAR: f64 = 252.0;
/// The yearly growth of the level to which the index is drawn, and the share of the gap that it closes in a year.
pub(super) const TREND: f64 = 0.075;
const PULL_TO_TREND: f64 = 0.6;
/// The share of a day's variance that falls before the open.
const OVERNIGHT_SHARE: f64 = 0.2;

const USUAL_VOLATILITY: f64 = 0.13;
const VOLATILITY_RANGE: (f64, f64) = (0.06, 0.65);
/// The leverage effect: the rise in log volatility for each unit that the log of the index falls.
const LEVERAGE: f64 = 4.5;
/// The daily deviation of log volatility that the index does not explain, and the share of it that fades each day.
const VOLATILITY_NOISE: f64 = 0.035;
const VOLATILITY_FADE: f64 = 0.025;
/// What volatility is multiplied by on each day of a crash, beyond the leverage effect.
const PANIC: f64 = 1.012;

/// A fall to a set depth. Neither is in a year that had a real one.
struct Crash {
    /// It starts within a few days of this, just after a quarterly expiry.
    after: Date,
    trading_days: u32,
    /// What is left of the index.
    remains: f64,
}

const CRASHES: [Crash; 2] = [
    Crash { after: Date::known(2017, 9, 18), trading_days: 36, remains: 0.79 },
    Crash { after: Date::known(2021, 3, 22), trading_days: 34, remains: 0.71 },
];

/// The index and its true volatility at one moment.
#[derive(Clone, Copy, Debug)]
pub(super) struct State {
    pub(super) spot: f64,
    pub(super) volatility: f64,
}

/// One trading day. Levels are whole cents and the rate whole basis points.
#[derive(Clone, Copy, Debug)]
pub(super) struct Day {
    pub(super) date: Date,
    /// Its spot is the SOQ.
    pub(super) open: State,
    pub(super) close: State,
    pub(super) dividend: f64,
    pub(super) total_return: f64,
    /// The four-week bill's discount rate, as a fraction.
    pub(super) rate: f64,
}

pub(super) fn history(mut random: Random, calendar: &Calendar) -> Vec<Day> {
    let start = State { spot: START_LEVEL, volatility: USUAL_VOLATILITY };
    let mut last = Day { date: FIRST, open: start, close: start, dividend: 0.0, total_return: START_LEVEL, rate: 0.02 };
    let starts = CRASHES.map(|crash| crash.after.add_days(random.below(5) as i32));
    let (mut crashes, mut falling) = (CRASHES.iter().zip(starts).peekable(), None);
    let mut days = vec![last];
    for date in calendar.trading_days(FIRST.add_days(1), LAST) {
        if let Some((crash, _)) = crashes.next_if(|(_, start)| *start <= date) {
            falling = Some((last.close.spot * crash.remains, crash.trading_days));
        }
        let drift = match falling {
            Some((bottom, days_left)) => log(bottom / last.close.spot) / f64::from(days_left),
            None => {
                let trend = log(START_LEVEL) + TREND * f64::from(date.days_since(FIRST)) / DAYS_PER_YEAR;
                (TREND + PULL_TO_TREND * (trend - log(last.close.spot))) / TRADING_DAYS_PER_YEAR
            }
        };
        if falling.is_some() {
            last.close.volatility *= PANIC;
        }
        let open = last.close.after(OVERNIGHT_SHARE, drift, &mut random);
        let close = open.after(1.0 - OVERNIGHT_SHARE, drift, &mut random);
        let dividend = cents(last.close.spot * DIVIDEND_YIELD * f64::from(date.days_since(last.date)) / DAYS_PER_YEAR);
        let total_return = last.total_return * (close.spot + dividend) / last.close.spot;
        let rate = next_rate(last.rate, falling.is_some(), &mut random);
        falling = falling.and_then(|(bottom, days_left)| (days_left > 1).then(|| (bottom, days_left - 1)));
        last = Day { date, open, close, dividend, total_return, rate };
        days.push(last);
    }
    days
}

/// Rates drift up towards 4%, and are cut during a crash.
fn next_rate(rate: f64, in_crash: bool, random: &mut Random) -> f64 {
    let pull = if in_crash { -0.03 * rate } else { 0.002 * (0.04 - rate) };
    ((rate + pull + 0.0002 * random.shock()) * 1e4).round().max(1.0) / 1e4
}

pub(super) fn cents(points: f64) -> f64 {
    (points * 100.0).round() / 100.0
}

impl State {
    /// The deviation of the log of the index over this share of a trading day.
    fn deviation(self, share: f64) -> f64 {
        self.volatility * (share / TRADING_DAYS_PER_YEAR).sqrt()
    }

    /// The same over this share of a session.
    pub(super) fn session_deviation(self, share: f64) -> f64 {
        self.deviation((1.0 - OVERNIGHT_SHARE) * share)
    }

    fn after(self, share: f64, daily_drift: f64, random: &mut Random) -> State {
        let change = daily_drift * share + self.deviation(share) * random.shock();
        let fade = VOLATILITY_FADE * share * log(USUAL_VOLATILITY / self.volatility);
        let noise = VOLATILITY_NOISE * share.sqrt() * random.shock();
        let volatility = self.volatility * exp(fade + noise - LEVERAGE * change);
        State {
            spot: cents(self.spot * exp(change)),
            volatility: volatility.clamp(VOLATILITY_RANGE.0, VOLATILITY_RANGE.1),
        }
    }

    /// The mean volatility to be expected over the coming years.
    pub(super) fn expected_volatility(self, years: f64) -> f64 {
        let fades = VOLATILITY_FADE * TRADING_DAYS_PER_YEAR * years;
        let lasting = if fades > 0.0 { -libm::expm1(-fades) / fades } else { 1.0 };
        // Crashes and the spread of volatility put its long-run mean above its usual level.
        let long_run = 1.2 * USUAL_VOLATILITY;
        (lasting * self.volatility * self.volatility + (1.0 - lasting) * long_run * long_run).sqrt()
    }
}

impl Day {
    /// The state after `step` of the session's `steps`: a Brownian bridge from the open to the close, built by halving
    /// (Lévy's construction) so that one point costs a dozen draws.
    pub(super) fn state_at(&self, step: u32, steps: u32, random: Random) -> State {
        if step >= steps {
            return self.close;
        }
        let step_deviation = self.open.deviation((1.0 - OVERNIGHT_SHARE) / f64::from(steps));
        let (mut left, mut right) = ((0, 0.0), (steps, 0.0));
        while left.0 != step {
            let middle = u32::midpoint(left.0, right.0);
            let (before, after) = (f64::from(middle - left.0), f64::from(right.0 - middle));
            let deviation = step_deviation * (before * after / (before + after)).sqrt();
            let mean = (left.1 * after + right.1 * before) / (before + after);
            let point = (middle, mean + deviation * random.branch(middle.into()).shock());
            if middle <= step { left = point } else { right = point }
        }
        let (elapsed, detour) = (f64::from(step) / f64::from(steps), left.1);
        let along = |open: f64, close: f64, detour: f64| open * exp(elapsed * log(close / open) + detour);
        State {
            spot: cents(along(self.open.spot, self.close.spot, detour)),
            volatility: along(self.open.volatility, self.close.volatility, -LEVERAGE * detour),
        }
    }
}
