//! The built-in market, in which every number is invented.

mod history;
mod options;
mod random;
mod stock;

use rust_decimal::Decimal;

use super::{
    listing::Listing,
    smile::{DAYS_PER_YEAR, days_to},
};
use crate::{
    calendar::{Calendar, Date, Moment, Time},
    instrument::{Contract, Expiry, OptionType, Settlement},
    market::{
        prices::{Coverage, HostError, MarketKind, Observation, Prices},
        quote::{Print, Quote},
        series,
        shared::Market,
    },
};
use history::{Day, FIRST, LAST, State};
use random::Random;
use stock::Dividends;

const DEFAULT_SEED: u64 = 1;
/// The index and every quote are stamped this often.
const STEP_SECONDS: u32 = 15;
/// Options trade at most once in each slot of these hours.
const TRADING_HOURS: (Time, Time) = (Time::known(11, 0), Time::known(13, 30));
const SLOT_SECONDS: u32 = 300;
/// Within this many deviations of the forward, a strike trades in every slot.
const BUSY_DISTANCE: f64 = 1.0;
/// What the thirteen-week bill pays above the four-week one.
const TERM_PREMIUM: f64 = 0.001;

impl Market {
    /// The built-in market: ten invented years, 2015 to 2024, with intraday quotes, trades and every standard series.
    /// It names no underlying, so any strategy runs on it. It is for trying strategies out, and says nothing of how
    /// they did.
    ///
    /// ```
    /// use rollbook::{Market, MarketKind, Prices};
    /// assert_eq!(Market::synthetic().coverage()?.kind(), MarketKind::Synthetic);
    /// # Ok::<(), rollbook::HostError>(())
    /// ```
    pub fn synthetic() -> Market {
        Market::synthetic_with_seed(DEFAULT_SEED)
    }

    /// A market like [`Market::synthetic`] with another history. The same seed gives the same market.
    ///
    /// ```
    /// use rollbook::{Market, Moment, Prices};
    /// let date = "2020-06-01".parse()?;
    /// let close = |seed| Market::synthetic_with_seed(seed).spot(date, Moment::Close);
    /// assert_eq!(close(7)?, close(7)?);
    /// assert_ne!(close(7)?, close(8)?);
    /// # Ok::<(), rollbook::HostError>(())
    /// ```
    pub fn synthetic_with_seed(seed: u64) -> Market {
        Market::invented(seed, false, false)
    }

    /// The built-in market, perhaps with an expiry on every trading day as well, or as a stock.
    pub(crate) fn synthetic_with(has_daily_expiries: bool, is_stock: bool) -> Market {
        Market::invented(DEFAULT_SEED, has_daily_expiries, is_stock)
    }

    fn invented(seed: u64, has_daily_expiries: bool, is_stock: bool) -> Market {
        let (random, calendar) = (Random::new(seed), Calendar::default());
        let days = history::history(random, &calendar);
        let closes = days.iter().map(|day| (day.date, day.close.spot));
        let mut expiries = options::expiries(&calendar, if is_stock { Settlement::Pm } else { Settlement::Am });
        expiries.extend(options::daily_expiries(&calendar).filter(|_| has_daily_expiries));
        let listing = Listing::new(expiries, closes, Decimal::ONE);
        let dividends = if is_stock { Dividends::quarterly(&calendar) } else { Dividends::default() };
        Market::new(Synthetic { days, listing, calendar, random, has_daily_expiries, dividends }, Vec::new())
    }
}

struct Synthetic {
    days: Vec<Day>,
    listing: Listing,
    calendar: Calendar,
    random: Random,
    has_daily_expiries: bool,
    dividends: Dividends,
}

/// The market as it stood when a row was stamped.
struct Snapshot {
    stamp: Moment,
    /// The time from which time to expiry counts: 16:00 at the bell, even on a half day.
    clock: Time,
    /// The share of the session that is still to come.
    left: f64,
    state: State,
}

impl Synthetic {
    fn random_on(&self, date: Date) -> Random {
        self.random.branch(date.days_since(FIRST) as u64)
    }

    /// None before the open.
    fn snapshot(&self, day: &Day, at: Moment) -> Option<Snapshot> {
        let Moment::At(time) = at else {
            return Some(Snapshot { stamp: at, clock: Time::CLOSE, left: 0.0, state: day.close });
        };
        let steps_to =
            |time: Time| Some((time.nanos().checked_sub(Time::OPEN.nanos())? / 1_000_000_000) as u32 / STEP_SECONDS);
        let steps = steps_to(self.calendar.bell(day.date))?;
        let step = steps_to(time)?.min(steps);
        let stamp = Time::OPEN.add_seconds(step * STEP_SECONDS);
        let clock = if step == steps { Time::CLOSE } else { stamp };
        let left = f64::from(steps - step) / f64::from(steps);
        Some(Snapshot { stamp: stamp.into(), clock, left, state: day.state_at(step, steps, self.random_on(day.date)) })
    }

    /// The day and the strike of a contract that is listed then.
    fn listed(&self, contract: Contract, date: Date) -> Option<(&Day, f64)> {
        let day = self.listing.day(date)?;
        Some((&self.days[day], self.listing.listed_strike(day, contract)?))
    }

    /// A row's stamp, and its bid and ask in cents.
    fn row(&self, contract: Contract, day: &Day, strike: f64, at: Moment) -> Option<(Moment, i64, i64)> {
        let Snapshot { stamp, clock, left, state } = self.snapshot(day, at)?;
        let mut smile = options::smile(state, day.rate, days_to(contract.expiry, day.date, clock));
        // Most of a day's movement falls in its session, which by the clock is a quarter of it.
        if self.has_daily_expiries && contract.expiry == Expiry::new(day.date, Settlement::Pm) {
            smile.deviation = options::RISK_PREMIUM * state.session_deviation(left);
        }
        let mut price = smile.price(contract.option_type, strike - self.dividends.accrued(contract.expiry.date));
        if self.dividends.is_of_stock() {
            let above = state.spot + self.dividends.accrued(day.date) - strike;
            price = price.max(if contract.option_type == OptionType::Call { above } else { -above });
        }
        let (bid, ask) = options::bid_and_ask(price, state);
        Some((stamp, bid, ask))
    }

    fn prints(&self, contract: Contract, day: &Day, strike: f64) -> Vec<Print> {
        let smile = options::smile(day.open, day.rate, days_to(contract.expiry, day.date, Time::OPEN));
        let chance = (BUSY_DISTANCE / smile.distance(strike)).powi(2);
        let Contract { expiry, option_type, .. } = contract;
        let keys = [expiry.date.days_since(FIRST) as u64, expiry.settlement as u64, option_type as u64, strike as u64];
        let mut random = keys.into_iter().fold(self.random_on(day.date), Random::branch);
        let end = TRADING_HOURS.1.min(self.calendar.bell(day.date));
        let slots = (0..).map(|slot| (slot, TRADING_HOURS.0.add_seconds(slot * SLOT_SECONDS)));
        let print = |(slot, start): (u32, Time)| {
            let time = (random.uniform() < chance).then(|| start.add_seconds(random.below(SLOT_SECONDS)))?;
            let (_, bid, ask) = self.row(contract, day, strike, time.into())?;
            let price = (bid + 5 * i64::from(random.below((ask - bid) as u32 / 5 + 1))).max(5);
            // Never two spreads running, so that a busy strike has a VWAP in any window of a quarter of an hour.
            let spread = slot % 2 == 1 && random.below(3) == 0;
            Some(Print::new(time, Decimal::new(price, 2), (1 + random.below(200)).into(), spread))
        };
        slots.take_while(|(_, start)| *start < end).filter_map(print).collect()
    }
}

fn rounded(value: f64, places: u32) -> Decimal {
    Decimal::new((value * f64::from(10_u32.pow(places))).round() as i64, places)
}

impl Prices for Synthetic {
    fn coverage(&self) -> Result<Coverage, HostError> {
        Ok(Coverage::new(FIRST, LAST).with_kind(MarketKind::Synthetic))
    }

    fn spot(&self, date: Date, at: Moment) -> Result<Option<Observation>, HostError> {
        let snapshot = self.listing.day(date).and_then(|day| self.snapshot(&self.days[day], at));
        Ok(snapshot
            .map(|it| Observation::new(date, it.stamp, rounded(it.state.spot + self.dividends.accrued(date), 2))))
    }

    fn series(&self, name: &str, date: Date, at: Moment) -> Result<Option<Observation>, HostError> {
        if self.dividends.is_of_stock() && [series::DIVIDENDS, series::SOQ, series::TOTAL_RETURN].contains(&name) {
            let last = self.dividends.last(if at == Moment::Close { date } else { date.add_days(-1) });
            let row = last.map(|(date, amount)| Observation::new(date, Moment::Close, rounded(amount, 2)));
            return Ok(row.filter(|_| name == series::DIVIDENDS));
        }
        let known = self.days.partition_point(|day| (day.date, Moment::Close) <= (date, at));
        let Some(day) = self.days[..known].last() else { return Ok(None) };
        let value = match name {
            series::SOQ => rounded(day.open.spot, 2),
            series::DIVIDENDS => rounded(day.dividend, 2),
            series::TOTAL_RETURN => rounded(day.total_return, 6),
            series::TBILL_4W => rounded(100.0 * day.rate, 2),
            series::TBILL_13W => rounded(100.0 * (day.rate + TERM_PREMIUM), 2),
            // The four-week bill's bond-equivalent yield.
            series::TREASURY_1M => rounded(100.0 * DAYS_PER_YEAR * day.rate / (360.0 - 28.0 * day.rate), 2),
            series::VIX => rounded(100.0 * options::vix(day.close), 2),
            _ => return Ok(None),
        };
        Ok(Some(Observation::new(day.date, Moment::Close, value)))
    }

    fn expiries(&self, date: Date) -> Result<Vec<Expiry>, HostError> {
        Ok(self.listing.day(date).map(|day| self.listing.expiries(day)).unwrap_or_default())
    }

    fn strikes(&self, date: Date, expiry: Expiry, _: OptionType) -> Result<Vec<Decimal>, HostError> {
        Ok(self.listing.day(date).map(|day| self.listing.strikes(day, expiry)).unwrap_or_default())
    }

    fn quote(&self, contract: Contract, date: Date, at: Moment) -> Result<Option<Quote>, HostError> {
        let row = self.listed(contract, date).and_then(|(day, strike)| self.row(contract, day, strike, at));
        Ok(row.map(|(stamp, bid, ask)| Quote::new(stamp, Decimal::new(bid, 2), Decimal::new(ask, 2))))
    }

    fn trades(&self, contract: Contract, date: Date) -> Result<Option<Vec<Print>>, HostError> {
        let prints = self.listed(contract, date).map(|(day, strike)| self.prints(contract, day, strike));
        Ok(self.listing.day(date).map(|_| prints.unwrap_or_default()))
    }
}
