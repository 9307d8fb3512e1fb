//! The modelled chain: what it lists in each era, and the shape of its prices.

use rollbook::{Contract, Decimal, Expiry, Market, Moment, OptionType, Prices, Settlement, Time};

use crate::{
    chain::{self, date, number, trading_days},
    modelled_inputs::Closes,
};

/// The expiries of a day's chain up to `last`, as month, day and settlement.
fn expiries(day: &str, last: &str) -> String {
    let mut expiries = Closes::flat(day, day).modelled().expiries(date(day)).unwrap();
    expiries.sort();
    let near = expiries.into_iter().filter(|expiry| expiry.date <= date(last));
    near.map(|expiry| expiry.to_string().split_off(5)).collect::<Vec<_>>().join(", ")
}

#[test]
fn expiries_are_those_of_the_era() {
    assert_eq!(expiries("1995-01-03", "1995-12-31"), "01-20 AM, 02-17 AM, 03-17 AM, 06-16 AM, 09-15 AM, 12-15 AM");
    assert_eq!(expiries("2008-03-03", "2008-04-30"), "03-07 AM, 03-20 AM, 03-31 PM, 04-18 AM");
    assert_eq!(expiries("2011-01-03", "2011-04-30"), "01-07 PM, 01-21 AM, 02-18 AM, 03-18 AM, 03-31 PM, 04-15 AM");
    // The AM contract of the day has gone, and a holiday Monday's weekly is on the Tuesday.
    assert_eq!(
        expiries("2019-02-15", "2019-02-28"),
        "02-15 PM, 02-19 PM, 02-20 PM, 02-22 PM, 02-25 PM, 02-27 PM, 02-28 PM"
    );
    assert_eq!(expiries("2023-03-16", "2023-03-22"), "03-16 PM, 03-17 AM, 03-17 PM, 03-20 PM, 03-21 PM, 03-22 PM");
}

#[test]
fn it_has_closing_quotes_and_nothing_else() {
    let (market, day) = (Market::modelled(Market::synthetic()).unwrap(), date("2019-03-01"));
    let put = Contract::new(Expiry::new(date("2019-04-18"), Settlement::Am), OptionType::Put, 1200.into());
    assert_eq!(market.quote(put, day, Moment::Close).unwrap().unwrap().at, Moment::Close);
    assert_eq!(market.quote(put, day, Time::CLOSE.into()).unwrap(), None);
    assert_eq!(market.trades(put, day).unwrap(), None);
}

#[test]
fn chains_hold_no_arbitrage_and_keep_their_strikes() {
    let market = Market::modelled(Market::synthetic()).unwrap();
    for day in trading_days(&market).into_iter().step_by(500).chain([date("2021-05-07")]) {
        chain::assert_no_arbitrage(&market, day);
    }
    chain::assert_listing_only_grows(&market, Expiry::new(date("2021-05-21"), Settlement::Am));
}

/// The closing mid and spread on a day whose VIX has jumped from 20 to this level.
fn mid_and_spread(vix: &str, expiry: &str, option_type: OptionType, strike: i32) -> (f64, f64) {
    let market = Closes::flat("2005-01-03", "2005-05-18").set("vix", "2005-05-18", "2005-05-18", vix).modelled();
    let contract = Contract::new(Expiry::new(date(expiry), Settlement::Am), option_type, strike.into());
    let quote = market.quote(contract, date("2005-05-18"), Moment::Close).unwrap().unwrap();
    (number(quote.bid + quote.ask) / 2.0, number(quote.ask - quote.bid))
}

#[test]
fn the_term_structure_inverts_and_the_spread_widens_as_the_vix_jumps() {
    // At the money, a straddle is 0.8 of spot times volatility times the root of the time.
    let volatility = |vix, expiry, days: f64| {
        let straddle = [OptionType::Call, OptionType::Put].map(|side| mid_and_spread(vix, expiry, side, 2000).0);
        100.0 * (straddle[0] + straddle[1]) / (0.8 * 2000.0 * (days / 365.0).sqrt())
    };
    let month_and_half_year = |vix| (volatility(vix, "2005-06-17", 30.0), volatility(vix, "2005-12-16", 212.0));
    let (calm, wild) = (month_and_half_year("12"), month_and_half_year("50"));
    assert!((9.6..12.0).contains(&calm.0) && calm.1 > calm.0 + 2.0, "{calm:?}");
    assert!((40.0..50.0).contains(&wild.0) && wild.1 < wild.0 - 5.0, "{wild:?}");
    let spread = |vix| mid_and_spread(vix, "2005-06-17", OptionType::Put, 2000).1;
    assert!(spread("50") > 2.0 * spread("12"));
}

#[test]
fn puts_are_dearer_than_calls_as_far_away_and_the_wings_have_no_bid() {
    let price = |option_type, strike| mid_and_spread("20", "2005-06-17", option_type, strike);
    assert!(price(OptionType::Put, 1800).0 > 2.0 * price(OptionType::Call, 2200).0);
    for (mid, spread) in [price(OptionType::Put, 1100), price(OptionType::Call, 2900)] {
        assert!(mid < 0.1 && mid == spread / 2.0, "{mid} {spread}");
    }
}

#[test]
fn a_small_index_has_the_same_chain_scaled_down() {
    let day = "2019-03-01";
    let puts = |close, dividend| {
        let closes = Closes::flat(day, day).set("underlying", day, day, close).set("dividends", day, day, dividend);
        chain::quotes(&closes.modelled(), date(day), Expiry::new(date("2019-04-18"), Settlement::Am), OptionType::Put)
    };
    let scaled = |rows: Vec<(Decimal, rollbook::Quote)>, by: Decimal| -> Vec<_> {
        rows.into_iter().map(|(strike, quote)| (strike * by, quote.bid * by, quote.ask * by)).collect()
    };
    assert_eq!(scaled(puts("123.4", "0.01"), Decimal::TEN), scaled(puts("1234", "0.1"), Decimal::ONE));
}
