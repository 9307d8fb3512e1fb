//! The smile, the term structure and the spread, as functions of the VIX and its companions.
//! `scripts/fit_modelled_chain.py` has the same formulas.

use super::{
    constants::{
        AFTER_THE_OPEN, AT_THE_MONEY, BEND, CLOSED_DAY, CORRELATION, CURVE_WITHOUT_SKEW, SKEWED_AT_THE_MONEY,
        SKEWED_BEND, SKEWED_CORRELATION, SPREAD, USUAL_CURVE,
    },
    indices::Indices,
};
use crate::{
    calendar::{Calendar, Date},
    instrument::{Expiry, Settlement},
    market::{
        generated::smile::{DAYS_PER_YEAR, Smile},
        series::VIX_TERMS,
    },
};

/// The calendar days that the VIX looks ahead.
const VIX_DAYS: i32 = 30;
const REFERENCE_VIX: f64 = 0.2;
/// The constants of 2003 to 2009 hold until the first date and those of 2019 from the second, with a line between.
const ERA: (Date, Date) = (Date::known(2010, 1, 1), Date::known(2019, 1, 1));
/// The shape is not carried beyond the VIX levels and surges that it was fitted to.
const FITTED_VIX: (f64, f64) = (0.09, 0.85);
const FITTED_SURGE: (f64, f64) = (-0.6, 1.2);
const FITTED_SKEW: (f64, f64) = (106.0, 166.0);
const FITTED_EXCESS: f64 = 0.3;
const FITTED_SLOPE: f64 = 0.15;
/// The price, as a fraction of spot, beyond which the spread grows no more.
const WIDEST_SPREAD_AT: f64 = 0.05;

/// Time as the options market counts it: a trading day is 1 and a closed day less.
pub(super) struct Clock {
    first: Date,
    /// Trading days after `first`, up to each calendar day.
    sessions: Vec<u32>,
}

impl Clock {
    pub(super) fn new(calendar: &Calendar, first: Date, last: Date) -> Clock {
        let mut sessions = vec![0];
        for days in 1..=last.days_since(first) {
            sessions.push(sessions[sessions.len() - 1] + u32::from(calendar.is_trading_day(first.add_days(days))));
        }
        Clock { first, sessions }
    }

    fn between(&self, from: Date, to: Date) -> Option<f64> {
        let count = |date: Date| self.sessions.get(usize::try_from(date.days_since(self.first)).ok()?);
        let sessions = f64::from(count(to)?.checked_sub(*count(from)?)?);
        Some(sessions + CLOSED_DAY * (f64::from(to.days_since(from)) - sessions))
    }

    /// The time from a day's close to an expiry, in units of the time that that day's VIX spans.
    pub(super) fn months(&self, date: Date, expiry: Expiry) -> Option<f64> {
        let missed = if expiry.settlement == Settlement::Am { AFTER_THE_OPEN } else { 0.0 };
        Some((self.between(date, expiry.date)? - missed) / self.between(date, date.add_days(VIX_DAYS))?)
    }
}

/// One day's volatility surface.
#[derive(Clone, Copy, Debug)]
pub(super) struct Surface {
    vix: f64,
    /// The log of the VIX over [`REFERENCE_VIX`].
    level: f64,
    /// The log of the VIX over its usual level of late.
    surge: f64,
    /// From 0 to 1 across [`ERA`].
    era: f64,
    /// The log of SKEW's excess over 100, in twenties.
    skew: Option<f64>,
    /// By rising tenor: the log of an index over what the VIX alone suggests for its term.
    excess: [Option<(f64, f64)>; 5],
    /// The longest term's excess, for each unit of tenor.
    slope: f64,
}

impl Surface {
    /// Both levels of the VIX are fractions.
    pub(super) fn new(date: Date, vix: f64, usual_vix: f64) -> Surface {
        Surface {
            vix,
            level: (vix.clamp(FITTED_VIX.0, FITTED_VIX.1) / REFERENCE_VIX).ln(),
            surge: (vix / usual_vix).ln().clamp(FITTED_SURGE.0, FITTED_SURGE.1),
            era: (f64::from(date.days_since(ERA.0)) / f64::from(ERA.1.days_since(ERA.0))).clamp(0.0, 1.0),
            skew: None,
            excess: [None; 5],
            slope: 0.0,
        }
    }

    pub(super) fn with(self, indices: Indices) -> Surface {
        let [short, long @ ..] = std::array::from_fn::<_, 4, _>(|term| {
            let usual = weigh(&USUAL_CURVE[term], &[1.0, self.level, self.surge]);
            let excess = ((indices.terms[term]? / self.vix).ln() - usual).clamp(-FITTED_EXCESS, FITTED_EXCESS);
            Some((tenor(VIX_TERMS[term].1 / f64::from(VIX_DAYS)), excess))
        });
        let slope = long.iter().flatten().next_back().map_or(0.0, |(tenor, excess)| excess / tenor);
        Surface {
            skew: indices.skew.map(|skew| ((skew.clamp(FITTED_SKEW.0, FITTED_SKEW.1) - 100.0) / 20.0).ln()),
            excess: [short, Some((0.0, 0.0)), long[0], long[1], long[2]],
            slope: slope.clamp(-FITTED_SLOPE, FITTED_SLOPE),
            ..self
        }
    }

    /// A line through the terms' excesses, which is level beyond them.
    fn curve(&self, tenor: f64) -> f64 {
        let known = || self.excess.iter().flatten();
        match (known().rfind(|(at, _)| *at <= tenor), known().find(|(at, _)| *at > tenor)) {
            (Some((from, low)), Some((to, high))) => low + (high - low) * (tenor - from) / (to - from),
            (below, above) => below.or(above).map_or(0.0, |(_, excess)| *excess),
        }
    }

    /// The smile of an expiry that is [`Clock::months`] away.
    pub(super) fn smile(&self, months: f64, forward: f64, discount: f64) -> Smile {
        let Surface { vix, level, surge, era, slope, .. } = *self;
        // `short` is 0 at one month, and rises in the last few days.
        let (tenor, short) = (tenor(months), 1.0 / (1.0 + 8.0 * months) - 1.0 / 9.0);
        let terms = [1.0, level, surge, era, tenor, tenor * level, tenor * surge, short, short * era];
        let (money, bend, correlation) = match self.skew {
            Some(skew) => {
                let (own, more) = SKEWED_AT_THE_MONEY.split_at(terms.len());
                let money = weigh(own, &terms) + weigh(more, &[skew, slope, skew * tenor, self.curve(tenor)]);
                let terms = [1.0, level, surge, era, tenor, skew, slope];
                (money, weigh(&SKEWED_BEND, &terms), weigh(&SKEWED_CORRELATION, &terms))
            }
            None => {
                let money = weigh(&AT_THE_MONEY, &terms) + CURVE_WITHOUT_SKEW * self.curve(tenor);
                (money, weigh(&BEND, &terms), weigh(&CORRELATION, &terms))
            }
        };
        let deviation = vix * (months * f64::from(VIX_DAYS) / DAYS_PER_YEAR).sqrt() * money.exp();
        Smile { forward, discount, deviation, bend: bend.exp(), correlation: correlation.tanh() }
    }

    /// Ask minus bid for an option of this price.
    pub(super) fn spread(&self, price: f64, spot: f64) -> f64 {
        let size = (price / spot).clamp(f64::MIN_POSITIVE, WIDEST_SPREAD_AT).ln();
        spot * weigh(&SPREAD, &[1.0, size, self.level, self.era]).exp()
    }
}

/// Ask minus bid of an S&P 500 option of this price. `vix` is a fraction.
pub(crate) fn usual_spread(date: Date, vix: Option<f64>, price: f64, spot: f64) -> f64 {
    let vix = vix.unwrap_or(REFERENCE_VIX);
    Surface::new(date, vix, vix).spread(price, spot)
}

/// Like the log of the months, but it levels off within a week and beyond a year.
fn tenor(months: f64) -> f64 {
    ((months + 0.25) / 1.25 * 13.0 / (months + 12.0)).ln()
}

fn weigh(weights: &[f64], terms: &[f64]) -> f64 {
    weights.iter().zip(terms).map(|(weight, term)| weight * term).sum()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::instrument::OptionType;

    /// The corners and the middle of what the VIX has done, in both eras.
    fn surfaces() -> impl Iterator<Item = Surface> {
        let levels = [
            (0.09, 0.09),
            (0.09, 0.14),
            (0.2, 0.12),
            (0.2, 0.35),
            (0.45, 0.13),
            (0.45, 0.6),
            (0.85, 0.17),
            (0.85, 0.5),
        ];
        let plain =
            levels.into_iter().flat_map(|(vix, usual)| [ERA.0, ERA.1].map(|date| Surface::new(date, vix, usual)));
        // Days of 2006, 2008, 2012, 2017, 2018, 2020 and 2021, in round figures.
        let days = [
            (2006, 0.11, 0.13, 125.0, [None; 4]),
            (2008, 0.80, 0.28, 112.0, [None, None, Some(0.55), Some(0.48)]),
            (2012, 0.15, 0.22, 135.0, [0.13, 0.20, 0.24, 0.26].map(Some)),
            (2017, 0.09, 0.11, 150.0, [0.07, 0.13, 0.15, 0.18].map(Some)),
            (2018, 0.37, 0.11, 133.0, [0.59, 0.28, 0.24, 0.22].map(Some)),
            (2020, 0.82, 0.17, 115.0, [1.06, 0.70, 0.57, 0.45].map(Some)),
            (2021, 0.16, 0.20, 170.0, [0.12, 0.20, 0.23, 0.26].map(Some)),
        ];
        plain.chain(days.map(|(year, vix, usual, skew, terms)| {
            Surface::new(Date::known(year, 6, 1), vix, usual).with(Indices { skew: Some(skew), terms })
        }))
    }

    const MONTHS: [f64; 12] = [0.01, 0.05, 0.1, 0.25, 0.5, 1.0, 2.0, 3.0, 6.0, 12.0, 24.0, 37.0];

    #[test]
    fn puts_rise_and_are_convex_in_the_strike() {
        for (surface, months) in surfaces().flat_map(|surface| MONTHS.map(|months| (surface, months))) {
            let smile = surface.smile(months, 100.0, 1.0);
            let puts: Vec<f64> = (15..400).map(|strike| smile.price(OptionType::Put, strike.into())).collect();
            for (strike, three) in (16..).zip(puts.windows(3)) {
                let (below, above) = (three[1] - three[0], three[2] - three[1]);
                assert!(
                    -1e-10 < below && below < above + 1e-10 && above < 1.0 + 1e-10,
                    "{surface:?} {months} {strike}"
                );
            }
        }
    }

    #[test]
    fn no_later_expiry_is_a_cent_cheaper_at_the_same_moneyness() {
        let forward = 5000.0;
        for (surface, strike) in surfaces().flat_map(|surface| (1000..15_000).step_by(100).map(move |at| (surface, at)))
        {
            let calls = MONTHS.map(|months| surface.smile(months, forward, 1.0).price(OptionType::Call, strike.into()));
            assert!(calls.is_sorted_by(|near, far| *near < far + 0.01), "{surface:?} {strike}: {calls:?}");
        }
    }
}
