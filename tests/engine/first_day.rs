//! How a run opens.

use rollbook::*;

use crate::support::*;

#[test]
fn the_portfolio_includes_a_first_reset() {
    let (strategy, market) = case("portfolio-zero-on-first-roll");
    let history = strict(&strategy, &market);
    assert_eq!(history.days[0].trades[0].quantity, number("-10"));
    assert_eq!(levels(&history)[5], 91.0);

    let by_strike = strict(&reworded(&strategy, "10000 points", "3 * puts.strike"), &market);
    assert_eq!(by_strike.days[0].trades[0].quantity, number("-3"));
}

#[test]
fn a_reset_reads_the_portfolio_before_it() {
    let (strategy, market) = case("portfolio-zero-on-first-roll");
    let strategy = reworded(&strategy, "10000 points\n}", "50% * portfolio\n}\nhold 1 underlying without dividends");
    let first = strict(&strategy, &market).days.remove(0);
    assert_eq!((first.trades[0].quantity, first.audit.unwrap().after.value), (number("-1"), number("1500")));
}

#[test]
fn a_portfolio_that_only_its_own_resets_would_fund_starts_at_the_base_level() {
    let (strategy, market) = case("portfolio-zero-on-first-roll");
    for (reset, value) in [("puts.quantity * puts.strike", "100"), ("90% * portfolio", "90")] {
        let first = strict(&reworded(&strategy, "10000 points", reset), &market).days.remove(0);
        assert_eq!((first.trades[0].quantity, first.audit.unwrap().after.value), (number("-0.1"), number(value)));
    }
}

#[test]
fn a_leg_that_opens_on_a_reset_that_another_was_to_size_is_named() {
    let (strategy, market) = case("no-interest-before-first-entry");
    for (opens, day) in [("today < 2024-01-08", "2024-01-05"), ("today > 2024-01-08", "2024-01-12")] {
        let hedge = "leg hedge = buy put { roll weekly; expiry next weekly; strike nearest spot; fill mid at close";
        let hedged = reworded(&strategy, "collateral", &format!("{hedge}; open when {opens} }}\ncollateral"));
        let history = run(&hedged, &market, Settings::new().to(date(day)));
        assert_eq!(on(&history, day).warnings.first().map(Diagnostic::code), Some("premium-as-capital"));
    }
}

#[test]
fn bills_earn_interest_before_the_first_entry() {
    let (strategy, market) = case("no-interest-before-first-entry");
    for reset in ["puts.strike", "puts.quantity * 1000 points"] {
        assert_eq!(levels(&strict(&reworded(&strategy, "puts.strike", reset), &market))[5], 100.0973, "{reset}");
    }
}

#[test]
fn a_first_reset_waits_for_the_first_entry() {
    let (strategy, market) = case("no-interest-before-first-entry");
    let strategy =
        reworded(&reworded(&strategy, "on weekly", "on first roll"), "spot > 1001 points", "today > 2024-01-08");
    let history = strict(&strategy, &market);
    assert_eq!(on(&history, "2024-01-12").audit.as_ref().unwrap().after.accounts[0].amount, number("1000"));
    assert_eq!(resumed_daily(&strategy, &market, Settings::new()), history.days);
}

#[test]
fn a_base_date_with_no_close_takes_the_one_before_and_says_so() {
    let saturday = compile("index late extends PUT { base 250 on 2015-02-28 }");
    assert_eq!(saturday.warnings()[0].code(), "closed-base-date");
    let history = run(&saturday, &Market::synthetic(), between("2015-01-01", "2015-03-31"));
    assert_eq!(on(&history, "2015-02-27").level, number("250"));

    let (strategy, _) = case("portfolio-zero-on-first-roll");
    let mut market = builder(
        "2024-01-05..2024-01-10 spot 1000\n2024-01-05 P1000@2024-01-12w 10/10\n2024-01-08..2024-01-10 P1000@2024-01-12w 5/5",
    );
    let market = market.closures([date("2024-01-09")]).build().unwrap();
    let history = strict(&reworded(&strategy, "root SPXW", "root SPXW; base 250 on 2024-01-09"), &market);
    assert_eq!(on(&history, "2024-01-08").level, number("250"));
    assert!(warned(&history).contains(&"closed-base-date"));
}

fn put_write_with(setting: &str) -> Strategy {
    compile(&format!(
        "strategy looks_back {{ underlying SPX }}
         schedule monthly = third friday
         leg puts = sell put {{
           roll monthly; expiry next monthly; strike nearest spot; fill bid at close; quantity portfolio / spot
           {setting}
         }}
         collateral {{ account cash; premium to cash }}"
    ))
}

#[test]
fn a_rule_that_looks_back_opens_the_run_when_it_can() {
    let market = Edited::since(Market::synthetic(), date("2015-01-16"));
    for (setting, opens) in [
        ("open when spot > 50% * spot 30 trading days ago", "2015-03-20"),
        ("open when spot > 50% * spot at previous close", "2015-02-20"),
        ("open when vix 30 trading days ago > 1%", "2015-03-20"),
        ("choose at 11:00; open when total_return > 1 point", "2015-02-20"),
        ("close when spot < 50% * spot 2 trading days ago", "2015-02-20"),
        // These are first read on a later day, which has the closes.
        ("close when spot < 50% * spot at previous close", "2015-01-16"),
        ("roll monthly when spot < 50% * spot 20 trading days ago", "2015-01-16"),
    ] {
        let (strategy, settings) = (put_write_with(setting), || Settings::new().to(date("2015-04-30")));
        let history = run(&strategy, &market, settings());
        assert_eq!(history.days[0].date, date(opens), "{setting}");
        let said = history.warnings().find(|warning| warning.code() == "opens-later");
        assert_eq!(said.and_then(Diagnostic::line), (opens != "2015-01-16").then_some(5), "{setting}");
        assert_eq!(Run::new(&strategy, settings()).step(&market).unwrap().as_ref(), history.days.first());
    }
}

#[test]
fn closes_before_the_start_date_are_read() {
    let strategy = put_write_with("open when spot > 50% * spot 200 trading days ago");
    let history = run(&strategy, &Market::synthetic(), between("2017-01-01", "2017-01-31"));
    assert_eq!((history.days[0].date, warned(&history)), (date("2017-01-20"), vec![]));
}

#[test]
fn a_look_back_longer_than_the_data_and_a_missing_series_are_errors() {
    let strategy = put_write_with("open when spot > spot 200 trading days ago");
    let mut market = Edited::since(Market::synthetic(), date("2015-01-16"));
    let fault = failure(&strategy, &market, between("2015-01-01", "2015-06-30"));
    assert_eq!((fault.code(), fault.line()), ("short-history", Some(5)));

    market.series = Box::new(|name, _, _, row| Ok(row.filter(|_| name != "vix")));
    let fault = failure(&put_write_with("open when vix at previous close > 1%"), &market, Settings::new());
    assert_eq!(fault.code(), "missing-series");
}
