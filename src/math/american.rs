//! American options, on a binomial tree whose last step is Black's formula, with Richardson extrapolation (Broadie and
//! Detemple, 1996). Cash dividends are escrowed: the tree is of the share less what it pays before expiry.

use std::ops::RangeInclusive;

use super::black::{self, NoImpliedVolatility, implied_volatility};
use crate::instrument::OptionType;

/// Of the coarser of the two trees: the fewest, and one more for each so many days to expiry up to the most.
const STEPS: RangeInclusive<usize> = 50..=150;
const DAYS_PER_STEP: f64 = 3.0;
/// As a share of the strike.
const PRICE_TOLERANCE: f64 = 1e-8;
const MOST_TRIALS: usize = 40;

/// Equal cash dividends, evenly spaced. Times are in years from now.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct CashDividends {
    pub(crate) first: f64,
    pub(crate) last: f64,
    pub(crate) count: u32,
    pub(crate) each: f64,
}

impl CashDividends {
    /// What those after this time are worth then, at a continuous rate.
    pub(crate) fn value_at(&self, time: f64, rate: f64) -> f64 {
        let gap = (self.last - self.first) / f64::from(self.count.max(2) - 1);
        let waits = (0..self.count).map(|nth| self.first + gap * f64::from(nth) - time);
        waits.filter(|wait| *wait > 0.0).map(|wait| self.each * (-rate * wait).exp()).sum()
    }
}

/// An option and its market. Rates are continuous.
#[derive(Clone, Copy, Debug)]
pub(crate) struct American {
    pub(crate) option_type: OptionType,
    pub(crate) strike: f64,
    pub(crate) years: f64,
    pub(crate) forward: f64,
    pub(crate) rate: f64,
    /// What the holder of the underlying earns beyond `dividends`.
    pub(crate) income: f64,
    pub(crate) dividends: CashDividends,
}

/// The greeks are by spot, and delta is negative for a put.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Valued {
    pub(crate) price: f64,
    pub(crate) delta: f64,
    pub(crate) gamma: f64,
}

impl American {
    /// Spot, less the dividends before expiry.
    fn escrowed(&self) -> f64 {
        self.forward * ((self.income - self.rate) * self.years).exp()
    }

    fn sign(&self) -> f64 {
        if self.option_type == OptionType::Call { 1.0 } else { -1.0 }
    }

    fn exercised_now(&self) -> f64 {
        self.sign() * (self.escrowed() + self.dividends.value_at(0.0, self.rate) - self.strike)
    }

    fn discount(&self) -> f64 {
        (-self.rate * self.years).exp()
    }

    fn european(&self, volatility: f64) -> Valued {
        let American { option_type, strike, years, forward, .. } = *self;
        let kept = (-self.income * years).exp();
        Valued {
            price: black::price(option_type, forward, strike, years, volatility, self.discount()),
            delta: self.sign() * kept * black::delta(option_type, forward, strike, years, volatility),
            gamma: kept * black::gamma(forward, strike, years, volatility) * forward / self.escrowed(),
        }
    }

    fn may_be_exercised(&self) -> bool {
        match self.option_type {
            OptionType::Call => self.dividends.count > 0 || self.income > 0.0 || self.rate < 0.0,
            OptionType::Put => self.rate > 0.0 || self.income < 0.0,
        }
    }

    pub(crate) fn value(&self, volatility: f64) -> Valued {
        let mut best = self.european(volatility);
        if self.may_be_exercised() && volatility * self.years.sqrt() > 1e-6 {
            let steps = (STEPS.start() + (self.years * 365.0 / DAYS_PER_STEP) as usize).min(*STEPS.end());
            let [fine, coarse] = [2 * steps, steps].map(|steps| self.on_tree(steps, volatility));
            best = Valued {
                price: (2.0 * fine.price - coarse.price).max(best.price),
                delta: self.sign() * (self.sign() * (2.0 * fine.delta - coarse.delta)).clamp(0.0, 1.0),
                gamma: (2.0 * fine.gamma - coarse.gamma).max(0.0),
            };
        }
        let price = self.exercised_now();
        if price > 0.0 && price >= best.price - PRICE_TOLERANCE * self.strike {
            Valued { price, delta: self.sign(), gamma: 0.0 }
        } else {
            best
        }
    }

    /// The change in price over a year at the same spot, from the pricing equation.
    pub(crate) fn theta(&self, volatility: f64) -> f64 {
        let (Valued { price, delta, gamma }, spot) = (self.value(volatility), self.escrowed());
        let drift = (self.rate - self.income) * spot - self.rate * self.dividends.value_at(0.0, self.rate);
        let held = self.rate * price - drift * delta - (volatility * spot).powi(2) * gamma / 2.0;
        if price > self.exercised_now() { held } else { 0.0 }
    }

    /// The nodes drift with the forward, and the tree starts two steps early so that it has three of them now.
    fn on_tree(&self, steps: usize, volatility: f64) -> Valued {
        let (step, sign, spot) = (self.years / steps as f64, self.sign(), self.escrowed());
        let (up, discount) = ((volatility * step.sqrt()).exp(), (-self.rate * step).exp());
        let (rise, fall) = (discount / (1.0 + up), discount * up / (1.0 + up));
        let moves: Vec<f64> = (0..steps + 2).map(|node| up.powi(2 * node as i32 - steps as i32 - 1)).collect();
        let mut values = vec![0.0; steps + 2];
        for index in (0..steps).rev() {
            let time = step * index as f64;
            let centre = spot * ((self.rate - self.income) * time).exp() * up.powi((steps - 1 - index) as i32);
            let cost = self.strike - self.dividends.value_at(time, self.rate);
            if index + 1 == steps {
                let growth = ((self.rate - self.income) * step).exp();
                for (value, change) in values.iter_mut().zip(&moves) {
                    let forward = centre * change * growth;
                    let held = black::price(self.option_type, forward, self.strike, step, volatility, discount);
                    *value = held.max(sign * (centre * change - cost));
                }
                continue;
            }
            for node in 0..index + 3 {
                let (held, exercised) =
                    (fall * values[node] + rise * values[node + 1], sign * (centre * moves[node] - cost));
                values[node] = if held > exercised { held } else { exercised };
            }
        }
        let (below, above) = (spot - spot / (up * up), spot * up * up - spot);
        let (lower, upper) = ((values[1] - values[0]) / below, (values[2] - values[1]) / above);
        let width = below + above;
        Valued {
            price: values[1],
            delta: (lower * above + upper * below) / width,
            gamma: 2.0 * (upper - lower) / width,
        }
    }

    /// It is at most Black's, and is found by secants that are kept within what is known to hold it.
    pub(crate) fn implied(&self, price: f64) -> Result<f64, NoImpliedVolatility> {
        let black = |price: f64| {
            implied_volatility(self.option_type, self.forward, self.strike, self.years, price, self.discount())
        };
        let (mut trial, tolerance) = (black(price)?, PRICE_TOLERANCE * self.strike);
        if price <= self.exercised_now() + tolerance {
            return Err(NoImpliedVolatility::NoTimeValue);
        }
        let (mut low, mut high, mut last) = (0.0, trial, None);
        for _ in 0..MOST_TRIALS {
            let excess = self.value(trial).price - price;
            if excess.abs() <= tolerance {
                return Ok(trial);
            }
            *(if excess > 0.0 { &mut high } else { &mut low }) = trial;
            let next = match last.replace((trial, excess)) {
                Some((before, then)) => trial - excess * (trial - before) / (excess - then),
                None => black(price - excess).unwrap_or(0.0),
            };
            trial = if low < next && next < high { next } else { f64::midpoint(low, high) };
        }
        if low > 0.0 { Ok(trial) } else { Err(NoImpliedVolatility::NoTimeValue) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn option(option_type: OptionType, [spot, strike, days, rate, income]: [f64; 5]) -> American {
        let (years, dividends) = (days / 365.0, CashDividends::default());
        American {
            option_type,
            strike,
            years,
            forward: spot * ((rate - income) * years).exp(),
            rate,
            income,
            dividends,
        }
    }

    #[test]
    #[ignore = "needs ../shared/data"]
    fn prices_and_deltas_match_the_reference() {
        let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../shared/data/pricing/american.csv");
        let (table, mut worst) = (std::fs::read_to_string(path).unwrap(), (0.0_f64, 0.0_f64));
        for row in table.lines().skip(1) {
            let cells: Vec<f64> = row.split(',').skip(1).map(|cell| cell.parse().unwrap()).collect();
            let option_type = if row.starts_with("call") { OptionType::Call } else { OptionType::Put };
            let value = option(option_type, cells[..5].try_into().unwrap()).value(cells[5]);
            worst =
                (worst.0.max((value.price - cells[6]).abs()), worst.1.max((value.delta.abs() - cells[7].abs()).abs()));
        }
        println!("{worst:?}");
        assert!(table.lines().count() > 100 && worst.0 < 0.005 && worst.1 < 0.002, "{worst:?}");
    }

    #[test]
    fn a_put_is_worth_more_than_blacks_and_gives_back_its_volatility() {
        // The first case of Longstaff and Schwartz (2001), whose true value is 4.4867.
        let put = option(OptionType::Put, [36.0, 40.0, 365.0, 0.06, 0.0]);
        assert!((put.value(0.2).price - 4.4867).abs() < 0.002 && (put.european(0.2).price - 3.844).abs() < 0.001);
        assert!((put.implied(put.value(0.2).price).unwrap() - 0.2).abs() < 1e-6);
        assert_eq!(put.implied(4.0), Err(NoImpliedVolatility::NoTimeValue));
    }

    #[test]
    fn a_deep_call_is_exercised_just_before_a_dividend() {
        let (ex_date, rate) = (20.0 / 365.0, 0.05);
        let dividends = CashDividends { first: ex_date, last: ex_date, count: 1, each: 2.0 };
        let escrowed = 100.0 - dividends.value_at(0.0, rate);
        let call = American { dividends, ..option(OptionType::Call, [escrowed, 60.0, 30.0, rate, 0.0]) };
        assert!((call.value(0.2).price - (100.0 - 60.0 * (-rate * ex_date).exp())).abs() < 0.005);
    }
}
