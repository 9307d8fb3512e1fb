//! American options that deliver shares, and the splits and adjustments of a stock.

use proptest::prelude::{prop_assert, proptest};
use rollbook::*;

use crate::support::*;

const CASH: &str = "collateral { account cash; premium to cash }\nallow fixed-quantity";
const RATES: &str = "2019-01-07 tbill_4w 2\n2019-01-07 dividends 0";

/// Legs that open on Monday 7 January 2019, for the 18th.
fn on_stock(rules: &str) -> Strategy {
    compile(&format!(
        "strategy s {{ stock ABC }}\nschedule once = 2019-01-07\nschedule monthly = third friday
         every leg {{ roll once; expiry next monthly; fill mid at close }}\n{rules}\n{CASH}"
    ))
}

fn ledger(day: &Day) -> Vec<String> {
    let units = day.holding_trades.iter().map(|it| format!("{} {}", it.action, it.quantity.normalize()));
    trades(day).into_iter().chain(units).collect()
}

fn units(day: &Day) -> f64 {
    day.audit.as_ref().unwrap().after.units.as_f64()
}

const PUT: &str = "leg puts = sell put { strike nearest 100 points }";
const KEEPS: &str = "leg puts = sell put { strike nearest 100 points; open when shares = 0 }";
const FALL: &str = "2019-01-07 spot 100\n2019-01-08 spot 80\n2019-01-09 spot 99
                    2019-01-07 P100@2019-01-18w 3/3\n2019-01-08 P100@2019-01-18w 19.8/20\n2019-01-09 P100@2019-01-18w 3/3
                    2019-01-07 P95@2019-01-18w 1/1\n2019-01-08 P95@2019-01-18w 15.1/15.5\n2019-01-09 P95@2019-01-18w 1/1";

#[test]
fn delivered_shares_stay_only_if_a_rule_looks_after_them() {
    let market = market(&format!("{FALL}\n{RATES}"));
    let outcome = |rules: &str| {
        let history = strict(&on_stock(rules), &market);
        (ledger(&history.days[1]).join(", "), *levels(&history).last().unwrap())
    };
    let sold = "puts assign 100, deliver 1, sell -1".to_owned();
    assert_eq!(outcome(KEEPS), ("puts assign 100, deliver 1".to_owned(), 102.0));
    assert_eq!(outcome(PUT), (sold.clone(), 83.0));
    assert_eq!(outcome(&format!("{KEEPS}\ndelivered shares sold at once\ncommission 0.5 per share")), (sold, 82.5));
    assert_eq!(outcome(&format!("{KEEPS}\nno early assignment")), (String::new(), 100.0));
    assert_eq!(outcome(&PUT.replace("sell", "buy")), ("puts exercise 100, deliver -1, buy 1".to_owned(), 117.0));
}

#[test]
fn a_spread_of_which_one_leg_is_assigned_loses_no_more_than_its_width() {
    let spread = format!("{PUT}\nleg wing = buy put {{ strike nearest 95 points }}");
    let history = strict(&on_stock(&spread), &market(&format!("{FALL}\n{RATES}")));
    assert_eq!(ledger(&history.days[1]), ["puts assign 100", "wing close 95", "deliver 1", "sell -1"]);
    assert_eq!(levels(&history), [100.0, 97.1, 97.1]);
    let wide = strict(&on_stock(&spread), &market(&format!("{}\n{RATES}", FALL.replace("15.1/15.5", "14/17"))));
    assert_eq!(ledger(&wide.days[1]), ["puts assign 100", "wing exercise 95"]);
    assert_eq!(levels(&wide), [100.0, 97.0, 97.0]);
}

const RISE: &str = "2019-01-07 spot 100\n2019-01-08 spot 110\n2019-01-09 spot 109\n2019-01-07 tbill_4w 2
                    2019-01-07 C100@2019-01-18w 3/3\n2019-01-08 C100@2019-01-18w 10.4/10.6\n2019-01-09 C100@2019-01-18w 9/9.2";

#[test]
fn a_call_is_assigned_before_a_dividend_that_outweighs_its_time_value() {
    let calls = on_stock("leg calls = sell call { strike nearest 100 points; quantity 1 + shares }");
    let with = |dividend: &str| market(&format!("{RISE}\n2019-01-09 dividends {dividend}"));
    assert_eq!(ledger(&strict(&calls, &with("0.5")).days[1]), [""; 0]);
    let history = strict(&calls, &with("0.51"));
    assert_eq!((units(&history.days[1]), levels(&history)), (-1.0, vec![100.0, 93.0, 93.49]));

    let mut nightly = Run::new(&calls, Settings::new().to(date("2019-01-08")));
    let known = market(&format!("{RISE}\n{RATES}"));
    nightly.finish(&known).unwrap();
    let mut resumed = Run::resume(&calls, Settings::new(), &nightly.checkpoint(&known).unwrap()).unwrap();
    assert_eq!(warned(&resumed.finish(&with("0.51")).unwrap()), ["missed-assignment", "unnamed-underlying"]);
}

#[test]
fn a_call_on_shares_that_are_held_stays_covered() {
    let market = market(&format!("{RISE}\n2019-01-09 dividends 1"));
    let run =
        |rules: &str| strict(&on_stock(&format!("leg calls = sell call {{ strike nearest 100 points{rules}")), &market);
    let once = run(" }\nhold 100% in underlying");
    assert_eq!(ledger(&once.days[1]), ["calls assign 100", "deliver -1", "buy 1"]);
    let sized = run("; quantity shares }\nhold 50% in underlying, rebalanced monthly");
    assert_eq!(sized.days[0].trades[0].quantity.as_f64(), -0.5);
}

#[test]
fn a_dividend_after_a_split_is_counted_in_todays_shares() {
    let strategy = on_stock("leg puts = buy put { strike nearest 100 points; quantity delta }");
    let delta = |rows: &str| {
        let market = market(&format!("2019-01-07 spot 100\n2019-01-07 P100@2019-01-18w 5/5\n{RATES}\n{rows}"));
        strict(&strategy, &market).days[0].trades[0].quantity
    };
    assert_eq!(delta("2019-01-15 dividends 4"), delta("2019-01-10 splits 4\n2019-01-15 dividends 1"));
    assert_ne!(delta("2019-01-15 dividends 4"), delta("2019-01-15 dividends 1"));
}

#[test]
fn a_small_split_is_told_from_a_fall_by_its_strikes() {
    let with = |strikes: [u32; 4]| {
        let listed =
            |day: &str, strikes: [u32; 4]| strikes.map(|it| format!("{day} P{it}@2019-01-18w 25/25\n")).concat();
        let (before, after) = (listed("2019-01-07", [85, 90, 95, 100]), listed("2019-01-08", strikes));
        market(&format!("2019-01-07 spot 100\n2019-01-08 spot 80\n{before}{after}{RATES}"))
    };
    assert_eq!(failure(&on_stock(PUT), &with([68, 76, 84, 100]), Settings::new()).code(), "missing-split");
    assert_eq!(strict(&on_stock(PUT), &with([80, 90, 95, 100])).days.len(), 2);
}

#[test]
fn closes_and_dividends_are_held_against_the_splits() {
    let warnings = |more: &[(&'static str, String)]| {
        let closes = closes("date,close", |day| if day < 11 { ",100" } else { ",200" }.into());
        let market = folder(&[&[chain(""), closes], more].concat(), &on_stock(PUT)).unwrap();
        market
            .warnings()
            .iter()
            .map(|it| it.code().to_owned())
            .filter(|it| !it.starts_with("forward"))
            .collect::<Vec<_>>()
    };
    assert_eq!(warnings(&[]), ["missing-split"]);
    let told = ("splits.csv", "date,value\n2019-01-11,4\n".to_owned());
    let paid = |before: f64| ("dividends.csv", format!("date,value\n2018-12-10,{before}\n2019-03-10,0.26\n"));
    assert_eq!(warnings(&[told.clone(), paid(1.0)]), [""; 0]);
    assert_eq!(warnings(&[told, paid(0.25)]), ["adjusted-closes"]);
}

#[test]
fn the_implied_volatility_and_delta_allow_for_early_exercise() {
    // The put of Longstaff and Schwartz (2001), whose volatility is 20% and whose delta is 0.697. Black's would be 24.5%.
    let rows = "2019-01-07..2019-01-08 spot 36\n2019-01-07..2019-01-08 P40@2020-01-07w 4.4867/4.4867
                2019-01-07 tbill_4w 5.9042\n2019-01-07 dividends 0";
    let strategy = on_stock(
        "leg puts = buy put { expiry nearest 365 days; strike nearest 40 points; quantity delta * (100% + implied_volatility) }",
    );
    let quantity = strict(&strategy, &market(rows)).days[0].trades[0].quantity.as_f64();
    assert!((quantity - 0.697 * 1.2).abs() < 0.001, "{quantity}");
}

/// Spot and a put on three days, of which the last two are in shares that have split.
fn split(ratio: u32, [spot, put]: [f64; 2], told: &str) -> String {
    let [spot, put, strike] = [spot, put, 120.0].map(|it| it / f64::from(ratio));
    format!(
        "2019-01-07 spot 120\n2019-01-07 P120@2019-01-18w 6/6\n2019-01-08..2019-01-09 spot {spot}
         2019-01-08..2019-01-09 P{strike}@2019-01-18w {put}/{put}\n{RATES}\n{told}"
    )
}

const HEDGED: &str = "leg puts = sell put { strike nearest spot; quantity 0.5 }\nhold 30% in underlying";

#[test]
fn a_split_adjusts_shares_strikes_and_quantities_and_what_rules_look_back_on() {
    let market = market(&format!("2019-01-04 spot 120\n{}", split(4, [120.0, 6.0], "2019-01-08 splits 4")));
    let strategy = on_stock(&format!("{HEDGED}, rebalanced when spot < 90% * spot at previous close"));
    let history = strict(&strategy, &market);
    let put = &history.days[1].audit.as_ref().unwrap().after.options[0];
    assert_eq!((put.contract.strike, put.quantity, units(&history.days[1])), (30.into(), (-2).into(), 1.0));
    assert_eq!((ledger(&history.days[1]), levels(&history)), (vec!["split 0.75".to_owned()], vec![100.0; 3]));
    assert!(history.days[1].events.iter().all(|event| !matches!(event.kind, EventKind::Condition { holds: true, .. })));
    assert_eq!(resumed_daily(&strategy, &market, Settings::new()), history.days);
}

#[test]
fn a_split_that_is_untold_or_not_whole_stops_the_run() {
    let fault = |told: &str| failure(&on_stock(HEDGED), &market(&split(2, [120.0, 6.0], told)), Settings::new());
    assert_eq!(fault("").code(), "missing-split");
    let odd = fault("2019-01-08 splits 1.5");
    assert!(odd.code() == "adjusted-contract" && odd.message().contains("2019-01-18 PM 120 put"), "{odd:?}");
}

fn folder(files: &[(&str, String)], strategy: &Strategy) -> Result<Market, Error> {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, text)| std::fs::write(folder.path().join(name), text).unwrap());
    MarketReader::for_strategy(strategy).open(&folder)
}

/// A week of options on a stock at 100.
fn chain(more: &str) -> (&'static str, String) {
    let row = |day: u32, strike: i32| {
        let (call, put) = ((100 - strike).max(0) + 1, (strike - 100).max(0) + 1);
        format!(
            "2019-01-{day:02},ABC,2019-01-18,call,{strike},{call},{call}.1\n2019-01-{day:02},ABC,2019-01-18,put,{strike},{put},{put}.1\n"
        )
    };
    let rows: String = (7..=11).flat_map(|day| [95, 100, 105].map(|strike| row(day, strike))).collect();
    ("options.csv", format!("date,root,expiry,type,strike,bid,ask\n{rows}{more}"))
}

fn closes(header: &str, row: impl Fn(u32) -> String) -> (&'static str, String) {
    (
        "underlying.csv",
        format!("{header}\n{}", (7..=11).map(|day| format!("2019-01-{day:02}{}\n", row(day))).collect::<String>()),
    )
}

#[test]
fn dividends_are_read_from_beside_the_closes_or_from_their_own_file() {
    let strategy = on_stock(&format!("{PUT}\nhold 100% in underlying"));
    let paid = |day: u32| if day == 9 { 0.75 } else { 0.0 };
    let yahoo = closes("Date,Open,Close,Adj Close,Dividends,Stock Splits", |day| {
        format!(" 00:00:00-05:00,99,100,97,{},0.0", paid(day))
    });
    let tiingo =
        closes("date,close,adjClose,divCash,splitFactor", |day| format!("T00:00:00.000Z,100,97,{},1.0", paid(day)));
    let own = (
        "dividends.csv",
        "Payment Date,Ex/EFF Date,Cash Amount\n01/31/2019,01/09/2019,$0.75\n11/02/2018,10/15/2018,$0.70\n".to_owned(),
    );
    for files in [vec![yahoo], vec![tiingo], vec![closes("date,close", |_| ",100".into()), own]] {
        let history = strict(&strategy, &folder(&[files, vec![chain("")]].concat(), &strategy).unwrap());
        assert_eq!(levels(&history), [100.0, 100.0, 100.75, 100.75, 100.75]);
    }
    let with = |more: &[(&'static str, String)]| {
        folder(&[&[chain(""), closes("date,close", |_| ",100".into())], more].concat(), &strategy).unwrap()
    };
    assert_eq!(failure(&strategy, &with(&[]), Settings::new()).code(), "missing-dividends");
    assert_eq!(levels(&strict(&strategy, &with(&[("dividends.csv", "date,value\n".into())]))), [100.0; 5]);
    let split = with(&[("splits.csv", "Date,Stock Splits\n2014-06-09,7:1\n".into())]);
    assert_eq!(split.series("splits", date("2019-01-07"), Moment::Close).unwrap().unwrap().value, 7.into());
}

#[test]
fn adjusted_closes_are_found_against_the_chain() {
    for (close, cause) in [(",99.2", "dividends"), (",25", "splits")] {
        let error = folder(&[chain(""), closes("date,close", |_| close.into())], &on_stock(PUT)).unwrap_err();
        assert!(error.diagnostic().code() == "adjusted-closes" && error.to_string().contains(cause), "{error}");
    }
}

#[test]
fn an_adjusted_contract_is_never_chosen_and_stops_a_run_that_may_hold_it() {
    let strategy = on_stock("leg puts = sell put { strike nearest 99 points }");
    let from = |first: u32, root: &str| {
        let rows: String = (first..=11).map(|day| format!("2019-01-{day:02},{root},2019-01-18,put,99,7,8\n")).collect();
        folder(&[chain(&rows), closes("date,close", |_| ",100".into())], &strategy).unwrap()
    };
    for market in [from(7, "ABC1"), from(9, "ABC7")] {
        assert_eq!(trades(&strict(&strategy, &market).days[0]), ["puts open 100"]);
    }
    let fault = failure(&strategy, &from(9, "ABC1"), Settings::new());
    assert!(fault.code() == "adjusted-contract" && fault.message().contains("`ABC1`"), "{fault:?}");
}

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn a_split_changes_no_level(ratio in proptest::sample::select(vec![2_u32, 4, 5, 8, 10]), spot in 100_u32..140, extra in 0_u32..40, form in 0_usize..3) {
        let prices = [f64::from(spot), f64::from(120_u32.saturating_sub(spot) + 1) + f64::from(extra) / 4.0];
        let rules = [HEDGED, "leg puts = buy put { strike nearest spot }\nhold 2 underlying with dividends", PUT];
        let after = |ratio: u32| {
            let market = market(&split(ratio, prices, &format!("2019-01-08 splits {ratio}")));
            strict(&on_stock(rules[form]), &market).last().unwrap().level
        };
        prop_assert!((after(ratio) - after(1)).abs() < number("0.000000000000000001"));
    }

    #[test]
    fn delivery_moves_the_value_by_the_time_value_alone(depth in 1_u32..25, cents in -40_i32..60, is_call: bool, is_long: bool, keeps: bool) {
        let (kind, spot) = if is_call { ("C", 100 + depth) } else { ("P", 100 - depth) };
        let mid = Decimal::from(depth) + Decimal::new(cents.into(), 2);
        let market = market(&format!(
            "2019-01-07 spot 100\n2019-01-08 spot {spot}\n2019-01-07 {kind}100@2019-01-18w 3/3
             2019-01-08 {kind}100@2019-01-18w {mid}/{mid}\n2019-01-09 dividends 0.3"
        ));
        let (side, kind) = (if is_long { "buy" } else { "sell" }, if is_call { "call" } else { "put" });
        let leg = format!("leg one = {side} {kind} {{ strike nearest 100 points; quantity 2{} }}", if keeps { " + shares" } else { "" });
        let [early, late] = ["", "no early assignment"].map(|it| strict(&on_stock(&format!("{leg}\n{it}")), &market).days.remove(1));
        let is_exercised = cents < if is_call { 30 } else { 0 };
        let given_up = Decimal::new((if is_exercised { 2 * cents } else { 0 }).into(), 2);
        let gained = if is_long { -given_up } else { given_up };
        prop_assert!((early.level - late.level - gained).abs() < number("0.000000000000000001"));
        prop_assert!(units(&early).abs() == 2.0 * f64::from(is_exercised && keeps));
    }
}
