//! The shipped indices against returns computed independently, and on real data.

use std::{
    fs,
    path::{Path, PathBuf},
};

use rollbook::*;

use crate::support::*;

/// How far the README says that a daily return may be from the reference's.
fn claimed_error(index: &str) -> f64 {
    if index == "SPRI" { 1e-6 } else { 1e-14 }
}

fn entries(folder: &Path) -> impl Iterator<Item = PathBuf> {
    fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path())
}

/// Holds a strict run to each file of expected returns in each case, and gives the number of files.
fn matched_files(cases: &Path) -> usize {
    let mut files = 0;
    for case in entries(cases).filter(|path| path.is_dir()) {
        let market = Market::open(case.join("market")).unwrap();
        for file in entries(&case).filter(|path| path.extension().is_some_and(|extension| extension == "csv")) {
            let name = file.file_stem().unwrap().to_str().unwrap();
            let (history, text) = (strict(&shipped(name), &market), fs::read_to_string(&file).unwrap());
            let rows: Vec<Vec<&str>> = text.lines().skip(1).map(|line| line.split(',').collect()).collect();
            let dates: Vec<Date> = history.days.iter().map(|day| day.date).collect();
            assert_eq!(dates, rows.iter().map(|row| date(row[0])).collect::<Vec<_>>(), "{file:?}");
            let days = history.days.iter().zip(&rows).skip(1);
            let errors = days.map(|(day, row)| ((day.daily_return.unwrap() - number(row[1])).abs(), day.date));
            let (worst, day) = errors.max().map(|(error, day)| (error.as_f64(), day)).unwrap();
            println!("{:24} {name:5} worst error {worst:.1e}", case.file_name().unwrap().display());
            assert!(worst < claimed_error(name), "{file:?}: {worst:e} on {day}");
            files += 1;
        }
    }
    files
}

#[test]
fn the_five_indices_match_the_reference_returns() {
    assert_eq!(matched_files(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/conformance")), 11);
}

#[test]
#[ignore = "needs ../shared/data"]
fn every_conformance_file_is_matched() {
    assert!(matched_files(&shared("conformance")) >= 12);
}

#[test]
#[ignore = "needs ../shared/data"]
fn every_shipped_strategy_runs_to_the_end_of_each_real_market() {
    for folder in ["spx-2003-2009", "spx-2019q1", "spx-no-options"] {
        let market = Market::open(shared(folder)).unwrap();
        for name in Strategy::shipped_names().filter(|name| shipped(name).underlying() == "SPX") {
            let from = match (name, folder) {
                // No weekly has four weeks to run, and a quarter has too few months.
                ("WPUT" | "BXMW", "spx-2003-2009") | ("SPRO", "spx-2019q1") => continue,
                ("WPUT" | "BXMW", _) => "2012-07-01",
                _ => "1990-01-01",
            };
            for intraday in [Intraday::Estimate, Intraday::Close] {
                let history =
                    run(&shipped(name), &market, Settings::new().from(date(from)).intraday(intraday).audit(false));
                assert_eq!(history.last().unwrap().date, market.coverage().unwrap().last(), "{name} on {folder}");
            }
        }
    }
}

#[test]
#[ignore = "needs ../shared/data"]
fn the_weekly_put_write_needs_no_estimate_on_a_complete_chain() {
    let history = strict(&example("weekly_put_write"), &Market::open(shared("spx-2019q1")).unwrap());
    assert_eq!(history.days.iter().filter(|day| day.rolled).count(), 13);
}
