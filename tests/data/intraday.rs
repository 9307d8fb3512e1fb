//! Levels during the day from a file of their own or a proxy, and spreads for mids.

use rollbook::{Estimate, History, Intraday, Market, Origin, Run, Settings, Strategy};

use crate::support::*;

const MIDS: &str = "date,expiry,type,strike,mid
2021-03-19,2021-04-16,put,3900,70
2021-03-19,2021-04-16,call,3900,70
2021-03-22,2021-04-16,put,3900,60
";
const BASE: [(&str, &str); 4] = [
    ("options.csv", MIDS),
    ("underlying.csv", "date,price\n2021-03-18,3950\n2021-03-19,3900\n2021-03-22,3920\n"),
    ("tbill_4w.csv", "date,value\n2021-03-18,0\n"),
    ("vix.csv", "date,value\n2021-03-18,20\n"),
];
const LEVELS: &str = "date,time,price\n2021-03-19,11:00,3940\n2021-03-19,12:00,3920\n";
const FUND: &str = "date,time,price\n2021-03-19,11:00,197\n2021-03-19,12:00,196\n2021-03-19,16:00,195\n";

fn with(more: &[(&str, &str)]) -> Market {
    open(&[&BASE, more].concat()).unwrap()
}

fn sale(rules: &str) -> Strategy {
    let start = "strategy sale { underlying SPX }\nschedule monthly = third friday\nschedule weekly = every friday
                 collateral { account bills; on monthly reset bills to 3900 points }\nleg puts = sell put";
    Strategy::compile(&format!("{start} {{ expiry next monthly; {rules} }}")).unwrap()
}

fn run(market: &Market, rules: &str, settings: Settings) -> Result<History, rollbook::Error> {
    Run::new(&sale(rules), settings).finish(market)
}

/// Spot as a monthly rule reads it, with its origin.
fn read(market: &Market, time: &str, settings: Settings) -> (f64, Origin) {
    let history =
        run(market, &format!("roll monthly; strike nearest spot at {time}; fill mid at close"), settings).unwrap();
    let events = history.days[0].events.iter().filter_map(|event| match event.kind {
        rollbook::EventKind::Price { at, value, origin, .. } if at.to_string().starts_with(time) => {
            Some((value.as_f64(), origin))
        }
        _ => None,
    });
    events.into_iter().next().unwrap()
}

#[test]
fn a_file_of_levels_joins_the_closes_and_is_interpolated_where_an_estimate_is_allowed() {
    let market = with(&[("intraday.csv", LEVELS)]);
    assert_eq!(read(&market, "11:00", Settings::new()), (3940.0, Origin::Observed));
    assert_eq!(read(&market, "11:04", Settings::new()), (3940.0, Origin::Observed));
    assert_eq!(read(&market, "11:30", Settings::new().strict(true)), (3940.0, Origin::Observed));
    assert_eq!(read(&market, "11:30", Settings::new().intraday(Intraday::Close)), (3940.0, Origin::Observed));
    let variance = |hours: f64| {
        let u = (hours - 9.5) / 6.5;
        u * (2.0 - 3.0 * u + 2.0 * u * u)
    };
    let between = |at: f64, (from, start): (f64, f64), (to, end): (f64, f64)| {
        start + (end - start) * (variance(at) - variance(from)) / (variance(to) - variance(from))
    };
    for (time, expected) in [
        ("11:30", between(11.5, (11.0, 3940.0), (12.0, 3920.0))),
        ("14:00", between(14.0, (12.0, 3920.0), (16.0, 3900.0))),
    ] {
        let (level, origin) = read(&market, time, Settings::new());
        assert!((level - expected).abs() < 1e-6 && origin == Origin::Estimated(Estimate::SpotBetweenLevels), "{level}");
    }
    // Before the first level, the way leads from the previous close to that level.
    assert!((3940.0..3950.0).contains(&read(&market, "10:00", Settings::new()).0));
}

#[test]
fn a_frequent_rule_never_sees_a_later_level() {
    let fill = |levels: &str| {
        let rules = "roll weekly; strike nearest spot; fill mid at 11:30";
        run(&with(&[("intraday.csv", levels)]), rules, Settings::new()).unwrap().days[0].trades[0].price
    };
    assert_eq!(fill(LEVELS), fill(&LEVELS.replace("3920", "3990")));
}

#[test]
fn a_vwap_is_estimated_over_its_window() {
    let market = with(&[("intraday.csv", LEVELS)]);
    let fill = |price: &str| {
        let history = run(&market, &format!("roll monthly; strike nearest spot; fill {price}"), Settings::new());
        history.unwrap().days[0].trades[0].price.as_f64()
    };
    let (mean, middle) = (fill("vwap from 11:30 to 12:00"), fill("mid at 11:45"));
    assert!((mean - middle).abs() < 0.1 && fill("mid at 12:00") - mean > 1.5, "{mean} {middle}");
}

#[test]
fn the_morning_lies_between_the_two_closing_smiles() {
    let fill = |before: u32| {
        let rows = [3800, 3900, 4000].map(|strike| {
            let wing = if strike == 3900 { before } else { before - 40 };
            let kind = if strike > 3900 { "call" } else { "put" };
            format!("2021-03-18,2021-04-16,{kind},{strike},{wing}\n")
        });
        let chain = format!("{MIDS}{}2021-03-18,2021-04-16,call,3900,{before}\n", rows.concat());
        let market =
            open(&[&BASE[1..], &[("options.csv", &chain), ("intraday.csv", &LEVELS.replace("3940", "3900"))]].concat());
        let history = run(&market.unwrap(), "roll monthly; strike nearest spot; fill mid at 11:00", Settings::new());
        history.unwrap().days[0].trades[0].price.as_f64()
    };
    // By 11:00 half of the day's variance has passed, so half of a change in the previous close's price shows.
    assert!((fill(90) - fill(70) - 10.0).abs() < 0.3, "{}", fill(90) - fill(70));
}

#[test]
fn a_proxy_is_scaled_by_the_days_closes_and_is_an_estimate() {
    let market = with(&[("proxy.csv", FUND)]);
    assert_eq!(read(&market, "11:00", Settings::new()), (3940.0, Origin::Estimated(Estimate::SpotFromProxy)));
    assert_eq!(
        read(&market, "11:30", Settings::new()),
        read(&with(&[("intraday.csv", LEVELS)]), "11:30", Settings::new())
    );
    let strict =
        run(&market, "roll monthly; strike nearest spot at 11:00; fill mid at close", Settings::new().strict(true));
    assert_eq!(strict.unwrap_err().diagnostic().code(), "missing-price");
}

#[test]
fn levels_that_cannot_serve_are_named() {
    assert_warns(&with(&[("intraday.csv", FUND)]), "unused-levels", &["197", "far from the close"]);
    assert_warns(&with(&[("proxy.csv", LEVELS)]), "doubtful-proxy", &["is not used"]);
    let folder = folder(&[&BASE[..], &[("hourly.csv", LEVELS)]].concat());
    let reader = rollbook::MarketReader::for_strategy(&Strategy::shipped("BXM").unwrap());
    assert_warns(&reader.open(&folder).unwrap(), "unused-file", &["during the day"]);
}

#[test]
fn a_sale_at_a_lone_mid_is_warned_of_until_a_spread_is_stated() {
    let sell = |market: &Market, side: &str| {
        let history =
            run(market, &format!("roll monthly; strike nearest spot; fill {side} at close"), Settings::new()).unwrap();
        let warning = history.warnings().find(|warning| warning.code() == "mid-for-side").map(ToString::to_string);
        (history.days[0].trades[0].price.as_f64(), history.days[0].unpaid_spread, warning)
    };
    let stating = |spread: &str| with(&[("market.toml", &format!("[options]\nspread = {spread}"))]);
    assert_eq!(sell(&stating("1.5"), "bid"), (69.25, None, None));
    assert_eq!(sell(&stating("\"10%\""), "bid"), (66.5, None, None));
    assert_eq!(sell(&stating("500"), "bid").0, 0.0);
    assert_eq!(sell(&with(&[]), "mid"), (70.0, None, None));

    let ((price, unpaid, warning), (modelled, ..)) = (sell(&with(&[]), "bid"), sell(&stating("\"modelled\""), "bid"));
    assert!(price == 70.0 && (69.0..69.8).contains(&modelled));
    assert!((unpaid.unwrap() - (70.0 - modelled) / 3830.0).abs() < 1e-7);
    assert!(warning.unwrap().ends_with(&format!("{:.2}% in all", 100.0 * unpaid.unwrap())));
    assert_refused(open(&[&BASE[..], &[("market.toml", "[options]\nspread = -1")]].concat()), "bad-setting", &["-1"]);
}

#[test]
#[cfg(feature = "parquet")]
fn an_import_keeps_the_spread_the_levels_and_the_proxy() {
    for file in [("intraday.csv", LEVELS), ("proxy.csv", FUND)] {
        let source = folder(&[&BASE[..], &[file, ("market.toml", "[options]\nspread = \"4%\"")]].concat());
        let home = tempfile::tempdir().unwrap();
        rollbook::Importer::new().import(&source, home.path().join("out")).unwrap();
        let [before, after] = [source.path(), &home.path().join("out")].map(|path| {
            let rules = "roll monthly; strike nearest spot; fill bid at 11:30";
            run(&Market::open(path).unwrap(), rules, Settings::new()).unwrap().days
        });
        assert_eq!(before, after);
    }
}
