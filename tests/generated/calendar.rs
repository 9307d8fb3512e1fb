//! The exchange calendar against two independent ones.

use rollbook::{Calendar, Date, Time};

use crate::{chain::date, data_rows};

fn weekdays_of_1986_to_2035() -> impl Iterator<Item = Date> {
    let monday = date("1985-12-30");
    let days = (2..).filter(|days| days % 7 < 5).map(move |days| monday.add_days(days));
    days.take_while(|day| day.year() <= 2035)
}

#[test]
#[ignore = "needs ../shared/data"]
fn the_closed_weekdays_are_the_exchanges() {
    let closed = weekdays_of_1986_to_2035().filter(|day| !Calendar::default().is_trading_day(*day));
    assert_eq!(closed.map(|day| day.to_string()).collect::<Vec<_>>(), data_rows("calendar/closed_weekdays.csv"));
}

#[test]
#[ignore = "needs ../shared/data"]
fn the_half_days_are_the_exchanges() {
    let bells = weekdays_of_1986_to_2035().map(|day| (day, Calendar::default().bell(day)));
    let early: Vec<_> =
        bells.filter(|(_, bell)| *bell != Time::CLOSE).map(|(day, bell)| format!("{day},{bell:.5}")).collect();
    let expected = data_rows("calendar/early_closes.csv");
    let missing: Vec<_> = expected.iter().filter(|row| !early.contains(row)).collect();
    let extra: Vec<_> = early.iter().filter(|row| !expected.contains(row)).collect();
    assert!(missing.is_empty() && extra.is_empty(), "missing {missing:?}, extra {extra:?}");
}
