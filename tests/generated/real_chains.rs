//! The modelled chain against real ones, which also shows that the Rust and the fitting script agree.

use rollbook::{Contract, Market, Moment, OptionType, Prices, Quote, Settlement};

use crate::{
    DATA,
    chain::{close, number, trading_days},
};

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

#[test]
#[ignore = "needs ../shared/data"]
fn modelled_mids_near_the_money_are_within_a_twentieth_of_real_ones() {
    let modelled = Market::open(format!("{DATA}/spx-no-options")).unwrap();
    for folder in ["spx-2003-2009", "spx-2019q1"] {
        let real = Market::open(format!("{DATA}/{folder}")).unwrap();
        let (mut errors, mut unlisted) = (Vec::new(), 0);
        for day in trading_days(&real) {
            let expiries = real.expiries(day).unwrap().into_iter();
            let monthlies = expiries.filter(|expiry| {
                expiry.settlement == Settlement::Am && (14..=60).contains(&expiry.date.days_since(day))
            });
            for (expiry, side) in
                monthlies.flat_map(|expiry| [OptionType::Call, OptionType::Put].map(|side| (expiry, side)))
            {
                let strikes = real.strikes(day, expiry, side).unwrap().into_iter();
                for strike in strikes.filter(|strike| (number(*strike) / close(&modelled, day) - 1.0).abs() < 0.02) {
                    let mid = |market: &Market| {
                        let quote = market.quote(Contract::new(expiry, side, strike), day, Moment::Close).unwrap();
                        quote.map(|Quote { bid, ask, .. }| number(bid + ask) / 2.0)
                    };
                    match mid(&modelled) {
                        Some(model) => errors.push(model / mid(&real).unwrap() - 1.0),
                        None => unlisted += 1,
                    }
                }
            }
        }
        let (count, size, bias) =
            (errors.len(), median(errors.iter().map(|error| error.abs()).collect()), median(errors));
        println!("{folder}: {count} mids, median error {size:.4}, signed {bias:.4}; {unlisted} not listed");
        assert!(size < 0.05 && bias.abs() < 0.02 && unlisted < count / 100, "{folder}");
    }
}
