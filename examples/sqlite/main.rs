//! Prices from a SQLite database, through the price trait (see `database.rs`).
//!
//! `cargo run --release --example sqlite -- MARKET STRATEGY...` copies a market folder into a database, runs each
//! strategy on both, and fails unless every level is the same. With no arguments it uses a quarter of synthetic closes.

mod database;

use database::{Database, SCHEMA, key};
use rollbook::{Coverage, DayRows, HostError, Market, Moment, Prices, Run, Settings, Strategy};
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
    for date in (-100..=coverage.last().days_since(coverage.first())).map(|days| coverage.first().add_days(days)) {
        let day = DayRows::new(market, date);
        for name in needs.iter().flat_map(|needs| needs.series()).chain(["underlying"]) {
            let rows = if name == "underlying" { day.underlying()? } else { day.series(name)? };
            for row in rows.into_iter().filter(|row| with_times || row.at == Moment::Close) {
                insert("series", vec![name.to_owned(), date.to_string(), row.at.to_string(), row.value.to_string()])?;
            }
        }
        for contract in day.contracts()? {
            let cells = |rest: &[String]| [&key(contract, date), rest].concat();
            let close = || market.quote(contract, date, Moment::Close).map(Vec::from_iter);
            for quote in if with_times { day.quotes(contract)? } else { close()? } {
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
