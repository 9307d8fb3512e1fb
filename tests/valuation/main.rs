//! The shipped strategies on real closing chains, against the published levels.

use rollbook::{Date, Levels, Market, Run, Settings, Strategy, Tracking};

const DATA: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../shared/data");
/// How much worse than the plain baseline a figure may be.
const ALLOWANCE: f64 = 1.1;

/// An index, and the baseline's median daily difference in basis points and monthly tracking error in percent.
type Baseline = (&'static str, f64, Option<f64>);

fn open(name: &str) -> Market {
    Market::open(format!("{DATA}/{name}")).unwrap()
}

fn levels(index: &str, market: &Market, settings: Settings) -> Levels {
    Levels::from(&Run::new(&Strategy::shipped(index).unwrap(), settings).finish(market).unwrap())
}

fn assert_tracks(market: &Market, published: &str, from: &str, baselines: &[Baseline]) {
    let from = from.parse::<Date>().unwrap();
    let mut misses = Vec::new();
    for &(index, median_bound, error_bound) in baselines {
        let published = Levels::open(format!("{DATA}/published/{published}/{index}.csv"), None).unwrap();
        let tracking = Tracking::between(&levels(index, market, Settings::new().from(from)), &published, None).unwrap();
        let median = 1e4 * tracking.all_days.median_absolute.unwrap();
        let error = error_bound.map(|_| 100.0 * tracking.monthly_tracking_error.unwrap());
        let monthly = error.map_or(String::new(), |error| format!(", monthly tracking error {error:.2}%"));
        println!("{index:5} from {from}: median {median:.2} bp{monthly}");
        let worst = tracking.worst_days.iter().map(|day| format!("{} {:+.0}", day.date, 1e4 * day.difference));
        println!("      worst days, in bp: {}", worst.collect::<Vec<_>>().join(", "));
        if median > ALLOWANCE * median_bound || error > error_bound.map(|bound| ALLOWANCE * bound) {
            misses.push(index);
        }
    }
    assert!(misses.is_empty(), "{misses:?} track too loosely");
}

#[test]
#[ignore = "needs ../shared/data"]
fn traded_mids_of_2003_to_2009_track_the_published_levels() {
    let baselines = [
        ("PUT", 4.3, Some(1.21)),
        ("CLL", 2.4, Some(2.11)),
        ("CNDR", 5.0, Some(1.52)),
        ("BXM", 5.0, Some(1.84)),
        ("CMBO", 3.0, Some(1.54)),
    ];
    assert_tracks(&open("spx-2003-2009"), "to-2009", "2003-03-21", &baselines);
}

/// The bounds are the manual's figures.
#[test]
#[ignore = "needs ../shared/data"]
fn hourly_levels_or_a_proxy_give_the_tracking_of_the_manual() {
    let bounds = [("PUT", 3.1, 0.45), ("BXM", 3.8, 0.40), ("CLL", 2.2, 0.80), ("CNDR", 4.3, 1.35)];
    let bounds = [&bounds[..], &[("BXY", 2.4, 0.73), ("PPUT", 0.9, 0.42), ("CMBO", 2.1, 0.44)]].concat();
    let bounds: Vec<Baseline> = bounds.into_iter().map(|(index, median, error)| (index, median, Some(error))).collect();
    for (name, file) in [("intraday", "index"), ("proxy", "spy-2003-2009")] {
        let folder = tempfile::tempdir().unwrap();
        let mut settings = format!("[series.{name}]\npath = '{DATA}/spx-hourly/{file}.csv.gz'\n");
        settings += &format!("[options]\nstrike_step = 5\npath = '{DATA}/spx-2003-2009/options'\n");
        std::fs::write(folder.path().join("market.toml"), settings).unwrap();
        for file in ["underlying", "soq", "total_return", "tbill_4w", "tbill_13w"].map(|name| format!("{name}.csv")) {
            std::fs::copy(format!("{DATA}/spx-2003-2009/{file}"), folder.path().join(file)).unwrap();
        }
        assert_tracks(&Market::open(&folder).unwrap(), "to-2009", "2003-03-21", &bounds);
    }
}

#[test]
#[ignore = "needs ../shared/data"]
fn whole_chains_of_2019_track_the_published_levels() {
    assert_tracks(
        &open("spx-2019q1"),
        "2019q1",
        "2019-01-02",
        &[("PUT", 2.4, None), ("CLL", 2.9, None), ("CNDR", 2.8, None)],
    );
}

#[test]
#[ignore = "needs ../shared/data"]
fn flex_spreads_are_valued_on_real_chains_with_no_estimate() {
    for (market, last) in [("spx-2003-2009", "2009-12-31"), ("spx-2019q1", "2019-03-29")] {
        let levels = levels("SPRI", &open(market), Settings::new().strict(true));
        assert_eq!(levels.iter().next_back().unwrap().0.to_string(), last);
    }
}
