//! Rules that the conformance cases do not reach.

use rollbook::*;

use crate::support::*;

#[test]
fn levels_are_scaled_to_a_base_date_that_the_run_covers_and_returns_are_not() {
    let (market, dates) = (Market::synthetic(), || between("2015-01-01", "2015-03-31"));
    let plain = run(&shipped("CLL"), &market, dates());
    let scaled = run(&compile("index late \"\" extends CLL { base 250 on 2015-02-27 }"), &market, dates());
    assert_eq!((plain.days[0].level, on(&scaled, "2015-02-27").level), (number("100"), number("250")));
    let ratio = number("250") / on(&plain, "2015-02-27").level;
    for (plain, scaled) in plain.days.iter().zip(&scaled.days) {
        assert_eq!(plain.daily_return, scaled.daily_return);
        assert!((plain.level * ratio - scaled.level).abs() < number("0.00000000000000000001"));
    }
}

#[test]
fn the_thirteen_week_bill_stands_in_before_the_four_week_one_begins() {
    let market = market(
        "1995-03-17..1995-04-24 spot 11:00=500 500
         1995-03-17..1995-04-20 P500@1995-04-21 11:00=9/11 9/11
         1995-04-21..1995-04-24 P500@1995-05-19 11:00=9/11 9/11
         1995-04-21 soq 510
         1995-03-17..1995-04-24 tbill_13w 6",
    );
    let history = strict(&shipped("PUT"), &market);
    let growth = |days: f64| bill(6.0, 91.0, days);
    // The first sale's bills grow to exactly its strike.
    let three_month = 500.0 * 100.0 / (500.0 / growth(35.0) - 9.0);
    let sold = three_month * growth(28.0) / (500.0 - 9.0 * growth(28.0));
    let cash = three_month + sold * 9.0;
    assert_growth(on(&history, "1995-04-24"), (cash * growth(3.0) - sold * 10.0) / (cash - sold * 10.0));
    assert!(history.warnings().any(|warning| warning.code() == "rate-stand-in"));
}

#[test]
fn before_november_1992_the_condor_rolls_wholly_at_the_close() {
    let mut text =
        "1990-01-19..1990-02-15 spot 400\n1990-02-16 spot 11:00=380 400\n1990-02-16 soq 300\n1990-01-19 tbill_13w 7\n"
            .to_owned();
    for (option, mid) in [("P400", 7.0), ("C400", 7.0), ("P385", 2.0), ("P370", 0.3), ("C415", 2.0), ("C430", 0.4)] {
        let quote = format!("{:.1}/{:.1}", mid - 0.1, mid + 0.1);
        text += &format!(
            "1990-01-19..1990-02-15 {option}@1990-02-16 {quote}\n1990-02-16 {option}@1990-03-16 11:00=50/51 {quote}\n"
        );
    }
    let history = strict(&shipped("CNDR"), &market(&text));
    let bills = 150.0 * bill(7.0, 91.0, 27.0);
    assert_growth(on(&history, "1990-02-16"), bills / (bills - 2.0 - 2.0 + 0.3 + 0.4));
}

#[test]
fn a_bounded_strike_stops_at_its_bound_with_a_warning() {
    let wide = shipped("SPRI").with_parameters(&[("width", "95%"), ("leverage", "1")]).unwrap();
    let (market, settings) = (Market::synthetic(), between("2015-01-01", "2015-01-30"));
    let day = run(&wide, &market, settings).days.remove(0);
    let spot = market.spot(day.date, Moment::Close).unwrap().unwrap().value;
    assert!((day.trades[3].contract.strike - spot / number("100")).abs() <= number("0.005"));
    assert_eq!(day.warnings.iter().map(Diagnostic::code).collect::<Vec<_>>(), ["strike-bounded"]);
}

#[test]
fn a_target_out_of_reach_gives_the_range_that_can_be_reached() {
    let greedy = shipped("SPRI").with_parameters(&[("least_credit", "400%"), ("most_credit", "500%")]).unwrap();
    let fault = failure(&greedy, &Market::synthetic(), Settings::new());
    assert_eq!(fault.code(), "target-out-of-reach");
    // A spread 33% wide at three times leverage can bring in 990 at most, against the 2,000 asked for.
    assert!(fault.message().contains("to 2000:") && fault.message().contains("reach from 0 to 988."), "{fault}");
}

#[test]
fn a_flex_leg_can_be_struck_at_a_delta() {
    let strategy = compile(
        r#"strategy flex "" { underlying SPX }
        schedule month_end = last trading day
        hold 1 underlying without dividends
        leg floor = buy flex put {
          roll month_end; expiry nearest 40 days; strike nearest 0.25 delta; value by black at 20%; fill model at close
        }"#,
    );
    let day = run(&strategy, &Market::synthetic(), between("2015-01-01", "2015-01-30")).days.remove(0);
    let audit = day.audit.unwrap();
    assert_eq!(day.trades[0].contract.expiry, Expiry::new(date("2015-03-11"), Settlement::Pm));
    let exposure = 0.75 * (audit.spot.unwrap() / audit.after.value).as_f64();
    assert!((audit.delta.unwrap() - exposure).abs() < 1e-4);
}

#[test]
fn a_portfolio_worth_nothing_ends_the_run_and_names_the_day() {
    let strategy = compile(
        r#"strategy thin "" { underlying SPX }
        schedule monthly = third friday
        leg puts = sell put { roll monthly; expiry next monthly; strike at or below spot; fill bid at close }
        collateral { account cash; on monthly reset cash to 100 points }"#,
    );
    let market = market(
        "2019-01-18..2019-01-22 spot 4000\n2019-01-18 P4000@2019-02-15 59/61\n2019-01-22 P4000@2019-02-15 99/101",
    );
    let fault = failure(&strategy, &market, Settings::new());
    assert!(fault.message().contains("wiped out on 2019-01-22"), "{fault}");
}

#[test]
fn a_condition_keeps_a_leg_out_and_a_daily_roll_lets_it_back_in() {
    let strategy = compile(
        r#"strategy timed "" { underlying SPX }
        series signal as number
        schedule monthly = third friday
        schedule daily = every trading day
        hold 1 underlying without dividends
        leg calls = sell call {
          roll monthly
          roll daily when quantity = 0
          open when signal > 0
          close when signal < 0
          expiry next monthly; strike at or above spot; fill bid at close
        }"#,
    );
    let market = market(
        "2019-01-18..2019-01-25 spot 4000
         2019-01-18..2019-01-25 C4000@2019-02-15 59/61
         2019-01-18 signal 0
         2019-01-22 signal 1
         2019-01-23..2019-01-24 signal -1
         2019-01-25 signal 1",
    );
    let history = strict(&strategy, &market);
    let actions: Vec<String> = history.days.iter().map(|day| trades(day).concat()).collect();
    assert_eq!(actions, ["", "calls open 4000", "calls close 4000", "", "calls open 4000"]);
    assert_growth(on(&history, "2019-01-23"), (4000.0 - 61.0) / (4000.0 - 60.0));
}

#[test]
fn division_by_zero_in_a_rule_points_at_it() {
    let strategy = compile("index odd \"\" extends BXM\nleg calls { quantity spot / (spot - spot) }");
    let fault = failure(&strategy, &Market::synthetic(), Settings::new());
    assert_eq!((fault.code(), fault.line()), ("division-by-zero", Some(2)));
}

#[test]
fn without_prices_during_the_day_the_roll_can_move_to_the_close() {
    let market = market(
        "2019-01-18..2019-02-14 spot 4000
         2019-01-18..2019-02-14 C4000@2019-02-15 59/61
         2019-01-18..2019-02-15 dividends 0.5
         2019-02-15 soq 4040
         2019-02-15 spot 4100
         2019-02-15 C4050@2019-03-15 99/101
         2019-02-15 C4100@2019-03-15 69/71",
    );
    let history = run(&shipped("BXM"), &market, Settings::new().intraday(Intraday::Close));
    let roll = on(&history, "2019-02-15");
    assert_eq!(trades(roll), ["calls settle 4000", "calls open 4100"]);
    assert_eq!(
        (roll.trades[1].price, roll.trades[1].origin),
        (number("70"), Origin::Estimated(Estimate::MovedToClose))
    );
    assert_growth(roll, (4040.0 + 0.5 - 40.0) / (4000.0 - 60.0) * (4100.0 / 4040.0));
}

#[test]
fn prices_during_the_day_are_used_whenever_the_data_has_them() {
    let (market, dates) = (Market::synthetic(), || between("2015-01-01", "2015-03-31"));
    let moved = run(&shipped("CLL"), &market, dates().intraday(Intraday::Close));
    assert_eq!(moved, run(&shipped("CLL"), &market, dates().strict(true)));
}

const FUNDED: &str = "strategy funded { underlying SPX }
    schedule monthly = third friday
    leg puts = sell put { roll monthly; expiry next monthly; strike at or below spot; fill mid at close
                          quantity so that cash covers strike; close when days_left <= 10 days }
    collateral { account cash; premium to cash }
    commission 50 per contract; slippage 25% of spread";

#[test]
fn a_funded_strategy_pays_its_costs_from_its_accounts() {
    let history = run(&compile(FUNDED), &Market::synthetic(), between("2015-01-01", "2015-12-31"));
    let holdings = |day: &Day| day.audit.as_ref().unwrap().after.clone();
    let (opening, mut ledger) = (holdings(&history.days[0]).value, number("100"));
    for day in &history.days {
        ledger -= day.trades.iter().map(|trade| trade.quantity * trade.price + trade.costs).sum::<Decimal>();
        let after = holdings(day);
        assert!((after.accounts[0].amount - ledger).abs().as_f64() < 1e-18, "{}", day.date);
        assert!((day.level * opening / number("100") - after.value).abs().as_f64() < 1e-18, "{}", day.date);
        if day.rolled {
            let put = &after.options[0];
            assert!((ledger + put.quantity * put.contract.strike).abs().as_f64() < 1e-18, "{}", day.date);
        }
    }
    assert_eq!(history.trades().filter(|trade| trade.costs > Decimal::ZERO).count(), 23);
}

#[test]
fn slippage_on_mids_alone_is_warned_of() {
    let mut mids = Edited::new(Market::synthetic());
    mids.quote = Box::new(|_, _, _, row| Ok(row.map(|row| Quote::from_mid(row.at, row.ask))));
    let codes = |prices: &dyn Prices| -> Vec<String> {
        let history = run(&compile(FUNDED), prices, between("2015-01-01", "2015-03-31"));
        history.warnings().map(|warning| warning.code().to_owned()).collect()
    };
    assert_eq!((codes(&mids), codes(&Market::synthetic())), (vec!["no-spread".to_owned()], vec![]));
}

#[test]
fn an_expiry_far_from_its_target_is_warned_of() {
    let codes = |days: u32| -> Vec<String> {
        let strategy = compile(&format!("strategy mine extends PUT\nleg puts {{ expiry nearest {days} days }}"));
        run(&strategy, &Market::synthetic(), between("2015-01-01", "2015-01-30"))
            .warnings()
            .map(|warning| warning.code().to_owned())
            .collect()
    };
    assert_eq!((codes(7), codes(30)), (vec!["distant-expiry".to_owned()], vec![]));
}

#[test]
fn a_resumed_run_says_that_it_cannot_scale_to_the_base_date() {
    let (strategy, market) = (compile("index late extends CLL { base 250 on 2015-02-27 }"), Market::synthetic());
    let mut open = Run::new(&strategy, between("2015-01-01", "2015-03-31"));
    open.step(&market).unwrap();
    assert_eq!(on(&open.finish(&market).unwrap(), "2015-02-27").warnings[0].code(), "not-rebased");
}

#[test]
fn an_opening_quotation_far_from_both_closes_is_warned_of() {
    let warns = |soq: u32| {
        let market = market(&format!(
            "2019-01-18..2019-02-14 spot 1000
             2019-02-15 spot 900
             2019-01-18..2019-02-14 P1000@2019-02-15 9/11
             2019-02-15 P900@2019-03-15 9/11
             2019-02-15 soq {soq}"
        ));
        let strategy = compile(&FUNDED.replace("; close when days_left <= 10 days", ""));
        strict(&strategy, &market).warnings().any(|warning| warning.code() == "distant-soq")
    };
    assert_eq!([850, 860, 1040, 1060].map(warns), [true, false, false, true]);
}
