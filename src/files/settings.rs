//! `market.toml`: what a folder's files cannot say for themselves.

use std::{collections::BTreeMap, path::Path};

use rust_decimal::Decimal;
use serde::{Deserialize, Deserializer, de::Error as _};

use super::{
    encoding::decode_file,
    exchange::{self, Exchange, dates, written},
    faults::{data_error, error_at, unreadable},
    layout::{Role, is_known},
    limits,
    names::{OPTIONS, SETTINGS_FILE, TRADES, UNDERLYING, section, stem},
    spelling::{DateOrder, DecimalMark, Zone, key},
};
use crate::{
    calendar::{Calendar, Date},
    diagnostic::{Code, Diagnostic, Error},
    instrument::roots::{Root, Style},
    market::{DividendYield, Spread},
};

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct MarketSettings {
    /// The underlying that the folder is about.
    pub(super) symbol: Option<String>,
    /// The same, for a stock or a fund.
    stock: Option<String>,
    pub(super) exchange: Option<Exchange>,
    #[serde(deserialize_with = "dates")]
    pub(super) closures: Vec<Date>,
    pub(super) roots: BTreeMap<String, Root>,
    #[serde(deserialize_with = "as_written")]
    pub(super) dividend_yield: Option<DividendYield>,
    date_order: Option<DateOrder>,
    decimal: Option<DecimalMark>,
    time_zone: Option<Zone>,
    options: FileSettings,
    trades: FileSettings,
    underlying: FileSettings,
    series: BTreeMap<String, FileSettings>,
}

/// How to read the files of the chain, the trades, the underlying or one series.
#[derive(Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct FileSettings {
    #[serde(deserialize_with = "one_or_more")]
    pub(super) path: Vec<String>,
    pub(super) sheet: Option<String>,
    pub(super) columns: BTreeMap<Role, String>,
    column: Option<String>,
    pub(super) date_order: Option<DateOrder>,
    pub(super) decimal: Option<DecimalMark>,
    pub(super) time_zone: Option<Zone>,
    #[serde(skip)]
    pub(super) exchange_zone: Option<Zone>,
    /// Every row is its day's close, whatever its time.
    pub(super) closing: bool,
    /// Which end of a bar its stamp is.
    pub(super) stamped: Option<BarEnd>,
    pub(super) unit: Option<RateUnit>,
    #[serde(deserialize_with = "step")]
    pub(super) strike_step: Option<Decimal>,
    #[serde(deserialize_with = "divisor")]
    pub(super) strike_divisor: Option<u32>,
    /// For quotes that have only a mid.
    #[serde(deserialize_with = "as_written")]
    pub(super) spread: Option<Spread>,
}

impl FileSettings {
    /// Whether a column of this key is named here, or is one that some layout reads.
    pub(super) fn knows(&self, wanted: &str) -> bool {
        is_known(wanted) || self.columns.values().any(|name| key(name) == wanted)
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum BarEnd {
    Start,
    End,
}

/// How a rate or a volatility is written.
#[derive(Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum RateUnit {
    Percent,
    Fraction,
    BasisPoints,
}

impl MarketSettings {
    /// The folder's settings, or the defaults if it has none.
    pub(super) fn of(folder: &Path) -> Result<MarketSettings, Error> {
        let entries = folder.read_dir().into_iter().flatten().flatten();
        // Notepad adds `.txt`, and Windows hides it.
        let is_settings = |name: &std::ffi::OsString| stem(&name.to_string_lossy()) == SETTINGS_FILE;
        let Some(name) = entries.map(|entry| entry.file_name()).filter(is_settings).min() else {
            return Ok(MarketSettings::default());
        };
        let path = folder.join(name);
        let bytes = limits::read_at_most(&path, limits::SETTINGS_BYTES + 1)
            .map_err(|error| error_at(&path, unreadable(&error)))?;
        MarketSettings::of_bytes(&path.display().to_string(), &bytes)
    }

    pub(super) fn of_bytes(name: &str, bytes: &[u8]) -> Result<MarketSettings, Error> {
        let help = "text goes in straight quotes, as in `path = 'chains/spx.csv'`; the sections are `[options]`, \
                    `[trades]`, `[underlying]`, `[series.NAME]`, `[roots]` and `[exchange]`";
        MarketSettings::parse(bytes).map_err(|(message, line)| {
            data_error(Diagnostic::error(Code::BadSetting, message).with_help(help).in_file(name, line))
        })
    }

    /// Names the column of the underlying's values, or of a series'.
    pub(super) fn set_column(&mut self, name: &str, column: &str) {
        let own =
            if name == UNDERLYING { &mut self.underlying } else { self.series.entry(name.to_owned()).or_default() };
        own.column = Some(column.to_owned());
    }

    fn parse(bytes: &[u8]) -> Result<MarketSettings, (String, Option<usize>)> {
        if bytes.len() as u64 > limits::SETTINGS_BYTES {
            return Err((format!("the file is larger than the limit of {} MiB", limits::SETTINGS_BYTES >> 20), None));
        }
        let text = decode_file(bytes).replace("\r\n", "\n").replace('\r', "\n");
        // Lines copied from a web page have non-breaking spaces, which TOML allows only within quotes.
        let text = if text.parse::<toml::Table>().is_ok() { text } else { text.replace('\u{a0}', " ") };
        let mut settings: MarketSettings = toml::from_str(&text).map_err(|error| {
            let line = error.span().and_then(|span| text.get(..span.start)).map(|text| text.matches('\n').count() + 1);
            (error.message().replace("field", "key").replace("variant", "value").replace('\n', "; "), line)
        })?;
        let upper = |(name, root): (String, Root)| {
            (name.to_uppercase(), Root { underlying: root.underlying.to_uppercase(), ..root })
        };
        settings.roots = settings.roots.into_iter().map(upper).collect();
        if let Some(stock) = settings.stock.take() {
            settings.add_stock(&stock);
            if settings.dividend_yield.is_some() {
                return Err(("`dividend_yield` is for an index, and a stock needs its `dividends`".to_owned(), None));
            }
            if settings.symbol.replace(stock).is_some() {
                return Err(("`stock` takes the place of `symbol`, and both are given".to_owned(), None));
            }
        }
        if let Some(exchange) = &settings.exchange {
            exchange
                .calendar()
                .and_then(|_| Zone::try_from(exchange.time_zone.clone()))
                .map_err(|fault| (fault, None))?;
            // It then is looked for, and read, like any series that has a section.
            exchange.rate.iter().for_each(|rate| _ = settings.series.entry(rate.clone()).or_default());
        }
        for name in settings.names() {
            let own = settings.for_files(name);
            let misplaced = match name {
                OPTIONS | TRADES if settings.series.contains_key(name) => Some("series"),
                OPTIONS | TRADES if own.unit.is_some() => Some("unit"),
                OPTIONS | TRADES if own.column.is_some() => Some("column"),
                OPTIONS | TRADES if own.stamped.is_some() => Some("stamped"),
                TRADES if own.closing => Some("closing"),
                _ if name != OPTIONS && own.strike_step.is_some() => Some("strike_step"),
                _ if name != OPTIONS && own.spread.is_some() => Some("spread"),
                _ if name != OPTIONS && name != TRADES && own.strike_divisor.is_some() => Some("strike_divisor"),
                _ => None,
            };
            if let Some(key) = misplaced {
                return Err((format!("`{key}` does not go with `[{}]`", section(name)), None));
            }
        }
        Ok(settings)
    }

    /// Makes a stock's name the root of its options, unless that is known to be something already.
    pub(super) fn add_stock(&mut self, name: &str) {
        let name = name.trim().to_uppercase();
        if Root::current(&name).is_none() {
            self.roots.entry(name.clone()).or_insert_with(|| Root::of_stock(&name));
        }
    }

    /// Of an underlying's options, where a root says.
    pub(super) fn style_of(&self, underlying: &str) -> Option<Style> {
        Style::of(underlying, &self.roots)
    }

    pub(super) fn calendar(&self) -> Calendar {
        exchange::calendar(self.exchange.as_ref(), &self.closures)
    }

    /// What a file holds, if a `path` says so.
    pub(super) fn name_of_path(&self, folder: &Path, file: &Path) -> Option<String> {
        let is_file = |path: &String| Path::new(path).file_name() == file.file_name() && folder.join(path).is_file();
        self.names().find(|name| self.for_files(name).path.iter().any(is_file)).map(str::to_owned)
    }

    /// Every name that has a section, or may have one.
    pub(super) fn names(&self) -> impl Iterator<Item = &str> {
        [OPTIONS, TRADES, UNDERLYING].into_iter().chain(self.series.keys().map(String::as_str))
    }

    /// The settings for the files of one name, with the folder's own where they have none.
    pub(super) fn for_files(&self, name: &str) -> FileSettings {
        let mut own = match name {
            OPTIONS => self.options.clone(),
            TRADES => self.trades.clone(),
            UNDERLYING => self.underlying.clone(),
            _ => self.series.get(name).cloned().unwrap_or_default(),
        };
        let price = if name == UNDERLYING { own.columns.remove(&Role::Price) } else { None };
        own.columns.extend(own.column.clone().or(price).map(|column| (Role::Value, column)));
        own.date_order = own.date_order.or(self.date_order);
        own.decimal = own.decimal.or(self.decimal);
        own.time_zone = own.time_zone.or_else(|| self.time_zone.clone());
        own.exchange_zone = self.exchange.as_ref().and_then(|it| it.time_zone.clone().try_into().ok());
        own
    }
}

fn one_or_more<'de, D: Deserializer<'de>>(input: D) -> Result<Vec<String>, D::Error> {
    Ok(match toml::Value::deserialize(input)? {
        toml::Value::Array(paths) => paths.iter().map(written).collect(),
        path => vec![written(&path)],
    })
}

fn step<'de, D: Deserializer<'de>>(input: D) -> Result<Option<Decimal>, D::Error> {
    let text = written(&toml::Value::deserialize(input)?);
    let step = text.parse::<Decimal>().ok().filter(|step| *step > Decimal::ZERO).map(|step| step.normalize());
    step.map(Some).ok_or_else(|| D::Error::custom(format!("the strike step `{text}` is not a number above zero")))
}

fn as_written<'de, D: Deserializer<'de>, T: TryFrom<String, Error = String>>(input: D) -> Result<Option<T>, D::Error> {
    written(&toml::Value::deserialize(input)?).try_into().map(Some).map_err(D::Error::custom)
}

fn divisor<'de, D: Deserializer<'de>>(input: D) -> Result<Option<u32>, D::Error> {
    let text = written(&toml::Value::deserialize(input)?);
    let divisor = text.parse().ok().filter(|divisor| [1, 10, 100, 1000].contains(divisor));
    divisor.map(Some).ok_or_else(|| D::Error::custom(format!("the strike divisor `{text}` is not 1, 10, 100 or 1000")))
}
