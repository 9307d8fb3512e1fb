//! Vendors' habits, over invented rows.

use rollbook::{
    Contract, Expiry, Inspection, Market, MarketReader, OptionType, Prices, Run, Settings, Settlement, Strategy,
};

use crate::support::*;

const CLOSE: [&str; 1] = ["2021-03-01 close 2021-03-19 PM 3900 put 49/50"];
const AT_ELEVEN: [&str; 1] = ["2021-03-01 11:00:00 2021-03-19 PM 3900 put 49/50"];

fn read(name: &str, text: &str) -> Result<Market, rollbook::Error> {
    MarketReader::new().underlying("SPX").open(folder(&[(name, text), ("underlying.csv", CLOSES)]))
}

/// The market, which its import must equal.
fn imported_alike(files: &[(&str, &str)], look: impl Fn(&Market) -> Vec<String>) -> Vec<String> {
    let source = folder(&[files, &[("underlying.csv", CLOSES), ("market.toml", "symbol = 'SPX'")]].concat());
    let found = look(&Market::open(&source).unwrap());
    #[cfg(feature = "parquet")]
    {
        let out = tempfile::tempdir().unwrap();
        rollbook::Importer::new().import(&source, &out).unwrap();
        assert_eq!(look(&Market::open(&out).unwrap()), found);
    }
    found
}

#[test]
fn closing_chains() {
    for text in [
        "contractID,symbol,expiration,strike,type,last,mark,bid,ask,date\nSPXW210319P03900000,SPX,2021-03-19,3900.00,put,1,2,49.00,50.00,2021-03-01",
        r#"{"endpoint": "Historical Options", "message": "success", "data": [{"contractID": "SPXW210319P03900000", "symbol": "SPX",
            "expiration": "2021-03-19", "strike": "3900.00", "type": "put", "mark": "2", "bid": "49", "ask": "50", "date": "2021-03-01"}]}"#,
        "session_date,ticker,expiry,right,strike,anything,bid,ask\n2021-03-01,_SPX,2021-03-19,P,3900,SPXW210319P03900000,49,50",
        "date,root,id,bid,ask\n2021-03-01,SPX,SPXW210319P03900000,49,50",
        "date,underlying,bid,ask\n2021-03-01,SPXW210319P03900000,49,50",
        "date,root,expiry,type,strike,bid,ask,volume,note\n2021-03-01,SPXW,2021-03-19,P,3900,49,50\n2021-03-01,SPXW,2021-03-19,P,3900,49,50\n",
    ] {
        assert_eq!(quotes(&read("x.dat", text).unwrap_or_else(|error| panic!("{text}: {error}"))), CLOSE, "{text}");
    }
    let saturday =
        "date,act_symbol,expiration,strike,call_put,bid,ask,vol\n2021-02-27,SPY,2021-03-19,390.00,Put,4.90,5.00,0.2\n";
    let market = open(&[("option_chain.csv", saturday), ("underlying.csv", "date,price\n2021-02-26,390\n")]).unwrap();
    assert_eq!(quotes(&market), ["2021-02-26 close 2021-03-19 PM 390 put 4.9/5"]);
}

#[test]
fn a_chain_with_no_date_takes_the_one_in_its_name_that_is_not_its_expiry() {
    let chain = |traded: &str| {
        format!(
            ",contractSymbol,lastTradeDate,strike,lastPrice,bid,ask,contractSize\n0,SPXW210319P03900000,{traded}+00:00,3900.0,1.0,49.0,50.0,REGULAR\n"
        )
    };
    let late = chain("2021-03-01 20:58:00");
    for name in ["spx_2021-03-01.csv", "puts 20210319 saved 20210301.csv", "options/2021_03_01/2021-03-19.csv"] {
        let market = read(name, &late).unwrap();
        assert_eq!(quotes(&market), CLOSE, "{name}");
        assert!(market.warnings().iter().all(|warning| warning.code() != "ambiguous-time"));
    }
    assert_refused(read("puts_2021-03-19.csv", &late), "missing-column", &["2021-03-19", "an expiry is not"]);
    assert_refused(read("puts.csv", &late), "missing-column", &["`date`"]);
    assert_warns(&read("2021-03-01.csv", &chain("2021-03-01 16:03:00")).unwrap(), "ambiguous-time", &["11:03"]);
}

#[test]
fn ticks_of_the_whole_market() {
    for text in [
        "ticker,ask_exchange,ask_price,ask_size,bid_exchange,bid_price,bid_size,sequence_number,sip_timestamp
O:AAPL210319P00120000,1,2.5,1,1,2.4,1,1,1614614400000000000\nO:SPXW210319P03900000,1,52,1,1,48,1,1,1614614400000000000
O:SPXW210319P03900000,1,50,1,1,49,1,2,1614614400000000000",
        "ts_recv,ts_event,rtype,side,price,size,bid_px_00,ask_px_00,symbol
1614614400000000000,1614610000000000000,193,N,9223372036854775807,0,49000000000,50000000000,SPXW  210319P03900000",
        "ts_recv,ts_event,rtype,side,price,size,bid_px_00,ask_px_00,symbol
2021-03-01T16:00:00.000000000Z,,193,N,,0,49.000000000,50.000000000,SPXW  210319P03900000",
    ] {
        assert_eq!(imported_alike(&[("2021-03-01.csv", text)], quotes), AT_ELEVEN, "{text}");
    }
}

#[test]
fn bars_of_the_underlying() {
    for text in [
        "ticker,open,close,high,low,window_start\nI:NDX,1,2,3,1,1614614340000000000\nI:SPX,1,3900.5,1,1,1614614340000000000\nI:SPX,1,3911,1,1,1614614400000000000",
        "ts_event,rtype,open,high,low,close\n1614614340000000000,33,1,1,1,3900500000000\n1614614400000000000,33,1,1,1,3911000000000",
        "ms_of_day,open,high,low,close,volume,count,date\n39540000,1,1,1,3900.5,0,0,20210301\n39600000,1,1,1,3911,0,0,20210301",
    ] {
        let market = MarketReader::new().underlying("SPX").open(folder(&[("underlying.csv", text)])).unwrap();
        assert_eq!(
            (spot(&market, "2021-03-01", "11:00").unwrap(), market.warnings()),
            ("3900.5".into(), &[][..]),
            "{text}"
        );
    }
}

#[test]
fn a_cancellation_takes_its_trade_with_it_and_a_late_report_is_left_out() {
    let polygon = |rows: &[(&str, u8, u32, u8)]| {
        let row = |(conditions, correction, price, minute): &(&str, u8, u32, u8)| {
            format!(
                "O:SPX210319P03900000,\"{conditions}\",{correction},1,{price},{},10\n",
                (1614616200 + u64::from(*minute) * 60) * 1_000_000_000
            )
        };
        format!(
            "ticker,conditions,correction,exchange,price,sip_timestamp,size\n{}",
            rows.iter().map(row).collect::<String>()
        )
    };
    let rows = [
        ("209", 0, 50, 1),
        ("209", 0, 50, 2),
        ("201", 0, 50, 3),
        ("209", 0, 50, 4),
        ("209,202", 0, 70, 5),
        ("", 8, 5, 6),
        ("233", 0, 60, 7),
        ("203", 0, 99, 8),
    ];
    let prints = |market: &Market| {
        let prints = market.trades(put("2021-03-19", 3900), date("2021-03-01")).unwrap().unwrap();
        prints.iter().map(|print| format!("{} {} {}", print.time, print.price, print.spread)).collect()
    };
    let expected = ["11:31:00 50 false", "11:34:00 50 false", "11:37:00 60 true"];
    assert_eq!(imported_alike(&[("options.csv", &chain()), ("a.csv", &polygon(&rows))], prints), expected);
    assert_eq!(
        imported_alike(
            &[("options.csv", &chain()), ("a.csv", &polygon(&rows[..4])), ("b.csv", &polygon(&rows[1..]))],
            prints
        ),
        expected
    );
}

#[test]
fn an_expiry_is_dated_and_settled_as_in_its_era() {
    let expiries = |header: &str, rows: &str, day: &str| {
        let market = open(&[
            ("options.csv", &format!("{header}\n{rows}\n")),
            ("underlying.csv", &format!("date,price\n{day},1500\n")),
        ])
        .unwrap();
        let listed = market.expiries(date(day)).unwrap().iter().map(Expiry::to_string).collect::<Vec<_>>().join(", ");
        (listed, market.warnings().iter().map(|warning| warning.code()).collect::<String>())
    };
    let optionsdx = |day: &str, expiry: &str| {
        expiries(
            "[QUOTE_READTIME],[EXPIRE_DATE],[C_BID],[C_ASK],[STRIKE],[P_BID],[P_ASK]",
            &format!("{day} 16:00,{expiry},1,2,1500,1,2"),
            day,
        )
        .0
    };
    // That Friday was Good Friday.
    assert_eq!(optionsdx("2014-04-01", "2014-04-16"), "2014-04-17 AM");
    assert_eq!(optionsdx("2023-04-03", "2023-04-20"), "2023-04-20 PM");
    let plain = |day: &str, root: &str, dated: &[&str]| {
        let rows: Vec<String> = dated.iter().map(|expiry| format!("{day},{root},{expiry},put,1500,1,2")).collect();
        expiries("date,root,expiry,type,strike,bid,ask", &rows.join("\n"), day)
    };
    assert_eq!(plain("2013-05-01", "", &["2013-05-16"]), ("2013-05-16 PM".into(), "early-expiry".into()));
    assert_eq!(plain("2010-11-01", "SPXW", &["2010-11-05"]).0, "2010-11-05 AM");
    assert_eq!(plain("2013-11-05", "XSP", &["2013-12-21"]).0, "2013-12-20 PM");
    assert_eq!(plain("2018-12-03", "SPXW", &["2018-12-04", "2018-12-05"]).0, "2018-12-04 PM, 2018-12-05 PM");
}

#[test]
fn a_schedule_finds_the_options_that_were_listed_for_a_closure() {
    let chain = "date,root,expiry,type,strike,bid,ask,underlying\n2018-11-28,SPXW,2018-12-05,put,2740,19,21,2743\n";
    let rules =
        "strategy s { underlying SPX; root SPXW }\nschedule w = every wednesday\nhold 1 underlying without dividends
                 leg a = buy put { roll w; expiry next w; strike at or below spot; fill mid at close }";
    let history = Strategy::compile(rules).unwrap().run(&open(&[("options.csv", chain)]).unwrap()).unwrap();
    let listed = Contract::new(Expiry::new(date("2018-12-05"), Settlement::Pm), OptionType::Put, 2740.into());
    assert_eq!(history.trades().next().unwrap().contract, listed);
}

#[test]
fn a_quote_is_judged_against_its_neighbours() {
    let warnings = |quotes: [&str; 5]| {
        let rows = [3800, 3850, 3900, 3950, 4000]
            .iter()
            .zip(quotes)
            .map(|(strike, quote)| format!("2021-03-19,2021-04-16,put,{strike},{quote},3901\n"));
        let chain = format!("date,expiry,type,strike,bid,ask,underlying\n{}", rows.collect::<String>());
        let market = open(&[("options.csv", &chain), ("tbill_4w.csv", "date,value\n2021-03-19,1\n")]).unwrap();
        let rules = "strategy s { underlying SPX }\nschedule m = third friday\nhold 1 underlying without dividends
                     leg a = sell put { roll m; expiry next m; strike at or below spot; fill bid at close }";
        let history = Run::new(&Strategy::compile(rules).unwrap(), Settings::new()).finish(&market).unwrap();
        (
            history.warnings().any(|warning| warning.code() == "blown-quote"),
            history.trades().next().unwrap().price.round().to_string(),
        )
    };
    for blown in ["0,81", "79,800", "40,120"] {
        assert_eq!(warnings(["39,40", "57,58", blown, "107,108", "139,140"]), (true, "80".into()), "{blown}");
    }
    assert!(warnings(["39,40", "0,58", "0,81", "107,108", "139,140"]).0);
    // As in October 2008, with one order of a customer's among the market makers' quotes.
    assert_eq!(warnings(["30,50", "57,58", "65,95", "92,122", "125,155"]), (false, "65".into()));
}

#[test]
fn a_header_is_believed_about_its_series() {
    for (name, column, what) in [
        ("tbill_4w", "1 Mo", "treasury_1m"),
        ("tbill_13w", "DTB6", "another term"),
        ("treasury_1m", "TB4WK", "a discount rate"),
    ] {
        assert_warns(
            &with_files(&[(&format!("{name}.csv"), &format!("date,{column}\n2021-03-01,1\n"))]).unwrap(),
            "wrong-series",
            &[what],
        );
    }
    assert_eq!(with_files(&[("tbill_13w.csv", "date,TB3MS\n2021-03-01,1\n")]).unwrap().warnings(), []);
    let french =
        Inspection::of_bytes("x.csv", "Séance;Ouverture;Plus haut;Clôture\n2021-03-01;1,5;2,5;3,5\n".as_bytes())
            .unwrap();
    assert!(french.to_string().contains("value = `Clôture`") && french.diagnostics().is_empty());
    let curve = Inspection::of_bytes("x.csv", b"Date,1 Mo,3 Mo,1 Yr\n03/02/2021,1,2,3\n").unwrap();
    assert!(curve.to_string().contains("2021-03-02"));
    let swapped = format!(
        "date,expiry,strike,call_ask,call_bid,put_ask,put_bid\n{}",
        "2021-03-01,2021-03-19,3900,1,2,3,4\n".repeat(2)
    );
    assert_refused(with_chain(swapped), "crossed-quotes", &["swapped"]);
}
