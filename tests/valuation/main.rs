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

fn assert_tracks(market: &str, published: &str, from: &str, baselines: &[Baseline]) {
    let (market, from) = (open(market), from.parse::<Date>().unwrap());
    let mut misses = Vec::new();
    for &(index, median_bound, error_bound) in baselines {
        let published = Levels::open(format!("{DATA}/published/{published}/{index}.csv"), None).unwrap();
        let tracking =
            Tracking::between(&levels(index, &market, Settings::new().from(from)), &published, None).unwrap();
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
        ("BXY", 2.7, Some(1.56)),
        ("PPUT", 1.1, Some(0.91)),
        ("CMBO", 3.0, Some(1.54)),
    ];
    assert_tracks("spx-2003-2009", "to-2009", "2003-03-21", &baselines);
}

#[test]
#[ignore = "needs ../shared/data"]
fn whole_chains_of_2019_track_the_published_levels() {
    assert_tracks("spx-2019q1", "2019q1", "2019-01-02", &[("PUT", 2.4, None), ("CLL", 2.9, None), ("CNDR", 2.8, None)]);
}

#[test]
#[ignore = "needs ../shared/data"]
fn flex_spreads_are_valued_on_real_chains_with_no_estimate() {
    for (market, last) in [("spx-2003-2009", "2009-12-31"), ("spx-2019q1", "2019-03-29")] {
        let levels = levels("SPRI", &open(market), Settings::new().strict(true));
        assert_eq!(levels.iter().next_back().unwrap().0.to_string(), last);
    }
}
