//! Windows, strikes by price, ranges of days, roots and the days of schedules.

use rollbook::*;

use crate::support::*;

/// A funded put that rolls daily, at a quantity of 1 unless the settings say otherwise.
fn daily(top: &str, settings: &str) -> Strategy {
    compile(&format!(
        "strategy s {{ underlying SPX; root SPXW }}\n{top}
         every leg {{ roll daily; expiry nearest 10 days; strike nearest 4000 points; fill bid at close }}
         leg puts = sell put {{ {settings} }}
         collateral {{ account cash; premium to cash }}"
    ))
}

fn openings(history: &History) -> impl Iterator<Item = &Trade> {
    history.trades().filter(|trade| trade.action == Action::Open)
}

const CLOSES: &str = "2019-01-07 spot 4000\n2019-01-08 spot 4100\n2019-01-09 spot 3900\n2019-01-10 spot 4050
                      2019-01-11 spot 11:00=4020 4000
                      2019-01-07..2019-01-11 P4000@2019-01-18w 11:00=10/10 10/10";

#[test]
fn a_window_holds_the_closes_known_at_its_moment() {
    let on_friday = |settings: &str| {
        let history = run(&daily("", settings), &market(CLOSES), between("2019-01-11", "2019-01-11").strict(true));
        openings(&history).next().unwrap().quantity.abs().as_f64()
    };
    let of = |window: &str| on_friday(&format!("quantity ({window}) / 10000 points")) * 1e4;
    let returns = [3900.0_f64 / 4100.0, 4050.0 / 3900.0, 4000.0 / 4050.0].map(f64::ln);
    let mean = returns.iter().sum::<f64>() / 3.0;
    let volatility = (returns.iter().map(|it| (it - mean).powi(2)).sum::<f64>() / 2.0 * 252.0).sqrt();
    for (actual, expected) in [
        (of("average of spot over 4 closes"), 4012.5),
        (of("highest of spot over 3 closes"), 4050.0),
        (of("lowest of spot over 2 closes"), 4000.0),
        (of("lowest of spot over 2 closes at previous close"), 3900.0),
        (of("average of spot over 2 closes 3 trading days ago"), 4050.0),
        (on_friday("quantity rank of spot over 4 closes"), 0.5),
        (on_friday("quantity volatility of spot over 3 closes"), volatility),
        (on_friday("fill bid at 11:00; quantity average of spot over 2 closes / 10000 points"), 0.3975),
        (on_friday("quantity sqrt(2) * ln(2) / round(2.6) / floor(2.6)"), 2.0_f64.sqrt() * 2.0_f64.ln() / 6.0),
    ] {
        assert!((actual - expected).abs() < 1e-9, "{actual} against {expected}");
    }
}

#[test]
fn a_run_opens_when_its_windows_are_full() {
    let history = strict(&daily("", "open when spot > average of spot over 3 closes"), &market(CLOSES));
    assert_eq!(history.days[0].date, date("2019-01-09"));
    assert!(warned(&history).contains(&"opens-later"));
    assert_eq!(openings(&history).map(|it| it.date.day()).collect::<Vec<_>>(), [10, 11]);
}

const CHAIN: &str = "2019-01-07 spot 4000
                     2019-01-07 P3800@2019-01-18w 1/1.4
                     2019-01-07 P3850@2019-01-18w 2/2.6
                     2019-01-07 P3900@2019-01-18w 4/5
                     2019-01-07 P4000@2019-01-18w 20/21
                     2019-01-07 P4000@2019-02-15 50/51
                     2019-01-07 P4000@2019-02-22w 55/56";

fn chosen(settings: &str) -> Option<String> {
    let history = strict(&daily("", settings), &market(CHAIN));
    let contract = openings(&history).next()?.contract;
    Some(format!("{} {}", contract.strike.normalize(), contract.expiry.date))
}

#[test]
fn a_strike_is_chosen_by_its_price() {
    for (rule, strike) in [
        ("highest with bid at most 2 points", Some("3850")),
        ("highest with ask at most 2 points", Some("3800")),
        ("lowest with mid at least 2.5 points", Some("3900")),
        ("nearest 4 points mid", Some("3900")),
        ("highest with bid at most 0.5 points, else skip", None),
    ] {
        assert_eq!(chosen(&format!("strike {rule}")), strike.map(|it| format!("{it} 2019-01-18")), "{rule}");
    }
}

#[test]
fn an_expiry_is_chosen_within_a_range_and_among_roots() {
    assert_eq!(chosen("expiry between 30 and 50 days").unwrap(), "4000 2019-02-22");
    assert_eq!(chosen("expiry between 15 and 40 days"), None);
    assert_eq!(chosen("expiry between 15 and 40 days; root SPXW, else SPX").unwrap(), "4000 2019-02-15");
    assert_eq!(chosen("expiry nearest 10 days between 5 and 60 days").unwrap(), "4000 2019-01-18");
}

#[test]
fn a_schedule_replaces_settings_on_its_days() {
    let strategy = daily("schedule midweek = every wednesday", "quantity 0.01; on midweek { quantity 0.03 }");
    let history = strict(&strategy, &market(CLOSES));
    let sizes: Vec<f64> = openings(&history).map(|it| it.quantity.abs().as_f64()).collect();
    assert_eq!(sizes, [0.01, 0.01, 0.03, 0.01, 0.01]);
}

#[test]
fn schedules_are_listed_shifted_and_thinned() {
    let days = |dates: &str| {
        let top = format!("schedule monthly = third friday\nschedule days = {dates}");
        let strategy = daily(&top, "roll days; strike nearest spot; quantity 0.01");
        let history = run(&strategy, &Market::synthetic(), between("2015-01-02", "2015-02-06"));
        openings(&history).map(|it| it.date.to_string()[5..].to_owned()).collect::<Vec<_>>()
    };
    assert_eq!(days("every friday except monthly"), ["01-02", "01-09", "01-23", "01-30", "02-06"]);
    assert_eq!(days("30 days before monthly"), ["01-21"]);
    assert_eq!(days("3 days after monthly, else the trading day after"), ["01-20"]);
    assert_eq!(days("2015-01-28, 2015-01-19, else the trading day after"), ["01-20", "01-28"]);
}

#[test]
fn a_schedule_is_read_from_a_file_beside_the_strategy() {
    let folder = tempfile::tempdir().unwrap();
    let text = daily("schedule days = 2015-01-28", "roll days; strike nearest spot").sources()[0].text().to_owned();
    std::fs::write(folder.path().join("s.roll"), text.replace("2015-01-28", "dates in \"meetings.csv\"")).unwrap();
    let open = |dates: &str| {
        std::fs::write(folder.path().join("meetings.csv"), dates).unwrap();
        Strategy::open(folder.path().join("s.roll"))
    };
    let strategy = open("\u{feff}date,note\r\n# regular\r\n2015-01-28,first\r\n2015-03-18,second\r\n").unwrap();
    let history = run(&strategy, &Market::synthetic(), between("2015-01-02", "2015-06-30"));
    assert_eq!(openings(&history).map(|it| it.date).collect::<Vec<_>>(), ["2015-01-28", "2015-03-18"].map(date));
    assert!(warned(&history).contains(&"dates-run-out"));
    let error = open("2015-01-28\n2015-13-18\n").unwrap_err().to_string();
    assert!(error.contains("meetings.csv") && error.contains("2015-13-18"), "{error}");
}
