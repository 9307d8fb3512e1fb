//! The surface across expiries.

use super::*;

const MARCH: Expiry = Expiry::new(Date::known(2019, 3, 15), Settlement::Am);
const JUNE: Expiry = Expiry::new(Date::known(2019, 6, 21), Settlement::Am);
const SABR: Model = Model::Sabr { beta: 1.0 };

fn flex(expiry: &str) -> Contract {
    Contract::new(Expiry::new(date(expiry), Settlement::Pm), OptionType::Put, "951.23".parse().unwrap())
}

fn two_expiries() -> Host {
    let mut host = Host::new();
    host.row("", TODAY, CLOSE, "1000");
    host.chain(TODAY, CLOSE, FEBRUARY, 1004.0, |_| 0.2);
    host.chain(TODAY, CLOSE, MARCH, 1012.0, |_| 0.3);
    host
}

#[test]
fn variance_and_the_log_of_the_forward_are_linear_in_time() {
    let host = two_expiries();
    let (near, far) = (years(TODAY, 16.0, FEBRUARY), years(TODAY, 16.0, MARCH));
    for day in ["2019-01-31", "2019-02-28", "2019-04-30"] {
        let years = years(TODAY, 16.0, flex(day).expiry);
        let share = (years - near) / (far - near);
        let forward = if years < near {
            1000.0 * 1.004_f64.powf(years / near)
        } else {
            1004.0 * (1012.0_f64 / 1004.0).powf(share)
        };
        let variance = if years < near {
            0.04
        } else if years > far {
            0.09
        } else {
            ((1.0 - share) * 0.04 * near + share * 0.09 * far) / years
        };
        for (model, volatility) in
            [(SABR, variance.sqrt()), (Model::BlackOnSmile, variance.sqrt()), (Model::BlackAt(0.5), 0.5)]
        {
            let price = black::price(OptionType::Put, forward, 951.23, years, volatility, 1.0);
            assert_near(host.strict().price(flex(day), model, CLOSE), price, 1e-3, Origin::Model);
            let delta = host.strict().delta(flex(day), model, CLOSE).unwrap().unwrap().value;
            assert!((delta - black::delta(OptionType::Put, forward, 951.23, years, volatility)).abs() < 1e-4);
        }
    }
}

#[test]
fn only_the_expiries_that_a_price_needs_are_fitted() {
    let (mut host, shared) = (two_expiries(), Memo::default());
    host.chain(TODAY, CLOSE, JUNE, 1020.0, |_| 0.3);
    for _ in 0..2 {
        let pricer = Pricer::new(&host, &host.coverage, TODAY, Policy::Strict, Some(&shared));
        pricer.price(flex("2019-02-28"), SABR, CLOSE).unwrap();
        let fits: Vec<_> = pricer.fits().iter().map(|fit| (fit.expiry, fit.quotes, fit.forward.round())).collect();
        assert_eq!(fits, [(FEBRUARY, 21, 1004.0), (MARCH, 21, 1012.0)]);
    }
}

#[test]
fn an_expiry_whose_fit_fails_is_left_out_with_a_warning() {
    let mut host = two_expiries();
    host.quotes.retain(|row| row.0.expiry == FEBRUARY);
    let without = host.strict().price(flex("2019-02-28"), SABR, CLOSE).unwrap();
    host.chain(TODAY, CLOSE, MARCH, 1000.0, |log_moneyness| 0.5 + 0.3 * (log_moneyness * 150.0).sin());
    let pricer = host.strict();
    assert_eq!(pricer.price(flex("2019-02-28"), SABR, CLOSE).unwrap(), without);
    assert!(pricer.take_warnings()[0].message().starts_with("the 2019-03-15 AM expiry is left out"));
}

#[test]
fn a_bad_quote_narrow_enough_to_spoil_a_fit_is_warned_of() {
    let mut host = two_expiries();
    let bad = host.quotes.iter_mut().find(|row| row.0 == put(960)).unwrap();
    bad.2 = Quote::new(CLOSE, "13.45".parse().unwrap(), "13.55".parse().unwrap());
    let pricer = host.strict();
    pricer.price(flex("2019-02-28"), SABR, CLOSE).unwrap();
    assert_eq!(pricer.take_warnings()[0].code(), "sabr-fit-loose");
}

#[test]
fn a_model_price_is_an_estimate_only_if_its_quotes_are_of_another_moment() {
    let (mut host, option) = (two_expiries(), flex("2019-02-28"));
    host.row("", date("2019-01-22"), CLOSE, "1000");
    assert_eq!(
        host.lenient().price(option, SABR, ELEVEN).unwrap().origin,
        Origin::Estimated(Estimate::RepricedFromClose)
    );
    assert_eq!(code(host.on(TODAY, Policy::SameMoment).price(option, SABR, ELEVEN)), "no-intraday-price");
    let next_day = |policy| host.on(date("2019-01-22"), policy).price(option, SABR, CLOSE);
    assert_eq!(next_day(Policy::Estimate).unwrap().origin, Origin::Estimated(Estimate::LastSmile));
    assert_eq!(code(next_day(Policy::Strict)), "missing-price");
}

#[test]
fn a_stated_volatility_needs_no_chain_and_must_be_possible() {
    let mut host = Host::new();
    host.row("", TODAY, CLOSE, "1000");
    let price = black::price(OptionType::Put, 1000.0, 951.23, 41.0 / 365.0, 0.2, 1.0);
    assert_near(host.strict().price(flex("2019-02-28"), Model::BlackAt(0.2), CLOSE), price, 1e-9, Origin::Model);
    for model in [Model::BlackAt(20.0), Model::BlackAt(-0.1), Model::BlackAt(f64::NAN), Model::Sabr { beta: 2.0 }] {
        assert_eq!(code(host.strict().price(flex("2019-02-28"), model, CLOSE)), "invalid-model");
    }
}
