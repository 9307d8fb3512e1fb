//! Options with no quote.

use super::{Origin::*, *};

const REPRICED: Origin = Estimated(Estimate::RepricedFromClose);

fn skewed(log_moneyness: f64) -> f64 {
    0.2 - 0.5 * log_moneyness + log_moneyness * log_moneyness
}

fn closing_market(smile: fn(f64) -> f64) -> Host {
    let mut host = Host::new();
    host.chain(TODAY, CLOSE, FEBRUARY, 1000.0, smile);
    host.row("", TODAY, CLOSE, "1000");
    host
}

fn true_put(strike: f64, forward: f64, years: f64, volatility: f64) -> f64 {
    black::price(OptionType::Put, forward, strike, years, volatility, 1.0)
}

/// The variance left at 11:00 on the day of the tests, over that left at its close. Nine days to February are closed.
fn variance_at_eleven() -> f64 {
    let (open_days, elapsed) = (365.0 * years(TODAY, 16.0, FEBRUARY) - 9.0, 1.5 / 6.5);
    1.0 + 0.75 * (1.0 - elapsed * (2.0 - 3.0 * elapsed + 2.0 * elapsed * elapsed)) / open_days
}

#[test]
fn a_missing_quote_is_priced_from_its_neighbours_with_their_spread() {
    let mut host = closing_market(skewed);
    host.quotes.retain(|row| row.0.strike != 960.into());
    let truth = true_put(960.0, 1000.0, years(TODAY, 16.0, FEBRUARY), skewed(0.96_f64.ln()));
    for policy in [Policy::Estimate, Policy::SameMoment] {
        let (pricer, origin) = (host.on(TODAY, policy), Estimated(Estimate::NeighbourSmile));
        assert_near(pricer.mid(put(960), CLOSE), truth, 1e-6, origin);
        assert_near(pricer.mid(call(960), CLOSE), truth + 40.0, 1e-6, origin);
        assert_near(pricer.bid(put(960), CLOSE), truth * 0.95, truth * 0.03, origin);
    }
    let error = host.strict().mid(put(960), CLOSE).unwrap_err();
    assert_eq!(error.to_string(), "the data has no mid for the 2019-02-15 AM 960 put at the close on 2019-01-18");
}

#[test]
fn a_price_during_the_day_is_repriced_from_the_close() {
    let mut host = closing_market(|_| 0.2);
    host.row("", TODAY, ELEVEN, "990");
    let years = years(TODAY, 16.0, FEBRUARY) * variance_at_eleven();
    for strike in [1000, 1010] {
        assert_near(
            host.lenient().mid(put(strike), ELEVEN),
            true_put(strike.into(), 990.0, years, 0.2),
            1e-5,
            REPRICED,
        );
    }
    let closing = host.strict().bid_ask(put(1000), CLOSE).unwrap().value;
    let repriced = host.lenient().bid_ask(put(1000), ELEVEN).unwrap().value;
    assert!(to_f64(repriced.ask - repriced.bid - closing.ask + closing.bid).abs() < 1e-9);
    let delta = host.lenient().delta(put(960), super::Model::Quotes, ELEVEN).unwrap().unwrap();
    assert!(
        (delta.value - black::delta(OptionType::Put, 990.0, 960.0, years, 0.2)).abs() < 1e-6
            && delta.origin == REPRICED
    );
    assert_eq!(code(host.on(TODAY, Policy::SameMoment).mid(put(1000), ELEVEN)), "no-intraday-price");
    assert_eq!(code(host.strict().mid(put(1000), ELEVEN)), "missing-price");
}

#[test]
fn volatility_was_higher_when_spot_was_lower() {
    let mut host = closing_market(skewed);
    host.row("", TODAY, ELEVEN, "980");
    let volatility = 0.2 + 1.5 * -0.5 * 0.98_f64.ln();
    assert_near(
        host.lenient().mid(put(980), ELEVEN),
        true_put(980.0, 980.0, years(TODAY, 16.0, FEBRUARY) * variance_at_eleven(), volatility),
        1e-4,
        REPRICED,
    );
}

#[test]
fn a_smile_is_carried_for_five_trading_days_and_the_day_is_named() {
    let mut host = closing_market(|_| 0.2);
    for day in ["2019-01-22", "2019-01-28", "2019-01-29"] {
        host.row("", date(day), CLOSE, "1010");
    }
    let tuesday = host.on(date("2019-01-22"), Policy::SameMoment);
    // Of the 27.73 days to expiry 9 were closed; after the long weekend, 6 of 23.73.
    let variance = 0.04 * years(TODAY, 16.0, FEBRUARY) * (17.0 + 17.5 / 24.0) / (18.0 + 17.5 / 24.0);
    assert_near(
        tuesday.mid(put(1000), CLOSE),
        true_put(1000.0, 1010.0, 1.0, variance.sqrt()),
        1e-5,
        Estimated(Estimate::LastSmile),
    );
    assert_eq!(tuesday.take_warnings()[0].message(), "the data has no options on the trading day 2019-01-22");
    let mid = |day, policy| code(host.on(date(day), policy).mid(put(1000), CLOSE));
    assert_eq!(mid("2019-01-22", Policy::Strict), "missing-price");
    assert_eq!(mid("2019-01-28", Policy::Estimate), "no error");
    assert_eq!(mid("2019-01-29", Policy::Estimate), "missing-price");
}

#[test]
fn neither_later_days_nor_shared_smiles_change_an_estimate() {
    let (mut host, shared) = (closing_market(skewed), Memo::default());
    host.row("soq", TODAY, CLOSE, "1005");
    let alone = host.lenient().mid(put(965), ELEVEN).unwrap();
    host.chain(date("2019-01-22"), CLOSE, FEBRUARY, 900.0, |_| 0.5);
    host.row("", date("2019-01-22"), CLOSE, "900");
    for _ in 0..2 {
        let mid = |policy| Pricer::new(&host, &host.coverage, TODAY, policy, Some(&shared)).mid(put(965), ELEVEN);
        assert_eq!(mid(Policy::Estimate).unwrap(), alone);
        assert_eq!([code(mid(Policy::Strict)), code(mid(Policy::SameMoment))], ["missing-price", "no-intraday-price"]);
    }
}

#[test]
fn with_a_strike_step_a_bid_is_a_price_of_five_cents() {
    let mut host = closing_market(|_| 0.2);
    assert!(!host.lenient().has_bid(put(905), CLOSE).unwrap());
    host.coverage = host.coverage.with_strike_step(5.into());
    assert!(host.lenient().has_bid(put(905), CLOSE).unwrap() && !host.lenient().has_bid(put(805), CLOSE).unwrap());
    assert!(host.lenient().is_quoted(put(905), CLOSE).unwrap());
}

#[test]
fn without_calls_the_forward_comes_from_spot_and_recent_dividends() {
    let mut host = closing_market(|_| 0.2);
    host.quotes.retain(|row| row.0.option_type == OptionType::Put);
    let (years, mid) = (years(TODAY, 16.0, FEBRUARY), to_f64(host.strict().mid(put(960), CLOSE).unwrap().value));
    let check = |host: &Host, forward: f64, warnings: usize| {
        let pricer = host.strict();
        let delta = pricer.delta(put(960), super::Model::Quotes, CLOSE).unwrap().unwrap();
        let volatility = crate::math::implied_volatility(OptionType::Put, forward, 960.0, years, mid, 1.0).unwrap();
        assert!((delta.value - black::delta(OptionType::Put, forward, 960.0, years, volatility)).abs() < 1e-9);
        assert_eq!((delta.origin, pricer.take_warnings().len()), (Observed, warnings));
    };
    check(&host, 1000.0, 1);
    host.row("dividends", date("2018-09-14"), CLOSE, "4");
    host.row("dividends", date("2018-12-14"), CLOSE, "5");
    check(&host, 1000.0 * (-0.02 * years).exp(), 0);
}

#[test]
fn a_mid_below_intrinsic_value_has_no_delta() {
    let mut host = closing_market(|_| 0.2);
    host.add(put(1300), "close", "298", "299");
    assert_eq!(host.lenient().delta(put(1300), super::Model::Quotes, CLOSE).unwrap(), None);
}
