//! The underlying as it trades, and strategies and series that are held.

use rollbook::*;

use crate::support::*;

const CASH: &str = "collateral { account cash; premium to cash }";

fn funded(rules: &str) -> Strategy {
    compile(&format!("strategy s {{ underlying SPX }}\n{rules}\n{CASH}"))
}

fn holding_trades(history: &History) -> impl Iterator<Item = &HoldingTrade> {
    history.days.iter().flat_map(|day| &day.holding_trades)
}

const WEEKEND: &str = "2019-01-04 spot 100\n2019-01-07 spot 110\n2019-01-08 spot 99
                       2019-01-04..2019-01-08 dividends 1
                       2019-01-04 bonds 50\n2019-01-07 bonds 51\n2019-01-08 bonds 51";

#[test]
fn a_short_holding_pays_dividends_costs_and_its_borrow_fee() {
    let costs = "commission 0.02 per share\nslippage 0.1% per share\nborrow fee 3.6% a year";
    let history = strict(&funded(&format!("hold -50% in underlying, rebalanced daily\n{costs}")), &market(WEEKEND));
    let opening = 100.0 - 0.5 * (0.02 + 0.1);
    let marked = opening - 0.5 * 10.0 - 0.5 - 50.0 * 0.036 * 3.0 / 360.0;
    let bought = 0.5 - 0.5 * marked / 110.0;
    assert_growth(&history.days[1], (marked - bought * (0.02 + 0.11)) / opening);
    assert!((history.days[1].holding_trades[0].quantity.as_f64() - bought).abs() < 1e-12);
    assert!(history.days[1].audit.as_ref().unwrap().attribution.dividends < 0.into());
}

#[test]
fn a_series_is_held_and_a_fee_is_charged_by_the_day() {
    let blend = "strategy s { underlying SPX }\nseries bonds as points\nhold 60% in underlying\nhold 40% in bonds";
    let history = strict(&compile(&format!("{blend}\nfee 3.65% a year")), &market(WEEKEND));
    let monday = 60.0 * 1.11 + 40.0 * 1.02 - 100.0 * 0.0003;
    assert_growth(&history.days[1], monday / 100.0);
    assert_growth(&history.days[2], (monday - 0.6 * 10.0) / monday - 0.0001);
    assert_eq!(holding_trades(&history).count(), 2);
}

#[test]
fn a_band_trades_only_when_it_is_left() {
    let band = "rebalanced when abs(delta + shares) > 20% * portfolio / spot";
    let strategy = reworded(&example("hedged_straddle"), "rebalanced daily", band);
    let history = run(&strategy, &Market::synthetic(), between("2015-01-02", "2015-06-30"));
    assert!((10..history.days.len() / 2).contains(&holding_trades(&history).count()));
    for day in &history.days {
        let delta = day.audit.as_ref().unwrap().delta.unwrap().abs();
        assert!(if day.holding_trades.is_empty() { delta < 0.201 } else { delta < 1e-9 }, "{}: {delta}", day.date);
    }
    let resumed = resumed_daily(&strategy, &Market::synthetic(), between("2015-01-02", "2015-02-27"));
    assert!(history.days.starts_with(&resumed));
}

#[test]
fn a_hedge_during_the_day_needs_real_prices() {
    let strategy = reworded(&example("hedged_straddle"), "rebalanced daily", "rebalanced every 120 minutes");
    let history = run(&strategy, &Market::synthetic(), between("2015-01-02", "2015-01-20").strict(true));
    let times: Vec<String> = history.days[1].holding_trades.iter().map(|it| it.at.to_string()).collect();
    assert_eq!(times, ["10:00:00", "12:00:00", "14:00:00", "close"]);
    assert_eq!(failure(&strategy, &Edited::closes(Market::synthetic()), Settings::new()).code(), "no-intraday-price");
}

#[test]
fn a_blend_is_its_parts_levels_and_carries_their_estimates() {
    let (market, settings) = (Edited::closes(Market::synthetic()), || between("2015-01-02", "2015-12-31"));
    let [blend, put, bxm] = [example("blend"), shipped("PUT"), shipped("BXM")].map(|it| run(&it, &market, settings()));
    let (mut base, calendar) = ((0, 100.0), Calendar::default());
    for (index, day) in blend.days.iter().enumerate() {
        let grown = |part: &History| (part.days[index].level / part.days[base.0].level).as_f64();
        let level = base.1 * (0.6 * grown(&put) + 0.4 * grown(&bxm));
        assert!((day.level.as_f64() - level).abs() < 1e-10, "{}", day.date);
        if calendar.next(day.date).month() != day.date.month() {
            base = (index, level);
        }
    }
    let estimated = |history: &History| history.prices().total_estimated();
    assert!(estimated(&put) > 0 && estimated(&blend) == estimated(&put) + estimated(&bxm));
    let parts = Attribution::over(&blend.days[1..]).unwrap();
    assert_eq!(parts.legs.iter().map(|it| &*it.leg).collect::<Vec<_>>(), ["PUT", "BXM"]);
    assert!(parts.legs.iter().all(|it| !it.amount.is_zero()));
}

#[test]
fn parts_nest_take_parameters_and_open_on_their_own_days() {
    let inner = Source::new("inner", "strategy inner\nparam level = 100%\nhold 100% in PUT(moneyness = level)");
    let outer = Source::new("outer", "strategy outer\nhold 50% in inner(level = 98%)\nhold 50% in weekly");
    let weekly = Source::new("weekly", example("trend_put").sources()[0].text().replace("window = 10", "window = 2"));
    let resolve = |name: &str, _: &Source| Ok([&inner, &weekly].into_iter().find(|it| it.name() == name).cloned());
    let (market, settings) = (Market::synthetic(), || between("2015-01-02", "2015-03-02"));
    let strategy = Strategy::compile_with(outer, resolve).unwrap();
    let whole = run(&strategy, &market, settings());
    let parts = [shipped("PUT").with_parameter("moneyness", "98%").unwrap(), compile(weekly.text())];
    let grown = |part: &Strategy| {
        let history = run(part, &market, settings());
        (history.last().unwrap().level / on(&history, "2015-01-16").level).as_f64()
    };
    assert_eq!(whole.days[0].date, date("2015-01-16"));
    assert!((whole.last().unwrap().level.as_f64() - 50.0 * (grown(&parts[0]) + grown(&parts[1]))).abs() < 1e-10);
    assert_eq!(resumed_daily(&strategy, &market, settings()), whole.days);

    let mut open = Run::new(&strategy, settings());
    open.step(&market).unwrap();
    assert!(open.level_at(&market, "12:00".parse().unwrap()).unwrap().is_some_and(|day| day.level != 100.into()));
}

#[test]
fn a_strategy_that_holds_itself_is_refused() {
    let own = Source::new("own", "strategy own\nhold 50% in own\nhold 50% in own");
    let error = Strategy::compile_with(own.clone(), |_, _| Ok(Some(own.clone()))).unwrap_err();
    assert_eq!(error.diagnostic().code(), "too-large");
}

/// The fixture is frozen: every release must resume from it as it stands.
#[test]
fn a_version_2_checkpoint_resumes_with_its_parts() {
    let strategy = compile("strategy frozen\nhold 60% in PUT, rebalanced daily\nhold 40% in underlying");
    let checkpoint = include_str!("fixtures/checkpoint-v2-parts.json").parse().unwrap();
    let (market, settings) = (Market::synthetic(), || Settings::new().to(date("2015-02-27")));
    let added = Run::resume(&strategy, settings(), &checkpoint).unwrap().finish(&market).unwrap();
    assert!(added.days.len() > 20 && run(&strategy, &market, settings()).days.ends_with(&added.days));
}
