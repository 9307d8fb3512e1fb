//! A smile drawn through quoted volatilities, with no model.
//!
//! Lengths along it are in deviations: the standard deviation of the log of the forward at the money.

/// The curvature between two knots comes from the knots within about this many deviations.
const CURVATURE_REACH: f64 = 0.6;
/// The most knots on each side that the curvature looks at.
const CURVATURE_KNOTS: usize = 6;
/// The curvature changes a volatility by this share at most.
const MOST_BEND: f64 = 0.1;
/// Slopes are measured over this many deviations, so that one rounded quote does not set them.
const SLOPE_REACH: f64 = 0.5;
/// A falling slope takes a wing's variance down to this share at most.
const WING_FLOOR: f64 = 0.5;
/// How far the volatility at the money moves with the forward, in units of the skew (Bergomi, Smile dynamics IV, 2009).
const SKEW_STICKINESS: f64 = 1.5;

/// Volatility against `ln(strike / forward)`.
#[derive(Clone, Debug)]
pub(crate) struct Smile {
    /// Never empty, and strictly rising in log-moneyness.
    knots: Vec<Knot>,
    root_years: f64,
    deviation: f64,
    /// The slope at the money.
    skew: f64,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Knot {
    pub(crate) log_moneyness: f64,
    pub(crate) volatility: f64,
}

impl Smile {
    /// The smile through these knots, if there are any.
    pub(crate) fn new(mut knots: Vec<Knot>, years: f64) -> Option<Smile> {
        knots.sort_by(|a, b| a.log_moneyness.total_cmp(&b.log_moneyness));
        knots.dedup_by_key(|knot| knot.log_moneyness);
        let nearest = knots.iter().min_by(|a, b| a.log_moneyness.abs().total_cmp(&b.log_moneyness.abs()))?;
        let deviation = nearest.volatility * years.sqrt();
        let mut smile = Smile { knots, root_years: years.sqrt(), deviation, skew: 0.0 };
        let reach = SLOPE_REACH * deviation;
        smile.skew = (smile.volatility(reach) - smile.volatility(-reach)) / (2.0 * reach);
        Some(smile)
    }

    pub(crate) fn knots(&self) -> usize {
        self.knots.len()
    }

    /// Whether there are knots on both sides.
    pub(crate) fn spans(&self, log_moneyness: f64) -> bool {
        (self.knots[0].log_moneyness..=self.knots[self.knots.len() - 1].log_moneyness).contains(&log_moneyness)
    }

    /// Always positive, and the knot's own at a knot.
    pub(crate) fn volatility(&self, log_moneyness: f64) -> f64 {
        match self.knots.partition_point(|knot| knot.log_moneyness < log_moneyness) {
            0 => self.wing(-1.0, self.knots.iter(), log_moneyness),
            above if above == self.knots.len() => self.wing(1.0, self.knots.iter().rev(), log_moneyness),
            above => self.between(above, log_moneyness),
        }
    }

    /// The volatility after the log of the forward has moved by `shift`, with the share `left` of the variance to expiry
    /// still to come. The smile floats with the forward, keeps its shape in deviations, and moves along its skew.
    pub(crate) fn moved(&self, log_moneyness: f64, shift: f64, left: f64) -> f64 {
        let floated = self.volatility(log_moneyness / left.sqrt());
        (floated + SKEW_STICKINESS * self.skew * shift).clamp(floated / 2.0, floated * 2.0)
    }

    /// The chord between two knots, bent as a parabola through the knots around them is.
    fn between(&self, above: usize, log_moneyness: f64) -> f64 {
        let (left, right) = (self.knots[above - 1], self.knots[above]);
        let (past, width) = (log_moneyness - left.log_moneyness, right.log_moneyness - left.log_moneyness);
        let chord = left.volatility + past / width * (right.volatility - left.volatility);
        let around = &self.knots[above.saturating_sub(CURVATURE_KNOTS)..self.knots.len().min(above + CURVATURE_KNOTS)];
        let reach = (CURVATURE_REACH * self.deviation).max(0.75 * width);
        let bend = curvature(around, left.log_moneyness + width / 2.0, reach) * past * (past - width);
        chord + bend.clamp(-MOST_BEND * chord, MOST_BEND * chord)
    }

    /// Beyond the last knot, variance leaves at its slope there and turns, over one deviation, to grow in proportion to
    /// log-moneyness: the steepest kind of wing that is free of arbitrage (Lee, The moment formula, 2004).
    fn wing<'a>(&'a self, side: f64, mut inwards: impl Iterator<Item = &'a Knot>, log_moneyness: f64) -> f64 {
        let Some(last) = inwards.next() else { return 0.0 };
        let (edge, variance) = (side * last.log_moneyness, last.volatility * last.volatility);
        let far_enough = |knot: &&Knot| edge - side * knot.log_moneyness >= SLOPE_REACH * self.deviation;
        let mut innermost = None;
        let Some(inner) = inwards.inspect(|knot| innermost = Some(*knot)).find(far_enough).or(innermost) else {
            return last.volatility;
        };
        // A steeper start would make an option dearer than the one inside it. The root bounds Mills' ratio from below.
        let own_deviation = last.volatility * self.root_years;
        let deviations = edge.max(0.0) / own_deviation + own_deviation / 2.0;
        let steepest = 4.0 * last.volatility / self.root_years / (deviations + (deviations * deviations + 4.0).sqrt());
        let slope = (variance - inner.volatility * inner.volatility) / (edge - side * inner.log_moneyness);
        let slope = slope.clamp(-steepest, steepest);

        // Quotes that end short of the wing keep their slope until it begins.
        let (out, start) = (side * log_moneyness, edge.max(SLOPE_REACH * self.deviation));
        let at_start = (variance + slope * (out.min(start) - edge)).max(WING_FLOOR * variance);
        let (beyond, tail) = ((out - start).max(0.0), at_start / start.max(2.0 * self.deviation));
        let turning = (slope - tail) * self.deviation * -(-beyond / self.deviation).exp_m1();
        let straight = at_start + tail * beyond;
        (straight + turning).max(WING_FLOOR * straight).sqrt()
    }
}

/// The coefficient of the square in a least-squares parabola, weighted to the knots within `reach` of `centre`.
fn curvature(knots: &[Knot], centre: f64, reach: f64) -> f64 {
    let (mut moments, mut products) = ([0.0; 5], [0.0; 3]);
    for knot in knots {
        let x = (knot.log_moneyness - centre) / reach;
        let mut term = (1.0 + x * x).powi(-2);
        for (power, moment) in moments.iter_mut().enumerate() {
            *moment += term;
            products.get_mut(power).into_iter().for_each(|product| *product += term * knot.volatility);
            term *= x;
        }
    }
    // Cramer's rule, by the cofactors of the last column.
    let [m0, m1, m2, m3, m4] = moments;
    let cofactors = [m1 * m3 - m2 * m2, m1 * m2 - m0 * m3, m0 * m2 - m1 * m1];
    let expand = |column: [f64; 3]| column.iter().zip(cofactors).map(|(cell, cofactor)| cell * cofactor).sum::<f64>();
    let determinant = expand([m2, m3, m4]);
    if determinant > 1e-9 * m0 * m2 * m4 { expand(products) / determinant / (reach * reach) } else { 0.0 }
}
