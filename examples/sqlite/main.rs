//! Prices from a SQLite database, through the price trait (see `database.rs`).
//!
//! `cargo run --release --example sqlite -- MARKET STRATEGY...` copies a market folder into a database, runs each
//! strategy on both, and fails unless every level is the same. With no arguments it uses a quarter of synthetic closes.

mod database;

use database::{Database, SCHEMA, key};
use rollbook::{
    Contract, Coverage, Date, HostError, Market, Moment, OptionType, Prices, Run, Settings, Strategy, Time,
};
use rusqlite::{Connection, params_from_iter};

fn main() -> Result<(), HostError> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let (market, names, coverage) = match arguments.split_first() {
        Some((folder, names)) => {
            let market = Market::open(folder)?;
            let coverage = market.coverage()?;
            (market, names.to_vec(), coverage)
        }
        None => {
            (Market::synthetic(), vec!["SPRI".to_owned()], Coverage::new("2015-01-02".parse()?, "2015-03-31".parse()?))
        }
    };
    let strategies = names.iter().map(Strategy::open).collect::<Result<Vec<Strategy>, _>>()?;

    let folder = tempfile::tempdir()?;
    let database = Database { connection: Connection::open(folder.path().join("prices.sqlite"))?, coverage };
    fill(&database, &market, &strategies, !arguments.is_empty())?;

    for strategy in &strategies {
        let run = |prices: &dyn Prices| Run::new(strategy, Settings::new().to(database.coverage.last())).finish(prices);
        let (from_database, from_market) = (run(&database)?.days, run(&market)?.days);
        if !from_database.iter().map(|day| day.level).eq(from_market.iter().map(|day| day.level)) {
            return Err(format!("{} differs between the database and the market", strategy.name()).into());
        }
        println!("{}: the same {} levels from SQLite as from the market", strategy.name(), from_database.len());
    }
    Ok(())
}

/// Stands in for the host's own loading.
fn fill(database: &Database, market: &Market, strategies: &[Strategy], with_times: bool) -> Result<(), HostError> {
    let insert = |table: &str, cells: Vec<String>| {
        let sql = format!("INSERT OR IGNORE INTO {table} VALUES ({})", vec!["?"; cells.len()].join(", "));
        database.connection.prepare_cached(&sql)?.execute(params_from_iter(cells))
    };
    let (coverage, needs) = (&database.coverage, strategies.iter().map(Strategy::needs).collect::<Vec<_>>());
    database.connection.execute_batch(&format!("{SCHEMA} BEGIN;"))?;
    for date in coverage.calendar().trading_days(coverage.first().add_days(-100), coverage.last()) {
        for name in needs.iter().flat_map(|needs| needs.series()).chain(["underlying"]) {
            let look_up = |at| if name == "underlying" { market.spot(date, at) } else { market.series(name, date, at) };
            let stamp = |row: &rollbook::Observation| if row.date == date { row.at } else { Moment::Close };
            for row in rows_of_day(with_times, look_up, stamp)? {
                insert(
                    "series",
                    vec![name.to_owned(), row.date.to_string(), row.at.to_string(), row.value.to_string()],
                )?;
            }
        }
        for contract in contracts(market, date)? {
            let cells = |rest: &[String]| [&key(contract, date), rest].concat();
            for quote in rows_of_day(with_times, |at| market.quote(contract, date, at), |quote| quote.at)? {
                let ask = if quote.mid_only { String::new() } else { quote.ask.to_string() };
                insert("quotes", cells(&[quote.at.to_string(), quote.bid.to_string(), ask]))?;
            }
            for print in with_times.then(|| market.trades(contract, date)).transpose()?.flatten().unwrap_or_default() {
                let rest = [&print.time as &dyn ToString, &print.price, &print.size, &print.spread];
                insert("trades", cells(&rest.map(ToString::to_string)))?;
            }
        }
    }
    Ok(database.connection.execute_batch("COMMIT;")?)
}

fn contracts(market: &Market, date: Date) -> Result<Vec<Contract>, HostError> {
    let mut contracts = Vec::new();
    for expiry in market.expiries(date)? {
        for option_type in [OptionType::Call, OptionType::Put] {
            let strikes = market.strikes(date, expiry, option_type)?;
            contracts.extend(strikes.into_iter().map(|strike| Contract::new(expiry, option_type, strike)));
        }
    }
    Ok(contracts)
}

/// A day's closing row, then its timed rows from the last to the first.
fn rows_of_day<T>(
    with_times: bool,
    look_up: impl Fn(Moment) -> Result<Option<T>, HostError>,
    stamp: impl Fn(&T) -> Moment,
) -> Result<Vec<T>, HostError> {
    let mut rows: Vec<T> = look_up(Moment::Close)?.into_iter().collect();
    let mut until = Time::from_hms(23, 59, 59).filter(|_| with_times);
    while let Some(row) = until.map(|time| look_up(time.into())).transpose()?.flatten() {
        until = if let Moment::At(time) = stamp(&row) {
            time.nanos().checked_sub(1).and_then(Time::from_nanos)
        } else {
            None
        };
        rows.push(row);
    }
    Ok(rows)
}
