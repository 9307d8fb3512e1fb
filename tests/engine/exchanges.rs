//! A market with its own holidays, hours, clock and rate.

use rollbook::*;

use crate::support::*;

fn eurex() -> Market {
    Market::open(case_path("eurex")).unwrap()
}

#[test]
fn the_fourth_of_july_trades_and_the_first_of_may_does_not() {
    let history = strict(&example("euro_stoxx_buy_write"), &eurex());
    assert_eq!(warned(&history), [""; 0]);
    assert!(history.days.iter().all(|day| day.date != date("2024-05-01")));
    assert_growth(on(&history, "2024-05-02"), (5016.0 + 0.5 - 15.5) / (5014.0 - 17.5));
    assert_growth(on(&history, "2024-07-04"), (5106.0 + 0.5 - 15.5) / (5104.0 - 16.5));
    assert_eq!(history.trades().nth(1).unwrap().at.to_string(), "09:00:00");
    assert_eq!(resumed_daily(&example("euro_stoxx_buy_write"), &eurex(), Settings::new()).len(), history.days.len());
}

#[test]
fn times_are_on_the_exchanges_clock_and_within_its_hours() {
    let at = |time: &str| reworded(&example("euro_stoxx_buy_write"), "bid at close", &format!("bid at {time}"));
    let opening =
        run(&reworded(&at("17:00"), "105%", "105.5%"), &eurex(), between("2024-04-19", "2024-04-19").strict(true));
    assert_eq!(opening.trades().next().unwrap().price, 25.into());
    assert_eq!(failure(&at("17:00"), &Market::synthetic(), Settings::new()).code(), "outside-session");
    let late = failure(&at("18:00"), &eurex(), Settings::new());
    assert_eq!(late.message(), "a time must lie from 09:00 to 17:30, not `18:00`");
    assert_eq!(at("18:00").needs().against(&eurex()).unwrap_err().diagnostic().code(), "outside-session");
    assert_eq!(eurex().coverage().unwrap().calendar().bell(date("2024-05-09")).to_string(), "14:00:00");
}

#[test]
fn the_markets_own_rate_discounts() {
    let strategy = reworded(&example("euro_stoxx_buy_write"), "fill", "close when delta > 0.9; fill");
    let market = MarketReader::for_strategy(&strategy).open(case_path("eurex")).unwrap();
    assert!(strict(&strategy, &market).days.len() > 60);
    let findings = strategy.needs().against(&market).unwrap();
    assert!(findings.iter().any(|it| it.need().name() == "euribor_1m" && it.availability() == Availability::Present));
}
