//! Which rows count, averages over a window, and hosts that answer wrongly.

use std::error::Error as _;

use super::{Origin::*, *};
use crate::{diagnostic::ErrorKind, market::MarketKind};

fn with_rows(rows: &[(&str, &str, &str)]) -> Host {
    let mut host = Host::new();
    rows.iter().for_each(|(at, bid, ask)| host.add(put(1000), at, bid, ask));
    host
}

#[test]
fn the_close_is_the_untimed_row_else_the_last_by_the_bell() {
    let close = |rows| with_rows(rows).strict().mid(put(1000), CLOSE);
    assert_near(close(&[("15:59", "1", "2"), ("close", "3", "4"), ("16:14", "5", "6")]), 3.5, 0.0, Observed);
    assert_near(close(&[("15:59", "1", "2"), ("16:00", "3", "4"), ("16:14", "5", "6")]), 3.5, 0.0, Observed);
    assert_near(close(&[("close", "0", "0.05")]), 0.025, 0.0, Observed);
    assert_eq!(code(close(&[("16:14", "5", "6")])), "missing-price");
}

#[test]
fn a_row_that_is_no_quote_never_marks_a_position() {
    for (bid, ask) in [("0", "0"), ("5", "4"), ("5", "0"), ("-1", "4")] {
        for at in ["close", "15:59"] {
            let host = with_rows(&[("10:00", "1", "2"), ("10:30", bid, ask), (at, bid, ask)]);
            assert_near(host.strict().mid(put(1000), ELEVEN), 1.5, 0.0, Observed);
            assert_eq!(code(host.strict().mid(put(1000), CLOSE)), "missing-price", "{bid} / {ask} at {at}");
        }
        assert_near(
            with_rows(&[("15:58", "1", "2"), ("15:59", bid, ask)]).strict().mid(put(1000), CLOSE),
            1.5,
            0.0,
            Observed,
        );
    }
}

#[test]
fn a_stale_quote_counts_but_is_warned_of() {
    let host = with_rows(&[("10:00", "1", "2")]);
    let pricer = host.strict();
    pricer.mid(put(1000), ELEVEN).unwrap();
    assert!(pricer.take_warnings().is_empty());
    assert_near(pricer.mid(put(1000), CLOSE), 1.5, 0.0, Observed);
    assert_eq!(pricer.take_warnings()[0].code(), "stale-price");
}

#[test]
fn on_a_half_day_a_time_after_the_bell_is_the_close() {
    let (mut host, half_day) = (with_rows(&[("12:59", "1", "2"), ("13:10", "5", "6")]), date("2018-12-24"));
    host.quotes.iter_mut().for_each(|row| row.1 = half_day);
    let pricer = host.on(half_day, Policy::Strict);
    assert_near(pricer.mid(put(1000), time("13:30").into()), 1.5, 0.0, Observed);
    assert_near(pricer.twap_bid(put(1000), time("12:59"), time("13:30")), 1.0, 0.0, Observed);
}

#[test]
fn a_lone_mid_is_an_estimate_only_of_a_side() {
    let mut host = Host::new();
    host.quotes.push((put(1000), TODAY, Quote::from_mid(CLOSE, 7.into())));
    assert_near(host.strict().mid(put(1000), CLOSE), 7.0, 0.0, Observed);
    assert_near(host.lenient().ask(put(1000), CLOSE), 7.0, 0.0, Estimated(Estimate::MidForSide));
    let error = host.strict().bid(put(1000), CLOSE).unwrap_err();
    assert_eq!(
        error.to_string(),
        "the data has no bid for the 2019-02-15 AM 1000 put at the close on 2019-01-18, only a mid"
    );
    assert!(error.diagnostic().help().unwrap().contains("drop `--strict`"));
}

#[test]
fn every_quote_of_a_modelled_market_is_an_estimate() {
    let mut host = with_rows(&[("close", "1", "2")]);
    host.coverage = host.coverage.with_kind(MarketKind::Modelled);
    assert_near(host.lenient().bid(put(1000), CLOSE), 1.0, 0.0, Estimated(Estimate::ModelledChain));
    assert_eq!(code(host.strict().mid(put(1000), CLOSE)), "missing-price");
}

#[test]
fn a_contract_is_unquoted_only_where_others_are_quoted() {
    let mut host = with_rows(&[("close", "1", "2")]);
    host.add(put(900), "close", "0", "0");
    assert!(!host.strict().is_quoted(put(900), CLOSE).unwrap() && !host.strict().has_bid(put(900), CLOSE).unwrap());
    assert!(host.strict().is_quoted(put(900), ELEVEN).unwrap());
    assert!(!host.lenient().has_bid(put(900), ELEVEN).unwrap() && host.lenient().has_bid(put(1000), ELEVEN).unwrap());
}

#[test]
fn each_bid_counts_for_as_long_as_it_stood() {
    let (from, to) = (time("11:30"), time("12:00"));
    let rows =
        [("11:00", "9", "20"), ("11:28", "1", "20"), ("11:40", "4", "20"), ("11:50", "0", "0"), ("12:00", "9", "20")];
    assert_near(with_rows(&rows).strict().twap_bid(put(1000), from, to), 3.0, 0.0, Observed);
    assert_near(with_rows(&rows).strict().twap_mid(put(1000), from, to), 11.5, 0.0, Observed);
    assert_near(with_rows(&rows).strict().twap_ask(put(1000), from, to), 20.0, 0.0, Observed);
    assert_eq!(code(with_rows(&rows[2..]).strict().twap_bid(put(1000), from, to)), "missing-price");
}

#[test]
fn a_vwap_weights_the_windows_own_trades() {
    let (mut host, from, to) = (with_rows(&[("11:30", "4", "5"), ("11:50", "7", "8")]), time("11:30"), time("12:00"));
    host.row("", TODAY, time("11:30").into(), "1000");
    host.row("", TODAY, time("11:45").into(), "1004");
    let vwap = |pricer: Pricer| pricer.vwap(put(1000), from, to).transpose();
    assert_near(vwap(host.lenient()).unwrap(), 5.5, 0.0, Estimated(Estimate::MidForVwap));
    assert_eq!(code(vwap(host.strict()).unwrap()), "missing-price");

    let print = |at, price: i32, size: i32, spread| Print::new(time(at), price.into(), size.into(), spread);
    let mut trades = vec![print("11:29:59", 50, 9, false), print("12:00", 50, 9, false), print("11:40", 50, 9, true)];
    host.trades = Some(trades.clone());
    assert!(vwap(host.strict()).is_none());
    assert_near(host.strict().spot_at_trades(put(1000), from, to), 1004.0, 0.0, Observed);

    trades.extend([print("11:50", 6, 1, false), print("11:30", 2, 3, false)]);
    host.trades = Some(trades);
    assert_near(vwap(host.strict()).unwrap(), 3.0, 0.0, Observed);
    assert_near(host.strict().spot_at_trades(put(1000), from, to), 1001.0, 0.0, Observed);

    host.trades = Some(vec![print("11:50", 6, -1, false)]);
    assert_eq!(code(vwap(host.lenient()).unwrap()), "impossible-value");
}

#[test]
fn lists_come_back_sorted_and_unique() {
    let mut host = Host::new();
    let past = Contract { expiry: Expiry::new(date("2019-01-17"), Settlement::Pm), ..put(1000) };
    for contract in [put(1010), put(993), put(1010), past] {
        host.add(contract, "close", "1", "2");
    }
    assert_eq!(host.strict().expiries().unwrap(), [FEBRUARY]);
    assert_eq!(host.strict().strikes(FEBRUARY, OptionType::Put).unwrap(), [993.into(), Decimal::from(1010)]);
    assert_eq!(code(host.on(date("2019-01-22"), Policy::Estimate).expiries()), "missing-chain");

    host.row("", TODAY, CLOSE, "1000");
    host.coverage = host.coverage.with_strike_step(500.into());
    let listed = host.strict().strikes(FEBRUARY, OptionType::Put).unwrap();
    assert_eq!(listed, [500, 993, 1000, 1010, 1500, 2000, 2500].map(Decimal::from));
}

#[test]
fn impossible_numbers_are_errors() {
    let most = Decimal::MAX.to_string();
    assert_eq!(code(with_rows(&[("close", "1", &most)]).lenient().mid(put(1000), CLOSE)), "impossible-value");
    assert_eq!(code(with_rows(&[("close", "2500", "2600")]).lenient().mid(put(1000), CLOSE)), "impossible-value");
    for level in ["0", "-1", &most] {
        let mut host = Host::new();
        host.row("", TODAY, CLOSE, level);
        host.row("soq", TODAY, CLOSE, level);
        assert_eq!(
            [code(host.lenient().spot(CLOSE)), code(host.lenient().opening_quotation())],
            ["impossible-value"; 2]
        );
    }
}

/// A host whose every quote has the stamp that this function gives.
struct Stamping(fn(Moment) -> Result<Moment, HostError>);

impl Prices for Stamping {
    fn coverage(&self) -> Result<Coverage, HostError> {
        Ok(Coverage::new(TODAY, TODAY))
    }

    fn spot(&self, _: Date, _: Moment) -> Result<Option<Observation>, HostError> {
        Ok(None)
    }

    fn series(&self, _: &str, _: Date, _: Moment) -> Result<Option<Observation>, HostError> {
        Ok(None)
    }

    fn expiries(&self, _: Date) -> Result<Vec<Expiry>, HostError> {
        Ok(Vec::new())
    }

    fn strikes(&self, _: Date, _: Expiry, _: OptionType) -> Result<Vec<Decimal>, HostError> {
        Ok(Vec::new())
    }

    fn quote(&self, _: Contract, _: Date, at: Moment) -> Result<Option<Quote>, HostError> {
        Ok(Some(Quote::new(self.0(at)?, 1.into(), 2.into())))
    }
}

#[test]
fn a_host_that_answers_wrongly_gets_an_error() {
    let twap = |host: Stamping| {
        let coverage = host.coverage().unwrap();
        Pricer::new(&host, &coverage, TODAY, Policy::Strict, None).twap_bid(put(1000), time("11:30"), time("12:00"))
    };
    assert_eq!(code(twap(Stamping(|_| Ok(time("15:00").into())))), "wrong-row");
    assert_eq!(code(twap(Stamping(Ok))), "wrong-row");
    assert_eq!(code(twap(Stamping(|_| Ok(CLOSE)))), "missing-price");

    let error = twap(Stamping(|_| Err(std::fmt::Error.into()))).unwrap_err();
    assert!(error.kind() == ErrorKind::Host && error.source().unwrap().is::<std::fmt::Error>());
    assert_eq!(twap(Stamping(|_| Err(Error::cancelled().into()))).unwrap_err().kind(), ErrorKind::Cancelled);
}
