//! `dividend_yield` in market.toml.

use rollbook::{Estimate, History, Market, Run, Settings, Strategy};

use crate::support::*;

const STATED: (&str, &str) = ("market.toml", "dividend_yield = '3.65%'");

/// A flat index over a weekend, and a call that is worth nothing.
fn market(more: &[(&str, &str)]) -> Market {
    let days = ["2021-03-04", "2021-03-05", "2021-03-08"];
    let rows = days.map(|day| format!("{day},2021-03-19,call,1100,0,0.05,1000\n")).concat();
    let chain = format!("date,expiry,type,strike,bid,ask,underlying\n{rows}");
    open(&[&[("options.csv", chain.as_str())], more].concat()).unwrap()
}

fn run(market: &Market, settings: Settings) -> Result<History, rollbook::Error> {
    let text = "strategy held { underlying SPX }\nhold portfolio / spot underlying with dividends, rebalanced daily\n\
                schedule daily = every trading day\ncollateral { account cash; premium to cash }";
    Run::new(&Strategy::compile(text).unwrap(), settings).finish(market)
}

fn returns(history: &History) -> Vec<String> {
    history.days.iter().filter_map(|day| Some(day.daily_return?.round_dp(7).normalize().to_string())).collect()
}

#[test]
fn it_accrues_by_calendar_days_and_is_counted_as_an_estimate() {
    let history = run(&market(&[STATED]), Settings::new()).unwrap();
    assert_eq!(returns(&history), ["0.0001", "0.0003"]);
    assert_eq!(history.prices().estimated[&Estimate::StatedYield], 2);
    assert_eq!(history.benchmark().unwrap().0, "SPX with estimated dividends");
    assert_refused(
        run(&market(&[STATED]), Settings::new().strict(true)),
        "missing-price",
        &["dividends for 2021-03-05"],
    );
    assert_refused(run(&market(&[]), Settings::new()), "missing-dividends", &["dividend_yield"]);
}

#[test]
fn dividends_in_the_data_come_first() {
    let paid = ("dividends.csv", "date,value\n2021-03-05,0.5\n");
    let history = run(&market(&[STATED, paid]), Settings::new().strict(true)).unwrap();
    assert_eq!(returns(&history), ["0.0005", "0"]);
}

#[test]
fn it_needs_its_unit_and_an_index() {
    for text in ["dividend_yield = 2", "dividend_yield = 0.02", "dividend_yield = '200%'", "dividend_yield = '-1%'"] {
        assert_refused(with_files(&[("market.toml", text)]), "bad-setting", &["\"2%\""]);
    }
    assert_refused(with_files(&[("market.toml", "stock = 'ABC'\ndividend_yield = '1%'")]), "bad-setting", &["a stock"]);
}
