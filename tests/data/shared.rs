//! Real downloads against a plain second reading, and a conformance market in every spelling.

use std::{
    fs,
    io::Read,
    path::{Path, PathBuf},
};

use rollbook::{Decimal, Inspection, Market, Moment, Prices, Progress};

use crate::support::*;

fn shared(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/data").join(path)
}

fn text_of(path: &Path) -> String {
    let (mut file, mut text) = (fs::File::open(path).unwrap(), String::new());
    match path.extension().unwrap().to_str() {
        Some("zip") => zip::ZipArchive::new(file).unwrap().by_index(0).unwrap().read_to_string(&mut text),
        Some("gz") => flate2::read::GzDecoder::new(file).read_to_string(&mut text),
        _ => file.read_to_string(&mut text),
    }
    .unwrap();
    text
}

/// A sample's rows below its first lines, split at every comma or tab.
fn plain_rows(name: &str, skipped: usize) -> Vec<Vec<String>> {
    let text = text_of(&shared("vendor-samples").join(name));
    let lines = text.split(['\r', '\n']).filter(|line| !line.is_empty()).skip(skipped);
    lines.map(|line| line.split([',', '\t']).map(|cell| cell.trim().to_owned()).collect()).collect()
}

fn number(cell: &str) -> Decimal {
    cell.parse::<Decimal>().unwrap_or_default().round_dp(8).normalize()
}

#[test]
#[ignore = "needs ../shared/data"]
fn every_sample_chain_is_read_whole() {
    // The lines above the data, the strike's column if there is one, and each side's bid and ask.
    type Sample = (&'static str, usize, Option<usize>, &'static [(usize, usize)]);
    let samples: [Sample; 6] = [
        ("cboe-datashop-eod-2004.csv", 1, Some(4), &[(18, 20)]),
        ("cboe-datashop-intervals.zip", 1, Some(4), &[(12, 14)]),
        ("cboe-quote-table-2018.csv", 3, None, &[(3, 4), (10, 11)]),
        ("cboe-quote-table-2023.csv", 3, Some(11), &[(4, 5), (15, 16)]),
        ("historicaloptiondata-l2.csv", 1, Some(8), &[(10, 11)]),
        ("ivolatility.csv", 1, Some(7), &[(11, 10)]),
    ];
    for (name, skipped, strike, sides) in samples {
        let mut expected = Vec::new();
        for row in plain_rows(name, skipped) {
            let strike = number(strike.map_or_else(|| row[0].split(' ').nth(3).unwrap(), |column| &row[column]));
            for (bid, ask) in sides {
                let bid = if row[*ask].is_empty() { Decimal::ZERO } else { number(&row[*bid]) };
                expected.push(format!("{strike} {bid}/{}", number(&row[*ask])));
            }
        }
        let path = shared("vendor-samples").join(name);
        assert_eq!(Inspection::of(&path, None, Progress::default()).unwrap().rows(), expected.len() as u64, "{name}");
        let market = Market::open(folder(&[(name, fs::read(path).unwrap())])).unwrap();
        let figures =
            |line: &String| line.split(' ').collect::<Vec<_>>().get(4..).map(|rest| format!("{} {}", rest[0], rest[2]));
        let mut found: Vec<String> = quotes(&market).iter().filter_map(figures).collect();
        found.sort();
        expected.sort();
        assert!(found == expected, "{name}");
    }
}

#[test]
#[ignore = "needs ../shared/data"]
fn every_sample_series_is_read_whole() {
    for (name, skipped, series, column, first) in [
        ("series-bloomberg.csv", 6, "level", 1, "2022-01-03"),
        ("series-cboe-history.csv", 1, "level", 1, "2002-03-22"),
        ("series-cboe-vix.csv", 1, "vix", 4, "1990-01-02"),
        ("series-excel-mac.csv", 1, "c", 3, "1986-09-19"),
        ("series-fred-tabs.csv", 1, "tbill_4w", 1, "2001-07-31"),
        ("series-fred.csv", 1, "treasury_1m", 1, "2001-07-31"),
        ("series-treasury-bills.csv", 1, "tbill_13w", 5, "2023-01-03"),
        ("series-yahoo.csv", 1, "level", 4, "1927-12-30"),
    ] {
        let (path, rows) = (shared("vendor-samples").join(name), plain_rows(name, skipped));
        assert_eq!(Inspection::of(&path, None, Progress::default()).unwrap().rows(), rows.len() as u64, "{name}");
        let market = with_files(&[(&format!("{series}.csv"), &text_of(&path))]).unwrap();
        let latest = |day| market.series(series, day, Moment::Close).unwrap();
        let mut found: Vec<_> =
            std::iter::successors(latest(date("2099-01-01")), |row| latest(row.date.add_days(-1))).collect();
        assert_eq!(found.last().unwrap().date, date(first), "{name}");
        if !name.contains("treasury") {
            found.reverse();
        }
        let expected: Vec<Decimal> = rows.iter().filter_map(|row| row[column].parse().ok()).collect();
        assert_eq!(found.iter().map(|row| row.value).collect::<Vec<_>>(), expected, "{name}");
    }
}

#[cfg(feature = "cli")]
#[test]
#[ignore = "needs ../shared/data"]
fn a_conformance_market_gives_the_same_levels_in_every_spelling() {
    let source = shared("conformance/2006-bid-to-vwap/market");
    let levels = |market: &Path| {
        crate::command::rollbook(market, &["run", "CLL", "--market", ".", "--strict", "--format", "csv"])
    };
    let (status, expected, errors) = levels(&source);
    assert!(status == 0 && expected.lines().count() > 100, "{errors}");
    let mut markets = std::collections::BTreeMap::new();
    for entry in fs::read_dir(&source).unwrap().map(Result::unwrap) {
        let name = entry.file_name().into_string().unwrap().replace(".gz", "");
        for (spelling, text) in respellings(&text_of(&entry.path())) {
            let market = markets.entry(spelling).or_insert_with(|| tempfile::tempdir().unwrap());
            fs::write(market.path().join(&name), text).unwrap();
        }
    }
    for (spelling, market) in markets {
        let (_, found, errors) = levels(market.path());
        assert!(found == expected, "{spelling}: {errors}");
    }
}
