//! The pricer over a host that keeps rows in lists and checks nothing.

mod estimates;
mod models;
mod quotes;
mod real_chains;
mod series;

use rust_decimal::Decimal;

use super::{pricer::Priced, *};
use crate::{
    calendar::{Date, Moment, Time},
    diagnostic::Error,
    instrument::{Contract, Expiry, OptionType, Settlement},
    market::{Coverage, HostError, Observation, Prices, Print, Quote},
    math::{black, to_decimal, to_f64},
};

/// A Friday.
const TODAY: Date = Date::known(2019, 1, 18);
const FEBRUARY: Expiry = Expiry::new(Date::known(2019, 2, 15), Settlement::Am);
const ELEVEN: Moment = Moment::At(Time::known(11, 0));
const CLOSE: Moment = Moment::Close;

struct Host {
    coverage: Coverage,
    quotes: Vec<(Contract, Date, Quote)>,
    trades: Option<Vec<Print>>,
    /// The underlying is the series with no name.
    series: Vec<(&'static str, Observation)>,
}

fn date(text: &str) -> Date {
    text.parse().unwrap()
}

fn time(text: &str) -> Time {
    text.parse().unwrap()
}

fn put(strike: i32) -> Contract {
    Contract::new(FEBRUARY, OptionType::Put, strike.into())
}

fn call(strike: i32) -> Contract {
    Contract::new(FEBRUARY, OptionType::Call, strike.into())
}

fn code<T>(result: Result<T, Error>) -> String {
    result.map_or_else(|error| error.diagnostic().code().to_owned(), |_| "no error".to_owned())
}

#[track_caller]
fn assert_near(priced: Priced<Decimal>, value: f64, within: f64, origin: Origin) {
    let priced = priced.unwrap();
    assert!((to_f64(priced.value) - value).abs() <= within, "{} is not {value}", priced.value);
    assert_eq!(priced.origin, origin);
}

/// Calendar years from a moment, in hours, to an expiry.
fn years(from: Date, hour: f64, expiry: Expiry) -> f64 {
    let settles = if expiry.settlement == Settlement::Am { 9.5 } else { 16.0 };
    (f64::from(expiry.date.days_since(from)) + (settles - hour) / 24.0) / 365.0
}

impl Host {
    /// A market with a rate of 0 and nothing else.
    fn new() -> Host {
        let coverage = Coverage::new(date("1990-01-02"), date("2019-12-31"));
        let mut host = Host { coverage, quotes: Vec::new(), trades: None, series: Vec::new() };
        host.row("tbill_4w", date("2019-01-02"), CLOSE, "0");
        host
    }

    fn row(&mut self, name: &'static str, date: Date, at: Moment, value: &str) {
        self.series.push((name, Observation::new(date, at, value.parse().unwrap())));
    }

    fn add(&mut self, contract: Contract, at: &str, bid: &str, ask: &str) {
        self.quotes.push((
            contract,
            TODAY,
            Quote::new(at.parse().unwrap(), bid.parse().unwrap(), ask.parse().unwrap()),
        ));
    }

    /// Strikes of 800 to 1200 in steps of 20, a tenth of the price wide, at a volatility for each log-moneyness.
    fn chain(&mut self, date: Date, at: Moment, expiry: Expiry, forward: f64, smile: impl Fn(f64) -> f64) {
        let years = years(date, if let Moment::At(time) = at { time.seconds() / 3600.0 } else { 16.0 }, expiry);
        for option_type in [OptionType::Call, OptionType::Put] {
            for strike in (40..=60).rev().map(|step| 20 * step) {
                let volatility = smile((f64::from(strike) / forward).ln());
                let mid = black::price(option_type, forward, strike.into(), years, volatility, 1.0);
                let quote = Quote::new(at, to_decimal(mid * 0.95).unwrap(), to_decimal(mid * 1.05).unwrap());
                self.quotes.push((Contract::new(expiry, option_type, strike.into()), date, quote));
            }
        }
    }

    fn on(&self, date: Date, policy: Policy) -> Pricer<'_> {
        Pricer::new(self, &self.coverage, date, policy, None)
    }

    fn strict(&self) -> Pricer<'_> {
        self.on(TODAY, Policy::Strict)
    }

    fn lenient(&self) -> Pricer<'_> {
        self.on(TODAY, Policy::Estimate)
    }
}

fn answers(asked: Moment, stamp: Moment) -> bool {
    if asked == CLOSE { stamp == CLOSE } else { stamp <= asked }
}

impl Prices for Host {
    fn coverage(&self) -> Result<Coverage, HostError> {
        Ok(self.coverage.clone())
    }

    fn spot(&self, date: Date, at: Moment) -> Result<Option<Observation>, HostError> {
        let rows = self.series.iter().filter(|(name, row)| name.is_empty() && row.date == date && answers(at, row.at));
        Ok(rows.map(|(_, row)| *row).max_by_key(|row| row.at))
    }

    fn series(&self, wanted: &str, date: Date, at: Moment) -> Result<Option<Observation>, HostError> {
        let rows = self.series.iter().filter(|(name, row)| *name == wanted && (row.date, row.at) <= (date, at));
        Ok(rows.map(|(_, row)| *row).max_by_key(|row| (row.date, row.at)))
    }

    fn expiries(&self, date: Date) -> Result<Vec<Expiry>, HostError> {
        Ok(self.quotes.iter().filter(|row| row.1 == date).map(|row| row.0.expiry).collect())
    }

    fn strikes(&self, date: Date, expiry: Expiry, option_type: OptionType) -> Result<Vec<Decimal>, HostError> {
        let rows =
            self.quotes.iter().filter(|row| (row.1, row.0.expiry, row.0.option_type) == (date, expiry, option_type));
        Ok(rows.map(|row| row.0.strike).collect())
    }

    fn quote(&self, contract: Contract, date: Date, at: Moment) -> Result<Option<Quote>, HostError> {
        let rows = self.quotes.iter().filter(|row| row.1 == date && row.0 == contract && answers(at, row.2.at));
        Ok(rows.map(|row| row.2).max_by_key(|quote| quote.at))
    }

    fn trades(&self, _: Contract, _: Date) -> Result<Option<Vec<Print>>, HostError> {
        Ok(self.trades.clone())
    }
}
