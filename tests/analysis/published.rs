//! The tables of Cboe's paper on its collar index, from the published levels.

use serde_json::Value;

use crate::support::{
    assert_near,
    command::{json, list, number},
    shared,
};

const TABLE_1_MONTHS: [&str; 10] = [
    "1987-10-30",
    "2008-10-31",
    "1998-08-31",
    "2002-09-30",
    "2009-02-27",
    "2009-04-30",
    "1990-05-31",
    "2000-03-31",
    "1991-12-31",
    "1987-01-30",
];

fn paper_period(index: &str, options: &[&str]) -> Value {
    let file = shared(&format!("published/to-2009/{index}.csv"));
    json(&[&["stats", &file, "--from", "1986-06-30", "--to", "2009-09-30"], options].concat())
}

fn month_in_percent(statistics: &Value, end: &str) -> f64 {
    100.0 * number(&list(&statistics["months"]).iter().find(|month| month["to"] == end).unwrap()["return"])
}

#[test]
#[ignore = "needs ../shared/data"]
fn table_2_of_the_buy_write_index() {
    // The free bill rates begin in 1990, so the paper's own mean of 0.34% a month stands in.
    let folder = tempfile::tempdir().unwrap();
    let rates = folder.path().join("bills.csv");
    std::fs::write(&rates, "date,value\n1986-06-30,4.08\n").unwrap();
    let statistics = paper_period("BXM", &["--rates", rates.to_str().unwrap()]);
    let figure = |name: &str| number(&statistics["monthly"][name]);
    for (name, printed) in [
        ("min", -17.42),
        ("max", 8.17),
        ("mean", 0.79),
        ("geometric_annual", 9.17),
        ("median", 1.29),
        ("std_dev", 3.24),
        ("negative_semi_deviation", 3.49),
        ("positive_semi_deviation", 1.63),
    ] {
        assert_near(100.0 * figure(name), printed, 0.02);
    }
    assert_near(figure("skew"), -1.78, 0.02);
    assert_near(figure("kurtosis"), 6.68, 0.06);
    assert_near(figure("sharpe"), 0.14, 0.005);
    assert_near(figure("semi_sharpe"), 0.13, 0.005);
    assert_eq!(list(&statistics["bad_prints"]).len(), 0);
}

#[test]
#[ignore = "needs ../shared/data"]
fn table_1() {
    for (index, printed) in [
        ("BXM", [-17.42, -15.13, -11.83, -7.35, -6.34, 3.77, 4.53, 4.88, 5.29, 5.15]),
        ("CLL", [-8.57, -3.82, -7.73, -3.41, -5.42, 5.57, 8.27, 7.87, 6.70, 10.03]),
    ] {
        let statistics = paper_period(index, &[]);
        for (end, printed) in TABLE_1_MONTHS.into_iter().zip(printed) {
            assert_near(month_in_percent(&statistics, end), printed, 0.02);
        }
    }
}

#[test]
#[ignore = "needs ../shared/data"]
fn table_1_of_the_total_return_index_from_a_sheet_of_many_columns() {
    let statistics = json(&["stats", &shared("vendor-samples/series-excel-mac.csv"), "--column", "b"]);
    for (end, printed) in [("1998-08-31", -14.46), ("1990-05-31", 9.75), ("2000-03-31", 9.78), ("1991-12-31", 11.44)] {
        assert_near(month_in_percent(&statistics, end), printed, 0.02);
    }
}

#[test]
#[ignore = "needs ../shared/data"]
fn the_collar_s_bad_print_is_flagged_and_no_crash_is() {
    let dates = |prints: &Value| list(prints).iter().map(|print| print["date"].clone()).collect::<Vec<_>>();
    assert_eq!(dates(&paper_period("CLL", &[])["bad_prints"]), ["1997-01-31"]);
    for file in ["published/to-2009/PUT.csv", "published/to-2009/BXY.csv", "spx-no-options/underlying.csv"] {
        assert_eq!(dates(&json(&["stats", &shared(file)])["bad_prints"]), [""; 0], "{file}");
    }
    let [collar, protected] = ["CLL", "PPUT"].map(|index| shared(&format!("published/to-2009/{index}.csv")));
    assert!(dates(&json(&["compare", &protected, &collar])["second"]["bad_prints"]).contains(&"1997-01-31".into()));
}

#[test]
#[ignore = "needs ../shared/data"]
fn cboe_s_own_history_file_is_read_as_it_comes() {
    let (history, levels) = (shared("vendor-samples/series-cboe-history.csv"), shared("published/to-2009/BXM.csv"));
    let tracking = json(&["compare", &history, &levels]);
    // The two are different revisions of the history, and agree on most days.
    assert_near(number(&tracking["all_days"]["median_absolute"]), 0.0, 1e-6);
    assert_eq!((&tracking["first_date"], &tracking["all_days"]["count"]), (&"2002-03-22".into(), &198.into()));
}
