//! The price trait over a SQLite database.

use std::str::FromStr;

use rollbook::{
    Contract, Coverage, Date, Decimal, Expiry, HostError, Moment, Observation, OptionType, Prices, Print, Quote,
    Settlement,
};
use rusqlite::{Connection, Params, Row, params};

/// Numbers are text, so that they stay exact. A time is `HH:MM:SS` or `close`, which sorts after every time.
pub const SCHEMA: &str = "
    CREATE TABLE series (name, date, time, value, PRIMARY KEY (name, date, time));
    CREATE TABLE quotes (date, expiry, settlement, type, strike, time, bid, ask,
                         PRIMARY KEY (date, expiry, settlement, type, strike, time));
    CREATE TABLE trades (date, expiry, settlement, type, strike, time, price, size, spread);
    CREATE INDEX trades_by_contract ON trades (date, expiry, settlement, type, strike);";

const CONTRACT: &str = "date = ?1 AND expiry = ?2 AND settlement = ?3 AND type = ?4 AND strike = ?5";

pub struct Database {
    pub connection: Connection,
    pub coverage: Coverage,
}

/// The columns that name a contract on a day.
pub fn key(contract: Contract, date: Date) -> [String; 5] {
    let Contract { expiry, option_type, strike, .. } = contract;
    [&date as &dyn ToString, &expiry.date, &expiry.settlement, &option_type, &strike.normalize()]
        .map(ToString::to_string)
}

fn get<T: FromStr<Err: Into<HostError>>>(row: &Row<'_>, column: &str) -> Result<T, HostError> {
    row.get_ref(column)?.as_str()?.parse().map_err(Into::into)
}

fn observation(row: &Row<'_>) -> Result<Observation, HostError> {
    Ok(Observation::new(get(row, "date")?, get(row, "time")?, get(row, "value")?))
}

impl Database {
    fn rows<T>(
        &self,
        sql: &str,
        values: impl Params,
        read: fn(&Row<'_>) -> Result<T, HostError>,
    ) -> Result<Vec<T>, HostError> {
        self.connection.prepare_cached(sql)?.query_and_then(values, read)?.collect()
    }
}

impl Prices for Database {
    fn coverage(&self) -> Result<Coverage, HostError> {
        Ok(self.coverage.clone())
    }

    fn spot(&self, date: Date, at: Moment) -> Result<Option<Observation>, HostError> {
        let newest = self.series("underlying", date, at)?;
        Ok(newest.filter(|row| row.date == date && (row.at == Moment::Close) == (at == Moment::Close)))
    }

    fn series(&self, name: &str, date: Date, at: Moment) -> Result<Option<Observation>, HostError> {
        let sql =
            "SELECT * FROM series WHERE name = ?1 AND (date, time) <= (?2, ?3) ORDER BY date DESC, time DESC LIMIT 1";
        Ok(self.rows(sql, [name, &date.to_string(), &at.to_string()], observation)?.pop())
    }

    fn expiries(&self, date: Date) -> Result<Vec<Expiry>, HostError> {
        self.rows("SELECT DISTINCT expiry, settlement FROM quotes WHERE date = ?1", [date.to_string()], |row| {
            let settlement = if get::<String>(row, "settlement")? == "AM" { Settlement::Am } else { Settlement::Pm };
            Ok(Expiry::new(get(row, "expiry")?, settlement))
        })
    }

    fn strikes(&self, date: Date, expiry: Expiry, option_type: OptionType) -> Result<Vec<Decimal>, HostError> {
        let sql =
            "SELECT DISTINCT strike FROM quotes WHERE date = ?1 AND expiry = ?2 AND settlement = ?3 AND type = ?4";
        let [date, expiry, settlement, kind, _] = key(Contract::new(expiry, option_type, Decimal::ZERO), date);
        self.rows(sql, [date, expiry, settlement, kind], |row| get(row, "strike"))
    }

    fn quote(&self, contract: Contract, date: Date, at: Moment) -> Result<Option<Quote>, HostError> {
        let when = if at == Moment::Close { "time = ?6" } else { "time <= ?6 ORDER BY time DESC LIMIT 1" };
        let [date, expiry, settlement, kind, strike] = key(contract, date);
        let (sql, at) = (format!("SELECT * FROM quotes WHERE {CONTRACT} AND {when}"), at.to_string());
        let quotes = self.rows(&sql, params![date, expiry, settlement, kind, strike, at], |row| {
            let (at, bid) = (get(row, "time")?, get(row, "bid")?);
            // A row with no ask holds a lone mid.
            Ok(if get::<String>(row, "ask")?.is_empty() {
                Quote::from_mid(at, bid)
            } else {
                Quote::new(at, bid, get(row, "ask")?)
            })
        });
        Ok(quotes?.pop())
    }

    fn trades(&self, contract: Contract, date: Date) -> Result<Option<Vec<Print>>, HostError> {
        if self.rows("SELECT 1 FROM trades WHERE date = ?1 LIMIT 1", [date.to_string()], |_| Ok(()))?.is_empty() {
            return Ok(None);
        }
        let print = |row: &Row<'_>| {
            Ok(Print::new(get(row, "time")?, get(row, "price")?, get(row, "size")?, get(row, "spread")?))
        };
        self.rows(&format!("SELECT * FROM trades WHERE {CONTRACT}"), key(contract, date), print).map(Some)
    }
}
