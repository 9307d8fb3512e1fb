//! Reading a market's chain, and what must hold of any chain.

use rollbook::{Contract, Date, Decimal, Expiry, Market, Moment, OptionType, Prices, Quote};

pub fn date(text: &str) -> Date {
    text.parse().unwrap()
}

pub fn number(value: Decimal) -> f64 {
    value.try_into().unwrap()
}

pub fn trading_days(market: &Market) -> Vec<Date> {
    let coverage = market.coverage().unwrap();
    coverage.calendar().trading_days(coverage.first(), coverage.last()).collect()
}

pub fn close(market: &Market, day: Date) -> f64 {
    number(market.spot(day, Moment::Close).unwrap().unwrap().value)
}

pub fn series(market: &Market, name: &str, day: Date) -> f64 {
    number(market.series(name, day, Moment::Close).unwrap().unwrap().value)
}

/// One expiry's closing quotes of one type, by rising strike.
pub fn quotes(market: &Market, day: Date, expiry: Expiry, option_type: OptionType) -> Vec<(Decimal, Quote)> {
    let mut strikes = market.strikes(day, expiry, option_type).unwrap();
    strikes.sort();
    let quote = |strike| market.quote(Contract::new(expiry, option_type, strike), day, Moment::Close).unwrap().unwrap();
    strikes.into_iter().map(|strike| (strike, quote(strike))).collect()
}

/// No quote is crossed, and no vertical spread or butterfly of neighbouring strikes can be bought for a credit.
pub fn assert_no_arbitrage(market: &Market, day: Date) {
    let expiries = market.expiries(day).unwrap();
    assert!(!expiries.is_empty(), "{day}");
    for expiry in expiries {
        for option_type in [OptionType::Call, OptionType::Put] {
            let rows = quotes(market, day, expiry, option_type);
            let place = |strike| format!("{day}: {expiry} {strike} {option_type}");
            for (strike, quote) in &rows {
                assert!(Decimal::ZERO <= quote.bid && quote.bid < quote.ask, "{}", place(strike));
            }
            for three in rows.windows(3) {
                let [(low, left), (strike, middle), (high, right)] = three else { unreachable!() };
                let dearer = if option_type == OptionType::Call { left } else { right };
                assert!(dearer.ask >= middle.bid, "{}", place(strike));
                let wings = left.ask * (high - strike) + right.ask * (strike - low);
                assert!(wings >= middle.bid * (high - low), "{}", place(strike));
            }
        }
    }
}

/// A contract has a quote exactly when its strike is listed, and it stays listed until it expires.
pub fn assert_listing_only_grows(market: &Market, expiry: Expiry) {
    let mut before = Vec::new();
    for day in trading_days(market).into_iter().filter(|day| *day < expiry.date) {
        let strikes = market.strikes(day, expiry, OptionType::Put).unwrap();
        assert_eq!(strikes.is_empty(), !market.expiries(day).unwrap().contains(&expiry), "{day}");
        assert!(before.iter().all(|strike| strikes.binary_search(strike).is_ok()), "{day}");
        if let (Some(highest), 15) = (strikes.last(), day.day()) {
            for strike in (-5..number(*highest) as i32 + 200).map(Decimal::from) {
                let quote = market.quote(Contract::new(expiry, OptionType::Put, strike), day, Moment::Close).unwrap();
                assert_eq!(quote.is_some(), strikes.binary_search(&strike).is_ok(), "{day} {strike}");
            }
        }
        before = strikes;
    }
    assert!(!before.is_empty());
}
