//! What a stamp means.

use rollbook::{Inspection, Levels, Market, Time};

use crate::support::*;

/// Bars of one day from the first stamp to the last. Each closes at its own stamp's minute of the day.
fn bars(header: &str, first: &str, last: &str, minutes: u32) -> String {
    let times =
        std::iter::successors(Some(first.parse::<Time>().unwrap()), |time| Some(time.add_seconds(60 * minutes)));
    let row = |time: Time| {
        format!(
            "2021-03-01 {time},{}{}\n",
            "1,".repeat(header.matches(',').count() - 1),
            10_000 + time.nanos() / 60_000_000_000
        )
    };
    format!("{header}\n{}", times.take_while(|time| *time <= last.parse().unwrap()).map(row).collect::<String>())
}

/// The stamps of the bars that give spot at 11:00 and at 16:00, and the warnings.
fn read(bars: &str, settings: &str) -> ([String; 2], Vec<String>) {
    let market = open(&[("underlying.csv", bars), ("market.toml", settings)]).unwrap();
    let minute = |at| spot(&market, "2021-03-01", at).map_or(0, |level| level.parse::<u32>().unwrap() - 10_000);
    let stamps = ["11:00", "16:00"].map(minute).map(|minute| format!("{:02}:{:02}", minute / 60, minute % 60));
    (stamps, market.warnings().iter().map(|warning| warning.code().to_owned()).collect())
}

const BARS: &str = "time,open,high,low,close";

#[test]
fn bars_of_any_length_show_which_end_is_stamped() {
    for (header, first, last, minutes, expected) in [
        (BARS, "09:30", "15:59", 1, ["10:59", "15:59"]),
        (BARS, "09:31", "16:00", 1, ["11:00", "16:00"]),
        (BARS, "09:30", "15:30", 60, ["09:30", "15:30"]),
        (BARS, "09:00", "15:00", 60, ["10:00", "15:00"]),
        (BARS, "10:00", "16:00", 60, ["11:00", "16:00"]),
        (BARS, "04:00", "19:55", 5, ["10:55", "15:55"]),
        (BARS, "04:05", "20:00", 5, ["11:00", "16:00"]),
        ("Datetime,Close", "09:30", "15:45", 15, ["10:45", "15:45"]),
        ("Datetime,Price", "09:30", "15:45", 15, ["11:00", "15:45"]),
    ] {
        assert_eq!(
            read(&bars(header, first, last, minutes), ""),
            (expected.map(String::from), vec![]),
            "{header} {first} {minutes}"
        );
    }
}

#[test]
fn bars_that_could_be_either_are_named_with_the_setting() {
    let either = bars(BARS, "09:30", "16:00", 30);
    assert_warns(
        &open(&[("underlying.csv", &either)]).unwrap(),
        "ambiguous-time",
        &["stamped = \"end\"", "[underlying]"],
    );
    assert_eq!(read(&either, "").0, ["10:30", "15:30"]);
    assert_eq!(read(&either, "underlying.stamped = 'end'"), (["11:00", "16:00"].map(String::from), vec![]));
    assert_eq!(read(&either, "underlying.stamped = 'start'"), (["10:30", "15:30"].map(String::from), vec![]));
}

#[test]
fn weekly_and_monthly_bars_close_at_their_ends() {
    let dates = |starts: &[&str]| {
        let rows: String = starts.iter().map(|day| format!("{day},1,1,1,1\n")).collect();
        let levels = Levels::of_bytes("a", format!("Date,Open,High,Low,Close\n{rows}").as_bytes(), None).unwrap();
        levels.iter().map(|(date, _)| date.to_string()[5..].to_owned()).collect::<Vec<_>>()
    };
    assert_eq!(
        dates(&["2021-01-01", "2021-02-01", "2021-03-01", "2021-04-01", "2021-04-14"]),
        ["01-29", "02-26", "03-31", "04-14"]
    );
    assert_eq!(dates(&["2021-03-15", "2021-03-22", "2021-03-29", "2021-04-05"]), ["03-19", "03-26", "04-01", "04-09"]);
    assert_eq!(dates(&["2021-03-01", "2021-03-02", "2021-03-03", "2021-03-04"]), ["03-01", "03-02", "03-03", "03-04"]);
}

#[test]
fn a_session_in_another_zone_is_doubted() {
    for (first, last, zone) in [("14:31", "21:00", "UTC"), ("08:31", "15:00", "America/Chicago")] {
        let levels = bars("time,price", first, last, 1);
        assert_warns(&open(&[("underlying.csv", &levels)]).unwrap(), "after-hours", &[zone]);
        assert_eq!(read(&levels, &format!("time_zone = '{zone}'")).1, [""; 0]);
    }
}

#[test]
fn midnight_is_a_time_in_a_file_with_other_times() {
    let night: String =
        (0..40).map(|step| format!("2021-03-01 00:00:00,2021-03-19,put,{},1,2\n", 3900 + step)).collect();
    let chain = format!("timestamp,expiry,type,strike,bid,ask\n{night}");
    assert_eq!(quotes(&with_chain(&chain).unwrap())[0], "2021-03-01 close 2021-03-19 AM 3900 put 1/2");
    let with = |time: &str| with_chain(format!("{chain}2021-03-01 {time},2021-03-19,put,3900,49,50\n")).unwrap();
    assert_eq!(
        quotes(&with("16:00"))[..2],
        ["2021-03-01 16:00:00 2021-03-19 AM 3900 put 49/50", "2021-03-01 00:00:00 2021-03-19 AM 3901 put 1/2"]
    );
    assert_warns(&with("11:00"), "ambiguous-time", &["midnight"]);

    let market = open(&[("underlying.csv", "time,price\n2021-03-01T21:00Z,3901\n2021-03-02T00:00Z,3800\n")]).unwrap();
    assert_eq!((close(&market, "2021-03-02"), spot(&market, "2021-03-01", "19:00").unwrap()), (None, "3800".into()));
}

#[test]
fn a_report_that_is_stamped_alike_all_year_closes_a_half_day_too() {
    for time in ["15:45", "16:00", "16:15"] {
        let chain = format!("date,time,expiry,type,strike,bid,ask\n2021-11-26,{time},2021-12-17,put,4600,49,50\n");
        let market =
            open(&[("options.csv", &chain), ("underlying.csv", "time,price\n2021-11-26 16:00,4594\n")]).unwrap();
        assert_eq!(quotes(&market), ["2021-11-26 close 2021-12-17 AM 4600 put 49/50"], "{time}");
        assert_eq!(close(&market, "2021-11-26").unwrap(), "4594");
    }
}

#[test]
fn a_report_that_is_stamped_with_each_last_trade_is_known_or_doubted() {
    let chain = |more: &str| {
        let row = |hour| {
            format!("2021-03-01,{hour}:07,2021-03-19,put,39{hour},49,50{}\n", ",1".repeat(more.matches(',').count()))
        };
        with_chain(format!("date,time,expiry,type,strike,bid,ask{more}\n{}", (10..16).map(row).collect::<String>()))
            .unwrap()
    };
    assert!(quotes(&chain(",open,high,low,close")).iter().all(|quote| quote.contains(" close ")));
    assert_warns(&chain(""), "ambiguous-time", &["closing = true"]);
}

#[test]
fn unix_times_reach_back_past_1970() {
    for zeros in ["", "000"] {
        let text = format!("time,close\n-315567000{zeros},1\n-52200{zeros},2\n138600{zeros},3\n1614609000{zeros},4\n")
            .replace("-52200", "-34200");
        let inspection = Inspection::of_bytes("x.csv", text.as_bytes()).unwrap().to_string();
        assert!(inspection.contains("one row a day"), "{inspection}");
        let dates: Vec<String> =
            Levels::of_bytes("x", text.as_bytes(), None).unwrap().iter().map(|(date, _)| date.to_string()).collect();
        assert_eq!(dates, ["1960-01-01", "1969-12-31", "1970-01-02", "2021-03-01"]);
    }
}

#[test]
fn a_snapshot_is_of_its_moment_or_of_the_last_close() {
    let saved = |saved: &str, traded: &str| -> Market {
        let row =
            r#"{"option": "SPXW210319P03900000", "bid": 49.0, "ask": 50.0, "last_trade_time": "2021-02-26T10:00:00"}"#;
        let json = format!(
            r#"{{"timestamp": "{saved}", "data": {{"options": [{row}], "symbol": "^SPX", "current_price": 3901.25, "last_trade_time": {traded}}}}}"#
        );
        open(&[("_SPX.json", ""), ("SPX.json", &json)]).unwrap()
    };
    for (file, traded, moment, warnings) in [
        ("2021-03-01 16:15:30", "\"2021-03-01T11:00:00\"", "11:00:00", 0),
        ("2021-03-01 16:15:00", "null", "11:00:00", 0),
        ("2021-03-01 22:00:00", "\"2021-03-01T15:59:59\"", "close", 0),
        ("2021-03-02 03:00:00", "\"2021-03-01T16:14:59\"", "close", 0),
        ("2021-03-02 14:40:00", "\"2021-03-01T16:14:59\"", "close", 1),
    ] {
        let market = saved(file, traded);
        assert_eq!(
            (quotes(&market), market.warnings().len()),
            (vec![format!("2021-03-01 {moment} 2021-03-19 PM 3900 put 49/50")], warnings),
            "{file}"
        );
    }
}

#[test]
fn rows_that_differ_only_in_type_or_time_keep_their_own_and_are_checked() {
    let rows = |last: &str| {
        let row =
            |(time, side, bid): (&str, &str, u32)| format!("2021-03-01,{time},SPX,2021-03-19,{side},3900,{bid},90\n");
        let all = [("10:00", "call", 81), ("10:00", "put", 82), ("11:00", "put", 83), ("", "call", 84), ("", last, 85)];
        with_chain(HEADER.to_owned() + &all.map(row).concat())
    };
    let found = ["10:00:00 call 81", "close call 84", "11:00:00 put 83", "close put 85"].map(|row| {
        let [at, side, bid] = row.split(' ').collect::<Vec<_>>()[..] else { unreachable!() };
        format!("2021-03-01 {at} 2021-03-19 AM 3900 {side} {bid}/90")
    });
    assert_eq!(quotes(&rows("P").unwrap()), found);
    assert_refused(rows("pit"), "bad-type", &["`pit`"]);
}
