//! The estimates against real quotes that are hidden from them, and SABR against real smiles.

use super::*;
use crate::{market::Market, valuation::rows::Rows};

fn market(name: &str) -> Market {
    Market::open(format!("{}/../shared/data/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

/// Each day's AM-settled expiries of 7 to 70 days.
fn expiries<'a>(market: &'a Market, coverage: &'a Coverage) -> impl Iterator<Item = (Rows<'a>, Expiry)> {
    coverage.calendar().trading_days(coverage.first(), coverage.last()).flat_map(move |date| {
        let day = Rows { prices: market, coverage, date, lookups: None };
        let wanted = move |expiry: &Expiry| {
            expiry.settlement == Settlement::Am && (7..=70).contains(&expiry.date.days_since(date))
        };
        day.expiries().unwrap().into_iter().filter(wanted).map(move |expiry| (day, expiry))
    })
}

/// The quotes that are out of the money against this forward, by rising strike.
fn outside(day: Rows, expiry: Expiry, forward: f64) -> Vec<(Contract, rows::Standing)> {
    let side = |option_type| {
        let strikes = Vec::from(&*day.strikes(expiry, option_type).unwrap()).into_iter();
        let strikes = strikes.filter(move |strike| (to_f64(*strike) < forward) == (option_type == OptionType::Put));
        strikes.map(move |strike| Contract::new(expiry, option_type, strike))
    };
    let contracts = side(OptionType::Put).chain(side(OptionType::Call));
    contracts.filter_map(|contract| Some((contract, day.quote(contract, CLOSE).unwrap()?))).collect()
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

#[test]
#[ignore = "needs ../shared/data"]
fn sabr_fits_real_smiles() {
    let market = market("spx-2019q1");
    let coverage = market.coverage().unwrap();
    let (mut errors, mut wings) = (Vec::new(), [0.57, 0.9, 1.1].map(|level| (level, Vec::new(), Vec::new())));
    for (day, expiry) in expiries(&market, &coverage) {
        let pricer = Pricer::new(&market, &coverage, day.date, Policy::Strict, None);
        let fitted = pricer.fitted(day, expiry, CLOSE, 1.0).unwrap().unwrap();
        let (terms, fit, spot) = (fitted.terms, fitted.fit.unwrap(), to_f64(day.close().unwrap()));
        let mut squares = Vec::new();
        for (contract, quote) in outside(day, expiry, terms.forward) {
            let (kind, strike) = (contract.option_type, to_f64(contract.strike));
            let implied = terms.implied(kind, strike, quote.mid).unwrap();
            if quote.has_bid() && terms.delta(kind, strike, implied) > 0.05 {
                squares.push((fit.volatility(strike).unwrap() - implied).powi(2));
            }
            for (_, inside, misses) in wings.iter_mut().filter(|(level, ..)| (strike / spot - level).abs() < 0.01) {
                let miss =
                    (to_f64(pricer.price(contract, Model::Sabr { beta: 1.0 }, CLOSE).unwrap().value) - quote.mid).abs();
                inside.push(f64::from(miss <= quote.half_spread));
                misses.push(miss);
            }
        }
        errors.push(100.0 * mean(&squares).sqrt());
    }
    let (fits, error) = (errors.len(), median(errors));
    println!("{fits} fits, median error {error:.3} volatility points");
    for (level, inside, misses) in wings {
        let (quotes, inside, miss) = (inside.len(), 100.0 * mean(&inside), mean(&misses));
        println!(
            "near {level} of spot: {quotes} quotes, {inside:.0}% inside the spread, {miss:.3} points from the mid"
        );
    }
    assert!(fits > 100 && error <= 0.3);
}

/// A market without one day's quotes in a range of strikes.
struct Hiding<'a> {
    market: &'a Market,
    date: Date,
    strikes: std::ops::RangeInclusive<f64>,
}

impl Prices for Hiding<'_> {
    fn coverage(&self) -> Result<Coverage, HostError> {
        self.market.coverage()
    }

    fn spot(&self, date: Date, at: Moment) -> Result<Option<Observation>, HostError> {
        self.market.spot(date, at)
    }

    fn series(&self, name: &str, date: Date, at: Moment) -> Result<Option<Observation>, HostError> {
        self.market.series(name, date, at)
    }

    fn expiries(&self, date: Date) -> Result<Vec<Expiry>, HostError> {
        self.market.expiries(date)
    }

    fn strikes(&self, date: Date, expiry: Expiry, option_type: OptionType) -> Result<Vec<Decimal>, HostError> {
        self.market.strikes(date, expiry, option_type)
    }

    fn quote(&self, contract: Contract, date: Date, at: Moment) -> Result<Option<Quote>, HostError> {
        let hidden = date == self.date && self.strikes.contains(&to_f64(contract.strike));
        Ok(self.market.quote(contract, date, at)?.filter(|_| !hidden))
    }
}

/// The plain method: volatility linear between the quoted strikes and flat beyond, else the day before's at that strike.
fn plain_estimate(day: Rows, contract: Contract) -> Option<f64> {
    let (expiry, strike) = (contract.expiry, to_f64(contract.strike));
    let terms_on = |day: Rows| day.terms(expiry, CLOSE, &day.strikes(expiry, OptionType::Put).unwrap()).unwrap();
    let source = if day.has_quotes(expiry, CLOSE).unwrap() { day } else { day.previous() };
    let terms = terms_on(source);
    let knot = |(listed, quote): (Contract, rows::Standing)| {
        Some((to_f64(listed.strike), terms.implied(listed.option_type, to_f64(listed.strike), quote.mid).ok()?))
    };
    let knots: Vec<_> = outside(source, expiry, terms.forward).into_iter().filter_map(knot).collect();
    let volatility = match (knots.iter().rfind(|knot| knot.0 <= strike), knots.iter().find(|knot| knot.0 > strike)) {
        (Some(left), Some(right)) => left.1 + (right.1 - left.1) * (strike - left.0) / (right.0 - left.0),
        (left, right) => left.or(right)?.1,
    };
    Some(terms_on(day).price(contract.option_type, strike, volatility))
}

#[test]
#[ignore = "needs ../shared/data"]
fn estimates_beat_plain_interpolation_on_hidden_quotes() {
    /// From the strike wanted and spot, the strikes to hide; none if that strike is no case.
    type Hide = fn(f64, f64) -> Option<std::ops::RangeInclusive<f64>>;
    let cases: [(&str, Hide); 4] = [
        ("strikes within 1% of it", |strike, spot| Some(strike - 0.01 * spot..=strike + 0.01 * spot)),
        ("puts below 95% of spot", |strike, spot| (strike < 0.95 * spot).then_some(0.0..=0.95 * spot)),
        ("calls above 104% of spot", |strike, spot| (strike > 1.04 * spot).then_some(1.04 * spot..=f64::MAX)),
        ("the whole day", |_, _| Some(0.0..=f64::MAX)),
    ];
    for (name, every) in [("spx-2003-2009", 7), ("spx-2019q1", 13)] {
        let market = market(name);
        let coverage = market.coverage().unwrap();
        let mut quotes = Vec::new();
        for (day, expiry) in expiries(&market, &coverage).filter(|(day, _)| day.date > coverage.first()) {
            let spot = to_f64(day.close().unwrap());
            let near = |(contract, _): &(Contract, _)| (0.8..1.12).contains(&(to_f64(contract.strike) / spot));
            quotes.extend(
                outside(day, expiry, spot)
                    .into_iter()
                    .filter(near)
                    .map(|(contract, quote)| (day, spot, contract, quote.mid)),
            );
        }
        for (hidden, hide) in cases {
            let (mut ours, mut plain) = (Vec::new(), Vec::new());
            for &(day, spot, contract, mid) in quotes.iter().step_by(every) {
                let Some(strikes) = hide(to_f64(contract.strike), spot) else { continue };
                let hiding = Hiding { market: &market, date: day.date, strikes };
                let Some(plainly) = plain_estimate(Rows { prices: &hiding, ..day }, contract) else { continue };
                let estimate =
                    Pricer::new(&hiding, &coverage, day.date, Policy::Estimate, None).mid(contract, CLOSE).unwrap();
                ours.push(1e4 * (to_f64(estimate.value) - mid).abs() / spot);
                plain.push(1e4 * (plainly - mid).abs() / spot);
            }
            println!(
                "{name}, hiding {hidden}: {} quotes, {:.2} bp against {:.2} bp",
                ours.len(),
                mean(&ours),
                mean(&plain)
            );
            assert!(mean(&ours) < mean(&plain));
        }
    }
}
