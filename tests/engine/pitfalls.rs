//! What other tools get wrong in silence.

use rollbook::*;

use crate::support::*;

/// One put sold at each month's close against 4,000 in cash.
fn put_write() -> Strategy {
    let text = r#"strategy simple "One put" { underlying SPX }
        schedule monthly = third friday
        leg puts = sell put { roll monthly; expiry next monthly; strike at or below spot; fill bid at close }
        collateral { account cash; on monthly reset cash to 4000 points }"#;
    Strategy::compile(text).unwrap()
}

fn month(open: &str, held: &str, expiry_day: &str, listed_as: &str, next: &str) -> String {
    format!(
        "{open}..{held} spot 4000
         {open}..{held} P4000@{listed_as} 59/61
         {expiry_day} soq 3950
         {expiry_day} spot 4020
         {expiry_day} P4020@{next} 69/71"
    )
}

/// The old put pays 50 against the SOQ, though the close is above its strike, and has no quote that day.
const ROLL: f64 = (4000.0 - 50.0) / (4000.0 - 60.0) * (4000.0 - 70.0) / (4000.0 - 69.0);

#[test]
fn a_holiday_on_the_third_friday_moves_the_roll_to_thursday() {
    for (open, held, thursday, next) in [
        ("2008-02-15", "2008-03-19", "2008-03-20", "2008-04-18"),
        ("2019-03-15", "2019-04-17", "2019-04-18", "2019-05-17"),
        ("2026-05-15", "2026-06-17", "2026-06-18", "2026-07-17"),
    ] {
        // Vendors date such a contract on the Thursday, the Friday or the Saturday.
        for later in 0..3 {
            let listed_as = date(thursday).add_days(later).to_string();
            let history = strict(&put_write(), &market(&month(open, held, thursday, &listed_as, next)));
            assert_eq!(trades(on(&history, thursday)), ["puts settle 4000", "puts open 4020"]);
            assert_growth(on(&history, thursday), ROLL);
        }
    }
}

#[test]
fn an_am_put_settles_against_the_soq_whether_dated_friday_or_saturday() {
    for listed_as in ["2014-02-21", "2014-02-22"] {
        let history =
            strict(&put_write(), &market(&month("2014-01-17", "2014-02-20", "2014-02-21", listed_as, "2014-03-22")));
        assert_eq!(on(&history, "2014-02-21").trades[0].price, number("50"));
        assert_growth(on(&history, "2014-02-21"), ROLL);
    }
}

#[test]
fn a_pm_twin_never_stands_in_for_the_am_contract() {
    let standard = month("2019-01-18", "2019-02-14", "2019-02-15", "2019-02-15", "2019-03-15");
    let twin = "2019-01-18..2019-02-15 P4000@2019-02-15w 99/101\n2019-02-15 P4020@2019-03-15w 109/111";
    let alone = strict(&put_write(), &market(&standard));
    for text in [format!("{standard}\n{twin}"), format!("{twin}\n{standard}")] {
        assert_eq!(strict(&put_write(), &market(&text)), alone);
    }
}

fn with_second_day(quote: &str) -> Market {
    market(&format!(
        "2019-01-18..2019-01-23 spot 4000
         2019-01-18..2019-01-23 tbill_4w 2
         2019-01-18..2019-01-23 dividends 0.2
         2019-01-18 P4000@2019-02-15 59/61
         2019-01-23 P4000@2019-02-15 59/61
         {quote}"
    ))
}

#[test]
fn a_zero_bid_with_an_ask_is_a_quote() {
    let history = strict(&put_write(), &with_second_day("2019-01-22 P4000@2019-02-15 0/0.05"));
    assert_growth(on(&history, "2019-01-22"), (4000.0 - 0.025) / (4000.0 - 60.0));
}

#[test]
fn what_is_no_quote_never_marks_a_position_at_zero_or_closes_it() {
    for quote in ["2019-01-22 P4000@2019-02-15 0/0", "2019-01-22 P4000@2019-02-15 9/1", ""] {
        let market = with_second_day(quote);
        let fault = failure(&put_write(), &market, Settings::new().strict(true));
        assert!(fault.message().contains("2019-01-22") && fault.message().contains("4000 put"), "{fault}");
        assert_eq!(fault.line(), Some(3));

        let history = run(&put_write(), &market, Settings::new());
        let day = on(&history, "2019-01-22");
        let price = day.audit.as_ref().unwrap().after.options[0].price;
        assert!(price > number("50") && price < number("61"), "{price}");
        assert_eq!((day.prices.total_estimated(), day.trades.len()), (1, 0));
    }
}

#[test]
fn a_trading_day_missing_from_the_data_is_named() {
    let text = "2019-01-18 spot 4000\n2019-01-18 P4000@2019-02-15 59/61\n2019-01-23 spot 4000\n2019-01-23 P4000@2019-02-15 59/61";
    let market = market(&format!("{text}\n2019-01-18 tbill_4w 2"));
    for settings in [Settings::new(), Settings::new().strict(true), Settings::new().intraday(Intraday::Close)] {
        let fault = failure(&put_write(), &market, settings);
        assert!(fault.message().contains("2019-01-22"), "{fault}");
    }
}
