//! Stopping and resuming.

use rollbook::*;

use crate::support::*;

fn checkpoint_after(strategy: &Strategy, prices: &dyn Prices, last: &str) -> Checkpoint {
    let mut run = Run::new(strategy, Settings::new().to(date(last)));
    run.finish(prices).unwrap();
    run.checkpoint(prices).unwrap()
}

fn refusal(strategy: &Strategy, text: &str) -> Diagnostic {
    let resumed = text.parse().and_then(|checkpoint| Run::resume(strategy, Settings::new(), &checkpoint));
    resumed.unwrap_err().diagnostic().clone()
}

#[test]
fn a_resumed_run_needs_only_the_new_days_and_keeps_its_scale() {
    let without_dividends = |mut market: Edited| {
        let inner = market.series;
        market.series =
            Box::new(move |name, day, at, row| inner(name.clone(), day, at, row.filter(|_| name != "dividends")));
        market
    };
    let whole = without_dividends(Edited::new(Market::synthetic()));
    let recent = without_dividends(Edited::since(Market::synthetic(), date("2015-03-20")));
    for name in ["PUT", "CLL", "CNDR", "SPRI", "BXMC"] {
        let strategy =
            Strategy::compile(&format!("index late \"\" extends {name} {{ base 1000 on 2015-02-27 }}")).unwrap();
        let settings = || Settings::new().to(date("2015-04-01"));
        let checkpoint = checkpoint_after(&strategy, &whole, "2015-03-19");
        let added = Run::resume(&strategy, settings(), &checkpoint).unwrap().finish(&recent).unwrap().days;
        assert_eq!(added.len(), 9);
        assert!(run(&strategy, &whole, settings()).days.ends_with(&added), "{name}");
    }
}

#[test]
fn data_that_begins_after_the_next_day_is_refused() {
    let checkpoint = checkpoint_after(&shipped("PUT"), &Edited::new(Market::synthetic()), "2015-01-20");
    let mut run = Run::resume(&shipped("PUT"), Settings::new(), &checkpoint).unwrap();
    let error = run.step(&Edited::since(Market::synthetic(), date("2015-01-23"))).unwrap_err();
    assert!(error.diagnostic().help().unwrap().contains("2015-01-21 to 2015-01-22"));
    assert_eq!(run.step(&Market::synthetic()).unwrap_err().diagnostic().code(), "other-market");
}

#[test]
fn a_checkpoint_that_does_not_fit_is_refused_with_the_reason() {
    let put = shipped("PUT");
    let text = checkpoint_after(&put, &Market::synthetic(), "2015-01-20").to_string();
    let edited = |from: &str, to: &str| Strategy::compile(&put.sources()[0].text().replace(from, to)).unwrap();

    assert_eq!(refusal(&shipped("CLL"), &text).message(), "the checkpoint is of the strategy `PUT`, not `CLL`");
    assert!(refusal(&edited("11:30", "11:15"), &text).message().contains("have changed"));
    let other_value = refusal(&put.with_parameter("moneyness", "98%").unwrap(), &text);
    assert_eq!(other_value.help(), Some("set `moneyness=100%`, or start a new checkpoint file"));
    assert_eq!(refusal(&put, &text.replace("\"version\": 2", "\"version\": 3")).code(), "checkpoint-version");
    assert_eq!(refusal(&put, &text.replace("2015-02-20", "2015-03-20")).code(), "checkpoint-damaged");
    assert_eq!(refusal(&put, "date,level").code(), "not-a-checkpoint");

    for same in [edited("\n", "  # a remark\r\n\r\n"), edited("  ", "\t")] {
        assert!(Run::resume(&same, Settings::new(), &text.replace('\n', "\r\n").parse().unwrap()).is_ok());
    }
}

#[test]
fn rewording_a_file_refuses_nobody() {
    let (market, put) = (Market::synthetic(), shipped("PUT"));
    let checkpoint = checkpoint_after(&put, &market, "2015-01-20");
    let text = put.sources()[0].text().replace("monthly", "expiries").replace("moneyness * spot at 11:00", "target");
    let text = text.replace("param moneyness", "param share") + "let target = share * spot at 11:00\n";
    let settings = || Settings::new().to(date("2015-03-31"));
    let added = Run::resume(&compile(&text), settings(), &checkpoint).unwrap().finish(&market).unwrap();
    assert!(added.days.len() > 40 && levels(&run(&put, &market, settings())).ends_with(&levels(&added)));
}

#[test]
fn each_opening_is_a_position_of_its_own_across_checkpoints() {
    let (market, collar) = (Market::synthetic(), shipped("CLL"));
    let lots = |checkpoint: Checkpoint| {
        let json: serde_json::Value = serde_json::from_str(&checkpoint.to_string()).unwrap();
        json["lots"]
            .as_array()
            .unwrap()
            .iter()
            .map(|lot| format!("{} {}", lot["leg"], lot["position"]))
            .collect::<Vec<_>>()
    };
    let first = checkpoint_after(&collar, &market, "2015-01-20");
    let mut resumed = Run::resume(&collar, Settings::new().to(date("2015-02-23")), &first).unwrap();
    resumed.finish(&market).unwrap();
    assert_eq!(lots(first), ["null 0", "\"cap\" 1", "\"floor\" 2"]);
    assert_eq!(lots(resumed.checkpoint(&market).unwrap()), ["null 0", "\"cap\" 3", "\"floor\" 2"]);
}

/// The fixtures are frozen: every release must resume from them as they stand.
const FROZEN: [&str; 2] = [include_str!("fixtures/checkpoint-v1.json"), include_str!("fixtures/checkpoint-v2.json")];

#[test]
fn a_checkpoint_cut_anywhere_is_refused() {
    for text in FROZEN.map(str::trim_end) {
        for length in 0..text.len() {
            assert_eq!(text[..length].parse::<Checkpoint>().unwrap_err().diagnostic().code(), "checkpoint-damaged");
        }
    }
}

#[test]
fn a_checkpoint_of_each_version_resumes() {
    let strategy = Strategy::compile(include_str!("fixtures/checkpoint-v1.roll")).unwrap();
    let market = market("2019-01-23 spot 4040\n2019-01-23 total_return 8081\n2019-01-23 C4100@2019-02-15 29/31");
    for text in FROZEN {
        let checkpoint: Checkpoint = text.parse().unwrap();
        assert_eq!(checkpoint.to_string().parse::<Checkpoint>().unwrap(), checkpoint);
        assert_eq!((checkpoint.date(), checkpoint.level()), (date("2019-01-22"), number("1000")));
        let day =
            Run::resume(&strategy, Settings::new().strict(true), &checkpoint).unwrap().step(&market).unwrap().unwrap();
        let cash = |days: f64| 500.0 * 1.03_f64.powf(days / 365.0) + 40.0 * bill(2.0, 28.0, days);
        let growth = (4040.0 + 0.5 + cash(5.0) - 2.0 * 30.0) / (4000.0 + cash(4.0) - 2.0 * 21.0);
        assert_growth(&day, growth);
        assert!((day.level.as_f64() - 1000.0 * growth).abs() < 1e-9);
        assert_eq!(refusal(&strategy.with_parameter("cap", "103%").unwrap(), text).code(), "checkpoint-parameters");
        assert_eq!(refusal(&reworded(&strategy, "quantity 2", "quantity 3"), text).code(), "checkpoint-strategy");
    }
}

#[test]
fn a_version_2_checkpoint_resumes_with_its_idle_cash() {
    let (strategy, market) = case("unfunded-partial-close");
    let checkpoint = include_str!("fixtures/checkpoint-v2-idle-cash.json").parse().unwrap();
    let history = Run::resume(&strategy, Settings::new(), &checkpoint).unwrap().finish(&market).unwrap();
    assert_eq!(levels(&history), [156.0, 155.5, 155.0]);
}

#[test]
fn a_version_1_checkpoint_of_a_shipped_index_resumes_after_its_file_is_reworded() {
    let (market, settings) = (Market::synthetic(), || Settings::new().to(date("2015-04-30")));
    let checkpoint = include_str!("fixtures/checkpoint-v1-CLL.json").parse().unwrap();
    let whole = run(&shipped("CLL"), &market, settings());
    for strategy in [shipped("CLL"), reworded(&shipped("CLL"), "monthly", "expiries")] {
        let added = Run::resume(&strategy, settings(), &checkpoint).unwrap().finish(&market).unwrap().days;
        let digits = |days: &[Day]| days.iter().map(|day| day.level).collect::<Vec<_>>();
        assert!(added.len() > 60 && digits(&whole.days).ends_with(&digits(&added)));
    }
}

#[test]
fn a_version_1_checkpoint_of_a_corrected_index_keeps_what_it_holds_and_rolls_by_the_new_rules() {
    let checkpoint: Checkpoint = include_str!("fixtures/checkpoint-v1-CLLZ.json").parse().unwrap();
    let resume = |strategy: &Strategy| Run::resume(strategy, Settings::new().to(date("2015-02-20")), &checkpoint);
    let history = resume(&shipped("CLLZ")).unwrap().finish(&Market::synthetic()).unwrap();
    let actions: Vec<Action> = history.trades().map(|trade| trade.action).collect();
    assert_eq!(actions, [[Action::Settle; 3].as_slice(), &[Action::Open; 4]].concat());
    assert!(resume(&reworded(&shipped("CLLZ"), "at 11:00", "at 10:00")).is_err());
}

/// Users' checkpoints of a shipped strategy hold these, so a change to what its rules mean needs a migration.
#[test]
fn the_rules_of_the_shipped_strategies_keep_their_fingerprints() {
    let pinned = include_str!("fixtures/fingerprints.txt").lines().filter_map(|line| line.split_once(' '));
    assert!(pinned.clone().count() >= 14);
    for (name, fingerprint) in pinned {
        let checkpoint = checkpoint_after(&shipped(name), &Market::synthetic(), "2015-01-30");
        assert!(checkpoint.to_string().contains(fingerprint), "{name}");
    }
}
