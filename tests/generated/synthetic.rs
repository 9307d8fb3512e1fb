//! The built-in market, through the price trait.

use rollbook::{Contract, Decimal, Expiry, Market, Moment, OptionType, Prices, Settlement, Time};

use crate::chain::{self, close, date, number, series, trading_days};

fn at(time: &str) -> Moment {
    time.parse().unwrap()
}

fn mean(values: impl Iterator<Item = f64>) -> f64 {
    let (sum, count) = values.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    sum / count
}

#[test]
fn every_seed_has_leverage_a_risk_premium_and_a_crash() {
    for seed in [0, 1, 2, 3, 4, 5, 6, u64::MAX] {
        let market = Market::synthetic_with_seed(seed);
        let days = trading_days(&market);
        let closes: Vec<f64> = days.iter().map(|day| close(&market, *day)).collect();
        let vix: Vec<f64> = days.iter().map(|day| series(&market, "vix", *day) / 100.0).collect();
        let changes = |levels: &[f64]| levels.windows(2).map(|two| (two[1] / two[0]).ln()).collect::<Vec<_>>();
        let product = |left: &[f64], right: &[f64]| mean(left.iter().zip(right).map(|(left, right)| left * right));
        let (returns, moves) = (changes(&closes), changes(&vix));
        let realised = (252.0 * product(&returns, &returns)).sqrt();
        let correlation = product(&returns, &moves) / (product(&returns, &returns) * product(&moves, &moves)).sqrt();
        let worst = closes.windows(42).map(|span| span[41] / span[0]).fold(1.0, f64::min);
        assert!((0.12..0.22).contains(&realised), "seed {seed}: {realised}");
        assert!(product(&vix, &vix).sqrt() > realised + 0.02, "seed {seed}");
        assert!(correlation < -0.6, "seed {seed}: {correlation}");
        assert!((0.55..0.8).contains(&worst), "seed {seed}: {worst}");
    }
}

#[test]
fn the_day_runs_from_the_soq_to_the_close_in_small_steps() {
    let market = Market::synthetic();
    // The second is a half day.
    for (day, bell) in [(date("2019-03-15"), "16:00"), (date("2019-11-29"), "13:00")] {
        let spot = |at| market.spot(day, at).unwrap();
        assert_eq!(spot(at("09:29:59")), None);
        assert_eq!(number(spot(at("09:30")).unwrap().value), series(&market, "soq", day));
        assert_eq!(spot(at("11:00:14.9")).unwrap().at, at("11:00"));
        assert_eq!(spot(at("17:00")).unwrap().at, at(bell));
        assert_eq!(number(spot(at(bell)).unwrap().value), close(&market, day));
        let path: Vec<f64> =
            (0..=1560).map(|step| number(spot(Time::OPEN.add_seconds(15 * step).into()).unwrap().value)).collect();
        assert!(path.windows(2).all(|two| (two[1] / two[0] - 1.0).abs() < 0.002));
        assert!(path.windows(2).filter(|two| two[0] != two[1]).count() > 700);

        let expiry = Expiry::new(date("2019-12-20"), Settlement::Am);
        let put = Contract::new(expiry, OptionType::Put, 1200.into());
        let prices = |at| market.quote(put, day, at).unwrap().map(|quote| (quote.bid, quote.ask)).unwrap();
        assert_eq!(prices(at(bell)), prices(Moment::Close));
    }
}

#[test]
fn a_series_is_known_from_its_close_and_total_return_agrees_with_dividends() {
    let market = Market::synthetic();
    let (friday, monday) = (date("2019-03-15"), date("2019-03-18"));
    for name in ["soq", "dividends", "total_return", "tbill_4w", "tbill_13w", "treasury_1m", "vix"] {
        assert_eq!(market.series(name, monday, at("16:00")).unwrap().unwrap().date, friday);
        assert_eq!(market.series(name, monday, Moment::Close).unwrap().unwrap().date, monday);
        assert_eq!(market.series(name, date("2014-12-31"), Moment::Close).unwrap(), None);
    }
    assert_eq!(market.series("skew", monday, Moment::Close).unwrap(), None);
    let growth = series(&market, "total_return", monday) / series(&market, "total_return", friday);
    let implied = close(&market, friday) * growth - close(&market, monday);
    assert!((implied - series(&market, "dividends", monday)).abs() < 1e-5);
}

#[test]
fn chains_hold_no_arbitrage() {
    let market = Market::synthetic();
    for day in trading_days(&market).into_iter().step_by(123).chain([date("2021-05-07")]) {
        chain::assert_no_arbitrage(&market, day);
    }
}

#[test]
fn a_strike_stays_listed_through_a_crash() {
    chain::assert_listing_only_grows(&Market::synthetic(), Expiry::new(date("2021-06-18"), Settlement::Am));
}

#[test]
fn a_chain_reaches_the_wings_and_a_year_ahead() {
    let market = Market::synthetic();
    for day in trading_days(&market).into_iter().step_by(97) {
        let expiries = market.expiries(day).unwrap();
        assert!(expiries.iter().any(|expiry| expiry.date.days_since(day) > 366), "{day}");
        let puts = chain::quotes(&market, day, expiries[1], OptionType::Put);
        let ((lowest, far_put), (highest, _)) = (puts[0], puts[puts.len() - 1]);
        assert!(number(lowest) < 0.46 * close(&market, day) && number(highest) > 1.54 * close(&market, day));
        assert!((50..200).contains(&puts.len()), "{day}: {}", puts.len());
        assert_eq!(far_put.bid, Decimal::ZERO);
    }
}

#[test]
fn strikes_near_the_money_always_trade_and_far_ones_sometimes() {
    let market = Market::synthetic();
    let mut far_traded = Vec::new();
    for day in trading_days(&market).into_iter().step_by(41) {
        let monthly = |expiry: &Expiry| expiry.settlement == Settlement::Am && expiry.date.days_since(day) > 20;
        let expiry = market.expiries(day).unwrap().into_iter().find(monthly).unwrap();
        let trades_in_window = |moneyness: f64| {
            let strikes = market.strikes(day, expiry, OptionType::Call).unwrap();
            let strike = strikes.into_iter().find(|strike| number(*strike) >= moneyness * close(&market, day));
            let call = Contract::new(expiry, OptionType::Call, strike.unwrap());
            let prints = market.trades(call, day).unwrap().unwrap();
            for print in &prints {
                let quote = market.quote(call, day, print.time.into()).unwrap().unwrap();
                assert!(print.price > Decimal::ZERO && (quote.bid..=quote.ask).contains(&print.price));
            }
            prints.iter().any(|print| !print.spread && (at("11:30")..at("12:00")).contains(&print.time.into()))
        };
        assert!(trades_in_window(1.0), "{day}");
        far_traded.push(trades_in_window(1.1));
    }
    assert!(far_traded.contains(&true) && far_traded.contains(&false));
}
