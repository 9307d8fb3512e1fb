//! Spot, the SOQ, named series, rates and dividends.

use super::{Origin::*, *};
use crate::{
    market::series::{STANDARD_SERIES, SeriesDefinition},
    math::RateConvention,
};

const CARRIED: Origin = Estimated(Estimate::CarriedSeries);

fn standard(name: &str) -> &'static SeriesDefinition {
    STANDARD_SERIES.iter().find(|series| series.name == name).unwrap()
}

fn with_rows(rows: &[(&'static str, &str, &str)]) -> Host {
    let mut host = Host::new();
    host.series.clear();
    rows.iter().for_each(|(name, day, value)| host.row(name, date(day), CLOSE, value));
    host
}

#[test]
fn spot_is_interpolated_from_the_soq_else_the_previous_close() {
    let mut host = with_rows(&[("", "2019-01-17", "900"), ("", "2019-01-18", "1100"), ("soq", "2019-01-17", "5")]);
    let (midday, interpolated) = (time("12:45").into(), Estimated(Estimate::InterpolatedSpot));
    assert_near(host.lenient().spot(midday), 900.0 + 200.0 * (0.25 + 0.75 / 2.0), 1e-9, interpolated);
    assert_near(host.lenient().opening_quotation(), 1100.0, 0.0, Estimated(Estimate::SoqAsClose));
    assert_eq!(code(host.strict().opening_quotation()), "missing-price");

    host.row("soq", TODAY, CLOSE, "1000");
    assert_near(host.lenient().spot(Time::OPEN.into()), 1000.0, 0.0, interpolated);
    assert_near(host.lenient().spot(midday), 1000.0 + 100.0 * (0.1 + 0.9 / 2.0), 1e-9, interpolated);
    assert_near(host.strict().spot(Time::CLOSE.into()), 1100.0, 0.0, Observed);
    assert_near(host.strict().close_on(host.strict().date_ago(1).unwrap()), 900.0, 0.0, Observed);
    assert_eq!(code(host.strict().spot(midday)), "missing-price");
    assert_eq!(code(host.on(TODAY, Policy::SameMoment).spot(midday)), "no-intraday-price");
    assert_eq!(code(host.lenient().date_ago(u32::MAX)), "short-history");
}

#[test]
fn a_day_with_no_close_is_named() {
    let host = with_rows(&[("", "2019-01-17", "900")]);
    for at in [ELEVEN, CLOSE] {
        assert_eq!(
            host.lenient().spot(at).unwrap_err().to_string(),
            "the trading day 2019-01-18 has no close of the underlying"
        );
    }
}

#[test]
fn the_vix_is_known_from_the_close_and_carried_for_five_days() {
    let host = with_rows(&[("vix", "2019-01-17", "20"), ("vix", "2019-01-18", "30")]);
    let vix = |day, policy, at| host.on(date(day), policy).series(standard("vix"), at, 0);
    assert_near(vix("2019-01-18", Policy::Strict, ELEVEN), 0.2, 0.0, Observed);
    assert_near(vix("2019-01-18", Policy::Strict, CLOSE), 0.3, 0.0, Observed);
    assert_near(vix("2019-01-22", Policy::Strict, ELEVEN), 0.3, 0.0, Observed);
    assert_near(host.strict().series(standard("vix"), ELEVEN, 1), 0.2, 0.0, Observed);
    assert_eq!(code(vix("2019-01-22", Policy::Strict, CLOSE)), "missing-price");
    assert_near(vix("2019-01-28", Policy::Estimate, CLOSE), 0.3, 0.0, CARRIED);
    assert_eq!(code(vix("2019-01-29", Policy::Estimate, CLOSE)), "series-gap");
    assert_eq!(code(vix("2019-01-17", Policy::Estimate, ELEVEN)), "missing-series");
}

#[test]
fn a_rate_is_known_from_the_open_and_carries_forward() {
    let host = with_rows(&[("tbill_4w", "2019-01-18", "2.5"), ("tbill_13w", "2019-01-18", "250")]);
    assert_near(host.strict().series(standard("tbill_4w"), ELEVEN, 0), 0.025, 0.0, Observed);
    let later = host.on(date("2019-03-01"), Policy::Strict);
    assert_near(later.series(standard("tbill_4w"), CLOSE, 0), 0.025, 0.0, Observed);
    assert_eq!(later.take_warnings()[0].code(), "old-rate");
    assert_eq!(code(later.series(standard("tbill_13w"), CLOSE, 0)), "impossible-value");
}

#[test]
fn the_13_week_bill_stands_in_only_before_a_one_month_series_begins() {
    for name in ["tbill_4w", "treasury_1m"] {
        let mut host = with_rows(&[("tbill_13w", "2001-07-30", "4")]);
        let rate =
            |host: &Host, day| host.on(date(day), Policy::Strict).rate(standard(name), RateConvention::AnnualYield);
        let convention = RateConvention::Discount { tenor_days: 91 };
        let value = super::super::series::Rate { annual: Decimal::new(4, 2), convention };
        assert_eq!(rate(&host, "2001-07-30").unwrap(), Sourced { value, origin: Fallback });
        assert!(rate(&host, "2001-07-31").unwrap_err().diagnostic().help().unwrap().contains(&format!("{name}.csv")));
        host.row(name, date("2001-08-01"), CLOSE, "3");
        assert_eq!(
            [rate(&host, "2001-07-31"), rate(&host, "2001-08-01")].map(|rate| rate.unwrap().origin),
            [Fallback, Observed]
        );
    }
}

#[test]
fn a_day_with_no_dividend_row_has_none_while_the_series_lasts() {
    let host = with_rows(&[("dividends", "2019-01-18", "0.4"), ("dividends", "2019-04-18", "0.5")]);
    let paid = |day| {
        let pricer = host.on(date(day), Policy::Strict);
        (pricer.dividends().map(|paid| to_f64(paid.value)).ok(), pricer.take_warnings().len())
    };
    assert_eq!(paid("2019-01-18"), (Some(0.4), 0));
    assert_eq!(["2019-01-17", "2019-01-22", "2019-03-01"].map(paid), [(Some(0.0), 0); 3]);
    assert_eq!(["2018-12-03", "2019-06-03"].map(paid), [(Some(0.0), 1); 2]);
    assert_eq!(["2018-06-01", "2019-09-03"].map(paid), [(None, 0); 2]);
    assert_eq!(code(Host::new().lenient().dividends()), "missing-dividends");
}

#[test]
fn dividends_follow_from_the_total_return_and_catch_up_after_a_gap() {
    let closes =
        [("", "2019-01-16", "1000"), ("", "2019-01-17", "1010"), ("", "2019-01-18", "990"), ("", "2019-01-22", "1010")];
    let mut host = with_rows(&closes);
    for (day, value) in [("2019-01-16", "2000"), ("2019-01-17", "2019.9"), ("2019-01-22", "2021.91990")] {
        host.row("total_return", date(day), CLOSE, value);
    }
    assert_near(host.on(date("2019-01-17"), Policy::Strict).dividends(), -0.05, 1e-12, Observed);
    assert_near(host.lenient().dividends(), 0.0, 0.0, CARRIED);
    assert_eq!(code(host.strict().dividends()), "missing-price");
    assert_near(host.on(date("2019-01-22"), Policy::Estimate).dividends(), 1.01, 1e-12, CARRIED);
    assert_eq!(code(host.on(date("2019-02-01"), Policy::Estimate).dividends()), "missing-dividends");
    host.row("total_return", TODAY, CLOSE, "100");
    assert_eq!(code(host.lenient().dividends()), "impossible-value");
}

#[test]
fn a_negative_dividend_beyond_rounding_is_used_with_a_warning() {
    for (total_return, points, warnings) in [("2019.9", -0.05, 0), ("2000", -10.0, 1)] {
        let mut host = with_rows(&[("", "2019-01-17", "1000"), ("", "2019-01-18", "1010")]);
        host.row("total_return", date("2019-01-17"), CLOSE, "2000");
        host.row("total_return", date("2019-01-18"), CLOSE, total_return);
        let pricer = host.on(date("2019-01-18"), Policy::Strict);
        assert_near(pricer.dividends(), points, 1e-12, Observed);
        assert_eq!(pricer.take_warnings().len(), warnings);
    }
}
