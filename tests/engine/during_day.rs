//! Levels between two closes.

use rollbook::*;

use crate::support::*;

fn at(time: &str) -> Moment {
    time.parse().unwrap()
}

#[test]
fn the_level_at_the_bell_is_the_daily_level() {
    let market = Market::synthetic();
    for name in ["PUT", "PWT", "CLL", "CNDR", "SPRI"] {
        let mut run = Run::new(&shipped(name), between("2015-01-01", "2015-03-02"));
        while let (ahead, Some(day)) = (run.level_at(&market, at("16:00")).unwrap(), run.step(&market).unwrap()) {
            assert_eq!(ahead, Some(day));
        }
    }
}

#[test]
fn a_level_during_the_day_is_the_days_arithmetic_at_that_moment() {
    let market = market(
        "2019-01-18 spot 11:00=4001 4000
         2019-01-18 P4000@2019-02-15 11:45=62x5 59/61
         2019-01-18 tbill_13w 2.4
         2019-01-22 spot 3990
         2019-01-22 P4000@2019-02-15 10:00=69/71 10:15:15=79/83 10:15:16=1/2 64/66",
    );
    let mut run = Run::new(&shipped("PUT"), Settings::new().strict(true));
    run.step(&market).unwrap();
    let sold = 100.0 / (4000.0 / bill(2.4, 91.0, 28.0) - 62.0);
    let bills = 100.0 + sold * 62.0;
    let expected = (bills * bill(2.4, 91.0, 4.0) - sold * 81.0) / (bills - sold * 60.0);
    let day = run.level_at(&market, at("10:15:15")).unwrap().unwrap();
    assert_growth(&day, expected);
    assert!((day.level.as_f64() - 100.0 * expected).abs() < 1e-11);
    assert_eq!(run.level_at(&market, at("09:59:59")).unwrap(), None);
    assert_eq!(run.date(), Some(date("2019-01-18")));
}

#[test]
fn a_roll_day_has_no_level_until_its_last_trade_is_done() {
    let market = Market::synthetic();
    for (name, before, done) in [("PUT", "11:59:45", "12:00"), ("CNDR", "10:59:45", "11:00")] {
        let mut run = Run::new(&shipped(name), Settings::new().to(date("2015-02-19")));
        run.finish(&market).unwrap();
        assert_eq!(run.level_at(&market, at(before)).unwrap(), None);
        assert!(run.level_at(&market, at(done)).unwrap().unwrap().rolled);
    }
}

#[test]
fn a_level_during_the_day_is_never_made_from_the_close() {
    let market = Edited::closes(Market::synthetic());
    let mut run = Run::new(&shipped("CNDR"), Settings::new());
    run.step(&market).unwrap();
    assert_eq!(run.level_at(&market, at("13:00")).unwrap(), None);
}

#[test]
fn there_is_no_level_past_the_data() {
    let market = Market::synthetic();
    for name in ["PUT", "CLL", "SPRI"] {
        let mut run = Run::new(&shipped(name), Settings::new().from(date("2024-11-01")));
        run.finish(&market).unwrap();
        for moment in ["11:00", "16:00", "close"] {
            assert_eq!(run.level_at(&market, at(moment)).unwrap(), None, "{name} at {moment}");
        }
    }
}

#[test]
fn the_day_after_the_last_complete_one_has_levels_as_its_prices_arrive() {
    let mut market = Edited::new(Market::synthetic());
    market.last = Some(date("2015-01-20"));
    market.spot =
        Box::new(|_, day, moment, row| Ok(row.filter(|_| day <= date("2015-01-20") || moment <= at("12:00"))));
    let mut run = Run::new(&shipped("PUT"), Settings::new());
    run.finish(&market).unwrap();
    assert_eq!(run.level_at(&market, at("12:00")).unwrap().unwrap().date, date("2015-01-21"));
    assert_eq!(run.level_at(&market, at("close")).unwrap(), None);
}
