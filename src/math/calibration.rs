//! Fitting SABR to one expiry's volatilities, by Levenberg and Marquardt's method.

use super::sabr::{Moneyness, Sabr};

/// The fewest quotes that a fit takes.
const FEWEST_QUOTES: usize = 5;
/// The formula is singular at a correlation of 1.
const MOST_RHO: f64 = 0.9999;
const NU_RANGE: (f64, f64) = (1e-4, 500.0);
const MOST_STEPS: usize = 200;
/// The search ends when a step promises to remove less than this share of the squared error...
const SETTLED_SHARE: f64 = 1e-5;
/// ...or to move the volatilities by less than this.
const SETTLED_VOLATILITY: f64 = 1e-9;
/// A fit fails if it misses the quotes by more than this share of their volatility: on average, or at most of them.
const POOR_FIT: f64 = 0.2;

/// An implied volatility for [`SabrFit::new`].
///
/// ```
/// let quote = rollbook::VolatilityQuote::new(2500.0, 0.21).with_weight(4.0);
/// assert_eq!(quote.volatility, 0.21);
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct VolatilityQuote {
    /// In index points.
    pub strike: f64,
    /// Black's, as a fraction.
    pub volatility: f64,
    /// What its squared error is multiplied by.
    pub weight: f64,
}

impl VolatilityQuote {
    /// A quote with a weight of 1.
    pub const fn new(strike: f64, volatility: f64) -> VolatilityQuote {
        VolatilityQuote { strike, volatility, weight: 1.0 }
    }

    /// The quote with another positive weight.
    #[must_use]
    pub const fn with_weight(self, weight: f64) -> VolatilityQuote {
        VolatilityQuote { weight, ..self }
    }
}

/// Why SABR could not be fitted.
///
/// ```
/// use rollbook::{NoSabrFit, SabrFit};
/// assert_eq!(SabrFit::new(100.0, 0.25, 1.0, &[]), Err(NoSabrFit::TooFewQuotes));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, thiserror::Error)]
#[non_exhaustive]
pub enum NoSabrFit {
    /// There are fewer than five quotes.
    #[error("there are fewer than five quotes")]
    TooFewQuotes,
    /// Beta is not from 0 to 1, or another number is not positive and finite.
    #[error("beta must be from 0 to 1, and every other number positive and finite")]
    InvalidInput,
    /// The search did not settle.
    #[error("the search for its parameters did not settle")]
    NotConverged,
    /// The best fit misses the quotes by more than a fifth of their volatility.
    #[error("the best fit misses the quotes by more than a fifth of their volatility")]
    PoorFit,
    /// The best fit gives a negative or an absurd volatility at a quoted strike.
    #[error("the best fit gives a negative or an absurd volatility")]
    AbsurdVolatility,
}

/// Hagan's lognormal SABR smile, fitted to one expiry.
///
/// ```
/// use rollbook::{SabrFit, VolatilityQuote};
/// let smile = [(80.0, 0.291), (90.0, 0.243), (100.0, 0.2), (110.0, 0.172), (120.0, 0.168)];
/// let fit = SabrFit::new(100.0, 0.25, 1.0, &smile.map(|(strike, volatility)| VolatilityQuote::new(strike, volatility)))?;
/// assert!(fit.rho() < 0.0 && fit.error() < 0.002);
/// assert!(fit.volatility(70.0) > Some(0.3));
/// # Ok::<(), rollbook::NoSabrFit>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SabrFit {
    sabr: Sabr,
    forward: f64,
    error: f64,
    quotes: usize,
}

impl SabrFit {
    /// Finds the alpha, rho and nu with the least weighted squared error in volatility. It starts from the quotes alone,
    /// so the same quotes always give the same fit.
    pub fn new(forward: f64, years: f64, beta: f64, quotes: &[VolatilityQuote]) -> Result<SabrFit, NoSabrFit> {
        let positive = |number: f64| number > 0.0 && number.is_finite();
        let valid = |quote: &VolatilityQuote| [quote.strike, quote.volatility, quote.weight].into_iter().all(positive);
        if !(positive(forward) && positive(years) && (0.0..=1.0).contains(&beta) && quotes.iter().all(valid)) {
            return Err(NoSabrFit::InvalidInput);
        }
        if quotes.len() < FEWEST_QUOTES {
            return Err(NoSabrFit::TooFewQuotes);
        }
        let total_weight: f64 = quotes.iter().map(|quote| quote.weight).sum();
        let targets: Vec<Target> = quotes.iter().map(|quote| Target::new(quote, forward, beta, total_weight)).collect();
        let mean: f64 = targets.iter().map(|target| target.weight * target.volatility).sum();

        let fit_from = |start: Sabr| {
            let (sabr, errors) = search(start, &targets).ok_or(NoSabrFit::NotConverged)?;
            // Uneven weights can hide a fit to a few quotes alone.
            if errors.squared.sqrt() > POOR_FIT * mean || 2 * errors.far_misses > targets.len() {
                return Err(NoSabrFit::PoorFit);
            }
            let logs = targets.iter().map(|target| target.log_moneyness);
            let wings = [logs.clone().fold(0.0, f64::min), 0.0, logs.fold(0.0, f64::max)];
            if wings.into_iter().any(|log_moneyness| sabr.volatility(log_moneyness).is_none()) {
                return Err(NoSabrFit::AbsurdVolatility);
            }
            Ok(SabrFit { sabr, forward, error: errors.squared.sqrt(), quotes: quotes.len() })
        };
        let neutral = Sabr { level: mean, beta, rho: 0.0, nu: 0.5 / years.sqrt().max(0.01), years };
        fit_from(first_guess(&targets, neutral).unwrap_or(neutral)).or_else(|_| fit_from(neutral))
    }

    /// The volatility at a strike; none where the formula gives a negative or an absurd one.
    pub fn volatility(&self, strike: f64) -> Option<f64> {
        self.at_log_moneyness((strike / self.forward).ln())
    }

    pub(crate) fn at_log_moneyness(&self, log_moneyness: f64) -> Option<f64> {
        self.sabr.volatility(log_moneyness)
    }

    /// The initial volatility.
    pub fn alpha(&self) -> f64 {
        self.sabr.level * self.forward.powf(1.0 - self.sabr.beta)
    }

    /// The exponent, as it was given.
    pub fn beta(&self) -> f64 {
        self.sabr.beta
    }

    /// The correlation of the forward and its volatility.
    pub fn rho(&self) -> f64 {
        self.sabr.rho
    }

    /// The volatility of volatility.
    pub fn nu(&self) -> f64 {
        self.sabr.nu
    }

    /// The weighted root-mean-square error in volatility, as a fraction.
    pub fn error(&self) -> f64 {
        self.error
    }

    /// How many quotes it was fitted to.
    pub fn quotes(&self) -> usize {
        self.quotes
    }
}

struct Target {
    log_moneyness: f64,
    moneyness: Moneyness,
    volatility: f64,
    /// The weights add up to 1.
    weight: f64,
}

impl Target {
    fn new(quote: &VolatilityQuote, forward: f64, beta: f64, total_weight: f64) -> Target {
        let log_moneyness = (quote.strike / forward).ln();
        let moneyness = Moneyness::new(log_moneyness, beta);
        Target { log_moneyness, moneyness, volatility: quote.volatility, weight: quote.weight / total_weight }
    }
}

/// The normal equations of a weighted least-squares problem in three unknowns.
#[derive(Clone, Copy, Default)]
struct Normal {
    /// Only the lower triangle is filled.
    matrix: [[f64; 3]; 3],
    right: [f64; 3],
    squared: f64,
    /// How many quotes are missed by more than [`POOR_FIT`].
    far_misses: usize,
}

impl Normal {
    fn at(sabr: &Sabr, targets: &[Target]) -> Normal {
        let mut normal = Normal::default();
        for target in targets {
            let (volatility, gradient) = sabr.with_gradient(target.moneyness);
            let miss = target.volatility - volatility;
            normal.add(gradient, miss, target.weight);
            normal.far_misses += usize::from(miss.abs() > POOR_FIT * target.volatility);
        }
        normal
    }

    #[inline]
    fn add(&mut self, row: [f64; 3], miss: f64, weight: f64) {
        for i in 0..3 {
            let weighted = weight * row[i];
            for (cell, other) in self.matrix[i].iter_mut().zip(row).take(i + 1) {
                *cell += weighted * other;
            }
            self.right[i] += weighted * miss;
        }
        self.squared += weight * miss * miss;
    }

    /// Holds one unknown where it is.
    fn pin(&mut self, unknown: usize) {
        for other in 0..3 {
            self.matrix[unknown.max(other)][unknown.min(other)] = f64::from(other == unknown);
        }
        self.right[unknown] = 0.0;
    }

    /// Solves by elimination, with the diagonal raised by the share `damping`.
    fn solve(&self, damping: f64) -> Option<[f64; 3]> {
        let [[a, ..], [b, c, _], [d, e, f]] = self.matrix;
        let [a, c, f] = [a, c, f].map(|diagonal| diagonal * (1.0 + damping) + f64::MIN_POSITIVE);
        let [p, q, r] = self.right;
        let (c, e, q) = (c - b * b / a, e - d * b / a, q - p * b / a);
        let third = (r - p * d / a - q * e / c) / (f - d * d / a - e * e / c);
        let second = (q - e * third) / c;
        let solution = [(p - b * second - d * third) / a, second, third];
        solution.iter().all(|value| value.is_finite()).then_some(solution)
    }
}

/// Matches the level, slope and curvature of a parabola through the quotes near the money to the formula's expansion
/// there (Hagan's 3.1a).
fn first_guess(targets: &[Target], neutral: Sabr) -> Option<Sabr> {
    let mut parabola = Normal::default();
    let variance = neutral.level * neutral.level * neutral.years;
    for Target { log_moneyness: k, volatility, .. } in targets {
        let nearness = 1.0 / (1.0 + k * k / variance);
        parabola.add([1.0, *k, k * k], *volatility, nearness * nearness);
    }
    let [level, slope, curvature] = parabola.solve(0.0).filter(|[level, ..]| *level > 0.0)?;
    let bend = 1.0 - neutral.beta;
    let rho_lambda = 2.0 * slope / level + bend;
    let lambda_squared = (12.0 * curvature / level - bend * bend + 3.0 * rho_lambda * rho_lambda) / 2.0;
    let lambda = lambda_squared.max(rho_lambda * rho_lambda / 0.8).max(0.01).sqrt();
    Some(Sabr { level, rho: rho_lambda / lambda, nu: (lambda * level).clamp(NU_RANGE.0, NU_RANGE.1), ..neutral })
}

fn search(mut sabr: Sabr, targets: &[Target]) -> Option<(Sabr, Normal)> {
    let mut normal = Normal::at(&sabr, targets);
    let mut damping = 1e-4;
    for _ in 0..MOST_STEPS {
        let mut free = normal;
        if sabr.rho.abs() >= MOST_RHO && normal.right[1] * sabr.rho > 0.0 {
            free.pin(1);
        }
        if (sabr.nu <= NU_RANGE.0 && normal.right[2] < 0.0) || (sabr.nu >= NU_RANGE.1 && normal.right[2] > 0.0) {
            free.pin(2);
        }
        let step = free.solve(damping)?;
        let promised: f64 = step.iter().zip(free.right).map(|(step, right)| step * right).sum();
        if promised <= SETTLED_SHARE * normal.squared + SETTLED_VOLATILITY * SETTLED_VOLATILITY {
            return Some((sabr, normal));
        }
        let next = Sabr {
            level: (sabr.level + step[0]).clamp(sabr.level / 2.0, sabr.level * 2.0),
            rho: (sabr.rho + step[1]).clamp(-MOST_RHO, MOST_RHO),
            nu: (sabr.nu + step[2]).clamp(sabr.nu / 4.0, sabr.nu * 4.0 + 0.5).clamp(NU_RANGE.0, NU_RANGE.1),
            ..sabr
        };
        let at_next = Normal::at(&next, targets);
        if at_next.squared < normal.squared {
            (sabr, normal, damping) = (next, at_next, (damping / 10.0).max(1e-12));
        } else {
            damping = (damping * 8.0).max(1e-4);
        }
    }
    None
}
