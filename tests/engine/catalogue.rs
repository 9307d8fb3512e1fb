//! A roll or an exit of each strategy that has no published levels here, against its arithmetic.

use rollbook::*;

use crate::support::*;

/// Two roll days with a flat month between. Prices at 11:00 are near Black's at 16% volatility, so the calls' deltas
/// are about 0.51, 0.30, 0.25, 0.14 and 0.11, and the puts' 0.49, 0.25, 0.12 and 0.09. Trades are half a point below the mid.
fn two_rolls(extra: &str) -> Market {
    let mut text = format!(
        "2019-01-18 spot 11:00=4000 11:45=4000 4000
         2019-01-22..2019-02-14 spot 4000
         2019-02-15 spot 11:00=4000 11:45=4010 4030
         2019-02-15 soq 3850
         2019-01-18..2019-02-15 dividends 0.5
         2019-01-18..2019-02-15 tbill_4w 2.4
         {extra}\n"
    );
    let options = [("C4000", 71), ("C4010", 66), ("C4100", 33), ("C4125", 27), ("C4200", 13), ("C4225", 10)];
    let puts = [("P4000", 71), ("P4010", 76), ("P3900", 31), ("P3885", 26), ("P3800", 11), ("P3775", 8)];
    for (option, mid) in options.into_iter().chain(puts) {
        let (quote, later) = (format!("{}/{}", mid - 1, mid + 1), format!("{}/{}", mid + 1, mid + 3));
        let trade = format!("{}.5x10", mid - 1);
        text += &format!(
            "2019-01-18 {option}@2019-02-15 11:00={quote} 11:45={trade} {quote}
             2019-01-22..2019-02-14 {option}@2019-02-15 {quote}
             2019-02-15 {option}@2019-03-15 11:00={quote} 11:45={trade} {later}\n"
        );
    }
    market(&text)
}

#[test]
fn bxmd_sells_the_call_nearest_thirty_delta() {
    let history = strict(&shipped("BXMD"), &two_rolls(""));
    let roll = on(&history, "2019-02-15");
    assert_eq!(trades(roll), ["calls settle 4100", "calls open 4100"]);
    assert_growth(roll, (3850.0 + 0.5) / (4000.0 - 33.0) * (4010.0 / 3850.0) * (4030.0 - 35.0) / (4010.0 - 32.5));
}

#[test]
fn bxmc_sizes_its_call_by_the_vix_known_that_morning() {
    let history =
        strict(&shipped("BXMC"), &two_rolls("2019-01-17 vix 20\n2019-01-18..2019-02-14 vix 19.99\n2019-02-15 vix 35"));
    let whole_call = (3850.0 + 0.5) / (4000.0 - 71.0);
    let half_a_call = (4030.0 - 0.5 * 73.0) / (4010.0 - 0.5 * 70.5);
    assert_growth(on(&history, "2019-02-15"), whole_call * (4010.0 / 3850.0) * half_a_call);
}

#[test]
fn bfly_resets_its_bills_to_ten_times_the_wider_wing() {
    let history = strict(&shipped("BFLY"), &two_rolls(""));
    let roll = on(&history, "2019-02-15");
    assert_eq!(
        trades(roll)[4..],
        ["short_call open 4010", "short_put open 4010", "long_call open 4225", "long_put open 3775"]
    );
    let (reset, options) = (10.0 * (4010.0 - 3775.0), 10.0 + 8.0 - 66.0 - 76.0);
    let bills = reset * bill(2.4, 28.0, 27.0);
    // Each closing mid is two points up, on two long options and two short ones.
    let at_close = options + 2.0 + 2.0 - 2.0 - 2.0;
    assert_growth(roll, (bills - (4010.0 - 3850.0)) / (bills + options) * (reset + at_close) / (reset + options));
}

#[test]
fn rxm_buys_a_call_and_sells_a_put_at_twenty_five_delta() {
    let history = strict(&shipped("RXM"), &two_rolls(""));
    let roll = on(&history, "2019-02-15");
    assert_eq!(trades(roll)[2..], ["calls open 4125", "puts open 3885"]);
    let bills = 3885.0 * bill(2.4, 28.0, 27.0);
    assert_growth(roll, (bills - 35.0) / (bills + 27.0 - 26.0) * (3885.0 + 29.0 - 28.0) / (3885.0 + 26.5 - 25.5));
}

#[test]
fn cllz_sells_two_calls_whose_bids_pay_for_its_put_spread() {
    let history = strict(&shipped("CLLZ"), &two_rolls(""));
    let roll = on(&history, "2019-02-15");
    assert_eq!(trades(roll)[4..], ["long_put open 3885", "short_put open 3775", "cap open 4125", "next_cap open 4200"]);
    // The spread costs 27 - 7 = 20, and the calls are bid at 26 and 12.
    let (near, far) = (8.0 / 14.0, 6.0 / 14.0);
    let settled = (3850.0 + 0.5 + 35.0) / (4000.0 + 26.0 - 8.0 - near * 27.0 - far * 13.0);
    assert_growth(roll, settled * (4000.0 / 3850.0) * (4030.0 + 28.0 - 10.0 - near * 29.0 - far * 15.0) / 4000.0);
}

#[test]
fn cmbo_holds_the_index_alone_from_the_settlement_to_the_sale() {
    let history = strict(&shipped("CMBO"), &two_rolls(""));
    let bills = 4000.0 * bill(2.4, 28.0, 27.0);
    let settled = (bills + 3850.0 + 0.5 - 150.0) / (bills + 4000.0 - 33.0 - 71.0);
    let afternoon = (4000.0 + 4030.0 - 35.0 - 73.0) / (4000.0 + 4010.0 - 32.5 - 70.5);
    assert_growth(on(&history, "2019-02-15"), settled * (4010.0 / 3850.0) * afternoon);
}

#[test]
fn the_variants_of_a_buy_write_differ_in_strike_and_size_and_end_their_window_at_noon() {
    let late =
        "2019-02-15 spot 13:00=4020\n2019-02-15 C4000@2019-03-15 13:00=90x10\n2019-02-15 C4010@2019-03-15 13:00=90x10";
    let opened = |name: &str| {
        let history = strict(&shipped(name), &two_rolls(late));
        let trade = on(&history, "2019-02-15").trades.last().unwrap();
        [trade.contract.strike, trade.quantity, trade.price].map(|number| number.as_f64())
    };
    assert_eq!(opened("BXM"), [4000.0, -1.0, 80.25]);
    assert_eq!(opened("BXMH"), [4000.0, -0.5, 70.5]);
    assert_eq!(opened("BXY"), [4100.0, -1.0, 32.5]);
    assert_eq!(["BXN", "BXR", "BXD"].map(opened), [[4010.0, -1.0, 65.5]; 3]);
}

#[test]
fn puty_holds_bills_worth_its_strike() {
    let history = strict(&shipped("PUTY"), &two_rolls(""));
    let bills = 3900.0 * bill(2.4, 28.0, 27.0);
    assert_growth(on(&history, "2019-02-15"), (bills - 50.0) / (bills - 31.0) * (3900.0 - 33.0) / (3900.0 - 30.5));
    assert_eq!(trades(&strict(&shipped("PUTR"), &two_rolls("")).days[0]), ["puts open 3900"]);
}

#[test]
fn wput_buys_back_at_the_close_and_rolls_in_the_morning_after_a_monthly() {
    let market = market(
        "2019-01-04..2019-01-10 spot 4002
         2019-01-04..2019-01-10 P4000@2019-01-11w 29/31
         2019-01-04..2019-01-18 tbill_4w 2.4
         2019-01-11..2019-01-17 spot 3990
         2019-01-11 P4000@2019-01-11w 8/13
         2019-01-11..2019-01-17 P3985@2019-01-18 19/21
         2019-01-11 P3985@2019-01-18w 24/26
         2019-01-18 soq 3970
         2019-01-18 spot 3960
         2019-01-18 P3965@2019-01-25w 09:30:20=30/32 34/36",
    );
    let history = strict(&shipped("WPUT"), &market);
    let (first, second) = (4000.0 * bill(2.4, 28.0, 6.0), 3985.0 * bill(2.4, 28.0, 6.0));
    assert_eq!(trades(on(&history, "2019-01-11")), ["puts close 4000", "puts open 3985"]);
    assert_growth(on(&history, "2019-01-11"), (first - 13.0) / (first - 30.0) * (3985.0 - 20.0) / (3985.0 - 19.0));
    assert_growth(on(&history, "2019-01-18"), (second - 15.0) / (second - 20.0) * (3965.0 - 35.0) / (3965.0 - 30.0));
}

#[test]
fn bxmw_holds_a_quarter_of_each_of_the_next_four_weeklies() {
    let history = run(&shipped("BXMW"), &Market::synthetic(), between("2019-01-01", "2019-02-28").strict(true));
    for day in history.days.iter().filter(|day| day.rolled).skip(1) {
        let [settled, opened] = &day.trades[..] else { panic!("{:?}", trades(day)) };
        assert_eq!((opened.contract.expiry.date.days_since(day.date), opened.quantity), (28, number("-0.25")));
        assert_eq!(opened.at == Moment::Close, settled.contract.expiry.settlement == Settlement::Pm);
    }
    assert_eq!(history.trades().count(), 4 + 2 * 7);
}

#[test]
fn spro_is_the_mean_of_its_twelve_series_from_a_roll_day() {
    let (market, settings) = (Market::synthetic(), || between("2015-01-01", "2016-01-15").strict(true).audit(false));
    let growth = |history: History| (history.last().unwrap().level / on(&history, "2015-12-16").level).as_f64();
    let series = |month: u32| shipped("SPRO_MONTH").with_parameter("month", &month.to_string()).unwrap();
    let mean = (1..=12).map(|month| growth(run(&series(month), &market, settings()))).sum::<f64>() / 12.0;
    assert!((growth(run(&shipped("SPRO"), &market, settings())) - mean).abs() < 1e-12);
    assert_eq!(run(&series(3), &market, settings()).days[0].date, date("2015-03-18"));
    assert!(shipped("SPRO_MONTH").with_parameter("month", "13").is_err());
}

#[test]
fn a_buffer_that_the_dividends_pay_for_has_no_cap() {
    let small = example("buffer").with_parameter("buffer_size", "1%").unwrap();
    let history = run(&small, &Market::synthetic(), between("2015-12-01", "2016-01-05"));
    assert_eq!(history.trades().map(|trade| &*trade.leg).collect::<Vec<_>>(), ["exposure", "long_put", "short_put"]);
}

#[test]
fn the_weekly_put_write_settles_and_rolls_at_the_close() {
    let market = market(
        "2019-01-11..2019-01-17 spot 4002
         2019-01-11..2019-01-17 P4000@2019-01-18w 29/31
         2019-01-11..2019-01-17 P4000@2019-01-18 19/21
         2019-01-11 tbill_4w 2.4
         2019-01-18 soq 4100
         2019-01-18 spot 3960
         2019-01-18 P3960@2019-01-25w 34/36",
    );
    let history = strict(&example("weekly_put_write"), &market);
    let settled = (4000.0 * bill(2.4, 28.0, 7.0) - 40.0) / (4000.0 * bill(2.4, 28.0, 6.0) - 30.0);
    assert_growth(on(&history, "2019-01-18"), settled * (3960.0 - 35.0) / (3960.0 - 34.0));
}

/// The spread is opened for 43 - 31 = 12, and quoted as given from the next trading day on.
fn put_spread(short: &str, long: &str) -> History {
    let market = market(&format!(
        "2019-01-18..2019-02-26 spot 4000
         2019-01-18..2019-02-26 tbill_4w 2.4
         2019-01-18 P4000@2019-02-15 70/72
         2019-01-18..2019-02-26 P4000@2019-03-15 99/101
         2019-01-18..2019-02-26 C4000@2019-03-15 99/101
         2019-01-18 P3850@2019-03-15 42/44
         2019-01-18 P3800@2019-03-15 30/32
         2019-01-22..2019-02-26 P3850@2019-03-15 {short}
         2019-01-22..2019-02-26 P3800@2019-03-15 {long}"
    ));
    run(&example("managed_put_spread"), &market, Settings::new().strict(true).to(date("2019-02-26")))
}

#[test]
fn the_put_spread_takes_its_profit_and_pays_its_costs() {
    let history = put_spread("19/21", "13/15");
    let exit = on(&history, "2019-01-22");
    assert_eq!(trades(exit), ["short_put close 3850", "long_put close 3800"]);
    let (bills, costs) = (50.0 * bill(2.4, 28.0, 4.0), 2.0 * (1.25 / 100.0 + 0.25 * 2.0));
    assert_growth(exit, (bills - 6.0 - costs) / (50.0 - 12.0));
    let attributed = exit.audit.as_ref().unwrap().attribution.costs.as_f64();
    assert!((attributed + costs / 38.0).abs() < 1e-15);
    // The bills stay invested, and the spread is reopened on the next roll day, when its costs are paid again.
    assert_growth(on(&history, "2019-01-23"), bill(2.4, 28.0, 1.0));
    assert_growth(on(&history, "2019-02-15"), bill(2.4, 28.0, 1.0) * (50.0 - 6.0 - costs) / (50.0 - 6.0));
}

#[test]
fn the_put_spread_stops_at_twice_its_premium_in_loss_or_with_three_weeks_left() {
    let closing_days = |history: &History| -> Vec<String> {
        let days = history.days.iter().filter(|day| !day.rolled && !day.trades.is_empty());
        days.map(|day| day.date.to_string()).collect()
    };
    assert_eq!(closing_days(&put_spread("79/81", "43/45"))[0], "2019-01-22");
    assert_eq!(closing_days(&put_spread("42/44", "30/32")), ["2019-02-22"]);
}

#[test]
fn the_buffer_costs_what_the_index_does_and_pays_its_defined_outcome() {
    let market = Market::synthetic();
    let history = run(&example("buffer"), &market, Settings::new().strict(true).to(date("2017-01-03")));
    let spot = |day: &str| market.spot(date(day), Moment::Close).unwrap().unwrap().value.as_f64();
    let (opening, start, end) = (on(&history, "2015-12-31"), spot("2015-12-31"), spot("2016-12-30"));
    let strikes: Vec<f64> = opening.trades.iter().map(|trade| trade.contract.strike.as_f64()).collect();
    for (strike, share) in strikes.iter().zip([0.01, 1.0, 0.9]) {
        assert!((strike - share * start).abs() <= 0.005 + 1e-9);
    }
    let cost: f64 = opening.trades.iter().map(|trade| (trade.quantity * trade.price).as_f64()).sum();
    assert!((cost - 0.99 * start).abs() < 0.02, "{cost} against {start}");
    let payoff =
        (end - strikes[0]) + (strikes[1] - end).max(0.0) - (strikes[2] - end).max(0.0) - (end - strikes[3]).max(0.0);
    let growth = (on(&history, "2016-12-30").level / opening.level).as_f64();
    assert!((growth - payoff / cost).abs() < 1e-12, "{growth} against {}", payoff / cost);
}

#[test]
fn every_strategy_checks_clean_is_short_and_runs_on_the_built_in_market() {
    let examples = ["weekly_put_write", "managed_put_spread", "buffer"].map(example);
    for strategy in Strategy::shipped_names().filter(|name| *name != "SPRO").map(shipped).chain(examples) {
        let code = strategy.sources()[0]
            .text()
            .lines()
            .map(str::trim)
            .filter(|line| !line.is_empty() && !line.starts_with('#'));
        assert!(code.count() <= 40 && strategy.warnings().is_empty(), "{}", strategy.name());
        let history = run(&strategy, &Market::synthetic(), between("2019-12-01", "2020-04-30").strict(true));
        for day in history.days.iter().skip(1) {
            assert_eq!(Some(day.audit.as_ref().unwrap().attribution.total()), day.daily_return);
        }
    }
}

#[test]
fn another_underlying_takes_only_a_header_and_its_own_data() {
    let text = "2019-01-18 spot 11:00=1500 1500\n2019-01-18 P1500@2019-02-15 11:45=20x1 19/21\n2019-01-18 tbill_13w 2";
    let russell = builder(text).underlying("RUT").build().unwrap();
    let strategy =
        Strategy::compile("index small \"Put-write on the Russell 2000\" extends PUT { underlying RUT }").unwrap();
    assert_eq!(trades(&strict(&strategy, &russell).days[0]), ["puts open 1500"]);
    assert_eq!(failure(&shipped("PUT"), &russell, Settings::new()).code(), "wrong-underlying");
}
