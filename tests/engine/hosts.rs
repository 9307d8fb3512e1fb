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
fn a_history_survives_serde() {
    let market = Edited::closes(Market::synthetic());
    for name in ["PUT", "CLL", "CNDR", "SPRI"] {
        let history = run(&shipped(name), &market, between("2015-01-01", "2015-03-02"));
        let back: History = serde_json::from_str(&serde_json::to_string(&history).unwrap()).unwrap();
        for (day, back) in history.days.iter().zip(&back.days) {
            assert_eq!((day.level, &day.trades, day.events.len()), (back.level, &back.trades, back.events.len()));
            assert_eq!(day.audit.as_ref().unwrap().segments, back.audit.as_ref().unwrap().segments);
        }
    }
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
    assert!(reach(shipped("SPRI")) > 400 && reach(example("managed_put_spread")) > 400);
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
