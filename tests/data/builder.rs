use proptest::{prelude::*, test_runner::RngSeed};
use rollbook::{Decimal, Market, MarketBuilder, Moment, OptionType, Prices, Print, Quote, Time};

use crate::support::*;

fn one_day() -> MarketBuilder {
    let mut builder = Market::builder();
    builder.spot(date("2021-03-01"), Moment::Close, 3900.into());
    builder
}

fn moment(hour: u32) -> Moment {
    Time::from_hms(hour, 0, 0).filter(|_| hour < 13).map_or(Moment::Close, Moment::At)
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 64, rng_seed: RngSeed::Fixed(2), ..ProptestConfig::default() })]
    #[test]
    fn a_lookup_finds_what_a_scan_would(rows in prop::collection::vec((1..8, 10..14_u32), 1..40), places in 0..9_u32) {
        let (day, mut builder) = (date("2021-03-01"), one_day());
        let quote = |strike: i32, hour: u32| {
            let price = Decimal::new(i64::from(strike) * 101 + i64::from(hour), places);
            if strike == 3 { Quote::from_mid(moment(hour), price) } else { Quote::new(moment(hour), 0.into(), price) }
        };
        for (strike, hour) in &rows {
            builder.quote(put("2021-03-19", *strike), day, quote(*strike, *hour));
        }
        let market = builder.build().unwrap();
        for (strike, hour) in (0..9).flat_map(|strike| (9..14).map(move |hour| (strike, hour))) {
            let stands = |(own, at): &&(i32, u32)| *own == strike && if hour == 13 { *at == 13 } else { *at <= hour };
            let scanned = rows.iter().filter(stands).max().map(|(strike, hour)| quote(*strike, *hour));
            prop_assert_eq!(market.quote(put("2021-03-19", strike), day, moment(hour)).unwrap(), scanned);
        }
        let listed: std::collections::BTreeSet<Decimal> = rows.iter().map(|(strike, _)| (*strike).into()).collect();
        let strikes = market.strikes(day, put("2021-03-19", 1).expiry, OptionType::Put).unwrap();
        prop_assert_eq!(strikes, Vec::from_iter(listed));
    }
}

#[test]
fn rows_that_disagree_are_named() {
    let (day, contract, mut builder) = (date("2021-03-01"), put("2021-03-19", 3900), one_day());
    builder.quote(contract, day, Quote::new(Moment::Close, 1.into(), 2.into()));
    builder.quote(contract, day, Quote::new(Moment::Close, 1.into(), 3.into()));
    assert_refused(builder.build(), "conflicting-rows", &["1 / 2 in row 2", "1 / 3 in row 3", "3900 put"]);
    assert_refused(one_day().spot(day, Moment::Close, 1.into()).build(), "conflicting-rows", &["the underlying"]);
    let mut builder = one_day();
    builder.series("vix", day, Moment::Close, 20.into()).series("vix", day, Moment::Close, 21.into());
    assert_refused(builder.build(), "conflicting-rows", &["`vix`"]);
}

#[test]
fn numbers_out_of_range_are_refused() {
    for ask in [Decimal::MAX, Decimal::NEGATIVE_ONE] {
        let quote = Quote::new(Moment::Close, 0.into(), ask);
        assert_refused(
            one_day().quote(put("2021-03-19", 5), date("2021-03-01"), quote).build(),
            "out-of-range",
            &["ask"],
        );
    }
    assert_refused(one_day().strike_step(0.into()).build(), "bad-setting", &[]);
    assert_refused(Market::builder().build(), "no-underlying", &[]);
}

#[test]
fn a_day_without_trades_differs_from_a_contract_without_them() {
    let (day, print, mut builder) = (date("2021-03-01"), Print::new(Time::OPEN, 5.into(), 1.into(), false), one_day());
    builder.trade(put("2021-03-20", 3900), day, print).trade(put("2021-03-19", 3900), day, print);
    let market = builder.build().unwrap();
    assert_eq!(market.trades(put("2021-03-19", 3900), day).unwrap(), Some(vec![print, print]));
    assert_eq!(market.trades(put("2021-03-19", 3905), day).unwrap(), Some(vec![]));
    assert_eq!(market.trades(put("2021-03-19", 3900), date("2021-02-26")).unwrap(), None);
}

#[test]
fn a_series_carries_forward_and_the_underlying_does_not() {
    let (day, mut builder) = (date("2021-03-01"), one_day());
    let market =
        builder.series("tbill_4w", day, Moment::Close, 2.into()).spot(day, moment(11), 3890.into()).build().unwrap();
    assert_eq!((value(&market, "tbill_4w", "2021-03-09"), close(&market, "2021-03-02")), (Some("2".into()), None));
    assert_eq!(market.series("tbill_4w", day, moment(12)).unwrap(), None);
    assert_eq!(market.spot(day, moment(12)).unwrap().map(|row| row.value), Some(3890.into()));
    assert_eq!(market.spot(day, moment(10)).unwrap(), None);
}
