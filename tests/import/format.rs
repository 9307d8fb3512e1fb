//! The stored format. `fixture/format-1` was written once, and is never written again.

use std::{fs, path::Path};

use parquet::file::reader::{FileReader, SerializedFileReader};
use rollbook::{Contract, Date, Expiry, Market, Moment, OptionType, Prices, Settlement};

use crate::{FIXTURE, Home, MANIFEST};

fn date(text: &str) -> Date {
    text.parse().unwrap()
}

fn assert_holds_the_fixture(market: &Market) {
    let (thursday, friday) = (date("2019-01-17"), date("2019-01-18"));
    let coverage = market.coverage().unwrap();
    assert_eq!((coverage.first(), coverage.last(), coverage.underlying()), (thursday, friday, Some("SPX")));
    assert_eq!(coverage.strike_step().unwrap().to_string(), "2.5");
    assert!(!coverage.calendar().is_trading_day(date("2019-01-16")));

    let [am, pm] = [Settlement::Am, Settlement::Pm].map(|settlement| Expiry::new(date("2019-02-15"), settlement));
    assert_eq!(market.expiries(thursday).unwrap(), [am, pm]);
    let quote = |expiry, option_type, strike: &str, day, at: &str| {
        let contract = Contract::new(expiry, option_type, strike.parse().unwrap());
        let quote = market.quote(contract, day, at.parse().unwrap()).unwrap()?;
        let nanos = if let Moment::At(time) = quote.at { time.nanos().to_string() } else { "close".to_owned() };
        Some(format!("{nanos} {} {} {}", quote.bid, quote.ask, quote.mid_only))
    };
    assert_eq!(quote(am, OptionType::Put, "1000", thursday, "11:00"), None);
    assert_eq!(quote(am, OptionType::Put, "1000", thursday, "12:00").unwrap(), "39600000000007 24.1 24.9 false");
    assert_eq!(quote(am, OptionType::Put, "1000", friday, "close").unwrap(), "close 20.5 21.25 false");
    assert_eq!(quote(am, OptionType::Call, "1000", friday, "close").unwrap(), "close 19.875 19.875 true");
    let long = quote(pm, OptionType::Call, "1002.5", thursday, "close").unwrap();
    assert_eq!(long, "close 0.123456789012 1234567.123456789012 false");

    let put = Contract::new(am, OptionType::Put, 1000.into());
    let prints = market.trades(put, friday).unwrap().unwrap();
    let prints: Vec<String> = prints.iter().map(|it| format!("{} {} {}", it.price, it.size, it.spread)).collect();
    assert_eq!(prints, ["20.7 12 true", "20.8 5 false", "20.8 5 false"]);
    assert_eq!(market.trades(put, thursday).unwrap(), None);

    let spot = |at: &str| market.spot(thursday, at.parse().unwrap()).unwrap().unwrap().value.to_string();
    assert_eq!([spot("close"), spot("11:30")], ["999.1", "995.5"]);
    let series = |name| market.series(name, friday, Moment::Close).unwrap().unwrap().value.to_string();
    assert_eq!([series("tbill_4w"), series("signal")], ["3.1", "-0.1234567890123456789012345678"]);
    assert_eq!(market.warnings().iter().map(|warning| warning.code()).collect::<Vec<_>>(), ["missing-price"]);
}

#[test]
fn format_1_still_reads() {
    assert_holds_the_fixture(&Market::open(Path::new(FIXTURE).join("format-1")).unwrap());
}

#[test]
fn a_new_import_holds_what_its_source_does() {
    let home = Home::with_fixture();
    let summary = home.import().unwrap();
    assert_eq!((summary.quotes(), summary.trades()), (6, 3));
    assert_eq!(summary.series(), ["signal", "tbill_4w"]);
    assert_holds_the_fixture(&Market::open(home.source()).unwrap());
    assert_holds_the_fixture(&Market::open(home.out()).unwrap());
}

#[test]
fn any_parquet_reader_finds_the_documented_columns_in_order() {
    let home = Home::with_fixture();
    home.import().unwrap();
    let rows = |folder: &Path, file| {
        let reader = SerializedFileReader::new(fs::File::open(folder.join(file)).unwrap()).unwrap();
        reader.get_row_iter(None).unwrap().map(|row| row.unwrap().to_string()).collect::<Vec<_>>()
    };
    let quotes = rows(&home.out(), "options.parquet");
    assert_eq!(
        quotes[0],
        "{date: 2019-01-17, time: 11:00:00.000000, expiry: 2019-02-15, settlement: \"AM\", type: \"put\", \
         strike: 1000.0, bid: 24.1, ask: 24.9, mid_only: false, nanosecond: 7, exact: null}"
    );
    assert!(quotes[4].ends_with("exact: \"1002.5 0.123456789012 1234567.123456789012\"}"), "{}", quotes[4]);
    for file in ["options.parquet", "trades.parquet", "underlying.parquet", "signal.parquet"] {
        assert_eq!(rows(&home.out(), file), rows(&Path::new(FIXTURE).join("format-1"), file));
    }
}

#[test]
fn a_newer_format_is_refused_with_the_reason() {
    let home = Home::with_fixture();
    home.import().unwrap();
    fs::write(home.out().join(MANIFEST), r#"{"format": 3, "anything": []}"#).unwrap();
    let error = Market::open(home.out()).unwrap_err();
    assert_eq!(error.diagnostic().code(), "newer-import");
    assert!(error.diagnostic().message().starts_with("the import is in format 3"), "{error}");
}

#[test]
fn windows_line_ends_in_the_manifest_change_nothing() {
    let home = Home::with_fixture();
    home.import().unwrap();
    let path = home.out().join(MANIFEST);
    fs::write(&path, fs::read_to_string(&path).unwrap().replace('\n', "\r\n")).unwrap();
    assert_holds_the_fixture(&Market::open(home.out()).unwrap());
}

/// `fixture/format-2` was written once too, from the engine's test market of another exchange.
#[test]
fn format_2_still_reads_with_its_exchange() {
    let strategy = rollbook::Strategy::open("examples/euro_stoxx_buy_write.roll").unwrap();
    let [source, stored] = [Path::new("tests/engine/cases/eurex"), &Path::new(FIXTURE).join("format-2")]
        .map(|it| Market::open(it).unwrap());
    assert_eq!(stored.coverage().unwrap(), source.coverage().unwrap());
    assert_eq!(strategy.run(&stored).unwrap(), strategy.run(&source).unwrap());
}
