//! The formulas against QuantLib's values, and their own properties.

use proptest::{prelude::*, test_runner::RngSeed};

use super::{
    sabr::{Moneyness, Sabr},
    *,
};
use crate::instrument::OptionType::{Call, Put};

fn rows(table: &str) -> impl Iterator<Item = (&str, Vec<f64>)> {
    table.lines().skip(1).map(|line| (line, line.split(',').filter_map(|cell| cell.parse().ok()).collect()))
}

fn check_black(table: &str) -> usize {
    let check = |(line, numbers): (&str, Vec<f64>)| {
        let [forward, strike, years, volatility, discount, price, delta] = numbers[..] else { panic!("{line}") };
        let kind = if line.starts_with("call") { Call } else { Put };
        let ours = black::price(kind, forward, strike, years, volatility, discount);
        assert!((ours - price).abs() <= 1e-10 * price.max(1.0), "{line}: {ours}");
        assert!((black::delta(kind, forward, strike, years, volatility) - delta.abs()).abs() < 1e-10, "{line}");
        if black::vega(forward, strike, years, volatility) > 1.0 {
            let implied = implied_volatility(kind, forward, strike, years, price, discount).unwrap();
            assert!((implied - volatility).abs() < 1e-7, "{line}: {implied}");
        }
    };
    rows(table).map(check).count()
}

fn check_sabr(table: &str) -> usize {
    let check = |(line, numbers): (&str, Vec<f64>)| {
        let [forward, strike, years, alpha, beta, rho, nu, volatility] = numbers[..] else { panic!("{line}") };
        let sabr = Sabr { level: alpha / forward.powf(1.0 - beta), beta, rho, nu, years };
        let ours = sabr.volatility((strike / forward).ln()).unwrap();
        assert!((ours - volatility).abs() < 1e-9, "{line}: {ours}");
    };
    rows(table).map(check).count()
}

#[test]
fn extracts_of_the_reference_tables_are_matched() {
    assert_eq!(check_black(include_str!("../../tests/valuation/fixtures/black.csv")), 29);
    assert_eq!(check_sabr(include_str!("../../tests/valuation/fixtures/sabr.csv")), 70);
}

#[test]
#[ignore = "needs ../shared/data"]
fn the_whole_reference_tables_are_matched() {
    let read = |name| std::fs::read_to_string(format!("{}/../shared/data/pricing/{name}", env!("CARGO_MANIFEST_DIR")));
    assert_eq!(check_black(&read("black.csv").unwrap()), 144);
    assert_eq!(check_sabr(&read("sabr.csv").unwrap()), 486);
}

#[test]
fn a_price_with_no_volatility_has_a_named_outcome() {
    use NoImpliedVolatility::*;
    let outcome = |strike, years, price| implied_volatility(Put, 100.0, strike, years, price, 0.5).unwrap_err();
    assert_eq!([outcome(120.0, 1.0, 10.0), outcome(90.0, 1.0, 0.0), outcome(90.0, 1.0, -1.0)], [NoTimeValue; 3]);
    assert_eq!(outcome(90.0, 1.0, 45.0), AboveMaximum);
    assert_eq!(outcome(90.0, 0.0, 1.0), Expired);
    assert_eq!([outcome(0.0, 1.0, 1.0), outcome(90.0, f64::NAN, 1.0), outcome(90.0, 1.0, f64::NAN)], [InvalidInput; 3]);
}

#[test]
fn sabr_is_smooth_through_the_money_and_finite_at_its_bounds() {
    for rho in [-0.9999, -0.6, 0.0, 0.9999] {
        let sabr = Sabr { level: 0.2, beta: 0.5, rho, nu: 2.0, years: 0.1 };
        let at = |log_moneyness| sabr.volatility(log_moneyness).unwrap();
        // The series gives way to the closed form at 1e-5.
        for edge in [0.0, 1e-5, -1e-5] {
            assert!((at(edge + 1e-9) - at(edge - 1e-9)).abs() < 1e-8, "{rho} {edge}");
        }
        assert!(at(-2.0) > 0.0 && at(1.0) > 0.0);
    }
}

#[test]
fn a_negative_or_absurd_volatility_is_caught() {
    assert_eq!(Sabr { level: 0.3, beta: 1.0, rho: -0.99, nu: 3.0, years: 5.0 }.volatility(0.0), None);
    assert_eq!(Sabr { level: 0.3, beta: 0.0, rho: 0.0, nu: 1.0, years: 1.0 }.volatility(-12.0), None);
}

#[test]
fn a_fit_that_fails_says_why() {
    let quotes = |volatilities: &[f64]| -> Vec<_> {
        volatilities
            .iter()
            .zip(0..)
            .map(|(volatility, n)| VolatilityQuote::new(f64::from(85 + 5 * n), *volatility))
            .collect()
    };
    let fit = |beta, volatilities: &[f64]| SabrFit::new(100.0, 0.1, beta, &quotes(volatilities));
    assert_eq!(fit(1.0, &[0.2; 4]), Err(NoSabrFit::TooFewQuotes));
    assert_eq!(fit(1.5, &[0.2; 5]), Err(NoSabrFit::InvalidInput));
    assert_eq!(fit(1.0, &[0.2, 0.2, f64::NAN, 0.2, 0.2]), Err(NoSabrFit::InvalidInput));
    assert_eq!(fit(1.0, &[0.1, 0.6, 0.1, 0.6, 0.1, 0.6, 0.1]), Err(NoSabrFit::PoorFit));
    for beta in [0.0, 0.5, 1.0] {
        assert!(fit(beta, &[0.2; 7]).unwrap().error() < 1e-3, "a flat smile is fitted at beta {beta}");
        assert!(fit(beta, &[0.26, 0.24, 0.22, 0.2, 0.18, 0.16, 0.14]).unwrap().error() < 5e-3, "and a straight one");
    }
}

prop_compose! {
    /// Parameters for which Hagan's expansion holds.
    fn any_sabr()(level in 0.08..0.8, beta in 0.0..1.3_f64, rho in -0.95..0.6, spread in 0.1..1.2, years in 0.005..2.0_f64) -> Sabr {
        Sabr { level, beta: beta.min(1.0), rho, nu: spread / years.sqrt(), years }
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn calibration_recovers_known_parameters(sabr in any_sabr(), count in 5..40_u32) {
        let deviation = sabr.level * sabr.years.sqrt();
        let quote = |n| {
            let log_moneyness = deviation.min(0.4) * (4.5 * f64::from(n) / f64::from(count - 1) - 3.0);
            VolatilityQuote::new(3000.0 * log_moneyness.exp(), sabr.volatility(log_moneyness).unwrap())
        };
        let fit = SabrFit::new(3000.0, sabr.years, sabr.beta, &(0..count).map(quote).collect::<Vec<_>>()).unwrap();
        prop_assert!((fit.alpha() / 3000_f64.powf(1.0 - sabr.beta) - sabr.level).abs() < 1e-6, "{fit:?}");
        prop_assert!((fit.rho() - sabr.rho).abs() < 1e-5 && (fit.nu() / sabr.nu - 1.0).abs() < 1e-5, "{fit:?}");
        prop_assert!(fit.error() < 1e-7 && fit.quotes() == count as usize);
    }

    #[test]
    fn the_gradient_equals_finite_differences(sabr in any_sabr(), log_moneyness in prop_oneof![-0.8..0.5, -1e-6..1e-6]) {
        let at = Moneyness::new(log_moneyness, sabr.beta);
        for (index, slope) in sabr.with_gradient(at).1.into_iter().enumerate() {
            let bumped = |by: f64| {
                let mut bumped = sabr;
                *[&mut bumped.level, &mut bumped.rho, &mut bumped.nu][index] += by;
                bumped.with_gradient(at).0
            };
            prop_assert!((slope - (bumped(1e-5) - bumped(-1e-5)) / 2e-5).abs() < 1e-5 * slope.abs().max(1.0));
        }
    }

    #[test]
    fn a_smile_passes_through_its_knots_and_stays_positive(
        knots in prop::collection::vec((-0.5..0.3, 0.01..2.0), 1..12),
        years in 0.001..3.0,
        anywhere in -10.0..10.0,
    ) {
        let knots: Vec<_> = knots.into_iter().map(|(log_moneyness, volatility)| Knot { log_moneyness, volatility }).collect();
        let smile = Smile::new(knots.clone(), years).unwrap();
        for knot in knots {
            prop_assert!((smile.volatility(knot.log_moneyness) - knot.volatility).abs() < 1e-12);
        }
        for volatility in [smile.volatility(anywhere), smile.volatility(anywhere / 30.0), smile.moved(anywhere, 0.2, 0.1)] {
            prop_assert!(volatility > 0.0 && volatility.is_finite());
        }
    }

    #[test]
    fn prices_fall_along_a_wing(sabr in any_sabr(), edge in 0.0..2.5_f64) {
        let deviation = (sabr.level * sabr.years.sqrt()).min(0.2);
        let knot = |n| {
            let log_moneyness = deviation * (edge + 0.2) * f64::from(n) / 4.0;
            Knot { log_moneyness, volatility: sabr.volatility(log_moneyness).unwrap() }
        };
        let smile = Smile::new((-4..=4).map(knot).collect(), sabr.years).unwrap();
        for (kind, side) in [(Call, 1.0), (Put, -1.0)] {
            let price = |n: i32| {
                let log_moneyness: f64 = side * deviation * (edge + 0.2 + f64::from(n) / 4.0);
                black::price(kind, 1.0, log_moneyness.exp(), sabr.years, smile.volatility(log_moneyness), 1.0)
            };
            prop_assert!((0..40).all(|n| price(n + 1) <= price(n)));
        }
    }
}
