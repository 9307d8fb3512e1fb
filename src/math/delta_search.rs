//! Which of an expiry's quotes can have the delta nearest a target, found by solving only a few of them.
//!
//! Quotes are noisy, so deltas need not be in order of strike, and a bisection alone could miss the nearest. But under
//! Black's formula `d1` is in order wherever time values are, which rules a quote out by comparing two prices.

use std::ops::Range;

use super::black;
use crate::instrument::OptionType;

/// Two distances that differ by less may be a tie.
const TIE: f64 = 1e-9;

pub(crate) struct DeltaSearch<'a> {
    pub(crate) option_type: OptionType,
    pub(crate) forward: f64,
    pub(crate) years: f64,
    /// Each strike, in rising order, with its undiscounted time value.
    pub(crate) quotes: &'a [(f64, f64)],
    /// The implied volatility of the quote at an index.
    pub(crate) volatility: &'a dyn Fn(usize) -> Option<f64>,
}

#[derive(Clone, Copy)]
struct Solved {
    strike: f64,
    time_value: f64,
    d1: f64,
    d2: f64,
}

impl DeltaSearch<'_> {
    /// A stretch of the quotes that has the nearest, with `rivals` on each side of it. None if that cannot be shown.
    pub(crate) fn around(&self, target: f64, rivals: usize) -> Option<Range<usize>> {
        // In terms of a call's delta, which falls as the strike rises.
        let target = if self.option_type == OptionType::Call { target } else { 1.0 - target };
        let excess = |index: usize| Some(black::normal_cdf(self.solve(index)?.d1) - target);
        let (mut crossing, mut end) = (0, self.quotes.len());
        while crossing < end {
            let middle = crossing.midpoint(end);
            (crossing, end) = if excess(middle)? > 0.0 { (middle + 1, end) } else { (crossing, middle) };
        }
        let near = |reach: usize| crossing.saturating_sub(reach)..self.quotes.len().min(crossing + reach);
        let (pair, stretch) = (near(1), near(2.max(1 + rivals)));
        let best = pair.clone().try_fold(f64::INFINITY, |best, index| Some(best.min(excess(index)?.abs())))?;
        for index in stretch.clone().filter(|index| !pair.contains(index)) {
            let side = if index < crossing { 1.0 } else { -1.0 };
            excess(index).filter(|excess| side * excess > best + TIE)?;
        }
        let are_beyond = self.are_beyond(stretch.end.checked_sub(1)?, stretch.end..self.quotes.len())?
            && self.are_beyond(stretch.start, (0..stretch.start).rev())?;
        are_beyond.then_some(stretch)
    }

    fn solve(&self, index: usize) -> Option<Solved> {
        let (strike, time_value) = self.quotes[index];
        let (d1, deviation) = black::d1(self.forward, strike, self.years, (self.volatility)(index)?)?;
        Some(Solved { strike, time_value, d1, d2: d1 - deviation })
    }

    /// Whether the quotes further out than `edge` all have a `d1` further out too. One that the last solved quote does
    /// not show this for is solved in its turn.
    fn are_beyond(&self, edge: usize, further: impl Iterator<Item = usize>) -> Option<bool> {
        let mut last = self.solve(edge)?;
        let (limit, mut highest) = (last.d1, self.highest_put(last));
        for index in further {
            let ((strike, time_value), forward) = (self.quotes[index], self.forward);
            let is_shown = match (index > edge, last.strike >= forward) {
                // Away from the forward and no dearer, or towards it and no cheaper.
                (true, true) => time_value <= last.time_value,
                (false, false) => time_value <= last.time_value && last.d2 >= 0.0,
                (false, true) => strike >= forward && time_value >= last.time_value,
                (true, false) => strike <= forward && (last.time_value..=highest).contains(&time_value),
            };
            if !is_shown {
                last = self.solve(index)?;
                highest = self.highest_put(last);
                if if index > edge { last.d1 > limit } else { last.d1 < limit } {
                    return Some(false);
                }
            }
        }
        Some(true)
    }

    /// A put's `d1` rises again with its price once `d2` is negative. It cannot pass this one's below this time value.
    fn highest_put(&self, put: Solved) -> f64 {
        black::price(OptionType::Put, self.forward, put.strike, 1.0, put.d1, 1.0)
    }
}

#[cfg(test)]
mod tests {
    use std::cell::RefCell;

    use proptest::{prelude::*, test_runner::RngSeed};

    use super::*;

    /// The stretch, each quote's delta, and how many were solved.
    fn search(
        volatilities: &[f64],
        (years, target, option_type): (f64, f64, OptionType),
    ) -> (Option<Range<usize>>, Vec<f64>, usize) {
        let strike =
            |index: usize| 100.0 * (0.4 * years.sqrt() * (2.0 * index as f64 / volatilities.len() as f64 - 1.0)).exp();
        let quote = |(index, volatility): (usize, &f64)| {
            let side = if strike(index) < 100.0 { OptionType::Put } else { OptionType::Call };
            (strike(index), black::price(side, 100.0, strike(index), years, *volatility, 1.0))
        };
        let (quotes, solved) = (
            &Vec::from_iter(volatilities.iter().enumerate().map(quote)),
            RefCell::new(std::collections::BTreeSet::new()),
        );
        let volatility = &|index: usize| Some(volatilities[index]).inspect(|_| _ = solved.borrow_mut().insert(index));
        let stretch = DeltaSearch { option_type, forward: 100.0, years, quotes, volatility }.around(target, 2);
        let deltas = (0..quotes.len()).map(|it| black::delta(option_type, 100.0, strike(it), years, volatilities[it]));
        (stretch, deltas.collect(), solved.into_inner().len())
    }

    #[test]
    fn few_of_a_smooth_smile_are_solved() {
        let skew: Vec<f64> = (0..400).map(|index| 0.25 - 0.0003 * f64::from(index)).collect();
        for (target, option_type) in
            [0.05, 0.16, 0.5, 0.8].into_iter().flat_map(|it| [(it, OptionType::Put), (it, OptionType::Call)])
        {
            let (stretch, _, solved) = search(&skew, (0.1, target, option_type));
            assert!(stretch.is_some() && solved < 30, "{solved} for the {option_type} of {target}");
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 3000, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..ProptestConfig::default()
        })]

        #[test]
        fn the_stretch_has_the_nearest_and_its_rivals_whatever_quotes_are_wrong(
            (count, usual) in (1..60_usize, 0.1..1.5_f64),
            wrong in prop::collection::vec((0..60_usize, -3.0..4.0_f64), 0..4),
            (years, target, is_call) in (0.002..3.0_f64, 0.01..0.99_f64, any::<bool>()),
        ) {
            let mut volatilities = vec![usual; count];
            wrong.into_iter().for_each(|(index, error)| volatilities[index % count] = (usual * error.exp()).clamp(0.03, 6.0));
            let (stretch, deltas, _) = search(&volatilities, (years, target, if is_call { OptionType::Call } else { OptionType::Put }));
            let nearest = (0..count).min_by(|a, b| (deltas[*a] - target).abs().total_cmp(&(deltas[*b] - target).abs())).unwrap();
            let rivals = [nearest.saturating_sub(2), (nearest + 2).min(count - 1)];
            prop_assert!(stretch.is_none_or(|stretch| rivals.iter().all(|index| stretch.contains(index))));
        }
    }
}
