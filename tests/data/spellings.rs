use proptest::{prelude::*, test_runner::RngSeed};
use rollbook::{Calendar, Inspection, Market, Moment, Prices};

use crate::support::*;

#[test]
fn the_clean_chain_reads_as_written() {
    let expected = [
        "2021-03-01 close 2021-03-19 AM 3900 call 50.25/51.5",
        "2021-03-01 close 2021-03-19 AM 3900 put 49.125/50.75",
        "2021-03-01 close 2021-03-19 PM 3900 put 52/53",
        "2021-03-02 close 2021-03-19 AM 2500 put 0/0.05",
        "2021-03-02 11:00:00 2021-03-19 AM 3900 put 60.5/61",
        "2021-03-02 close 2021-04-16 AM 2502.5 call 1375.25/1381.0625",
    ];
    assert_eq!(usual_quotes(), expected);
}

#[test]
fn every_spelling_of_a_chain_reads_the_same() {
    for (name, text) in respellings(&chain()) {
        let market = with_chain(text).unwrap_or_else(|error| panic!("{name}: {error}"));
        assert_eq!((quotes(&market), market.warnings()), (usual_quotes(), &[][..]), "{name}");
    }
}

#[test]
fn every_spelling_of_a_series_reads_the_same() {
    for (name, text) in respellings("date,price\n2021-03-01,3901.125\n2021-03-02,3880\n2021-03-15,3968.94\n") {
        let market =
            Market::open(folder(&[("underlying.csv", text)])).unwrap_or_else(|error| panic!("{name}: {error}"));
        let closes = ["2021-03-01", "2021-03-02", "2021-03-15"].map(|day| close(&market, day).unwrap());
        assert_eq!(closes, ["3901.125", "3880", "3968.94"], "{name}");
    }
}

#[test]
fn times_come_to_new_york() {
    let at = |stamp: &str, settings: &str| {
        let closes = format!("date,time,price\n{stamp},3900\n");
        let market = open(&[("underlying.csv", &closes), ("market.toml", settings)]).unwrap();
        let day = market.coverage().unwrap().first();
        format!("{day} {}", market.spot(day, "23:59".parse().unwrap()).unwrap().map_or(Moment::Close, |row| row.at))
    };
    for (stamp, expected) in [
        ("2021-03-12T16:00:00Z,", "2021-03-12 11:00:00"),
        ("2021-03-15T16:00:00Z,", "2021-03-15 12:00:00"),
        ("2021-03-16 01:30:00+0530,", "2021-03-15 16:00:00"),
        ("2021-03-15 04:00:00+00:00,", "2021-03-15 close"),
        ("2021-03-15T00:00:00Z,", "2021-03-15 close"),
        ("2021-03-15,1:05:07.25 PM", "2021-03-15 13:05:07.25"),
        ("2021-03-15,12:30 pm", "2021-03-15 12:30:00"),
        ("2021-03-15,10:00 CT", "2021-03-15 11:00:00"),
        ("2021-03-15,0.479166667", "2021-03-15 11:30:00"),
        ("2021-03-15,93000", "2021-03-15 09:30:00"),
        ("44270.5,", "2021-03-15 12:00:00"),
        ("1615824000,", "2021-03-15 12:00:00"),
    ] {
        assert_eq!(at(stamp, ""), expected, "{stamp}");
    }
    assert_eq!(at("2021-03-15,10:00", "time_zone = 'America/Chicago'"), "2021-03-15 11:00:00");
}

#[test]
fn what_is_ambiguous_names_the_line_that_settles_it() {
    let dates = ("underlying.csv", "date,price\n03/01/2021,3900\n03/02/2021,3901\n");
    assert_refused(open(&[dates]), "ambiguous-dates", &["`03/01/2021`", "date_order = \"mdy\"", "[underlying]"]);
    let market = open(&[dates, ("market.toml", "[underlying]\ndate_order = 'dmy'")]).unwrap();
    assert_eq!(close(&market, "2021-02-03").unwrap(), "3901");

    let numbers = ("underlying.csv", "date;price\n2021-03-01;3.901\n");
    assert_refused(open(&[numbers]), "ambiguous-numbers", &["`3.901`", "decimal = \",\""]);
    assert_eq!(close(&open(&[numbers, ("market.toml", "decimal = ','")]).unwrap(), "2021-03-01").unwrap(), "3901");
}

#[test]
fn a_convention_holds_for_the_whole_file_however_late_it_shows() {
    let closes = format!("date;price\n{}15/03/2021;3.902,5\n", "02/03/2021;3.901\n".repeat(30_000));
    assert_eq!(close(&open(&[("underlying.csv", &closes)]).unwrap(), "2021-03-02").unwrap(), "3901");
    let mixed = "date,price\n03/15/2021,1\n16/03/2021,1\n";
    assert_refused(open(&[("underlying.csv", mixed)]), "bad-date", &["line 3", "month first"]);
    let mixed = "date;price\n2021-03-01;3900.5\n2021-03-02;3900,5\n";
    assert_refused(open(&[("underlying.csv", mixed)]), "bad-number", &["line 3", "decimal mark"]);
}

#[test]
fn missing_values_are_left_out() {
    let rates = "DATE,DTB3\n2021-02-23,2.5\n2021-02-24,.\n2021-02-25,#N/A N/A\n2021-02-26,\n";
    assert_eq!(value(&with_files(&[("tbill_13w.csv", rates)]).unwrap(), "tbill_13w", "2021-03-01").unwrap(), "2.5");
}

/// A chain long enough for several blocks, with each day's rows split between them.
fn long_chain() -> Vec<String> {
    let calendar = Calendar::default();
    let days = calendar.trading_days(date("2021-03-01"), date("2021-03-05"));
    let row = |day, strike| format!("{day},,SPX,2021-03-19,put,{strike},{}.5,{strike}.00001\n", strike / 2);
    days.flat_map(|day| (2000..6000).map(move |strike| row(day, strike))).collect()
}

#[test]
fn neither_row_order_nor_threads_change_anything() {
    let read = |rows: &[String], threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| with_chain(HEADER.to_owned() + &rows.concat()))
    };
    let mut rows = long_chain();
    let expected = quotes(&read(&rows, 1).unwrap());
    assert_eq!(expected.len(), 8000);
    let shuffled: Vec<String> = (0..rows.len()).map(|at| rows[at * 7919 % rows.len()].replace('\n', "\r\n")).collect();
    assert_eq!(quotes(&read(&shuffled, 5).unwrap()), expected);

    for at in [9000, 19_000] {
        rows[at] = rows[at].replace("put", "pot");
    }
    for threads in [1, 5] {
        assert_refused(read(&rows, threads), "bad-type", &["line 9002", "`pot`"]);
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 400, rng_seed: RngSeed::Fixed(3), ..ProptestConfig::default() })]
    #[test]
    fn a_damaged_file_is_read_or_refused_with_advice(
        spelling: prop::sample::Index,
        edits in prop::collection::vec((any::<prop::sample::Index>(), prop::sample::select(&b"\",;\n\r09.:-e\0\xff"[..])), 1..6),
    ) {
        let mut bytes = spelling.get(&respellings(&chain())).1.clone();
        for (at, byte) in edits {
            *at.get_mut(&mut bytes) = byte;
        }
        let found = Inspection::of_bytes("chain.csv", &bytes).map(|inspection| inspection.diagnostics().to_vec());
        let found = found.unwrap_or_else(|error| error.diagnostics().to_vec());
        prop_assert!(found.iter().all(|fault| fault.help().is_some() && !fault.message().contains('\n')));
    }
}
