//! Cboe's strategy-based margin, as its Margin Manual states it for opening a position in a margin account.

use std::{collections::BTreeMap, sync::LazyLock};

use crate::{
    calendar::Date,
    instrument::{Contract, OptionType, roots::Style},
    math::to_f64,
};

/// Regulation T's share of a stock's value.
pub(crate) const STOCK_MARGIN: f64 = 0.5;

static RATES: LazyLock<BTreeMap<String, [f64; 2]>> =
    LazyLock::new(|| toml::from_str(include_str!("margin_rates.toml")).unwrap_or_default());

/// The rates of one underlying, as fractions.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Margin {
    rate: f64,
    least: f64,
}

/// Some options of one contract.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Options {
    expiry: Date,
    option_type: OptionType,
    strike: f64,
    /// Negative if short.
    quantity: f64,
    price: f64,
}

impl Options {
    pub(crate) fn new(contract: Contract, quantity: f64, price: f64) -> Options {
        let Contract { expiry, option_type, strike } = contract;
        Options { expiry: expiry.date, option_type, strike: to_f64(strike), quantity, price }
    }

    pub(crate) fn value(&self) -> f64 {
        self.quantity * self.price
    }

    /// Negative out of the money.
    fn in_the_money(&self, level: f64) -> f64 {
        if self.option_type == OptionType::Call { level - self.strike } else { self.strike - level }
    }

    /// Takes up to so many of these, whatever their sign.
    fn take(&mut self, most: f64) -> Options {
        let quantity = most.min(self.quantity.abs()).copysign(self.quantity);
        self.quantity -= quantity;
        Options { quantity, ..*self }
    }
}

impl Margin {
    pub(crate) fn of(underlying: &str, style: Style) -> Margin {
        let usual = [if style.delivers_shares() { 20.0 } else { 15.0 }, 10.0];
        let [rate, least] = RATES.get(underlying).copied().unwrap_or(usual).map(|percent| percent / 100.0);
        Margin { rate, least }
    }

    /// What an account must hold beside its options. The proceeds of sales count towards it, and purchases are paid in full.
    pub(crate) fn requirement(self, mut options: Vec<Options>, units: f64, spot: f64) -> f64 {
        // The riskiest sales are covered first, and by the best purchases of the nearest expiry that will do.
        options.sort_by(|one, other| {
            one.expiry.cmp(&other.expiry).then(other.in_the_money(spot).total_cmp(&one.in_the_money(spot)))
        });
        let (mut shorts, mut longs): (Vec<Options>, Vec<Options>) = options.iter().partition(|it| it.quantity < 0.0);
        let mut total = with_shares(&mut shorts, units, spot);
        for of_expiry in shorts.chunk_by_mut(|one, next| one.expiry == next.expiry) {
            let (mut sold, mut bought) = (Vec::new(), Vec::new());
            for short in of_expiry {
                let (option_type, expiry) = (short.option_type, short.expiry);
                for long in longs.iter_mut().filter(|it| it.option_type == option_type && it.expiry >= expiry) {
                    if short.quantity < 0.0 && long.quantity > 0.0 {
                        let count = long.quantity.min(-short.quantity);
                        sold.push(short.take(count));
                        bought.push(long.take(count));
                    }
                }
            }
            total += worst_loss(&[&sold[..], &bought].concat()).min(self.uncovered(sold, spot));
        }
        total + self.uncovered(shorts, spot)
    }

    /// No option that is sold needs more than this beside its price, whatever else is held.
    pub(crate) fn most_for_one(self, strike: f64, spot: f64) -> f64 {
        self.rate.max(self.least) * spot.max(strike)
    }

    fn of_one(self, short: &Options, spot: f64) -> f64 {
        let least = self.least * if short.option_type == OptionType::Call { spot } else { short.strike };
        short.price + least.max(self.rate * spot + short.in_the_money(spot).min(0.0))
    }

    /// A put and a call need the greater of their two requirements, and the other's price.
    fn uncovered(self, mut shorts: Vec<Options>, spot: f64) -> f64 {
        shorts.sort_by(|one, other| self.of_one(other, spot).total_cmp(&self.of_one(one, spot)));
        let mut total = 0.0;
        for index in 0..shorts.len() {
            let (greater, lesser) = shorts.split_at_mut(index + 1);
            let greater = greater[index];
            let mut unpaired = -greater.quantity;
            total += unpaired * self.of_one(&greater, spot);
            for other in lesser.iter_mut().filter(|other| other.option_type != greater.option_type) {
                let paired = other.take(unpaired);
                (total, unpaired) = (total - paired.value(), unpaired + paired.quantity);
            }
        }
        total
    }
}

/// That of the shares, with the calls or puts that they cover. A share lends nothing above its call's strike.
fn with_shares(shorts: &mut [Options], units: f64, spot: f64) -> f64 {
    let (covers, share) = if units > 0.0 { (OptionType::Call, 1.0 - STOCK_MARGIN) } else { (OptionType::Put, 1.0) };
    let (mut total, mut free) = (STOCK_MARGIN * units.abs() * spot, units.abs());
    for short in shorts.iter_mut().filter(|short| short.option_type == covers) {
        let count = -short.take(free).quantity;
        (total, free) = (total + share * count * short.in_the_money(spot).max(0.0), free - count);
    }
    total
}

/// Of spreads, which have as many bought as sold and so lose most at a strike.
fn worst_loss(spreads: &[Options]) -> f64 {
    let loss = |level: f64| -spreads.iter().map(|it| it.quantity * it.in_the_money(level).max(0.0)).sum::<f64>();
    spreads.iter().map(|it| loss(it.strike)).fold(0.0, f64::max)
}

#[cfg(test)]
mod tests {
    use OptionType::{Call, Put};

    use super::*;

    /// In dollars, of options given as quantity, type, strike, price and days to expiry.
    #[track_caller]
    fn check(underlying: &str, (units, spot): (f64, f64), options: &[(i32, OptionType, f64, f64, i32)], wanted: f64) {
        let style = if underlying == "SPX" { Style::default() } else { Style::STOCK };
        let options = options.iter().map(|&(quantity, option_type, strike, price, days)| {
            let expiry = Date::known(2020, 1, 17).add_days(days);
            Options { expiry, option_type, strike, quantity: quantity.into(), price }
        });
        let found = 100.0 * Margin::of(underlying, style).requirement(options.collect(), units, spot);
        assert!((found - wanted).abs() < 1e-6, "{found} is not {wanted}");
    }

    // The cases with an index at 433.35, 445.35 or 1060, or a stock at 95, 128.50 or 92.63, are the manual's own.
    #[test]
    fn an_uncovered_option_needs_its_price_and_a_share_of_the_underlying() {
        check("SPX", (0.0, 433.35), &[(-1, Put, 430.0, 7.8, 0)], 780.0 + 6500.25 - 335.0);
        check("SPX", (0.0, 445.35), &[(-1, Put, 410.0, 0.1, 0)], 10.0 + 4100.0);
        check("SPX", (0.0, 433.35), &[(-1, Call, 430.0, 8.7, 0)], 870.0 + 6500.25);
        check("ABC", (0.0, 95.0), &[(-1, Put, 80.0, 2.0, 0)], 200.0 + 800.0);
        check("ABC", (0.0, 128.5), &[(-1, Call, 120.0, 8.4, 0)], 840.0 + 2570.0);
        check("SPY", (0.0, 400.0), &[(-2, Call, 480.0, 1.0, 0)], 2.0 * (100.0 + 4000.0));
        check("SPY", (0.0, 400.0), &[(-1, Put, 400.0, 9.0, 0)], 900.0 + 6000.0);
    }

    #[test]
    fn a_strangle_needs_its_greater_side_and_the_price_of_the_other() {
        let straddle = [(-1, Call, 435.0, 5.5, 0), (-1, Put, 435.0, 7.2, 0)];
        check("SPX", (0.0, 433.35), &straddle, 720.0 + 6500.25 + 550.0);
        check("ABC", (0.0, 92.63), &[(-1, Call, 90.0, 7.0, 0), (-1, Put, 90.0, 3.7, 0)], 700.0 + 1852.6 + 370.0);
        // The call needs 12 + 450 - 100 and the put 20 + 280, so one put goes with the call and one stands alone.
        let uneven = [(-1, Call, 3100.0, 12.0, 0), (-2, Put, 2800.0, 20.0, 30)];
        check("SPX", (0.0, 3000.0), &uneven, 36_200.0 + 2000.0 + 30_000.0);
    }

    #[test]
    fn a_spread_needs_its_worst_loss_unless_the_sale_alone_needs_less() {
        check("SPX", (0.0, 433.35), &[(1, Put, 425.0, 6.4, 0), (-1, Put, 430.0, 7.8, 0)], 500.0);
        check("SPX", (0.0, 433.35), &[(-1, Put, 425.0, 6.4, 0), (1, Put, 430.0, 7.8, 0)], 0.0);
        check("SPX", (0.0, 3000.0), &[(1, Put, 1000.0, 0.1, 0), (-1, Put, 2700.0, 9.0, 0)], 900.0 + 27_000.0);
        // A purchase that expires first covers nothing.
        check("SPX", (0.0, 433.35), &[(1, Call, 425.0, 13.1, 0), (-1, Call, 430.0, 12.2, 30)], 1220.0 + 6500.25);
        check("SPX", (0.0, 433.35), &[(1, Call, 435.0, 13.1, 30), (-1, Call, 430.0, 12.2, 0)], 500.0);
    }

    #[test]
    fn a_condor_can_lose_on_one_side_only() {
        let puts = [(1, Put, 1000.0, 32.0, 0), (-1, Put, 1025.0, 35.1, 0)];
        let calls = |wing: f64, days: i32| [(-1, Call, 1150.0, 9.4, days), (1, Call, wing, 6.3, days)];
        check("SPX", (0.0, 1060.0), &[puts, calls(1175.0, 0)].concat(), 2500.0);
        check("SPX", (0.0, 1060.0), &[puts, calls(1190.0, 0)].concat(), 4000.0);
        check("SPX", (0.0, 1060.0), &[puts, calls(1175.0, 30)].concat(), 5000.0);
        let butterfly = [(1, Put, 540.0, 5.6, 0), (-2, Put, 550.0, 7.2, 0), (1, Put, 555.0, 9.8, 0)];
        check("ABC", (0.0, 550.0), &butterfly, 500.0);
    }

    #[test]
    fn shares_need_half_their_value_and_cover_an_option_each() {
        check("ABC", (1.0, 85.0), &[(-1, Call, 90.0, 7.0, 0)], 4250.0);
        check("ABC", (1.0, 100.0), &[(-1, Call, 90.0, 12.0, 0)], 4500.0 + 1000.0);
        check("ABC", (1.0, 100.0), &[(-2, Call, 100.0, 3.0, 0)], 5000.0 + 300.0 + 2000.0);
        check("ABC", (-1.0, 100.0), &[(-1, Put, 105.0, 7.0, 0)], 5000.0 + 500.0);
    }
}
