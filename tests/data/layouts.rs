//! Each vendor's header, over invented rows.

use rollbook::{MarketReader, Prices};

use crate::support::*;

const BOTH: [&str; 2] =
    ["2021-03-01 close 2021-03-19 AM 3900 call 50/51", "2021-03-01 close 2021-03-19 AM 3900 put 49/50"];

/// Layouts that carry the underlying's level.
const WITH_SPOT: [&str; 8] = [
    "underlying_symbol,quote_date,root,expiration,strike,option_type,close,bid_1545,ask_1545,bid_eod,ask_eod,underlying_bid_eod,underlying_ask_eod
^SPX,2021-03-01,SPX,2021-03-19,3900.000,c,7,1,2,50,51,3901,3901.5
^SPX,2021-03-01,SPX,2021-03-19,3900.000,p,7,1,2,49,50,3901,3901.5",
    "SPX (S&P 500 INDEX),3901.25,+1.00\nMar 01 2021 @ 20:00 ET
Calls,Last Sale,Net,Bid,Ask,Vol,Open Int,Puts,Last Sale,Net,Bid,Ask,Vol,Open Int
2021 Mar 19 3900.00 (SPX2119C3900-E),0,0,50,51,0,0,2021 Mar 19 3900.00 (SPX2119O3900-E),0,0,49,50,0,0,",
    "\nS&P 500 Index,Last: 3901.25,Change: 1\n\"Date: March 2, 2021 at 7:20 AM EST\",Bid: 1,Ask: 2
Expiration Date,Calls,Last Sale,Bid,Ask,IV,Strike,Puts,Last Sale,Bid,Ask,IV
Fri Mar 19 2021,SPX210319C03900000,0,50,51,0,3900.00,SPX210319P03900000,0,49,50,0",
    "symbol,exchange,date,stock_price_close,option_symbol,option_expiration,strike,call/put,style,ask,bid,settlement
SPX,CBOE,03/01/2021,3901.25,SPX   210319C03900000,03/19/2021,3900.0,C,E,51,50,0.0
SPX,CBOE,03/01/2021,3901.25,SPX   210319P03900000,03/19/2021,3900.0,P,E,50,49,0.0",
    "underlying,underlying_last, exchange,optionroot,optionext,type,expiration,quotedate,strike,last,bid,ask
SPX,3901.25,W,SPX210319C03900000,,call,03/19/2021,03/01/2021,3900,1,50,51
SPX,3901.25,W,SPX210319P03900000,,put,03/19/2021,03/01/2021,3900,1,49,50",
    "[QUOTE_UNIXTIME], [QUOTE_READTIME], [QUOTE_DATE], [QUOTE_TIME_HOURS], [UNDERLYING_LAST], [EXPIRE_DATE], [C_SIZE], [C_BID], [C_ASK], [STRIKE], [P_BID], [P_ASK]
1614632400, 2021-03-01 16:00, 2021-03-01, 16.000000, 3901.250000, 2021-03-19, 1 x 2, 50.000000, 51.000000, 3900.000000, 49.000000, 50.000000",
    "ticker,cOpra,pOpra,stkPx,expirDate,yte,strike,cBidPx,cValue,cAskPx,pBidPx,pValue,pAskPx,spot_px,trade_date
SPX,SPX210319C03900000,SPX210319P03900000,3899,3/19/2021,0.05,3900,50,1,51,49,1,50,3901.25,3/1/2021",
    "ticker,tradeDate,expirDate,strike,stockPrice,callBidPrice,callAskPrice,putBidPrice,putAskPrice,spotPrice,expiryTod
SPX,2021-03-01,2021-03-19,3900,3899,50,51,49,50,3901.25,am",
];

const WITHOUT_SPOT: [&str; 6] = [
    "secid,date,symbol,exdate,cp_flag,strike_price,best_bid,best_offer,am_settlement,root,ticker,exercise_style
1,20210301,SPX 210319C3900000,20210320,C,3900000,50,51,1,,SPX,E
1,20210301,SPX 210319P3900000,20210320,P,3900000,49,50,1,,SPX,E",
    "root,expiration,strike,right,ms_of_day,ms_of_day2,close,bid,ask,date
SPX,20210319,3900000,C,62100000,0,0,50,51,20210301\nSPX,20210319,3900000,P,62100000,0,0,49,50,20210301",
    "root,expiration,strike,right,ms_of_day,ms_of_day2,close,bid,ask,date
SPX,20210319,3900.0,C,62100000,0,0,50,51,20210301\nSPX,20210319,3900.0,P,62100000,0,0,49,50,20210301",
    "symbol,expiration,strike,right,created,last_trade,close,bid,ask
SPX,2021-03-19,3900.000,CALL,2021-03-01T17:15:00.1,,0,50,51\nSPX,2021-03-19,3900.000,PUT,2021-03-01T17:15:00.1,,0,49,50",
    "date,symbol,bid,ask\n2021-03-01,SPX   210319C03900000,50,51\n2021-03-01,O:SPX210319P03900000,49,50",
    "date,contract,bid,ask\n2021-03-01,.SPX210319C3900,50,51\n2021-03-01,.SPX210319P3900,49,50",
];

#[test]
fn every_chain_layout_is_read_under_its_download_name() {
    for text in WITH_SPOT {
        let market = open(&[("download (1).csv", text)]).unwrap_or_else(|error| panic!("{text}\n{error}"));
        assert_eq!(quotes(&market), BOTH, "{text}");
        assert_eq!(close(&market, "2021-03-01").unwrap(), "3901.25", "{text}");
    }
    for text in WITHOUT_SPOT {
        let market =
            open(&[("x.txt", text), ("underlying.csv", CLOSES)]).unwrap_or_else(|error| panic!("{text}\n{error}"));
        assert_eq!(quotes(&market), BOTH, "{text}");
    }
}

#[test]
fn intraday_layouts_keep_their_times() {
    for text in [
        "underlying_symbol,quote_datetime,root,expiration,strike,option_type,bid,ask\n^SPX,2021-03-01 11:00:00,SPXW,2021-03-19,3900,P,49,50",
        "root,expiration,strike,right,ms_of_day,bid,ask,date\nSPXW,20210319,3900000,P,39600000,49,50,20210301",
        "symbol,expiration,strike,right,timestamp,bid,ask\nSPXW,2021-03-19,3900.000,PUT,2021-03-01T11:00:00.000,49,50",
    ] {
        assert_eq!(quotes(&with_chain(text).unwrap()), ["2021-03-01 11:00:00 2021-03-19 PM 3900 put 49/50"], "{text}");
    }
}

#[test]
fn trade_conditions_mark_spreads_and_cancellations() {
    let datashop = "underlying_symbol,quote_datetime,root,expiration,strike,option_type,trade_size,trade_price,trade_condition_id,canceled_trade_condition_id,best_bid,best_ask
^SPX,2021-03-01 11:31:00.5,SPX,2021-03-19,3900,P,2,49.5,18,0,49,50
^SPX,2021-03-01 11:32:00.0,SPX,2021-03-19,3900,P,3,49.6,119,0,49,50
^SPX,2021-03-01 11:33:00.0,SPX,2021-03-19,3900,P,4,99.9,18,40,49,50";
    let theta = "root,expiration,strike,right,ms_of_day,sequence,condition,size,price,date
SPX,20210319,3900000,P,41460500,1,125,2,49.5,20210301
SPX,20210319,3900000,P,41520000,2,130,3,49.6,20210301
SPX,20210319,3900000,P,41580000,3,40,4,99.9,20210301";
    for text in [datashop, theta] {
        // The second file overlaps the first, and must not double its volume.
        let market = with_files(&[("prints.csv", text), ("prints (1).csv", text)]).unwrap();
        let prints = market.trades(put("2021-03-19", 3900), date("2021-03-01")).unwrap().unwrap();
        let prints: Vec<_> =
            prints.iter().map(|p| format!("{} {} x {} {}", p.time, p.size, p.price, p.spread)).collect();
        assert_eq!(prints, ["11:31:00.5 2 x 49.5 false", "11:32:00 3 x 49.6 true"]);
    }
}

#[test]
fn downloads_are_known_by_name_or_header() {
    let market = open(&[
        ("chain.csv", &chain()),
        ("VIX_History.csv", "DATE,OPEN,HIGH,LOW,CLOSE\n02/26/2021,1,2,3,24.5\n"),
        ("fredgraph.csv", "observation_date,DGS1MO,DGS10\n2021-02-26,2.1,9\n"),
        ("daily-treasury-rates.csv", "Date,\"4 WEEKS BANK DISCOUNT\",\"4 WEEKS COUPON EQUIVALENT\",\"13 WEEKS BANK DISCOUNT\"\n02/26/2021,2.2,9,2.3\n"),
        ("^GSPC.csv", "Date,Open,High,Low,Close,Adj Close,Volume\n2021-03-01,1,2,3,3901.25,5,0\n"),
        ("SPY.csv", "Date,Close\n2021-03-01,390\n"),
        ("yf.csv", "Price,Close,High\nTicker,^SP500TR,^SP500TR\nDate,,\n2021-03-01,8000.5,9\n"),
        ("README.txt", "Downloaded on a Tuesday."),
    ])
    .unwrap();
    let values = ["vix", "treasury_1m", "tbill_4w", "tbill_13w", "total_return"]
        .map(|name| value(&market, name, "2021-03-01").unwrap());
    assert_eq!(values, ["24.5", "2.1", "2.2", "2.3", "8000.5"]);
    assert_eq!(close(&market, "2021-03-01").unwrap(), "3901.25");

    let bloomberg =
        "Start Date,1/1/2021,\n,,\n,SPX Index,\n,Last Price,Open Price\nDates,PX_LAST,PX_OPEN\n3/15/2021,3950.5,1\n";
    let several = "Price,Close,Close,Open,Open\nTicker,^GSPC,^RUT,^GSPC,^RUT\nDate,,,,\n2021-03-15,3950.5,2300,1,2\n";
    for text in [bloomberg, several] {
        assert_eq!(close(&open(&[("book.csv", text)]).unwrap(), "2021-03-15").unwrap(), "3950.5");
    }
    let russell = MarketReader::new().underlying("RUT").open(folder(&[("book.csv", several)])).unwrap();
    assert_eq!(close(&russell, "2021-03-15").unwrap(), "2300");
}

#[test]
fn a_column_that_must_be_named_says_so() {
    let wide = ("vix.csv", "dated,a,b\n1-Mar-21,1,24.5\n");
    assert_refused(with_files(&[wide]), "ambiguous-column", &["`a`, `b`", "column = ", "[series.vix]"]);
    let market = with_files(&[wide, ("market.toml", "[series.vix]\ncolumn = 'B'")]).unwrap();
    assert_eq!(value(&market, "vix", "2021-03-01").unwrap(), "24.5");
}

#[test]
fn roots_decide_underlying_and_settlement() {
    let read = |rows: &str| {
        let closes = "date,price\n2008-03-03,1300\n2021-03-01,1300\n";
        let chain = format!("date,ticker,root,expiry,type,strike,bid,ask\n{}", rows.replace('\n', ",P,1300,1,2\n"));
        MarketReader::new()
            .underlying("SPX")
            .open(folder(&[("options.csv", chain.as_str()), ("underlying.csv", closes)]))
    };
    let expiry =
        |rows| read(rows).map(|market| quotes(&market).iter().map(|line| line[17..30].to_owned()).collect::<Vec<_>>());
    assert_eq!(expiry("2008-03-03,,SXY,2008-03-22\n").unwrap(), ["2008-03-20 AM"]);
    assert_eq!(
        expiry("2008-03-03,,,2008-03-22\n2008-03-03,,,2008-03-28\n").unwrap(),
        ["2008-03-20 AM", "2008-03-28 PM"]
    );
    let many = "2021-03-01,SPXW,,2021-03-19\n2021-03-01,SYF,SYF,2021-04-16\n2021-03-01,SPY,SPY,2021-05-21\n";
    assert_eq!(expiry(many).unwrap(), ["2021-03-19 PM"]);
    assert_refused(read("2021-03-01,,SXY,2021-03-19\n"), "unknown-root", &["`SXY`", "line 2", "[roots]"]);
    assert_refused(read("2021-03-01,SPX,ZZZ,2021-03-19\n"), "unknown-root", &["`ZZZ`"]);
    assert_refused(read("2021-03-01,SPY,,2021-03-19\n"), "wrong-underlying", &["only on `SPY`"]);
    assert_refused(with_chain(chain().replace("SPXW", "RUT")), "several-underlyings", &["`RUT`, `SPX`", "symbol = "]);
    assert_refused(
        with_chain(chain().replace("\n", ",A\n").replacen(",A\n", ",style\n", 1)),
        "unsupported-options",
        &["American"],
    );

    let roots = "[roots]\nzzz = { underlying = 'spx', settlement = 'pm' }";
    let market = with_files(&[("options.csv", &chain().replace("SPXW", "ZZZ")), ("market.toml", roots)]);
    assert_eq!(quotes(&market.unwrap()), usual_quotes());
}

#[test]
fn a_chain_gives_the_levels_during_the_day_beside_a_file_of_closes() {
    let at_ten = |second: &str| {
        let rows =
            format!("2019-01-18 10:00,2019-02-15,put,990,1,2,995\n2019-01-18 10:00,2019-02-15,put,980,1,2,{second}\n");
        let chain = format!("quote_ts,expiry,type,strike,bid,ask,spot\n{rows}");
        let market = open(&[("options.csv", &chain), ("underlying.csv", "date,price\n2019-01-18,1000\n")]).unwrap();
        assert_eq!(close(&market, "2019-01-18").unwrap(), "1000");
        market.spot(date("2019-01-18"), "10:00".parse().unwrap()).unwrap().map(|row| row.value.to_string())
    };
    assert_eq!(["995", "oops", "996"].map(at_ten), [Some("995".to_owned()), Some("995".to_owned()), None]);
}
