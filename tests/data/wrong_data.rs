//! Data that is broken, or that parses but is wrong.

use rollbook::{Calendar, Prices};

use crate::support::*;

fn daily(value: impl Fn(usize) -> String) -> String {
    let calendar = Calendar::default();
    let days = calendar.trading_days(date("2019-03-01"), date("2019-03-29")).enumerate();
    days.fold("date,value\n".to_owned(), |text, (index, day)| text + &format!("{day},{}\n", value(index)))
}

#[test]
fn rows_that_disagree_name_both_files_and_lines() {
    let other = format!("{HEADER}\n2021-03-01,,SPX,2021-03-20,put,3900.0,49.125,50.8\n");
    let outcome = with_files(&[("options/late.csv", &other)]);
    assert_refused(
        outcome,
        "conflicting-rows",
        &["late.csv`, line 3", "options.csv`, line 3", "49.125 / 50.75", "3900 put"],
    );
    let outcome = with_files(&[("soq.csv", "date,value\n2021-02-19,3900\n2021-02-19,3900.0\n2021-02-19,3901\n")]);
    assert_refused(outcome, "conflicting-rows", &["`soq`", "line 2", "line 4"]);
    let chain = "date,expiry,type,strike,mid,underlying\n2021-03-01,2021-03-19,P,3900,5,3901\n2021-03-01,2021-03-19,P,3905,5,3902\n";
    assert_refused(open(&[("options.csv", chain)]), "conflicting-rows", &["the underlying", "underlying.csv"]);
}

#[test]
fn a_bad_field_is_named_wherever_it_stands() {
    for (from, to, code) in [
        ("2021-03-01", "2021-13-01", "bad-date"),
        ("2021-03-01", "", "bad-date"),
        ("2021-03-19", "soon", "bad-date"),
        (",,", ",25:00,", "bad-time"),
        (",,", ",31:05.2,", "bad-time"),
        ("put", "both", "bad-type"),
        ("3800", "", "out-of-range"),
        ("1.5", "-1.5", "out-of-range"),
        ("1.5", "about 1.5", "bad-number"),
        ("1.5", "1,5", "wrong-field-count"),
        (",1.5", "", "wrong-field-count"),
        ("1.5", "\"1.5", "open-quotation"),
    ] {
        let row = "2021-03-01,,SPX,2021-03-19,put,3800,1.5,2\n".replace(from, to);
        assert_refused(with_chain([HEADER, &row, ROWS].concat()), code, &["line 2"]);
        assert_refused(with_chain([HEADER, ROWS, &row].concat()), code, &["line 8"]);
    }
}

#[test]
fn another_tables_header_among_the_rows_is_refused() {
    let swapped = HEADER.replace("bid,ask", "ask,bid");
    assert_refused(with_chain([HEADER, ROWS, &swapped, ROWS].concat()), "bad-date", &["line 8"]);
    assert_refused(with_chain(chain().replace("expiry", "ends")), "missing-column", &["`expiry`", "columns = {"]);
}

#[test]
fn a_truncated_last_row_is_named() {
    let whole = chain();
    for cut in [11, 20, 45, 52] {
        assert_refused(with_chain(&whole[..whole.len() - cut]), "truncated-row", &["line 7"]);
    }
    assert_refused(with_chain(&whole[..whole.len() - 7]), "truncated-row", &["line 7"]);
    let closes = daily(|day| format!("28{day:02}.25"));
    for cut in [2, 4, 6, 8] {
        assert_refused(open(&[("underlying.csv", &closes[..closes.len() - cut])]), "truncated-row", &["line 22"]);
    }
}

#[test]
fn missing_prices_never_make_a_quote_in_silence() {
    let read = |prices: &str| {
        with_chain(format!(
            "{HEADER}2021-03-01,,SPX,2021-03-19,put,3900,{prices}\n2021-03-02,,SPX,2021-03-19,put,3900,1,2\n"
        ))
        .unwrap()
    };
    for (prices, stored, warning) in [
        (",0.05", "0/0.05", None),
        ("0,0", "0/0", None),
        ("5,4", "5/4", None),
        (",50", "0/50", Some("empty-bid")),
        ("#N/A,50", "0/0", Some("missing-price")),
        ("49,", "0/0", Some("missing-price")),
    ] {
        let market = read(prices);
        assert!(quotes(&market)[0].ends_with(&format!("put {stored}")), "{prices}");
        assert_eq!(market.warnings().first().map(|warning| warning.code()), warning, "{prices}");
    }
}

#[test]
fn rates_in_the_wrong_unit_are_named_and_can_be_converted() {
    let fractions = daily(|_| "0.024".into());
    assert_refused(
        with_files(&[("tbill_4w.csv", &fractions)]),
        "wrong-unit",
        &["fractions", "unit = \"fraction\"", "[series.tbill_4w]"],
    );
    assert_refused(with_files(&[("tbill_4w.csv", &daily(|_| "240".into()))]), "wrong-unit", &["basis_points"]);
    assert_refused(with_files(&[("vix.csv", &daily(|_| "0.18".into()))]), "wrong-unit", &["`vix`"]);
    let market = with_files(&[("tbill_4w.csv", &fractions), ("market.toml", "series.tbill_4w.unit = 'fraction'")]);
    assert_eq!(value(&market.unwrap(), "tbill_4w", "2019-03-29").unwrap(), "2.4");
    // Bills really did pay this little in 2021.
    let market = with_files(&[("tbill_4w.csv", "date,value\n2021-03-01,0.03\n2021-03-02,0.04%\n")]);
    assert_eq!(value(&market.unwrap(), "tbill_4w", "2021-03-02").unwrap(), "0.04");
    assert_refused(with_files(&[("tbill_4w.csv", "date,value\n2021-03-01,0.0003\n")]), "wrong-unit", &[]);
}

#[test]
fn strikes_in_thousandths_are_named_and_can_be_converted() {
    let scaled = |text: &str| (text.parse::<f64>().unwrap() * 1000.0).to_string();
    let chain = rewrite(&chain(), ",", |name, text| if name == "strike" { scaled(text) } else { text.to_owned() });
    assert_refused(with_chain(&chain), "wrong-strike-unit", &["strike_divisor = 1000"]);
    let market = with_files(&[("options.csv", &chain), ("market.toml", "options.strike_divisor = 1000")]);
    assert_eq!(quotes(&market.unwrap()), usual_quotes());
}

#[test]
fn a_forward_far_from_the_underlying_is_named() {
    let chain = "date,expiry,strike,call_bid,call_ask,put_bid,put_ask\n2021-03-01,2021-03-19,3900,50,51,49,50\n2021-03-01,2021-03-19,3910,45,46,54,55\n";
    let read =
        |close: &str| open(&[("options.csv", chain), ("underlying.csv", &format!("date,price\n2021-03-01,{close}\n"))]);
    assert_refused(read("390.1"), "forward-far-from-underlying", &["3901.00", "390.1", "SPY"]);
    assert_warns(&read("3700").unwrap(), "forward-far-from-underlying", &["adjusted"]);
    assert_eq!(read("3895").unwrap().warnings(), []);
}

#[test]
fn stale_and_implausible_series_are_named() {
    let stuck = daily(|day| (2800 + day.min(8)).to_string());
    assert_warns(&open(&[("underlying.csv", &stuck)]).unwrap(), "stale-series", &["2808", "2019-03-13"]);
    let slipped = daily(|day| (if day == 5 { 280 } else { 2800 + day }).to_string());
    assert_warns(&open(&[("underlying.csv", &slipped)]).unwrap(), "implausible-move", &["line 7"]);
    let market = with_files(&[("tbill_4w.csv", "DATE,DTB3\n2019-03-01,2.4\n")]).unwrap();
    assert_warns(&market, "stale-series", &["`tbill_4w`", "2019-03-01"]);
    assert_warns(&market, "wrong-series", &["`DTB3`", "`tbill_13w`"]);
    assert_refused(open(&[("underlying.csv", "date,price\n2021-03-01,0\n")]), "out-of-range", &["line 2"]);
}

#[test]
fn dividends_given_as_a_running_total_are_named() {
    let closes = daily(|day| (2800 + day).to_string());
    let read = |dividends: String| open(&[("underlying.csv", &closes), ("dividends.csv", &dividends)]).unwrap();
    assert_warns(&read(daily(|day| (10.0 + 0.25 * day as f64).to_string())), "large-dividends", &["running total"]);
    assert_eq!(read(daily(|_| "0.25".into())).warnings(), []);
    assert_eq!(read("date,value\n2019-03-15,14\n".into()).warnings(), []);
}

const TRADES: &str = "date,time,expiry,type,strike,price,size\n";

#[test]
fn trades_in_other_units_or_another_zone_are_named() {
    let thousandths = format!("{TRADES}2021-03-01,11:45,2021-03-19,put,3900000,50,1\n");
    assert_refused(with_files(&[("trades.csv", &thousandths)]), "wrong-strike-unit", &["trades.csv", "`[trades]`"]);
    let divided = with_files(&[("trades.csv", &thousandths), ("market.toml", "trades.strike_divisor = 1000")]).unwrap();
    assert_eq!(divided.trades(put("2021-03-19", 3900), date("2021-03-01")).unwrap().unwrap().len(), 1);

    let utc = format!("{TRADES}2021-03-01,16:45,2021-03-19,put,3900,50,1\n");
    assert_warns(&with_files(&[("trades.csv", &utc)]).unwrap(), "after-hours", &["trades.csv", "time_zone"]);
    assert_eq!(
        with_files(&[("trades.csv", &utc), ("market.toml", "trades.time_zone = 'UTC'")]).unwrap().warnings(),
        []
    );
}

#[test]
fn a_chain_stamped_after_the_bell_is_refused_until_it_is_called_closing() {
    let late = format!("{HEADER}2021-03-01,20:00,SPX,2021-03-19,put,3900,49,50\n");
    assert_refused(with_chain(&late), "after-hours", &["closing = true"]);
    let files = [("options.csv", late.as_str()), ("underlying.csv", CLOSES), ("market.toml", "options.closing = true")];
    assert_eq!(quotes(&open(&files).unwrap()), ["2021-03-01 close 2021-03-19 AM 3900 put 49/50"]);
}

#[test]
fn daily_bars_stamped_at_their_start_are_closes() {
    let closing = |column: &str| {
        let bars = format!("time,{column}\n2021-03-01 09:30,3901\n2021-03-02 09:30,3880\n2021-03-03 09:30,3870\n");
        close(&open(&[("underlying.csv", &bars)]).unwrap(), "2021-03-02")
    };
    assert_eq!((closing("close"), closing("price")), (Some("3880".into()), None));
}

#[test]
fn series_side_by_side_keep_their_own_dates() {
    for second in ["Date", "Date.1"] {
        let text = format!(
            "Date,DTB3,{second},SPX Index\n2019-03-01,2.4,2019-03-04,2792\n2019-03-04,2.5,2019-03-05,2789\n,,2019-03-06,2771\n"
        );
        let market = open(&[("export.csv", &text)]).unwrap();
        assert_eq!(["2019-03-04", "2019-03-06"].map(|day| close(&market, day).unwrap()), ["2792", "2771"]);
        assert_eq!(value(&market, "tbill_13w", "2019-03-04").unwrap(), "2.5");
    }
}

#[test]
fn a_change_of_unit_and_a_total_return_without_dividends_are_doubted() {
    let closes = daily(|index| (2800 + index).to_string());
    let with = |name, text: &str| open(&[("underlying.csv", &closes), (name, text)]).unwrap();
    let joined = daily(|index| if index < 9 { "2.41" } else { "0.0239" }.to_owned());
    assert_warns(&with("tbill_13w.csv", &joined), "wrong-unit", &["2.41", "0.0239"]);
    assert_warns(&with("total_return.csv", &closes), "no-dividends", &["price index"]);
    assert_eq!(with("total_return.csv", &daily(|index| (1.2 * index as f64 + 2800.0).to_string())).warnings(), []);
    assert_eq!(value(&with("soq.csv", "date,value\n"), "soq", "2019-03-29"), None);
}
