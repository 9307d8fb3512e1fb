//! `rollbook explain`: what it prints is enough to recompute the day, by the methodology's own formulas.

use std::fmt::Write;

use rollbook::{Calendar, Explanation, Strategy};
use serde_json::Value;

use crate::support::{
    assert_near,
    command::{json, list, number, rollbook, text},
    date, run, shared,
};

/// A day of a run, as JSON. On the way, its text and its segments must each give the return that `run` prints.
fn explained(run: &[&str], on: &str) -> Value {
    let command = [&["explain", "--on", on], run].concat();
    let day = json(&command);
    let levels = text(&[&["run", "--format", "csv"], run].concat());
    let row: Vec<&str> = levels.lines().find(|line| line.starts_with(on)).unwrap().split(',').collect();
    let [level, daily_return] = [row[1], row[2]].map(|cell| cell.parse::<f64>().unwrap());
    assert_near(number(&day["level"]), level, 1e-15 * level);
    assert_near(number(&day["return"]), daily_return, 1e-16);
    assert_near(growth_of_segments(&day) - 1.0, daily_return, 1e-14);
    let page = text(&command);
    assert_near(growth_of_text(&page) - 1.0, daily_return, 1e-10);
    assert!(page.contains(&format!("= {}\n", row[1].trim_end_matches('0'))), "{page}");
    day
}

fn growth_of_segments(day: &Value) -> f64 {
    let growth = |segment: &Value| {
        let value = |price: &str| -> f64 {
            list(&segment["lines"]).iter().map(|line| number(&line["quantity"]) * number(&line[price])).sum()
        };
        (value("end_price") + number(&segment["dividends"]) - number(&segment["costs"])) / value("start_price")
    };
    list(&day["segments"]).iter().map(growth).product()
}

/// From the quantities, prices and income on the page, leaving out every sum and quotient that it shows.
fn growth_of_text(page: &str) -> f64 {
    let growth = |part: &str| {
        let rows: Vec<Vec<&str>> = part.lines().skip(1).map(|line| line.split_whitespace().collect()).collect();
        let (formula, table) = rows.split_last().unwrap();
        let (mut start, mut end) = (0.0, 0.0);
        for row in table.iter().skip(1).filter(|row| row[0] != "value") {
            let figure = |from_end: usize| row[row.len() - from_end].parse::<f64>().unwrap();
            (start, end) = (start + figure(3) * figure(2), end + figure(3) * figure(1));
        }
        let terms = formula.windows(2).filter(|pair| ["+", "-"].contains(&pair[0]));
        let income: f64 = terms.map(|pair| pair.concat().parse::<f64>().unwrap()).sum();
        if start == 0.0 { 1.0 } else { (end + income) / start }
    };
    let is_segment = |part: &&str| part.starts_with("Segment") || part.starts_with("Holdings, unchanged");
    page.split("\n\n").filter(is_segment).map(growth).product()
}

/// The first of the items that has these fields.
#[track_caller]
fn with<'a>(items: &'a Value, fields: &[(&str, &str)]) -> &'a Value {
    let matches = |item: &&Value| fields.iter().all(|(key, value)| item[key] == *value);
    list(items).iter().find(matches).unwrap_or_else(|| panic!("nothing has {fields:?} in {items}"))
}

fn trade_price(day: &Value, leg: &str, action: &str) -> f64 {
    number(&with(&day["trades"], &[("leg", leg), ("action", action)])["price"])
}

fn cash(holdings: &Value) -> f64 {
    list(&holdings["accounts"]).iter().map(|balance| number(&balance["amount"])).sum()
}

fn options(holdings: &Value) -> f64 {
    list(&holdings["options"]).iter().map(|held| number(&held["quantity"]) * number(&held["price"])).sum()
}

/// The three ratios of the collar's methodology.
fn check_cross_roll(day: &Value) {
    let event = |fields: &[(&str, &str)]| number(&with(&day["events"], fields)["value"]);
    let close = |holdings: &Value| number(&holdings["unit_price"]) + options(holdings);
    let (soq, dividends) = (event(&[("price", "soq")]), event(&[("price", "dividends")]));
    let put_at_11 = event(&[("price", "mid"), ("at", "11:00:00")]);
    let spot_vwap = event(&[("subject", "underlying"), ("at", "12:00:00")]);
    let call_settlement =
        (soq - number(&with(&day["before"]["options"], &[("leg", "cap")])["contract"]["strike"])).max(0.0);
    let morning = (soq + dividends + put_at_11 - call_settlement) / close(&day["before"]);
    let noon = (spot_vwap + trade_price(day, "floor", "close")) / (soq + put_at_11);
    let afternoon =
        close(&day["after"]) / (spot_vwap + trade_price(day, "floor", "open") - trade_price(day, "cap", "open"));
    assert_near(morning * noon * afternoon - 1.0, number(&day["return"]), 1e-14);

    assert_eq!(with(&day["events"], &[("event", "condition")])["holds"], true);
    let choice = with(&day["events"], &[("event", "strike"), ("leg", "cap")]);
    let strikes: Vec<f64> = list(&choice["candidates"]).iter().map(|candidate| number(&candidate["strike"])).collect();
    let above = strikes.partition_point(|strike| *strike < number(&choice["target"]["level"]));
    assert!(above > 0 && strikes[above] == number(&choice["contract"]["strike"]), "{choice}");
    let cited = list(&day["rules"]).iter().find(|rule| rule["line"] == choice["rule"]["line"]).unwrap();
    assert!(cited["text"].as_str().unwrap().starts_with("strike at or above"), "{cited}");
}

/// The bills' growth, the loss, `N = M3 / (K / G3 - P)` and the new value, from the rates and prices alone.
fn check_third_roll(day: &Value) {
    let bill = |rate: f64, tenor: f64, days: f64| (1.0 / (1.0 - rate * tenor / 360.0)).powf(days / tenor);
    let grown = |(account, tenor): (&str, f64)| {
        let interest = with(&day["events"], &[("event", "interest"), ("account", account)]);
        let balance = number(&with(&day["before"]["accounts"], &[("account", account)])["amount"]);
        balance * bill(number(&interest["rate"]), tenor, number(&interest["days"]))
    };
    let (old, new) = (&day["before"]["options"][0], &day["after"]["options"][0]);
    let soq = number(&with(&day["events"], &[("price", "soq")])["value"]);
    let loss = -number(&old["quantity"]) * (number(&old["contract"]["strike"]) - soq).max(0.0);
    let bills = grown(("one_month", 28.0)) + grown(("three_month", 91.0)) - loss;
    let today = day["date"].as_str().unwrap();
    let rate = number(&with(&day["events"], &[("series", "tbill_13w"), ("date", today)])["value"]);
    let days = date(new["contract"]["expiry"]["date"].as_str().unwrap()).days_since(date(today));
    let price = trade_price(day, "puts", "open");
    let sold = bills / (number(&new["contract"]["strike"]) / bill(rate, 91.0, days.into()) - price);
    let growth = (bills + sold * (price - number(&new["price"]))) / (cash(&day["before"]) + options(&day["before"]));
    assert_near(growth - 1.0, number(&day["return"]), 1e-13);
    assert_eq!(with(&day["after"]["accounts"], &[("account", "one_month")])["amount"], 0.0);
}

/// The level is the grown cash and the settlements, and each spread is sold for half of the least credit.
fn check_narrowed_roll(day: &Value, least_credit: f64) {
    let interest = with(&day["events"], &[("event", "interest")]);
    let grown = cash(&day["before"]) * (1.0 + number(&interest["rate"])).powf(number(&interest["days"]) / 365.0);
    let settlement = |held: &Value| {
        let above = number(&day["spot"]) - number(&held["contract"]["strike"]);
        number(&held["quantity"]) * if held["contract"]["type"] == "call" { above } else { -above }.max(0.0)
    };
    let level = grown + list(&day["before"]["options"]).iter().map(settlement).sum::<f64>();
    assert_near(level / (cash(&day["before"]) + options(&day["before"])) - 1.0, number(&day["return"]), 1e-13);

    assert_eq!(with(&day["events"], &[("event", "condition"), ("text", "too_little")])["holds"], true);
    for (short, long) in [("short_call", "long_call"), ("short_put", "long_put")] {
        let credit = 3.0 / number(&day["spot"]) * (trade_price(day, short, "open") - trade_price(day, long, "open"));
        // A strike moves by whole cents.
        assert_near(credit, least_credit / 2.0, 1e-5);
    }
}

#[test]
fn a_cross_roll_can_be_recomputed() {
    // A put this far in the money is crossed by the next call.
    let run =
        ["CLL", "--from", "2019-01-01", "--to", "2019-02-28", "--set", "floor_strike=110%", "--set", "cap_strike=100%"];
    check_cross_roll(&explained(&run, "2019-02-15"));
}

#[test]
fn a_third_roll_can_be_recomputed() {
    check_third_roll(&explained(&["PUT", "--from", "2019-03-01", "--to", "2019-05-31"], "2019-05-17"));
}

#[test]
fn a_narrowed_roll_can_be_recomputed() {
    let run = ["SPRI", "--from", "2019-01-01", "--to", "2019-02-28", "--set", "least_credit=2.5%"];
    check_narrowed_roll(&explained(&run, "2019-02-28"), 0.025);
}

#[test]
#[ignore = "needs ../shared/data"]
fn the_conformance_rolls_can_be_recomputed() {
    let market = shared("conformance/2014-every-branch/market");
    let day = |index: &str, on: &str| explained(&[index, "--market", &market, "--strict"], on);
    check_cross_roll(&day("CLL", "2014-10-17"));
    check_third_roll(&day("PUT", "2014-11-21"));
    check_narrowed_roll(&day("SPRI", "2014-04-30"), 0.006);
}

#[test]
fn costs_and_a_later_base_date_are_in_the_arithmetic() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("costly.roll");
    let source = "strategy costly \"Costly\" extends CLL { base 1000 on 2019-03-01 }\ncommission 25 per contract\n";
    std::fs::write(&path, source).unwrap();
    let day = explained(&[path.to_str().unwrap(), "--from", "2019-01-01", "--to", "2019-03-05"], "2019-02-15");
    assert!(number(&day["attribution"]["costs"]) < 0.0);
}

#[test]
fn rules_are_quoted_whatever_the_line_ends() {
    for line_end in ["\n", "\r\n", "\r"] {
        let source = ["strategy low \"Low\" extends PUT", "", "leg puts { strike below spot }"].join(line_end);
        let strategy = Strategy::compile(&source).unwrap();
        let history = run(&strategy, "2019-01-18", "2019-01-18");
        let page = Explanation::of(&strategy, &history, date("2019-01-18")).unwrap().to_string();
        assert!(page.contains("strategy.roll:3\n    > leg puts { strike below spot }\n"), "{page}");
    }
}

#[test]
fn a_plain_day_is_short_and_labelled() {
    let run = ["CLL", "--from", "2019-01-01", "--to", "2019-01-31"];
    assert_eq!(explained(&run, "2019-01-23")["market"], "synthetic");
    let page = text(&[&["explain", "--on", "2019-01-23"], &run[..]].concat());
    assert!(page.lines().count() <= 30 && page.contains("synthetic"), "{page}");
    assert!(text(&[&["explain", "--on", "2019-01-18"], &run[..]].concat()).contains("100, on the run's first day"));
}

#[test]
fn a_day_without_a_level_is_an_error_that_names_the_nearest() {
    for (on, words) in [
        ("2019-01-21", "2019-01-18 and 2019-01-22"),
        ("2019-01-03", "opens on 2019-01-18"),
        ("2019-02-04", "ends on 2019-01-31"),
    ] {
        let reply = rollbook(&["explain", "PUT", "--from", "2019-01-01", "--to", "2019-01-31", "--on", on]);
        assert!(reply.status == 1 && reply.out.is_empty() && reply.err.contains(words), "{}", reply.err);
    }
}

#[test]
fn a_later_fault_does_not_stop_an_explanation() {
    let folder = tempfile::tempdir().unwrap();
    let (market, strategy) = (folder.path().join("market"), folder.path().join("covered.roll"));
    let source = "strategy covered \"Covered\" { underlying SPX }\nschedule monthly = third friday\n\
                  hold 1 underlying without dividends\n\
                  leg calls = sell call { roll monthly; expiry next monthly; strike nearest spot; fill bid at close }\n";
    std::fs::write(&strategy, source).unwrap();
    std::fs::create_dir(&market).unwrap();
    let mut chain = "date,expiry,type,strike,bid,ask,underlying\n".to_owned();
    for (day, number) in Calendar::default().trading_days(date("2019-01-18"), date("2019-01-24")).zip(0..) {
        writeln!(chain, "{day},2019-02-15,call,2650,{},{},{}", 40 + number, 41 + number, 2650 + 3 * number).unwrap();
    }
    let run = [strategy.to_str().unwrap(), "--market", market.to_str().unwrap(), "--strict"];
    let explain = |on: &str| rollbook(&[&["explain", "--on", on], &run[..]].concat());
    std::fs::write(market.join("options.csv"), &chain).unwrap();
    let sound = explain("2019-01-23");
    assert_eq!((sound.status, sound.err.as_str()), (0, ""));
    // A row that cannot be read, and a day without the held call.
    for fault in ["2019-01-25,2019-02-15,call,2650,4x,45,2660\n", "2019-01-25,2019-02-15,call,2700,20,21,2660\n"] {
        std::fs::write(market.join("options.csv"), chain.clone() + fault).unwrap();
        let (earlier, faulty) = (explain("2019-01-23"), explain("2019-01-25"));
        assert_eq!((earlier.status, earlier.out, faulty.status), (0, sound.out.clone(), 1));
        assert!(earlier.err.contains("fails later"), "{}", earlier.err);
    }
}
