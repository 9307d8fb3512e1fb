//! Whatever a reader asks for, an import gives the days, the warnings and the digits of its source.

use std::{fmt::Write, path::Path};

use rollbook::{Calendar, Date, Importer, Market, MarketKind, MarketReader, Moment, Prices, Strategy};

use crate::{Home, code, save};

const DATA: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../shared/data");

fn date(text: &str) -> Date {
    text.parse().unwrap()
}

/// A table with some lines for each trading day of a span. `lines` gets the day and its number.
fn daily(header: &str, first: &str, last: &str, lines: impl Fn(Date, usize) -> String) -> String {
    let calendar = Calendar::default();
    let days = calendar.trading_days(date(first), date(last)).enumerate();
    days.fold(format!("{header}\n"), |text, (number, day)| text + &lines(day, number) + "\n")
}

fn closes() -> String {
    daily("date,price", "2019-01-02", "2019-04-30", |day, number| format!("{day},{}", 1000 + number % 3))
}

fn assert_same_opening(home: &Home, reader: &MarketReader) -> Vec<String> {
    let (source, import) = (reader.open(home.source()).unwrap(), reader.open(home.out()).unwrap());
    assert_eq!(import.coverage().unwrap(), source.coverage().unwrap(), "{reader:?}");
    assert_eq!(import.warnings(), source.warnings(), "{reader:?}");
    source.warnings().iter().map(|warning| warning.code().to_owned()).collect()
}

#[test]
fn warnings_follow_the_days_and_series_asked_for() {
    // From the 40th day, parity puts the forward 5% above the underlying.
    let chain = daily("date,expiry,type,strike,bid,ask", "2019-01-02", "2019-03-29", |day, number| {
        let forward = if number < 40 { 1000 } else { 1050 };
        let pair = |strike: i32| {
            let call = 60 + forward - strike;
            format!("{day},2019-04-18,call,{strike},{call},{call}\n{day},2019-04-18,put,{strike},60,60")
        };
        [990, 1000, 1010].map(pair).join("\n")
    });
    let home = Home::with(&[
        ("options.csv", &chain),
        ("underlying.csv", &closes()),
        ("tbill_4w.csv", "date,value\n2019-01-02,2.5\n"),
        ("vix.csv", &daily("date,value", "2019-01-02", "2019-03-29", |day, _| format!("{day},20"))),
        ("My Signal.csv", "date,value\n2019-01-02,1.50\n"),
        ("broken.csv", "date,value\n2019-01-02,1\n2019-01-02,2\n"),
    ]);
    home.import().unwrap();
    let (all, rates) = (MarketReader::new(), MarketReader::new().underlying("SPX").series(["tbill_4w"]));
    let far = "forward-far-from-underlying";
    assert_eq!(assert_same_opening(&home, &all), ["unused-file", "stale-series", "trimmed-days", "stale-series", far]);
    assert_eq!(assert_same_opening(&home, &rates), ["trimmed-days", "stale-series", far]);
    assert!(assert_same_opening(&home, &rates.clone().to(date("2019-01-31"))).is_empty());
    assert_same_opening(&home, &rates.clone().from(date("2019-03-25")));
    assert_same_opening(&home, &rates.from(date("2020-01-02")));

    let (signal, day) = (MarketReader::new().series(["My_Signal"]), date("2019-01-03"));
    let value = |folder| signal.open(folder).unwrap().series("My_Signal", day, Moment::Close).unwrap().unwrap().value;
    assert_eq!([value(home.source()).to_string(), value(home.out()).to_string()], ["1.5", "1.5"]);
    let fault = |folder| MarketReader::new().series(["broken"]).open(folder).unwrap_err().diagnostic().clone();
    assert_eq!(fault(home.out()), fault(home.source()));
}

#[test]
fn strikes_in_the_wrong_unit_stop_an_import_as_they_do_a_run() {
    let chain = "date,expiry,type,strike,bid,ask\n2019-01-18,2019-02-15,put,1000000,20,21\n";
    let home = Home::with(&[("options.csv", chain), ("underlying.csv", &closes())]);
    assert_eq!(home.import().unwrap_err().diagnostic(), Market::open(home.source()).unwrap_err().diagnostic());
    assert_eq!(code(home.import()), "wrong-strike-unit");
    assert!(!home.out().exists());
}

#[test]
fn a_modelled_market_stays_modelled() {
    let series =
        |base: usize| daily("date,value", "2019-01-02", "2019-04-30", |day, n| format!("{day},{}", base + n % 2));
    let home = Home::with(&[
        ("underlying.csv", &closes()),
        ("vix.csv", &series(20)),
        ("tbill_4w.csv", &series(2)),
        ("tbill_13w.csv", &series(2)),
    ]);
    assert_eq!(home.import().unwrap().coverage().kind(), MarketKind::Modelled);
    assert_same_opening(&home, &MarketReader::new().underlying("SPX"));
    let put = Strategy::shipped("PUT").unwrap();
    let (source, import) = (run(&put, &home.source(), None), run(&put, &home.out(), None));
    assert_eq!(import.unwrap(), source.unwrap());
}

#[test]
fn an_import_holds_one_underlying() {
    let chain = "date,expiry,root,type,strike,bid,ask,underlying\n\
                 2019-01-18,2019-02-15,SPX,put,1000,20,21,1001\n2019-01-18,2019-02-15,XSP,put,100,2,2.1,100.1\n";
    let home = Home::with(&[("options.csv", chain)]);
    let error = home.import().unwrap_err();
    assert!(error.diagnostic().help().unwrap().contains("--underlying"), "{error}");
    assert_eq!(Importer::new().underlying("xsp").import(home.source(), home.out()).unwrap().quotes(), 1);
    assert_same_opening(&home, &MarketReader::new().underlying("XSP"));
    assert_eq!(code(MarketReader::new().underlying("SPX").open(home.out())), "wrong-underlying");
}

#[test]
fn rows_that_name_no_underlying_are_not_passed_off_as_one_with_other_conventions() {
    let chain = "date,expiry,type,strike,bid,ask\n2019-01-18,2019-02-15,put,1000,20,21\n";
    let home = Home::with(&[("options.csv", chain), ("underlying.csv", &closes())]);
    home.import().unwrap();
    assert_same_opening(&home, &MarketReader::new().underlying("RUT"));
    for name in ["XSP", "SPY"] {
        assert_eq!(code(MarketReader::new().underlying(name).open(home.out())), "unnamed-underlying", "{name}");
    }
    save(&home.source().join("underlying.csv"), "date,symbol,close\n2019-01-18,RUT,1001\n");
    assert_eq!(code(home.import()), "unnamed-underlying");
}

/// Every digit and warning of a run, read as the command line reads, or its error.
fn run(strategy: &Strategy, folder: &Path, days: Option<(Date, Date)>) -> Result<String, String> {
    let needs = strategy.needs();
    let mut reader = MarketReader::new().underlying(strategy.underlying()).series(needs.series());
    let mut settings = rollbook::Settings::new();
    if let Some((from, to)) = days {
        (reader, settings) = (reader.from(from).to(to), settings.from(from).to(to));
    }
    let market = reader.max_days_to_expiry(needs.max_days_to_expiry()).open(folder).unwrap();
    let history = rollbook::Run::new(strategy, settings).finish(&market).map_err(|error| error.to_string())?;
    let mut text = format!("{:?}\n{:?}\n", market.warnings(), history.warnings().collect::<Vec<_>>());
    history.days.iter().for_each(|day| writeln!(text, "{}", serde_json::to_string(day).unwrap()).unwrap());
    Ok(text)
}

#[test]
#[ignore = "needs ../shared/data"]
fn every_shipped_strategy_runs_the_same_on_real_and_conformance_markets() {
    let cases = ["1992-close-to-morning", "2006-bid-to-vwap", "2014-every-branch"];
    let conformance = cases.map(|case| format!("conformance/{case}/market"));
    for name in conformance.iter().map(String::as_str).chain(["spx-2003-2009", "spx-2019q1", "spx-no-options"]) {
        let (source, out) = (Path::new(DATA).join(name), tempfile::tempdir().unwrap());
        let coverage = Importer::new().import(&source, &out).unwrap().coverage().clone();
        let (part, mut finished) = ((coverage.last().add_days(-70), coverage.last().add_days(-5)), 0);
        for strategy in
            Strategy::shipped_names().map(|name| Strategy::shipped(name).unwrap()).filter(|it| it.underlying() == "SPX")
        {
            for days in [None, Some(part)] {
                let expected = run(&strategy, &source, days);
                assert!(run(&strategy, out.path(), days) == expected, "{} on {name}, {days:?}", strategy.name());
                finished += usize::from(expected.is_ok());
            }
        }
        assert!(finished >= Strategy::shipped_names().len(), "only {finished} runs finished on {name}");
    }
}
