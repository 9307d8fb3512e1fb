//! Sorting on disk, split row groups and a full cache, brought about by making every size tiny.

use std::{fmt::Write, fs, path::Path};

use proptest::{prelude::*, test_runner::RngSeed};
use rayon::prelude::*;
use rust_decimal::Decimal;
use tempfile::TempDir;

use super::{
    index::{INDEX, Index, QUOTE_TABLE},
    manifest::Manifest,
    number::{from_float, join_moment, split_moment, ten_thousandths, to_float},
    read::{StoredContracts, open_within},
    write::{Importer, Sizes},
};
use crate::{
    calendar::{Date, Moment, Time},
    diagnostic::Error,
    files::folder::MarketReader,
    instrument::{Contract, OptionType},
    market::{
        Market, Prices,
        store::{CacheLimits, Fixed},
    },
};

const DATES: [&str; 4] = ["2019-01-08", "2019-01-09", "2019-01-10", "2019-01-11"];
const EXPIRIES: [&str; 5] =
    ["2019-01-10,SPXW", "2019-02-15,SPX", "2019-02-15,SPXW", "2019-04-26,SPXW", "2020-12-18,SPX"];
const STRIKES: [&str; 5] = ["2400", "2502.5", "2600.123456", "2700", "2800"];
const TIMES: [&str; 4] = ["", "10:00:00", "11:00:00.000000007", "16:00:00"];
const PRICES: [&str; 5] = ["0", "0.05", "1.123456789012", "654321.5", "1234567.123456789012"];
const TINY: CacheLimits = CacheLimits { bytes: 300, reads_ahead: true };

/// Indexes into the lists above, and whether it is a put.
type Key = (usize, usize, usize, usize, bool);

fn keys(most: usize) -> impl Strategy<Value = Vec<Key>> {
    prop::collection::vec((0..DATES.len(), 0..EXPIRIES.len(), 0..STRIKES.len(), 0..TIMES.len(), any::<bool>()), 0..most)
}

/// The figures follow from the key, so that equal keys repeat and never conflict.
fn line(&(date, expiry, strike, time, is_put): &Key) -> String {
    let (price, side) = (PRICES[(date + expiry * strike + time) % PRICES.len()], if is_put { "put" } else { "call" });
    format!("{},{},{},{side},{},{price}", DATES[date], TIMES[time], EXPIRIES[expiry], STRIKES[strike])
}

fn source(quotes: &[Key], trades: &[Key]) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    let save = |name: &str, header: &str, lines: Vec<String>| {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, lines.iter().fold(format!("{header}\n"), |text, line| text + line + "\n")).unwrap();
    };
    let closes = DATES.iter().map(|date| format!("{date},2600.50")).collect();
    save("underlying.csv", "date,price", closes);
    let (sided, mids): (Vec<&Key>, Vec<&Key>) = quotes.iter().partition(|key| key.2 != 3);
    let sided = sided.into_iter().chain([&(0, 1, 0, 0, true)]).map(|key| line(key) + ",2000000").collect();
    save("options/sided.csv", "date,time,expiry,root,type,strike,bid,ask", sided);
    let mids = mids.into_iter().chain([&(3, 1, 3, 0, true)]).map(line).collect();
    save("options/mids.csv", "date,time,expiry,root,type,strike,mid", mids);
    for (file, trades) in trades.chunks(trades.len() / 2 + 1).enumerate() {
        let trade = |(row, key): (usize, &Key)| {
            format!(
                "{},{},{}",
                line(&(key.0 % 2, key.1 % 2, key.2 % 2, 1 + key.3 % 2, key.4)),
                1 + row % 2,
                row % 3 == 0
            )
        };
        let header = "date,time,expiry,root,type,strike,price,size,spread";
        save(&format!("trades/{file}.csv"), header, trades.iter().enumerate().map(trade).collect());
    }
    folder
}

fn import(source: &Path, sizes: Sizes) -> Result<TempDir, Error> {
    let (mut importer, out) = (Importer::new(), tempfile::tempdir().unwrap());
    importer.sizes = sizes;
    importer.import(source, &out).map(|_| out)
}

/// Every answer that a market has for a day, with each number's digits as they would print.
fn answers(market: &Market, date: Date) -> String {
    let expiries = market.expiries(date).unwrap();
    let mut text = format!("{expiries:?}\n");
    let moments = ["09:45", "10:00", "11:00", "11:00:01", "16:00", "close"].map(|text| text.parse::<Moment>().unwrap());
    for expiry in expiries.into_iter().chain(market.expiries(DATES[0].parse().unwrap()).unwrap()) {
        for option_type in [OptionType::Call, OptionType::Put] {
            writeln!(text, "{:?}", market.strikes(date, expiry, option_type).unwrap()).unwrap();
            let asked: Vec<Decimal> =
                STRIKES.iter().chain(&["5", "2650", "2400"]).map(|it| it.parse().unwrap()).collect();
            let contract = |strike: &Decimal| Contract::new(expiry, option_type, *strike);
            for at in moments {
                let one_by_one: Vec<_> = asked.iter().map(|it| market.quote(contract(it), date, at).unwrap()).collect();
                assert_eq!(market.quotes_at_strikes(contract(&asked[0]), &asked, date, at).unwrap(), one_by_one);
            }
            for strike in STRIKES.iter().chain(&["5", "2650", "9000", "99999999"]) {
                let contract = Contract::new(expiry, option_type, strike.parse().unwrap());
                let quotes = moments.map(|at| market.quote(contract, date, at).unwrap());
                writeln!(text, "{contract} {quotes:?} {:?}", market.trades(contract, date).unwrap()).unwrap();
            }
        }
    }
    text
}

fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig { cases, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..ProptestConfig::default() }
}

proptest! {
    #![proptest_config(seeded(16))]

    #[test]
    fn any_rows_in_any_order_give_the_answers_of_the_source(
        quotes in keys(600),
        trades in keys(80),
        (sorted, group) in (1..200_usize, 1..40_usize),
        longest in prop::sample::select(vec![0, 36, 1000]),
    ) {
        let source = source(&quotes, &trades);
        let out = import(source.path(), Sizes { sorted, group }).unwrap();
        let reader = MarketReader::new().max_days_to_expiry(longest);
        let (expected, found) = (reader.open(&source).unwrap(), open_within(out.path(), &reader, TINY).unwrap());
        // From several threads, twice over, so that groups are dropped and read again while others are in use.
        [DATES, DATES].concat().par_iter().map(|date| date.parse().unwrap()).for_each(|date| {
            assert_eq!(answers(&found, date), answers(&expected, date));
        });
    }
}

proptest! {
    #![proptest_config(seeded(2000))]

    #[test]
    fn a_float_is_the_nearest_and_gives_back_any_eight_places(digits in 0..i64::MAX, dropped in 0..19_u32) {
        for number in [digits / 10_i64.pow(dropped), digits - digits % 10_i64.pow(dropped)].map(Fixed) {
            let float = to_float(number);
            prop_assert_eq!(float, number.to_decimal().to_string().parse::<f64>().unwrap());
            prop_assert!(number.0 % 10_000 != 0 || from_float(float) == number);
            let (units, is_whole) = ten_thousandths(float);
            prop_assert!(!is_whole || from_float(float).to_decimal() == Decimal::new(units.into(), 4));
        }
    }

    #[test]
    fn a_time_keeps_its_nanoseconds(nanos in 0..86_400_000_000_000_u64) {
        let moment = Moment::At(Time::from_nanos(nanos).unwrap());
        let (micros, nanos) = split_moment(moment);
        prop_assert_eq!(join_moment(micros, nanos), Some(moment));
    }
}

fn every_key() -> Vec<Key> {
    (0..800).map(|n| n * 337 % 800).map(|n| (n % 4, n / 4 % 5, n / 20 % 5, n / 100 % 4, n >= 400)).collect()
}

#[test]
fn the_files_do_not_depend_on_the_order_of_rows_or_on_spilling() {
    let mut sorted = every_key();
    sorted.sort_unstable();
    let chain = |keys: &[Key], sorted| {
        let out = import(source(keys, &[]).path(), Sizes { sorted, group: 100 }).unwrap();
        fs::read(out.path().join(QUOTE_TABLE.file)).unwrap()
    };
    assert!(chain(&sorted, 10_000) == chain(&every_key(), 7));
}

#[test]
fn a_conflict_is_found_across_spilled_runs_and_is_the_readers_own() {
    let source = source(&every_key(), &[]);
    // The later day's is first in the order of the sort.
    let more = "date,expiry,root,type,strike,mid\n2019-01-10,2019-01-10,SPXW,put,2700,9\n2019-01-09,2020-12-18,SPX,put,2700,9\n";
    fs::write(source.path().join("options/more.csv"), more).unwrap();
    let fault = import(source.path(), Sizes { sorted: 7, group: 100 }).unwrap_err();
    assert_eq!(fault.diagnostic(), Market::open(&source).unwrap_err().diagnostic());
    assert!(fault.diagnostic().message().contains("on 2019-01-09"), "{fault}");
}

#[test]
fn the_cache_lets_go_of_other_days_beyond_its_budget() {
    let out = import(source(&every_key(), &[]).path(), Sizes { sorted: 1000, group: 4 }).unwrap();
    let peak = |limits| {
        let index: Index = serde_json::from_slice(&fs::read(out.path().join(INDEX)).unwrap()).unwrap();
        let (manifest, reader) = (Manifest::read(out.path()).unwrap(), MarketReader::new());
        StoredContracts::open(out.path(), &manifest, &QUOTE_TABLE, index.quotes, &reader, limits)
            .unwrap()
            .peak_of_a_walk()
    };
    // The four days are alike, and the one that is being asked for stays.
    assert!(peak(TINY) > TINY.bytes && peak(TINY) < peak(CacheLimits::USUAL) / 2);
}

#[test]
fn contracts_and_levels_that_are_decoded_one_by_one_give_the_answers_of_the_source() {
    let source = source(&[], &[]);
    let (mut chain, mut levels) =
        ("date,time,expiry,root,type,strike,mid\n".to_owned(), "date,time,price\n".to_owned());
    for (day, date) in DATES.iter().enumerate() {
        for step in (0..40).filter(|step| day != 1 || step % 9 > 0) {
            let time = Time::known(9, 40 + 9 * step);
            writeln!(levels, "{date},{time},2600.{step:02}").unwrap();
            for (strike, side) in STRIKES.iter().flat_map(|strike| [(strike, "call"), (strike, "put")]) {
                let price = if day == 2 {
                    PRICES[step as usize % 5].to_owned()
                } else {
                    format!("{day}{step}.{}", strike.len())
                };
                writeln!(chain, "{date},{time},{},{side},{strike},{price}", EXPIRIES[2]).unwrap();
            }
        }
    }
    fs::write(source.path().join("options/minutes.csv"), chain).unwrap();
    fs::write(source.path().join("underlying.csv"), levels + DATES[2] + ",,2601\n").unwrap();
    let expected = Market::open(&source).unwrap();
    for group in [7, 100, 1000] {
        let out = import(source.path(), Sizes { sorted: 10_000, group }).unwrap();
        let found = open_within(out.path(), &MarketReader::new(), TINY).unwrap();
        for date in DATES.map(|date| date.parse().unwrap()) {
            assert_eq!(answers(&found, date), answers(&expected, date));
            for at in (0..90).map(|step| Time::known(9, 30 + 5 * step).into()).chain([Moment::Close]) {
                assert_eq!(format!("{:?}", found.spot(date, at)), format!("{:?}", expected.spot(date, at)));
            }
        }
    }
}
