//! A modelled day is the same wherever the run that meets it began.

use std::{fmt::Write, fs, path::Path};

use rollbook::*;

use crate::chain::date;

/// The synthetic market's closes and series from a day on, as a folder.
fn save_closes(folder: &Path, from: &str) {
    let (market, calendar) = (Market::synthetic(), Calendar::default());
    for name in ["underlying", "vix", "total_return", "tbill_4w", "tbill_13w", "treasury_1m"] {
        let mut text = "date,value\n".to_owned();
        for day in calendar.trading_days(date(from), date("2020-06-30")) {
            let row = if name == "underlying" {
                market.spot(day, Moment::Close)
            } else {
                market.series(name, day, Moment::Close)
            };
            writeln!(text, "{day},{}", row.unwrap().unwrap().value).unwrap();
        }
        fs::write(folder.join(format!("{name}.csv")), text).unwrap();
    }
}

fn settings(to: &str) -> Settings {
    Settings::new().from(date("2020-01-01")).to(date(to)).audit(false)
}

/// The run to each of these days in turn, reading only what the command line would.
fn in_stages(strategy: &Strategy, folder: &Path, stops: &[&str]) -> Vec<(Date, Decimal)> {
    let (mut levels, mut kept): (_, Option<Checkpoint>) = (Vec::new(), None);
    for stop in stops {
        let from = kept.as_ref().map_or(date("2020-01-01"), Checkpoint::date);
        let market = MarketReader::new().from(from).to(date(stop)).open(folder).unwrap();
        let mut run = match &kept {
            Some(checkpoint) => Run::resume(strategy, settings(stop), checkpoint).unwrap(),
            None => Run::new(strategy, settings(stop)),
        };
        let history = run.finish(&market).unwrap();
        assert!(history.warnings().all(|warning| warning.code() != "short-model-history"));
        levels.extend(history.days.iter().map(|day| (day.date, day.level)));
        kept = Some(run.checkpoint(&market).unwrap().to_string().parse().unwrap());
    }
    levels
}

#[test]
fn every_shipped_strategy_gives_the_same_digits_whatever_its_checkpoints() {
    let folder = tempfile::tempdir().unwrap();
    save_closes(folder.path(), "2018-06-01");
    let whole = Market::open(&folder).unwrap();
    // These have not opened by the first stop.
    let opens_later = |name: &&str| name.ends_with("3M") || *name == "SPRO";
    for strategy in
        Strategy::shipped_names().filter(|name| !opens_later(name)).map(|name| Strategy::shipped(name).unwrap())
    {
        let unbroken = Run::new(&strategy, settings("2020-04-03")).finish(&whole).unwrap();
        let unbroken: Vec<(Date, Decimal)> = unbroken.days.iter().map(|day| (day.date, day.level)).collect();
        let staged = in_stages(&strategy, folder.path(), &["2020-02-10", "2020-03-19", "2020-04-03"]);
        assert_eq!(staged, unbroken, "{}", strategy.name());
    }
}

#[test]
fn resuming_on_a_folder_that_has_lost_its_history_is_named() {
    let (folder, put) = (tempfile::tempdir().unwrap(), Strategy::shipped("PUT").unwrap());
    save_closes(folder.path(), "2018-01-02");
    let (market, mut run) = (Market::open(&folder).unwrap(), Run::new(&put, settings("2020-02-10")));
    run.finish(&market).unwrap();
    let checkpoint = run.checkpoint(&market).unwrap();
    let unbroken = Run::new(&put, settings("2020-02-28")).finish(&market).unwrap();
    for (from, is_enough) in [("2019-02-01", true), ("2020-02-03", false)] {
        save_closes(folder.path(), from);
        let mut run = Run::resume(&put, settings("2020-02-28"), &checkpoint).unwrap();
        let added = run.finish(&Market::open(&folder).unwrap()).unwrap();
        assert_eq!(added.last().unwrap().level == unbroken.last().unwrap().level, is_enough);
        assert_eq!(added.warnings().all(|warning| warning.code() != "short-model-history"), is_enough);
    }
}

#[test]
fn a_bad_row_years_before_the_start_date_stops_nothing() {
    let folder = tempfile::tempdir().unwrap();
    save_closes(folder.path(), "2015-01-05");
    let vix = fs::read_to_string(folder.path().join("vix.csv")).unwrap();
    fs::write(folder.path().join("vix.csv"), vix + "2015-01-02,999\n").unwrap();
    fs::write(
        folder.path().join("underlying.csv"),
        fs::read_to_string(folder.path().join("underlying.csv")).unwrap() + "2015-01-02,2000\n",
    )
    .unwrap();
    assert_eq!(Market::open(&folder).unwrap_err().diagnostic().code(), "implausible-model-input");
    assert!(MarketReader::new().from(date("2020-01-01")).open(&folder).is_ok());
}
