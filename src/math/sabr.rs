//! The lognormal SABR volatility of Hagan, Kumar, Lesniewski and Woodward (Managing smile risk, 2002), formula 2.17.

/// Below this, `z / x(z)` is taken from its series, because the closed form tends to 0 / 0.
const SMALL_Z: f64 = 1e-4;
/// A standard deviation of the log of the forward beyond which the expansion has plainly broken down.
const ABSURD_DEVIATION: f64 = 5.0;

/// SABR's parameters for one expiry.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Sabr {
    /// `alpha / forward ^ (1 - beta)`, which is near the volatility at the money whatever beta is.
    pub(super) level: f64,
    pub(super) beta: f64,
    pub(super) rho: f64,
    pub(super) nu: f64,
    pub(super) years: f64,
}

/// The parts of the formula that depend on the strike and beta alone.
#[derive(Clone, Copy)]
pub(super) struct Moneyness {
    /// `(forward / strike) ^ ((1 - beta) / 2)`
    backbone: f64,
    /// `z` for `nu / level` = 1.
    distance: f64,
    /// The volatility for a level of 1, before the smile and the correction in time.
    scale: f64,
}

impl Moneyness {
    /// From `ln(strike / forward)`.
    pub(super) fn new(log_moneyness: f64, beta: f64) -> Moneyness {
        if beta == 1.0 {
            return Moneyness { backbone: 1.0, distance: -log_moneyness, scale: 1.0 };
        }
        let bent = (1.0 - beta) * log_moneyness;
        let (backbone, square) = ((-bent / 2.0).exp(), bent * bent);
        let scale = backbone / (1.0 + square / 24.0 + square * square / 1920.0);
        Moneyness { backbone, distance: -log_moneyness / backbone, scale }
    }
}

impl Sabr {
    /// The volatility at `ln(strike / forward)`; none where the formula gives a negative or an absurd one.
    pub(super) fn volatility(&self, log_moneyness: f64) -> Option<f64> {
        let (volatility, _) = self.with_gradient(Moneyness::new(log_moneyness, self.beta));
        (volatility > 0.0 && volatility * self.years.sqrt() < ABSURD_DEVIATION).then_some(volatility)
    }

    /// The volatility, and its derivatives by `level`, `rho` and `nu`.
    #[inline]
    pub(super) fn with_gradient(&self, at: Moneyness) -> (f64, [f64; 3]) {
        let Sabr { level, beta, rho, nu, years } = *self;
        let z = nu / level * at.distance;
        let (smile, smile_by_z, smile_by_rho) = z_over_x(z, rho);

        let local = level * at.backbone;
        let elasticity = (1.0 - beta) * (1.0 - beta) * local * local * (1.0 / 24.0);
        let (cross, convexity) = (beta * local * 0.25, (2.0 - 3.0 * rho * rho) / 24.0);
        let correction = 1.0 + years * (elasticity + cross * rho * nu + convexity * nu * nu);

        let smile_in_time = smile * years;
        let by_level = (smile - smile_by_z * z) * correction + smile_in_time * (2.0 * elasticity + cross * rho * nu);
        let by_rho = level * (smile_by_rho * correction + smile_in_time * nu * (cross - rho * nu * 0.25));
        let by_nu =
            smile_by_z * at.distance * correction + level * smile_in_time * (cross * rho + 2.0 * convexity * nu);
        (at.scale * level * smile * correction, [at.scale * by_level, at.scale * by_rho, at.scale * by_nu])
    }
}

/// `z / x(z)`, and its derivatives by `z` and `rho`.
#[inline]
fn z_over_x(z: f64, rho: f64) -> (f64, f64, f64) {
    if z.abs() < SMALL_Z {
        let curve = (2.0 - 3.0 * rho * rho) / 12.0;
        return (1.0 + z * (curve * z - rho / 2.0), 2.0 * curve * z - rho / 2.0, -z * (1.0 + rho * z) / 2.0);
    }
    // x(z, rho) = -x(-z, -rho). Taking the side on which z - rho is positive avoids a cancellation in the far wing.
    let side = if z >= rho { 1.0 } else { -1.0 };
    let (z, rho) = (side * z, side * rho);
    let root = ((z - rho) * (z - rho) + (1.0 - rho * rho)).sqrt();
    let (above, per_below) = (root + z - rho, 1.0 / (1.0 - rho));
    let per_x = 1.0 / (above * per_below).ln();
    let (ratio, per_both) = (z * per_x, 1.0 / (root * above));
    let x_by_rho = per_below - (z + root) * per_both;
    (ratio, side * per_x * (1.0 - ratio * above * per_both), -side * ratio * per_x * x_by_rho)
}
