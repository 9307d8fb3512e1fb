//! The shipped indices against returns computed independently, and on real data.

use rollbook::*;

use crate::support::*;

#[test]
#[ignore = "needs ../shared/data"]
fn every_conformance_file_is_matched() {
    let mut files = 0;
    for case in std::fs::read_dir(shared("conformance")).unwrap().map(|entry| entry.unwrap().path()) {
        let market = Market::open(case.join("market")).unwrap();
        for file in std::fs::read_dir(&case).unwrap().map(|entry| entry.unwrap().path()).filter(|path| path.is_file()) {
            let name = file.file_stem().unwrap().to_str().unwrap();
            let (history, text) = (strict(&shipped(name), &market), std::fs::read_to_string(&file).unwrap());
            let rows: Vec<Vec<&str>> = text.lines().skip(1).map(|line| line.split(',').collect()).collect();
            let dates: Vec<Date> = history.days.iter().map(|day| day.date).collect();
            assert_eq!(dates, rows.iter().map(|row| date(row[0])).collect::<Vec<_>>(), "{file:?}");
            let errors = history
                .days
                .iter()
                .zip(&rows)
                .skip(1)
                .map(|(day, row)| (day.daily_return.unwrap() - number(row[1])).abs());
            let worst = errors.max().unwrap().as_f64();
            println!("{:24} {name:5} worst error {worst:.1e}", case.file_name().unwrap().display());
            assert!(worst < if name == "SPRI" { 5e-5 } else { 1e-9 }, "{file:?}: {worst}");
            files += 1;
        }
    }
    assert!(files >= 12);
}

#[test]
#[ignore = "needs ../shared/data"]
fn every_shipped_strategy_runs_to_the_end_of_each_real_market() {
    for folder in ["spx-2003-2009", "spx-2019q1", "spx-no-options"] {
        let market = Market::open(shared(folder)).unwrap();
        for name in Strategy::shipped_names() {
            for intraday in [Intraday::Estimate, Intraday::Close] {
                let history = run(&shipped(name), &market, Settings::new().intraday(intraday).audit(false));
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
