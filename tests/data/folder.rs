//! Which files are read, which days are covered, and what a reader may leave out.

use std::ops::ControlFlow;

use rollbook::{Calendar, ErrorKind, Market, MarketKind, MarketReader, Moment, Prices, Progress};

use crate::support::*;

fn covered(market: &Market) -> String {
    market.coverage().map(|coverage| format!("{} {}", coverage.first(), coverage.last())).unwrap()
}

#[test]
fn coverage_is_the_trading_days_that_have_both() {
    let sunday = format!("{}2021-02-28,,SPX,2021-03-19,put,3900,1,2\n", chain());
    let closes = format!("{CLOSES}2021-02-26,3800\n2021-02-28,3800\n");
    let market = open(&[("options.csv", &sunday), ("underlying.csv", &closes)]).unwrap();
    assert_eq!((covered(&market).as_str(), market.warnings()), ("2021-03-01 2021-03-02", &[][..]));

    for closes in ["date,price\n2021-03-01,3900\n", "date,price\n2021-03-02,3900\n"] {
        assert_warns(
            &with_files(&[("underlying.csv", closes)]).unwrap(),
            "trimmed-days",
            &["2021-03-01 to 2021-03-02"],
        );
    }
    assert_refused(
        with_files(&[("underlying.csv", "date,price\n2020-03-02,3900\n")]),
        "no-common-days",
        &["2020-03-02"],
    );
    assert_refused(open(&[("options.csv", &chain())]), "no-underlying", &["underlying.csv"]);
    assert_refused(Market::open("no such folder"), "unreadable-file", &["no such folder"]);
}

#[test]
fn a_chain_that_cannot_be_read_is_never_modelled_instead() {
    let with = |more: &[(&str, &str)]| {
        let series = [
            ("underlying.csv", CLOSES),
            ("vix.csv", "date,value\n2021-03-01,20\n2021-03-02,21\n"),
            ("tbill_4w.csv", "date,value\n2021-03-01,1\n"),
            ("dividends.csv", "date,value\n2021-03-01,0.1\n"),
        ];
        open(&[&series, more].concat())
    };
    assert_eq!(with(&[]).unwrap().coverage().unwrap().kind(), MarketKind::Modelled);
    assert_eq!(with(&[("export.csv", &chain())]).unwrap().coverage().unwrap().kind(), MarketKind::Quoted);
    assert_refused(with(&[("options.csv", "")]), "empty-file", &["options.csv"]);
    assert_refused(with(&[("options.csv", HEADER)]), "no-rows", &["options.csv"]);
    assert_refused(with(&[("options/.keep", "")]), "no-rows", &["options"]);
    assert_refused(with(&[("options.json", "{}")]), "no-table", &["options.json"]);
    assert_refused(with(&[("export.rar", "Rar!....")]), "unsupported-format", &["export.rar"]);
    assert_refused(with(&[("export.csv", &chain().replace("bid", "b"))]), "missing-column", &["export.csv"]);
    let unknown = "date,ends,right,k,b,a\n2021-03-01,2021-03-19,P,3900,1,2\n";
    assert_refused(with(&[("export.csv", unknown)]), "unknown-layout", &["export.csv"]);
}

#[test]
fn a_second_chain_is_named_and_left_alone() {
    let market = with_files(&[("old.csv", &chain().replace("51.5", "99"))]).unwrap();
    assert_eq!(quotes(&market), usual_quotes());
    assert_warns(&market, "unused-file", &["old.csv"]);
}

#[test]
fn market_toml_gives_paths_columns_and_closures() {
    let settings = "\u{feff}closures = [2021-03-01]\r\n[options]\r\npath = 'raw\\x.csv'\r\nstrike_step = 2.5\r\n\
        columns = { expiry = 'Ends', bid = 'ask', ask = 'bid' }\r\n[underlying]\r\npath = ['s.csv']\r\ncolumns.price = 'b'\r\n";
    let chain = chain().replace("expiry", "ends").replace("bid,ask", "ask,bid");
    let market =
        open(&[("market.toml", settings), ("raw/x.csv", &chain), ("s.csv", "date,a,b\n2021-03-02,1,3880\n")]).unwrap();
    assert_eq!(quotes(&market), usual_quotes()[3..]);
    assert_eq!(close(&market, "2021-03-02").unwrap(), "3880");
    assert_eq!(market.coverage().unwrap().strike_step(), "2.5".parse().ok());

    for (settings, word) in [
        ("\n[options]\nstrike_stp = 5", "line 3"),
        ("[options]\nstrike_step = 0", "`0`"),
        ("[underlying]\nstrike_step = 5", "`[underlying]`"),
        ("time_zone = 'Mars'", "`Mars`"),
        ("closures = ['3/1/2021']", "YYYY-MM-DD"),
    ] {
        assert_refused(with_files(&[("market.toml", settings)]), "bad-setting", &["market.toml", word]);
    }
    assert_refused(
        with_files(&[("market.toml", "options.path = 'gone.csv'")]),
        "unreadable-file",
        &["gone.csv", "`path`"],
    );
}

#[test]
fn settings_copied_from_a_web_page_are_read() {
    let market = with_files(&[("market.toml", "[options]\n\u{a0}strike_step\u{a0}= 2.5")]).unwrap();
    assert_eq!(market.coverage().unwrap().strike_step().unwrap().to_string(), "2.5");
}

#[test]
fn a_reader_keeps_the_days_asked_for_and_ten_before() {
    let calendar = Calendar::default();
    let days = calendar.trading_days(date("2021-02-01"), date("2021-03-10"));
    let rows: String = days.map(|day| format!("{day},2021-03-19,P,3900,5,39{:02}\n", day.day())).collect();
    let chain = format!(
        "date,expiry,type,strike,mid,underlying\n{rows}2021-02-01,2021-03-19,P,3905,oops,\n2021-03-01,2022-03-18,P,3905,oops,\n"
    );
    let folder = folder(&[("options.csv", chain)]);
    let reader = MarketReader::new().from(date("2021-03-01")).to(date("2021-03-03"));
    assert_refused(reader.open(&folder), "bad-number", &["line 30"]);
    let market = reader.max_days_to_expiry(300).open(&folder).unwrap();
    assert_eq!((covered(&market).as_str(), quotes(&market).len()), ("2021-02-12 2021-03-03", 13));
    assert_eq!(close(&market, "2021-02-01").unwrap(), "3901");
}

#[test]
fn a_series_that_is_not_needed_stops_only_those_who_look_it_up() {
    let broken = "date,value\n2021-03-01,oops\n";
    let files = [
        ("underlying.csv", CLOSES),
        ("soq.csv", broken),
        ("skew.csv", broken),
        ("Put Call.csv", "date,ratio\n2021-03-01,0.9\n"),
    ];
    let folder = folder(&files);
    assert_refused(Market::open(&folder), "bad-number", &["soq.csv"]);
    assert_refused(MarketReader::new().series(["skew"]).open(&folder), "bad-number", &["skew.csv"]);
    let market = MarketReader::new().series(["put_call"]).open(&folder).unwrap();
    assert_eq!((value(&market, "put_call", "2021-03-01").unwrap().as_str(), market.warnings()), ("0.9", &[][..]));
    assert!(
        market.series("soq", date("2021-03-01"), Moment::Close).unwrap_err().to_string().contains("soq.csv, line 2")
    );
}

#[test]
fn reading_reports_its_bytes_and_can_be_cancelled() {
    let folder = folder(&[("options.csv", chain().as_str()), ("underlying.csv", CLOSES)]);
    let size = (chain().len() + CLOSES.len()) as u64;
    let stop = move |done, total| {
        if (done, total) == (size, size) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    };
    assert_eq!(
        MarketReader::new().progress(Progress::new(stop)).open(&folder).unwrap_err().kind(),
        ErrorKind::Cancelled
    );
}

#[test]
fn the_settings_are_read_in_every_encoding() {
    let text = "[underlying]\npath = 'März.csv'\n";
    let wide = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>();
    let marked = format!("\u{feff}{text}");
    for bytes in [marked.clone().into_bytes(), wide(&marked), wide(text), text.chars().map(|c| c as u8).collect()] {
        let market = Market::open(folder(&[("market.toml", bytes), ("März.csv", CLOSES.into())])).unwrap();
        assert_eq!(close(&market, "2021-03-02").unwrap(), "3880.5");
    }
}
