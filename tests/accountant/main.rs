//! Random strategies, held against a plain account of cash and positions and against their own future.

mod accountant;
mod foresight;
mod position_books;
mod positions;
mod strategies;

use proptest::{
    prelude::{any, prop_assert, prop_assert_eq, proptest},
    test_runner::{Config, RngSeed},
};
use rollbook::{Date, Day, Error, Market, Run, Settings, Strategy};

/// `PROPTEST_CASES` asks for more.
fn seeded(cases: u32) -> Config {
    let cases = std::env::var("PROPTEST_CASES").map_or(cases, |cases| cases.parse().unwrap());
    Config {
        cases,
        rng_seed: RngSeed::Fixed(12),
        failure_persistence: None,
        max_shrink_iters: 200,
        ..Config::default()
    }
}

fn compile(text: &str) -> Strategy {
    Strategy::compile(text).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

fn day_of_market(offset: i32) -> Date {
    "2015-03-02".parse::<Date>().unwrap().add_days(offset)
}

/// The days up to the end or a failure, now and then through a checkpoint's text.
fn days(strategy: &Strategy, market: &Market, settings: &Settings) -> (Vec<Day>, Option<Error>) {
    let (mut run, mut days) = (Run::new(strategy, settings.clone()), Vec::new());
    loop {
        match run.step(market) {
            Ok(Some(day)) => days.push(day),
            ended => return (days, ended.err()),
        }
        if days.len() % 9 == 0 {
            let text = run.checkpoint(market).unwrap().to_string();
            run = Run::resume(strategy, settings.clone(), &text.parse().unwrap()).unwrap();
        }
    }
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn the_engine_books_what_an_accountant_does(spec in strategies::any_spec(), seed in any::<u64>(), start in 0..3400) {
        let (market, from, to) = (Market::synthetic_with_seed(seed), day_of_market(start), day_of_market(start + 100));
        let text = spec.to_string();
        let (days, error) = days(&compile(&text), &market, &Settings::new().from(from).to(to).strict(true).audit(false));
        let books = accountant::keep_books(&spec, &market, from, to);
        for (day, entry) in days.iter().zip(&books.days) {
            prop_assert_eq!((day.date, day.trades.len()), (entry.date, entry.trades), "{}", text);
        }
        // Returns, since a level that has lost nearly everything has few digits left.
        for (day, pair) in days.iter().skip(1).zip(books.days.windows(2)) {
            let (ours, theirs) = (1.0 + day.daily_return.unwrap().as_f64(), pair[1].wealth / pair[0].wealth);
            prop_assert!((ours / theirs - 1.0).abs() < 1e-10, "{}: {ours} against {theirs}\n{text}", day.date);
        }
        prop_assert_eq!(days.len(), books.days.len(), "{:?}\n{}", error, text);
        prop_assert_eq!(error.as_ref().map(|error| error.diagnostic().code()), books.is_ruined.then_some("wiped-out"), "{}", text);
    }
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn positions_are_booked_as_an_accountant_does_and_resume_as_they_run(spec in positions::any_spec(), start in 0..3500) {
        let (text, from, to) = (spec.to_string(), day_of_market(start), day_of_market(start + 24));
        let (strategy, settings) = (compile(&text), Settings::new().from(from).to(to).strict(true).audit(false));
        let market = Market::synthetic_for(&strategy);
        let (days, error) = days(&strategy, &market, &settings);
        prop_assert!(error.is_none(), "{:?}\n{}", error, text);
        prop_assert_eq!(&days, &Run::new(&strategy, settings).finish(&market).unwrap().days, "{}", text);

        let books = position_books::keep_books(&spec, &market, from, to);
        prop_assert_eq!(days.len(), books.len(), "{}", text);
        for (day, entry) in days.iter().zip(&books) {
            prop_assert_eq!((day.date, day.trades.len()), (entry.date, entry.trades), "{}", text);
            let (ours, theirs) = (day.level.as_f64() / 100.0, entry.wealth / books[0].wealth);
            prop_assert!((ours / theirs - 1.0).abs() < 1e-11, "{}: {ours} against {theirs}\n{text}", day.date);
        }
    }
}
