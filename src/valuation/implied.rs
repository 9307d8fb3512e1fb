//! One expiry's quotes at one moment, as implied volatilities.

use std::rc::Rc;

use rust_decimal::Decimal;

use super::{
    forward::Terms,
    rows::{Rows, Standing},
};
use crate::{
    calendar::Moment,
    diagnostic::Error,
    instrument::{Contract, Expiry, OptionType},
    math::{Knot, NoSabrFit, SabrFit, Smile, VolatilityQuote, black, to_f64},
};

/// The fewest quotes that show a smile's level, slope and curve.
const FULL_SMILE: usize = 3;
/// An option in the money stands in for a missing one out of the money up to this delta. Beyond it, the spread hides
/// the time value.
const DEEPEST_DELTA: f64 = 0.75;
/// Half a spread over the root of the mid: what a lone mid is taken to have, and the least that any quote is.
const USUAL_SPREAD: f64 = 0.1;
const NARROWEST_SPREAD: f64 = 0.02;

/// An expiry's smile at a moment.
#[derive(Debug)]
pub(super) struct QuotedSmile {
    pub(super) terms: Terms,
    pub(super) smile: Smile,
    /// The mid and half the spread of each two-sided quote, by rising mid.
    spreads: Vec<(f64, f64)>,
}

impl QuotedSmile {
    pub(super) fn is_full(&self) -> bool {
        self.smile.knots() >= FULL_SMILE
    }

    /// Whether there are quotes on both sides of the strike.
    pub(super) fn spans(&self, strike: f64) -> bool {
        self.smile.spans(self.terms.log_moneyness(strike))
    }

    pub(super) fn volatility(&self, strike: f64) -> f64 {
        self.smile.volatility(self.terms.log_moneyness(strike))
    }

    /// Half the spread of the quote nearest this price; none if the chain has only mids.
    pub(super) fn half_spread(&self, price: f64) -> Option<f64> {
        let above = self.spreads.partition_point(|(mid, _)| *mid < price);
        let around = self.spreads.iter().skip(above.saturating_sub(1)).take(2);
        around.min_by(|a, b| (a.0 - price).abs().total_cmp(&(b.0 - price).abs())).map(|(_, half)| *half)
    }
}

/// SABR for an expiry at a moment, or why there is none.
#[derive(Clone, Copy, Debug)]
pub(super) struct Fitted {
    pub(super) terms: Terms,
    pub(super) fit: Result<SabrFit, NoSabrFit>,
}

/// An expiry's rows, before its quotes are read.
pub(super) struct Listed<'a> {
    day: Rows<'a>,
    expiry: Expiry,
    at: Moment,
    terms: Terms,
    puts: Rc<[Decimal]>,
    calls: Rc<[Decimal]>,
}

struct Implied {
    option_type: OptionType,
    strike: f64,
    volatility: f64,
    quote: Standing,
}

impl Implied {
    /// Weighted by the inverse square of its spread in implied variance, so that each quote counts as much as it says.
    fn weighted(&self, terms: &Terms) -> VolatilityQuote {
        let Standing { row, mid, half_spread, .. } = self.quote;
        let half_spread = half_spread.max(if row.mid_only { USUAL_SPREAD } else { NARROWEST_SPREAD } * mid.sqrt());
        let precision =
            black::vega(terms.forward, self.strike, terms.years, self.volatility) / (half_spread * self.volatility);
        VolatilityQuote::new(self.strike, self.volatility).with_weight((precision * precision).max(f64::MIN_POSITIVE))
    }
}

impl<'a> Listed<'a> {
    /// None if the expiry has no time left, or no quote at this moment.
    pub(super) fn find(day: Rows<'a>, expiry: Expiry, at: Moment) -> Result<Option<Listed<'a>>, Error> {
        if day.years(expiry, at) <= 0.0 {
            return Ok(None);
        }
        let puts = day.strikes(expiry, OptionType::Put)?;
        let terms = match day.parity_terms(expiry, at, &puts)? {
            Some(terms) => terms,
            None if day.has_quotes(expiry, at)? && day.spot_is_known(at)? => day.carry_terms(expiry, at)?,
            None => return Ok(None),
        };
        Ok(Some(Listed { day, expiry, at, terms, puts, calls: day.strikes(expiry, OptionType::Call)? }))
    }

    /// The quotes that are in or out of the money against the forward, pass the test and have a volatility.
    fn implied(&self, in_the_money: bool, keep: impl Fn(f64, &Standing) -> bool) -> Result<Vec<Implied>, Error> {
        let mut found = Vec::with_capacity(self.puts.len().max(self.calls.len()));
        for (option_type, strikes) in [(OptionType::Put, &self.puts), (OptionType::Call, &self.calls)] {
            let (below, above) =
                strikes.split_at(strikes.partition_point(|strike| to_f64(*strike) < self.terms.forward));
            let strikes = if (option_type == OptionType::Put) == in_the_money { above } else { below };
            let sound =
                self.day.sound_quotes(Contract::new(self.expiry, option_type, Decimal::ZERO), strikes, self.at)?;
            for (&listed, sound) in strikes.iter().zip(sound) {
                let (contract, strike) = (Contract::new(self.expiry, option_type, listed), to_f64(listed));
                let quote = if sound.is_some() { sound } else { self.day.quote(contract, self.at)? };
                let Some(quote) = quote.filter(|quote| keep(strike, quote)) else {
                    continue;
                };
                if let Ok(volatility) = self.terms.implied(option_type, strike, quote.mid) {
                    found.push(Implied { option_type, strike, volatility, quote });
                }
            }
        }
        Ok(found)
    }

    pub(super) fn quoted_smile(&self) -> Result<Option<QuotedSmile>, Error> {
        let terms = self.terms;
        let mut quotes = self.implied(false, |_, _| true)?;
        let unmatched =
            |strike: f64, _: &Standing| quotes.binary_search_by(|quote| quote.strike.total_cmp(&strike)).is_err();
        let mut others = self.implied(true, unmatched)?;
        if !quotes.is_empty() {
            others.retain(|quote| terms.delta(quote.option_type, quote.strike, quote.volatility) <= DEEPEST_DELTA);
        }
        quotes.append(&mut others);
        let two_sided = quotes.iter().filter(|implied| !implied.quote.row.mid_only);
        let mut spreads: Vec<_> = two_sided.map(|implied| (implied.quote.mid, implied.quote.half_spread)).collect();
        spreads.sort_by(|a, b| a.0.total_cmp(&b.0));
        let knot =
            |quote: &Implied| Knot { log_moneyness: terms.log_moneyness(quote.strike), volatility: quote.volatility };
        Ok(Smile::new(quotes.iter().map(knot).collect(), terms.years).map(|smile| QuotedSmile {
            terms,
            smile,
            spreads,
        }))
    }

    pub(super) fn fit(&self, beta: f64) -> Result<Fitted, Error> {
        let quotes = self.implied(false, |_, quote| quote.has_bid())?;
        let quotes: Vec<_> = quotes.iter().map(|quote| quote.weighted(&self.terms)).collect();
        Ok(Fitted { terms: self.terms, fit: SabrFit::new(self.terms.forward, self.terms.years, beta, &quotes) })
    }
}

impl Rows<'_> {
    fn spot_is_known(&self, at: Moment) -> Result<bool, Error> {
        Ok(self.spot(at)?.is_some() || self.spot(Moment::Close)?.is_some())
    }
}
