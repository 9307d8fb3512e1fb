//! Positions that overlap, and that live within a day.

use rollbook::*;

use crate::support::*;

const CASH: &str = "collateral { account cash; premium to cash }";

/// A funded strategy on SPXW with one position, `p`.
fn position(body: &str) -> Strategy {
    compile(&format!("strategy s {{ underlying SPX; root SPXW }}\nposition p {{\n{body}\n}}\n{CASH}"))
}

/// A put at 4000 is sold at the bid, and bought back at the ask.
fn put(expiry: &str, rules: &str) -> Strategy {
    position(&format!("leg puts = sell put {{ expiry {expiry}; strike nearest 4000 points; fill market }}\n{rules}"))
}

/// Each trade as `day time action position`.
fn ledger(history: &History) -> Vec<String> {
    let line = |it: &Trade| format!("{} {} {} {}", it.date.day(), it.at, it.action, it.position.unwrap());
    history.trades().map(line).collect()
}

#[test]
#[ignore = "needs ../shared/data"]
fn the_traders_examples_match_their_reference_returns() {
    for (name, folder) in [
        ("hedged_straddle", "spx-2019q1"),
        ("wheel", "traders/etf-market"),
        ("strangle_ladder", "spx-2019q1"),
        ("trend_put", "spx-2019q1"),
        ("same_day_condor", "traders/same-day-market"),
    ] {
        let history = strict(&example(name), &Market::open(shared(folder)).unwrap());
        let expected = std::fs::read_to_string(shared(&format!("traders/{name}.csv"))).unwrap();
        assert_eq!(history.days.len(), expected.lines().count() - 1, "{name}");
        for (day, row) in history.days.iter().zip(expected.lines().skip(1)) {
            let cells: Vec<&str> = row.split(',').collect();
            let difference = day.daily_return.unwrap_or_default().as_f64() - cells[1].parse().unwrap_or(0.0);
            assert!(day.date == date(cells[0]) && difference.abs() < 1e-9, "{name}: {row}");
        }
    }
}

#[test]
fn a_position_remembers_its_closed_leg() {
    let strategy = position(
        "open every friday
         every leg {
           expiry nearest 7 days; quantity portfolio / spot; fill mid; close when profit >= 75% * premium
         }
         leg puts = sell put { strike nearest 98% * spot }
         leg calls = sell call { strike nearest 102% * spot }
         close when profit <= -100% * premium",
    );
    assert_eq!(levels(&strict(&strategy, &case("group-forgets-closed-leg").1)).last(), Some(&100.85));
}

const WEEK: &str = "2019-01-07..2019-01-11 spot 4000
                    2019-01-07 P4000@2019-01-18w 10/10
                    2019-01-08 P4000@2019-01-18w 8/8
                    2019-01-09 P4000@2019-01-18w 5/5
                    2019-01-10 P4000@2019-01-18w 4/4
                    2019-01-11 P4000@2019-01-18w 6/6";

#[test]
fn each_opening_closes_by_its_own_profit_and_makes_room_at_once() {
    let strategy = put("nearest 10 days", "open daily, at most 2 at once; close when profit >= 50% * premium");
    let history = strict(&strategy, &market(WEEK));
    let expected = ["7 close open 1", "8 close open 2", "9 close close 1", "9 close open 3"];
    assert_eq!(ledger(&history), [&expected[..], &["10 close close 2", "10 close open 4"]].concat());
    assert_eq!(levels(&history), [100.0, 102.0, 108.0, 110.0, 106.0]);
    assert_eq!(resumed_daily(&strategy, &market(WEEK), Settings::new().strict(true)), history.days);
}

#[test]
fn rules_read_the_count_the_totals_and_the_age() {
    let opened = |rules: &str| {
        let history = strict(&put("nearest 10 days", rules), &market(WEEK));
        history.trades().filter(|it| it.action == Action::Open).map(|it| it.date.day()).collect::<Vec<_>>()
    };
    assert_eq!(opened("open daily when p.count < 3"), [7, 8, 9]);
    assert_eq!(opened("open daily when total p.premium < 18 points"), [7, 8]);
    assert_eq!(opened("open daily when premium > 5 points"), [7, 8, 11]);
    assert_eq!(opened("open daily, at most 1 at once; close when days_held >= 2 days"), [7, 9, 11]);
}

const SESSION: &str = "2019-01-07 spot 10:00=4000 11:00=4010 12:00=4020 13:00=4005 14:00=3990 15:00=3980 3970
                       2019-01-07 P4000@2019-01-07w 10:00=10/11 11:00=6/7 12:00=3/4 13:00=7/8 14:00=14/15 15:00=22/23";

#[test]
fn a_same_day_option_closes_at_the_quotes_of_the_check_that_holds() {
    let closed = |rule: &str| {
        let history = strict(&put("today", &format!("open daily at 10:00\n{rule}")), &market(SESSION));
        let last = history.trades().last().unwrap();
        format!("{} {} {}", last.action, last.at, last.price.normalize())
    };
    assert_eq!(closed(""), "settle close 30");
    assert_eq!(closed("close at 14:00"), "close 14:00:00 15");
    assert_eq!(closed("close when profit <= -premium, checked every 60 minutes"), "close 15:00:00 23");
    assert_eq!(
        closed("close when profit <= best_profit - 25% * premium, checked every 60 minutes"),
        "close 13:00:00 8"
    );
}

#[test]
fn a_day_has_several_entries() {
    let strategy = put("today", "open daily every 120 minutes from 10:00 to 14:00; close at 13:00");
    let expected = [
        "10:00:00 open 1",
        "12:00:00 open 2",
        "13:00:00 close 1",
        "13:00:00 close 2",
        "14:00:00 open 3",
        "close settle 3",
    ];
    assert_eq!(ledger(&strict(&strategy, &market(SESSION))), expected.map(|it| format!("7 {it}")));
}

#[test]
fn on_closing_data_same_day_rules_name_what_is_needed() {
    let strategy = example("same_day_condor");
    let closes = Edited::closes(Market::synthetic_for(&strategy));
    let settings = [Intraday::Estimate, Intraday::Close].map(|it| Settings::new().intraday(it));
    for settings in settings.into_iter().chain([Settings::new(), Settings::new().strict(true)]) {
        let fault = failure(&strategy, &closes, settings);
        assert_eq!(fault.code(), "no-intraday-price");
        assert!(fault.help().unwrap().contains("10:00"), "{fault:?}");
    }
}

#[test]
fn a_thousand_stand_at_once_and_past_the_limit_the_run_stops() {
    let legs = |name: usize| format!("position p{name} {{ open daily every 15 minutes; leg l{name} = sell put }}\n");
    let strategy = compile(&format!(
        "strategy s {{ underlying SPX; root SPXW }}\n{}{CASH}
         every leg {{ expiry nearest 10 days; strike nearest 4000 points; quantity 0.001; fill market }}",
        (0..30).map(legs).collect::<String>()
    ));
    let market = market("2019-01-07..2019-01-09 spot 4000\n2019-01-07..2019-01-09 P4000@2019-01-18w 09:30=10/10 10/10");
    let history = run(&strategy, &market, between("2019-01-07", "2019-01-08").audit(false));
    assert_eq!(history.trades().filter(|it| it.action == Action::Open).count(), 2 * 26 * 30);
    assert_eq!(failure(&strategy, &market, Settings::new().audit(false)).code(), "too-many-positions");
}

#[test]
fn a_positions_greeks_are_signed_sums() {
    let holds = |condition: &str| {
        let strategy = position(&format!(
            "open daily, at most 1 at once
             every leg {{ expiry nearest 30 days; strike nearest 98% * spot; fill mid }}
             leg puts = sell put {{ quantity 0.02 }}
             leg calls = buy call {{ quantity 0.01 }}
             close when {condition}"
        ));
        run(&strategy, &Market::synthetic(), between("2015-01-05", "2015-01-06")).trades().count() > 2
    };
    assert!(holds("abs(delta - 0.02 * puts.delta - 0.01 * calls.delta) < 0.000000001 and delta > 0.01"));
    assert!(holds("abs(vega + 0.02 * puts.vega - 0.01 * calls.vega) < 0.000000001 points"));
    assert!(holds("gamma < 0 and vega < 0 and theta > 0 and puts.theta < 0"));
    assert!(!holds("gamma > 0"));
}

/// The fixture is frozen: every release must resume from it as it stands.
#[test]
fn a_version_2_checkpoint_resumes_with_its_positions_and_windows() {
    let strategy = compile(include_str!("fixtures/checkpoint-v2-positions.roll"));
    let checkpoint = include_str!("fixtures/checkpoint-v2-positions.json").parse().unwrap();
    let (market, settings) = (Market::synthetic(), || Settings::new().to(date("2015-04-30")));

    let added = Run::resume(&strategy, settings(), &checkpoint).unwrap().finish(&market).unwrap();
    assert!(added.trades().count() > 8 && levels(&run(&strategy, &market, settings())).ends_with(&levels(&added)));
}

#[test]
fn a_checkpoint_keeps_what_a_window_needs_of_earlier_chains() {
    let strategy = compile(include_str!("fixtures/checkpoint-v2-positions.roll"));
    let (whole, until) = (Edited::new(Market::synthetic()), |last| Settings::new().to(date(last)));
    let mut first = Run::new(&strategy, until("2015-02-26"));
    first.finish(&whole).unwrap();
    let mut second = Run::resume(&strategy, until("2015-03-31"), &first.checkpoint(&whole).unwrap()).unwrap();
    let added = second.finish(&Edited::since(Market::synthetic(), date("2015-02-27"))).unwrap();
    assert!(added.trades().count() > 4 && run(&strategy, &whole, until("2015-03-31")).days.ends_with(&added.days));
}
