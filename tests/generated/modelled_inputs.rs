//! What a modelled market makes of its inputs, whole or not.

use std::collections::BTreeMap;

use rollbook::{
    Calendar, Contract, Coverage, Date, Decimal, ErrorKind, Expiry, HostError, Market, MarketKind, Moment, Observation,
    OptionType, Prices, Quote, Settlement,
};

use crate::chain::{self, date, number};

/// A host's closing series, with `underlying` among them, and no options.
#[derive(Clone)]
pub struct Closes {
    coverage: Coverage,
    series: BTreeMap<&'static str, BTreeMap<Date, Decimal>>,
}

impl Closes {
    /// An index at 2000, a VIX of 20, bills at 3% and a dividend of 0.25 on each trading day.
    pub fn flat(first: &str, last: &str) -> Closes {
        let empty = Closes { coverage: Coverage::new(date(first), date(last)), series: BTreeMap::new() };
        let values = [("underlying", "2000"), ("vix", "20"), ("tbill_4w", "3"), ("dividends", "0.25")];
        values.into_iter().fold(empty, |closes, (name, value)| closes.set(name, first, last, value))
    }

    pub fn set(mut self, name: &'static str, first: &str, last: &str, value: &str) -> Closes {
        let value: Decimal = value.parse().unwrap();
        let calendar = Calendar::default();
        self.series
            .entry(name)
            .or_default()
            .extend(calendar.trading_days(date(first), date(last)).map(|day| (day, value)));
        self
    }

    fn remove(mut self, name: &'static str, first: &str, last: &str) -> Closes {
        self.series.entry(name).or_default().retain(|day, _| !(date(first)..=date(last)).contains(day));
        self
    }

    fn without(self, name: &'static str) -> Closes {
        self.remove(name, "0001-01-01", "9999-12-31")
    }

    pub fn modelled(self) -> Market {
        Market::modelled(self).unwrap()
    }
}

impl Prices for Closes {
    fn coverage(&self) -> Result<Coverage, HostError> {
        Ok(self.coverage.clone())
    }

    fn spot(&self, day: Date, at: Moment) -> Result<Option<Observation>, HostError> {
        Ok(self.series("underlying", day, at)?.filter(|row| row.date == day))
    }

    fn series(&self, name: &str, day: Date, at: Moment) -> Result<Option<Observation>, HostError> {
        let last = if at == Moment::Close { day } else { day.add_days(-1) };
        let row = self.series.get(name).and_then(|rows| rows.range(..=last).next_back());
        Ok(row.map(|(day, value)| Observation::new(*day, Moment::Close, *value)))
    }

    fn expiries(&self, _: Date) -> Result<Vec<Expiry>, HostError> {
        Ok(Vec::new())
    }

    fn strikes(&self, _: Date, _: Expiry, _: OptionType) -> Result<Vec<Decimal>, HostError> {
        Ok(Vec::new())
    }

    fn quote(&self, _: Contract, _: Date, _: Moment) -> Result<Option<Quote>, HostError> {
        Ok(None)
    }
}

fn two_years() -> Closes {
    Closes::flat("2018-01-02", "2019-12-31")
}

fn december() -> Expiry {
    Expiry::new(date("2019-12-20"), Settlement::Am)
}

fn warnings(market: &Market) -> Vec<String> {
    market.warnings().iter().map(|warning| format!("{}: {}", warning.code(), warning.message())).collect()
}

/// The call less the put at 2000 on 2019-06-20, against parity at this bill and dividend yield.
fn assert_parity(market: &Market, discount_rate: f64, tenor: f64, dividend_yield: f64) {
    let mid = |option_type| {
        let contract = Contract::new(december(), option_type, 2000.into());
        let quote = market.quote(contract, date("2019-06-20"), Moment::Close).unwrap().unwrap();
        number(quote.bid + quote.ask) / 2.0
    };
    let days = 183.0 - 6.5 / 24.0;
    let growth = (1.0 - discount_rate * tenor / 360.0).powf(-days / tenor);
    let expected = 2000.0 * (-dividend_yield * days / 365.0).exp() - 2000.0 / growth;
    let found = mid(OptionType::Call) - mid(OptionType::Put);
    assert!((found - expected).abs() <= 0.01, "{found} against {expected}");
}

/// The year to 2019-06-20 has 251 trading days.
const YIELD: f64 = 251.0 * 0.25 / 2000.0;

#[test]
fn the_forward_comes_from_the_bill_and_the_last_years_dividends() {
    let market = two_years().modelled();
    assert_parity(&market, 0.03, 28.0, YIELD);
    assert_eq!(warnings(&market), [""; 0]);
}

#[test]
fn the_thirteen_week_bill_stands_in_until_the_four_week_one_begins() {
    let both = two_years().set("tbill_13w", "2018-01-02", "2019-12-31", "5");
    assert_parity(&both.clone().remove("tbill_4w", "2018-01-02", "2019-06-20").modelled(), 0.05, 91.0, YIELD);
    assert_parity(&both.remove("tbill_4w", "2018-01-03", "2019-06-20").modelled(), 0.03, 28.0, YIELD);
}

#[test]
fn dividends_can_come_from_a_total_return_with_gaps() {
    let closes = two_years().without("dividends").set("total_return", "2018-01-02", "2019-03-01", "100");
    let market = closes.set("total_return", "2019-03-11", "2019-12-31", "104").modelled();
    assert_parity(&market, 0.03, 28.0, 0.04);
    assert_eq!(warnings(&market), [""; 0]);
}

#[test]
fn with_no_dividends_a_yield_is_assumed_aloud() {
    let market = two_years().without("dividends").modelled();
    assert_parity(&market, 0.03, 28.0, 0.02);
    let expected = "assumed-dividends: no dividends are known on 2018-01-02 to 2019-12-31, \
        so the modelled forwards assume a yield of 2%";
    assert_eq!(warnings(&market), [expected]);
}

#[test]
fn a_missing_vix_is_carried_for_five_trading_days_and_no_more() {
    let closes = two_years().remove("vix", "2019-02-01", "2019-02-01").remove("vix", "2019-04-15", "2019-04-24");
    let (market, whole) = (closes.modelled(), two_years().modelled());
    let puts = |market, day| chain::quotes(market, date(day), december(), OptionType::Put);
    assert_eq!(puts(&market, "2019-04-22"), puts(&whole, "2019-04-22"));
    assert_eq!(puts(&market, "2019-04-23"), []);
    assert_eq!(market.expiries(date("2019-04-23")).unwrap(), []);
    assert_eq!(puts(&market, "2019-04-25"), puts(&whole, "2019-04-25"));
    let expected = [
        "carried-vix: `vix` has no value on 2019-02-01, 2019-04-15 to 2019-04-22, \
         so the chain is modelled from the last one before",
        "no-modelled-chain: no chain is modelled on 2019-04-23 to 2019-04-24, \
         for want of a `vix` at most 5 trading days old",
    ];
    assert_eq!(warnings(&market), expected);
}

#[test]
fn it_covers_the_days_that_have_every_input() {
    let market = two_years().remove("tbill_4w", "2018-01-02", "2018-02-28").modelled();
    let coverage = market.coverage().unwrap();
    assert_eq!((coverage.first(), coverage.last()), (date("2018-03-01"), date("2019-12-31")));
    let expected = "no-modelled-chain: no chain is modelled on 2018-01-02 to 2018-02-28, for want of a bill rate";
    assert_eq!(warnings(&market), [expected]);
}

#[test]
fn later_data_never_changes_a_chain() {
    let changes = [("underlying", "900"), ("vix", "70"), ("tbill_4w", "9"), ("dividends", "0.5")];
    let changed = changes
        .into_iter()
        .fold(two_years(), |closes, (name, value)| closes.set(name, "2019-06-21", "2019-12-31", value));
    let markets = [two_years().modelled(), changed.modelled(), Closes::flat("2018-01-02", "2019-06-20").modelled()];
    let chains = markets.map(|market| {
        let day = date("2019-06-20");
        let quotes = |expiry| (expiry, chain::quotes(&market, day, expiry, OptionType::Put));
        market.expiries(day).unwrap().into_iter().map(quotes).collect::<Vec<_>>()
    });
    assert!(!chains[0].is_empty() && chains[0] == chains[1] && chains[0] == chains[2]);
}

#[test]
fn it_keeps_the_base_and_warns_of_another_underlying() {
    let mut closes = two_years();
    let calendar = Calendar::default().with_closures([date("2019-03-15")]);
    closes.coverage = closes.coverage.with_underlying("RUT").with_calendar(calendar.clone());
    let market = closes.modelled();
    let coverage = market.coverage().unwrap();
    assert_eq!(
        (coverage.kind(), coverage.underlying(), coverage.calendar()),
        (MarketKind::Modelled, Some("RUT"), &calendar)
    );
    assert_eq!(chain::series(&market, "vix", date("2019-03-01")), 20.0);
    assert!(market.expiries(date("2019-03-01")).unwrap().contains(&Expiry::new(date("2019-03-14"), Settlement::Am)));
    assert_eq!(market.warnings().iter().map(|warning| warning.code()).collect::<Vec<_>>(), ["modelled-underlying"]);
    assert_eq!(Market::modelled(market.clone()).unwrap().warnings()[..1], *market.warnings());
}

#[test]
fn a_missing_or_implausible_input_is_named() {
    let on_one_day = |name, value| two_years().set(name, "2019-03-01", "2019-03-01", value);
    let apart = two_years().remove("vix", "2018-06-01", "2019-12-31").remove("tbill_4w", "2018-01-02", "2019-01-01");
    let cases = [
        (two_years().without("underlying"), "missing-model-input", "the underlying's closes"),
        (two_years().without("vix"), "missing-model-input", "needs `vix`"),
        (two_years().without("tbill_4w"), "missing-model-input", "neither `tbill_4w` nor `tbill_13w`"),
        (apart, "missing-model-input", "no day has all three"),
        (on_one_day("vix", "0.2"), "implausible-model-input", "`vix` is `0.2` on 2019-03-01"),
        (on_one_day("tbill_4w", "300"), "implausible-model-input", "`tbill_4w` is `300` on 2019-03-01"),
        (on_one_day("dividends", "2000"), "implausible-model-input", "the year to 2019-03-01"),
        (on_one_day("underlying", "0"), "implausible-model-input", "`underlying` on 2019-03-01"),
        (on_one_day("underlying", "79228162514264337593543950335"), "implausible-model-input", "on 2019-03-01"),
    ];
    for (closes, code, words) in cases {
        let error = Market::modelled(closes).unwrap_err();
        assert_eq!((error.kind(), error.diagnostic().code()), (ErrorKind::Data, code), "{error}");
        assert!(error.to_string().contains(words), "{error}");
    }
}

/// The mid of an option on the first day of March 2019.
fn mid_with(
    indices: &[(&'static str, &str)],
    expiry: &str,
    option_type: OptionType,
    strike: i32,
) -> (f64, Vec<String>) {
    let closes = Closes::flat("2019-01-02", "2019-03-01");
    let market =
        indices.iter().fold(closes, |all, (name, value)| all.set(name, "2019-01-02", "2019-03-01", value)).modelled();
    let contract = Contract::new(Expiry::new(date(expiry), Settlement::Am), option_type, strike.into());
    let quote = market.quote(contract, date("2019-03-01"), Moment::Close).unwrap().unwrap();
    (number(quote.bid + quote.ask) / 2.0, market.warnings().iter().map(|warning| warning.code().to_owned()).collect())
}

#[test]
fn skew_moves_price_from_the_calls_to_the_far_puts_and_a_longer_index_moves_its_own_term() {
    let [put, call] = [(OptionType::Put, 1500), (OptionType::Call, 2100)]
        .map(|(kind, strike)| ["115", "145"].map(|skew| mid_with(&[("skew", skew)], "2019-04-18", kind, strike).0));
    assert!(put[1] > put[0] && call[1] < call[0], "{put:?} {call:?}");
    for with_skew in [&[("skew", "125")][..], &[]] {
        let year = |level| mid_with(&[with_skew, &[("vix1y", level)]].concat(), "2020-03-20", OptionType::Put, 2000).0;
        assert!(year("28") > year("20") + 3.0);
    }
}

#[test]
fn a_series_that_only_shares_an_indexs_name_changes_no_price() {
    let [plain, own] =
        [&[][..], &[("skew", "0.04")]].map(|series| mid_with(series, "2019-04-18", OptionType::Put, 1700));
    assert_eq!(own, (plain.0, vec!["unused-volatility-index".to_owned()]));
}
