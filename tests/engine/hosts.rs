//! What a program that embeds the interpreter relies on.

use std::{
    error::Error as _,
    io,
    ops::ControlFlow,
    sync::{Arc, Mutex},
};

use rollbook::*;

use crate::support::*;

#[test]
fn strategies_markets_and_runs_can_be_shared_between_threads() {
    let (strategy, market) = (shipped("PUT"), Market::synthetic());
    let mut run = Run::new(&strategy, Settings::new());
    let (there, here) = std::thread::scope(|scope| {
        let there = scope.spawn(|| run.step(&market));
        let here = Run::new(&strategy, Settings::new()).step(&market);
        (there.join().unwrap().unwrap(), here.unwrap())
    });
    assert_eq!(there, here);
}

#[test]
fn a_hosts_error_comes_back_whole_and_the_day_can_be_tried_again() {
    let (whole, mut broken) = (Edited::new(Market::synthetic()), Edited::new(Market::synthetic()));
    // It fails at the day's last price, when the roll is already done.
    broken.quote = Box::new(|_, day, at, row| match (day == date("2015-02-20"), at) {
        (true, Moment::Close) => Err(io::Error::from(io::ErrorKind::TimedOut).into()),
        _ => Ok(row),
    });
    let settings = || Settings::new().to(date("2015-02-27"));
    let mut open = Run::new(&shipped("PUT"), settings());
    let error = std::iter::repeat_with(|| open.step(&broken)).find_map(Result::err).unwrap();
    assert_eq!(error.kind(), ErrorKind::Host);
    assert_eq!(error.source().unwrap().downcast_ref::<io::Error>().unwrap().kind(), io::ErrorKind::TimedOut);
    assert_eq!(open.date(), Some(date("2015-02-19")));
    let rest = open.finish(&whole).unwrap().days;
    assert!(rest.len() == 6 && run(&shipped("PUT"), &whole, settings()).days.ends_with(&rest));
}

#[test]
fn a_cancelled_run_is_left_as_it_was() {
    let stop = Progress::new(|done, _| if done == 10 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) });
    let mut run = Run::new(&shipped("PUT"), Settings::new().progress(stop));
    assert_eq!(run.finish(&Market::synthetic()).unwrap_err().kind(), ErrorKind::Cancelled);
    assert_eq!(run.date(), None);
}

#[test]
fn estimates_over_a_hosts_prices_are_each_counted_and_traced() {
    let history =
        run(&shipped("CLL"), &Edited::closes(Market::synthetic()), between("2015-01-01", "2015-04-30").audit(false));
    let events = history.days.iter().flat_map(|day| &day.events);
    let traced =
        events.filter(|event| matches!(event.kind, EventKind::Price { origin: Origin::Estimated(_), .. })).count();
    assert!(traced > 10);
    assert_eq!(history.prices().total_estimated(), traced as u64);
}

#[test]
fn a_history_survives_json_exactly() {
    let (market, settings) = (Market::synthetic(), || Settings::new().to(date("2015-04-30")));
    let closes = Edited::closes(market.clone());
    let doubtful = compile("strategy mine extends CLL\nleg cap { quantity if price > 1 point then 1 else 0 }");
    let with_hindsight = run(&doubtful, &closes, settings());
    assert!(with_hindsight.hindsight().is_some_and(|warning| !warning.labels().is_empty()));
    let others = ["SPRI", "CNDR", "PUT"].map(|name| run(&shipped(name), &closes, settings()));
    for history in others.iter().chain([&with_hindsight]) {
        let text = serde_json::to_string(history).unwrap();
        let again: History = serde_json::from_str(&text).unwrap();
        assert!(again == *history && serde_json::to_string(&again).unwrap() == text);
    }

    let mut json = serde_json::to_value(&with_hindsight).unwrap();
    json["labels"]["sources"][0][1] = "".into();
    assert!(serde_json::from_value::<History>(json.clone()).unwrap_err().to_string().contains("does not fit"));
    json.as_object_mut().unwrap().remove("labels");
    let place = |history: &History| history.hindsight().map(|it| (it.line(), it.column()));
    assert_eq!(place(&serde_json::from_value(json).unwrap()), place(&with_hindsight));
}

#[test]
fn a_reference_or_an_arc_is_a_source_of_prices() {
    fn level(prices: impl Prices) -> Decimal {
        run(&shipped("PUT"), &prices, Settings::new().strict(true).to(date("2015-02-27"))).last().unwrap().level
    }
    let market = Market::synthetic();
    let (borrowed, shared): (&dyn Prices, std::sync::Arc<dyn Prices>) = (&market, std::sync::Arc::new(market.clone()));
    assert_eq!([level(borrowed), level(shared)], [level(market); 2]);
}

#[test]
fn a_days_rows_are_listed_in_order_of_time() {
    let market = market(
        "2019-01-17 vix 20
         2019-01-18 spot 4010
         2019-01-18 spot 11:00=4000
         2019-01-18 spot 09:31=3990
         2019-01-18 C4100@2019-02-15 29/31
         2019-01-18 P3900@2019-02-15 10:00=20/22
         2019-01-18 P3900@2019-02-15 15:00=21/23",
    );
    let day = DayRows::new(&market, date("2019-01-18"));
    let levels: Vec<_> =
        day.underlying().unwrap().iter().map(|row| format!("{} {}", row.at, row.value.normalize())).collect();
    assert_eq!(levels, ["09:31:00 3990", "11:00:00 4000", "close 4010"]);
    assert_eq!(
        (day.series("vix").unwrap().len(), DayRows::new(&market, date("2019-01-17")).series("vix").unwrap().len()),
        (0, 1)
    );
    let bids = |contract: &Contract| day.quotes(*contract).unwrap().iter().map(|quote| quote.bid).collect::<Vec<_>>();
    let bids: Vec<_> = day.contracts().unwrap().iter().map(bids).collect();
    assert_eq!(bids, [vec![number("29")], vec![number("20"), number("21")]]);

    let mut stuck = Edited::new(market.clone());
    stuck.spot = Box::new(|_, day, _, _| Ok(Some(Observation::new(day, "12:00".parse().unwrap(), 1.into()))));
    let error = DayRows::new(&stuck, date("2019-01-18")).underlying().unwrap_err();
    assert_eq!((error.kind(), error.diagnostic().code()), (ErrorKind::Host, "wrong-row"));
}

#[test]
fn needs_are_held_against_a_market_without_running() {
    let mut market = Edited::closes(Market::synthetic());
    market.series =
        Box::new(|name, _, _, row| Ok(row.filter(|_| !["dividends", "total_return"].contains(&name.as_str()))));
    let findings = shipped("CLL").needs().against(&market).unwrap();
    let of = |availability| -> Vec<&str> {
        findings
            .iter()
            .filter(|finding| finding.availability() == availability)
            .map(|finding| finding.need().name())
            .collect()
    };
    assert_eq!(of(Availability::Missing), ["dividends"]);
    assert_eq!(of(Availability::Estimated), ["options", "trades", "underlying"]);
}

#[test]
fn absurd_prices_are_errors_and_never_panics() {
    for value in [Decimal::MAX, Decimal::MIN, Decimal::new(1, 28), Decimal::ZERO] {
        for name in ["PUT", "CLL", "CNDR", "SPRI"] {
            let mut market = Edited::new(Market::synthetic());
            market.spot = Box::new(move |_, _, _, row| Ok(row.map(|row| Observation::new(row.date, row.at, value))));
            market.quote = Box::new(move |_, _, _, row| Ok(row.map(|row| Quote::new(row.at, value, value))));
            assert!(
                Run::new(&shipped(name), between("2015-01-01", "2015-03-31")).finish(&market).is_err(),
                "{name} at {value}"
            );
        }
    }
}

#[test]
fn only_a_model_or_a_search_among_expiries_needs_the_distant_ones() {
    let reach = |strategy: Strategy| strategy.needs().max_days_to_expiry();
    assert!((40..60).contains(&reach(shipped("PUT"))));
    assert!(reach(shipped("SPRI")) > 400 && reach(shipped("SPRI")) < 500);
    // The nearest expiry that is listed may be years away.
    assert!(reach(example("managed_put_spread")) > 20 * 365);
}

#[test]
fn a_history_is_shown_only_with_its_own_strategy() {
    let history = run(&shipped("PUT"), &Market::synthetic(), between("2015-01-01", "2015-01-31"));
    let day = history.days[1].date;
    for other in [shipped("CLL"), shipped("PWT"), shipped("PUT").with_parameter("moneyness", "95%").unwrap()] {
        assert_eq!(html_report(&other, &history).unwrap_err().diagnostic().code(), "other-strategy");
        assert_eq!(Explanation::of(&other, &history, day).unwrap_err().diagnostic().code(), "other-strategy");
    }

    let mut stored = serde_json::to_value(&history).unwrap();
    stored.as_object_mut().unwrap().retain(|key, _| ["market", "days"].contains(&key.as_str()));
    let unnamed: History = serde_json::from_value(stored).unwrap();
    assert!(html_report(&shipped("PUT"), &unnamed).is_ok());
    assert_eq!(html_report(&shipped("CLL"), &unnamed).unwrap_err().diagnostic().code(), "other-strategy");
}

#[test]
fn step_and_finish_agree_on_a_run_that_never_opens() {
    let mut run = Run::new(&shipped("PUT"), between("2015-01-20", "2015-02-10"));
    let (stepped, finished) =
        (run.step(&Market::synthetic()).unwrap_err(), run.finish(&Market::synthetic()).unwrap_err());
    assert_eq!((stepped.diagnostic().code(), stepped.diagnostic()), ("no-roll-day", finished.diagnostic()));
}

#[test]
fn progress_reaches_its_total() {
    let heard = Arc::new(Mutex::new(Vec::new()));
    let hook = Arc::clone(&heard);
    let progress = Progress::new(move |done, total| {
        hook.lock().unwrap().push((done, total));
        ControlFlow::Continue(())
    });
    let settings = between("2015-01-16", "2015-01-21").progress(progress);
    run(&shipped("PUT"), &Market::synthetic(), settings.clone());
    assert_eq!(std::mem::take(&mut *heard.lock().unwrap()), [(0, 3), (1, 3), (2, 3), (3, 3)]);
    Sweep::new(&shipped("PUT"), settings)
        .vary("moneyness", ["95%", "100%"])
        .unwrap()
        .run(&Market::synthetic())
        .unwrap();
    assert_eq!(heard.lock().unwrap().last(), Some(&(2, 2)));
}
