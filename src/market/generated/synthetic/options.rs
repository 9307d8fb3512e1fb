//! The synthetic market's options: what is listed, what it is worth and how it is quoted.

use super::history::{DIVIDEND_YIELD, FIRST, LAST, State};
use crate::{
    calendar::{Calendar, Date, Weekday},
    instrument::{Expiry, Settlement},
    market::generated::{
        listing::{Band, Listed},
        smile::{DAYS_PER_YEAR, Smile},
    },
    math::RateConvention,
};

/// Days for which an expiry is listed.
const DAILY_LIFE: i32 = 64;
const WEEKLY_LIFE: i32 = 43;
const MONTHLY_LIFE: i32 = 130;
const QUARTERLY_LIFE: i32 = 465;

const BANDS: [Band; 3] = [
    Band { step: 50, lowest: 0.40, highest: 1.60, days_ahead: QUARTERLY_LIFE },
    Band { step: 25, lowest: 0.75, highest: 1.20, days_ahead: MONTHLY_LIFE },
    Band { step: 5, lowest: 0.91, highest: 1.06, days_ahead: 64 },
];

/// Implied volatility at the money over the volatility to be expected: the volatility risk premium.
pub(super) const RISK_PREMIUM: f64 = 1.1;
/// The VIX weighs in the skew, so it stands above the volatility at the money.
const VIX_OVER_THE_MONEY: f64 = 1.12;
const CORRELATION: f64 = -0.65;
const BEND: f64 = 0.65;

/// Options tick in 5 cents below 3 points, and in 10 cents from there.
const SMALL_TICK_BELOW: f64 = 3.0;

/// Monthlies and quarterlies that settle as `monthly` says, and a PM-settled weekly each Friday.
pub(super) fn expiries(calendar: &Calendar, monthly: Settlement) -> Vec<Listed> {
    let fridays = std::iter::successors(Some(FIRST.next_or_same(Weekday::Friday)), |friday| Some(friday.add_days(7)));
    let mut expiries = Vec::new();
    for friday in fridays.take_while(|friday| friday.days_since(LAST) <= QUARTERLY_LIFE) {
        let mut list = |settlement, life: i32| {
            let expiry = Expiry::new(calendar.on_or_before(friday), settlement);
            expiries.push(Listed { expiry, from: friday.add_days(-life), bands: &BANDS });
        };
        list(Settlement::Pm, WEEKLY_LIFE);
        if friday == friday.nth_weekday(3, Weekday::Friday) {
            list(monthly, if friday.month() % 3 == 0 { QUARTERLY_LIFE } else { MONTHLY_LIFE });
        }
    }
    expiries
}

pub(super) fn daily_expiries(calendar: &Calendar) -> impl Iterator<Item = Listed> {
    let listed = |date: Date| Listed {
        expiry: Expiry::new(date, Settlement::Pm),
        from: date.add_days(-DAILY_LIFE),
        bands: &BANDS,
    };
    calendar.trading_days(FIRST, LAST.add_days(DAILY_LIFE)).map(listed)
}

pub(super) fn vix(state: State) -> f64 {
    VIX_OVER_THE_MONEY * RISK_PREMIUM * state.expected_volatility(30.0 / DAYS_PER_YEAR)
}

/// The smile of an expiry this many calendar days away.
pub(super) fn smile(state: State, rate: f64, days: f64) -> Smile {
    let years = days / DAYS_PER_YEAR;
    let growth = RateConvention::Discount { tenor_days: 28 }.growth(rate, days).unwrap_or(1.0);
    Smile {
        forward: state.spot * growth * libm::exp(-DIVIDEND_YIELD * years),
        discount: 1.0 / growth,
        deviation: RISK_PREMIUM * state.expected_volatility(years) * years.sqrt(),
        bend: BEND,
        correlation: CORRELATION,
    }
}

/// The bid and the ask around a price, in cents. They are on ticks, and wider for dear options and in wild markets.
pub(super) fn bid_and_ask(price: f64, state: State) -> (i64, i64) {
    let half_spread = (0.04 + 0.3 * state.volatility) * price.min(100.0).sqrt() / 2.0;
    let tick = |price: f64| if price < SMALL_TICK_BELOW { 5.0 } else { 10.0 };
    let (bid, ask) = ((price - half_spread).max(0.0), price + half_spread);
    let bid = (bid * 100.0 / tick(bid)).floor() * tick(bid);
    let ask = (ask * 100.0 / tick(ask)).ceil().max(1.0) * tick(ask);
    (bid as i64, ask as i64)
}
