//! The folders in `cases/`, each of which once gave a wrong number or a wrong refusal. All their values are invented.

use serde_json::Value;

use crate::{command::rollbook, support::*};

fn in_cases(line: &str) -> (i32, String, String) {
    rollbook("tests/data/cases", &line.split(' ').collect::<Vec<_>>())
}

#[track_caller]
fn json(line: &str) -> Value {
    let (status, out, errors) = in_cases(&format!("{line} --format json"));
    assert_eq!(status, 0, "{line}: {errors}");
    serde_json::from_str(&out).unwrap()
}

#[track_caller]
fn run(strategy: &str, market: &str) -> Value {
    json(&format!("run {strategy} --market {market}"))
}

fn codes(warnings: &Value) -> Vec<&str> {
    warnings.as_array().unwrap().iter().map(|warning| warning["code"].as_str().unwrap()).collect()
}

/// The strike and the price of the first trade.
fn first_trade(strategy: &str, market: &str) -> (String, String) {
    let scratch = tempfile::tempdir().unwrap();
    let path = scratch.path().join("ledger.csv");
    rollbook("tests/data/cases", &["run", strategy, "--market", market, "--trades", path.to_str().unwrap()]);
    let ledger = std::fs::read_to_string(path).unwrap();
    let cells: Vec<&str> = ledger.lines().nth(1).unwrap().split(',').collect();
    (cells[7].to_owned(), cells[9].to_owned())
}

#[track_caller]
fn assert_fails(line: &str, words: &[&str]) {
    let (status, _, errors) = in_cases(line);
    assert!(status == 1 && words.iter().all(|word| errors.contains(word)), "{line}: {errors}");
}

#[test]
fn a_market_gives_the_levels_of_its_control() {
    for case in ["midnight-is-close", "optionsdx-thursday-monthlies", "theta-greeks-eod"] {
        assert_eq!(
            run("PUT", &format!("{case}/market"))["days"],
            run("PUT", &format!("{case}/control"))["days"],
            "{case}"
        );
    }
    for (strategy, case) in
        [("PUT", "csv-partition-root"), ("optionsdx-thursday-monthlies/near30.roll", "optionsdx-thursday-monthlies")]
    {
        let [market, control] =
            ["market", "control"].map(|name| in_cases(&format!("run {strategy} --market {case}/{name}")));
        assert!(market.0 == 1 && market.2.contains("no-expiry") && market == control, "{market:?}");
    }
}

#[test]
fn vendors_shapes_and_zones_give_the_plain_markets_levels() {
    let plain = run("PUT", "cancelled-trade-kept/market");
    assert!((plain["days"][1]["return"].as_f64().unwrap() - 0.00258).abs() < 5e-6, "{plain}");
    for market in [
        "cancelled-trade-kept/late",
        "parquet-utc-ignored/int96",
        "parquet-utc-ignored/timetz",
        "theta-v2-ms-of-day2/trade-quote",
        "theta-v3-refused/index-price",
        "theta-v3-refused/trade-quote",
    ] {
        assert_eq!(run("PUT", market)["days"], plain["days"], "{market}");
        assert_eq!(first_trade("PUT", market), ("4800".into(), "92".into()), "{market}");
    }
    for market in ["theta-v2-ms-of-day2/greeks-1100", "theta-v2-ms-of-day2/greeks-intraday"] {
        let market = rollbook::Market::open(format!("tests/data/cases/{market}")).unwrap();
        let quote =
            rollbook::Prices::quote(&market, put("2024-02-16", 4700), date("2024-01-19"), "11:00".parse().unwrap());
        assert_eq!(quote.unwrap().unwrap().bid.to_string(), "60.25");
    }
    let of_reports = rollbook::Market::open("tests/data/cases/theta-v3-refused/index-eod").unwrap();
    assert_eq!(close(&of_reports, "2024-01-22").unwrap(), "4850");
    run("PUT", "theta-v3-refused/index-eod");
}

#[test]
fn a_bars_close_belongs_to_its_end() {
    assert_eq!(first_trade("bars-stamped-at-start/s.roll", "bars-stamped-at-start/market").0, "1000");
    assert!(in_cases("inspect bars-stamped-at-start/market").1.contains("bars of 30 minutes, stamped at their start"));
}

#[test]
fn a_blown_quote_is_estimated_with_a_warning() {
    let result = run("blown-quote/s.roll", "blown-quote/market");
    assert!(result["days"].as_array().unwrap()[1..].iter().all(|day| day["return"].as_f64().unwrap().abs() < 0.002));
    assert_eq!((codes(&result["warnings"]), result["estimates"].as_array().unwrap().len()), (vec!["blown-quote"], 1));
    assert_fails("run blown-quote/s.roll --market blown-quote/market --strict", &["0.05 / 500", "far wider"]);
}

#[test]
fn a_warning_about_the_data_reaches_every_output() {
    for (case, code) in
        [("underlying-in-utc", "after-hours"), ("market-warning-not-in-json", "forward-far-from-underlying")]
    {
        let scratch = tempfile::tempdir().unwrap();
        let (strategy, report) = (scratch.path().join("s.roll"), scratch.path().join("report.html"));
        let text = std::fs::read_to_string(format!("tests/data/cases/{case}/s.roll")).unwrap();
        std::fs::write(&strategy, text.replace("below spot", "below share * spot") + "param share = 100%").unwrap();
        let given = format!("{} --market {case}/market", strategy.display());
        for line in [format!("run {given}"), format!("attribution {given}"), format!("explain {given} --on 2019-01-22")]
        {
            assert!(codes(&json(&line)["warnings"]).contains(&code), "{line}");
        }
        assert!(codes(&json(&format!("sweep {given} --vary share=100%"))[0]["warnings"]).contains(&code));
        let (_, summary, errors) = in_cases(&format!("run {given} --report {}", report.display()));
        assert!(summary.contains(code) && std::fs::read_to_string(report).unwrap().contains(code));
        assert_eq!(errors.matches(code).count(), 1, "{errors}");
    }
}

#[test]
fn doubtful_downloads_are_named() {
    assert!(json("inspect overnight-quote-table/market/options.csv")["diagnostics"].to_string().contains("overnight"));
    for market in ["market", "coupon"] {
        assert!(codes(&run("PUT", &format!("yield-as-discount/{market}"))["warnings"]).contains(&"wrong-series"));
    }
}

#[test]
fn a_root_settles_as_it_did_then() {
    for (strategy, market) in [("xsp", "market"), ("xspam", "market"), ("xsp", "documented-fix")] {
        let result = run(&format!("xsp-am-era/{strategy}.roll"), &format!("xsp-am-era/{market}"));
        assert!((result["summary"]["last_level"].as_f64().unwrap() - 101.33).abs() < 0.005, "{}", result["summary"]);
    }
}

#[test]
fn an_expiry_on_a_closure_stays_a_contract_of_its_own() {
    let (scratch, market) = (tempfile::tempdir().unwrap(), "closure-merges-two-expiries/market");
    let imported = scratch.path().join("imported").display().to_string();
    assert_eq!(in_cases(&format!("import {market} --out {imported}")).0, 0);
    assert_eq!(run("PUT", market)["days"], run("PUT", &imported)["days"]);
}

#[test]
fn inspect_check_and_run_agree() {
    let market = "only-13-week-bill/market";
    assert!(codes(&run("BXM", market)["warnings"]).contains(&"rate-stand-in"));
    for market in [market, "blown-quote/market", "csv-partition-root/market"] {
        for prospect in json(&format!("inspect {market}"))["strategies"].as_array().unwrap() {
            let name = prospect["name"].as_str().unwrap();
            let statuses = ["check", "run"].map(|command| in_cases(&format!("{command} {name} --market {market}")).0);
            assert_eq!(statuses, [i32::from(prospect["can_run"] != true); 2], "{name} on {market}");
        }
    }
}

#[test]
fn a_volatility_is_of_trading_days() {
    for (case, expected, warnings) in
        [("stats-sparse-head", 0.158, vec!["series-gap"]), ("stats-calendar-days", 0.1577, vec![])]
    {
        let statistics = json(&format!("stats {case}/levels.csv"));
        assert!((statistics["volatility"].as_f64().unwrap() - expected).abs() < 0.0005, "{}", statistics["volatility"]);
        assert_eq!(codes(&statistics["warnings"]), warnings);
    }
}

#[test]
fn sound_files_are_read() {
    for (file, first_date, rows) in [
        ("bills.csv", "2026-06-04", 2),
        ("hod-short-rows.csv", "2024-04-23", 2),
        ("stooq-pl.csv", "2020-05-01", 2),
        ("tradingview.csv", "1950-01-03", 3),
    ] {
        let found = json(&format!("inspect refused-files/{file}"));
        assert!(
            found["first_date"] == first_date && found["rows"] == rows && codes(&found["diagnostics"]).is_empty(),
            "{found}"
        );
    }
    assert_eq!(json("inspect refused-files/stooq-pl.csv")["files"][0]["columns"]["value"], "Zamkniecie");
    assert_eq!(json("stats refused-files/vixcurrent.csv")["last_level"], 22.0);
    run("PUT", "parquet-page-crc/good");
    run("PUT", "misleading-messages/targz");
}

#[test]
fn a_refusal_names_its_true_cause() {
    assert_fails("inspect refused-files/no-header-bars.txt", &["no header"]);
    assert_fails("run PUT --market parquet-page-crc/bad", &["damaged-file"]);
    assert_fails("run PUT --market zip-method/market", &["unsupported-format", "LZMA"]);
    assert_fails("run PUT --market misleading-messages/swapped", &["crossed-quotes", "swapped"]);
    assert_fails(
        "run sabr-failure-unexplained/s.roll --market sabr-failure-unexplained/market",
        &["SABR fit", "failed, as the"],
    );
    let (_, out, errors) = in_cases("run misleading-messages/esc.roll --to 2015-02-02");
    assert!((out.clone() + &errors).contains("\\u001b[31mred") && !(out + &errors).contains(['\u{1b}', '\u{7}']));
}
