//! An option's implied volatility and greeks: by Black's formula on the forward or, if it is American, by spot.

use rust_decimal::Decimal;

use super::{forward::Terms, origin::Sourced, pricer::Pricer, surface::Model, table::of_contract};
use crate::{
    calendar::Moment,
    diagnostic::Error,
    instrument::{Contract, OptionType},
    math::{DeltaSearch, black, to_f64},
};

/// As a share of the volatility.
const VEGA_BUMP: f64 = 0.02;

/// Each is of one option that is bought.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Greek {
    /// From 0 to 1, for calls and puts alike.
    Delta,
    /// For a rise of one point.
    Gamma,
    /// For a rise of one percentage point in volatility.
    Vega,
    /// For one calendar day.
    Theta,
    ImpliedVolatility,
}

impl Greek {
    fn of(self, contract: Contract, (terms, volatility): (Terms, f64)) -> f64 {
        let (option_type, strike) = (contract.option_type, to_f64(contract.strike));
        if let Some(option) = terms.american(option_type, strike) {
            let bump = VEGA_BUMP * volatility;
            return match self {
                Greek::Delta => option.value(volatility).delta.abs(),
                Greek::Gamma => option.value(volatility).gamma,
                Greek::Vega if bump > 0.0 => {
                    (option.value(volatility + bump).price - option.value(volatility - bump).price) / (200.0 * bump)
                }
                Greek::Vega => 0.0,
                Greek::Theta => option.theta(volatility) / 365.0,
                Greek::ImpliedVolatility => volatility,
            };
        }
        let vega = || terms.discount * black::vega(terms.forward, strike, terms.years, volatility);
        match self {
            Greek::Delta => terms.delta(option_type, strike, volatility),
            Greek::Gamma => black::gamma(terms.forward, strike, terms.years, volatility),
            Greek::Vega => vega() / 100.0,
            Greek::Theta if terms.years > 0.0 => {
                let interest = -terms.discount.ln() * terms.price(option_type, strike, volatility);
                (interest - vega() * volatility / 2.0) / terms.years / 365.0
            }
            Greek::Theta => 0.0,
            Greek::ImpliedVolatility => volatility,
        }
    }
}

impl Pricer<'_> {
    /// None if the option's own mid has no implied volatility.
    pub(crate) fn delta(&self, contract: Contract, model: Model, at: Moment) -> Result<Option<Sourced<f64>>, Error> {
        let make =
            || Ok(self.volatility(contract, model, at)?.map(|it| it.with(|inputs| Greek::Delta.of(contract, inputs))));
        if model == Model::Quotes {
            self.recall_estimate(|memo| &memo.deltas, of_contract(contract, at), make)
        } else {
            make()
        }
    }

    /// Some of these [strikes](Pricer::plain_mids), among which is the one whose mid has the delta nearest a target, with so many
    /// rivals on each side. It is all of them where a price is an estimate or an option is American.
    pub(crate) fn near_delta<'s>(
        &self,
        (like, strikes): (Contract, &'s [(Decimal, Option<f64>)]),
        (target, rivals): (Decimal, usize),
        at: Moment,
    ) -> Result<&'s [(Decimal, Option<f64>)], Error> {
        let (at, mut known) = (self.within_session(at), None);
        let (mut quotes, mut places) = (Vec::with_capacity(strikes.len()), Vec::with_capacity(strikes.len()));
        for (place, &(strike, plain)) in strikes.iter().enumerate() {
            let mid = if plain.is_some() { plain } else { self.standing_mid(Contract { strike, ..like }, at)? };
            let Some(mid) = mid else { return Ok(strikes) };
            let terms: &Terms = match &known {
                Some(terms) => terms,
                None => {
                    self.terms(like.expiry, at).and_then(|it| self.rely_on(&it, at).map(|()| &*known.insert(it)))?
                }
            };
            if let Ok(value) = black::time_value(like.option_type, terms.forward, to_f64(strike), mid / terms.discount)
            {
                quotes.push((to_f64(strike), value));
                places.push((place, mid));
            }
        }
        let Some(terms @ Terms { forward, years, early: None, .. }) = known else { return Ok(strikes) };
        let volatility = &|index: usize| {
            let (place, mid) = places[index];
            self.implied((Contract { strike: strikes[place].0, ..like }, at), &terms, mid).ok()?
        };
        let search = DeltaSearch { option_type: like.option_type, forward, years, quotes: &quotes, volatility };
        Ok(search
            .around(to_f64(target), rivals)
            .map_or(strikes, |found| &strikes[places[found.start].0..=places[found.end - 1].0]))
    }

    /// An option with no implied volatility of its own takes that of the other type at its strike. None if neither has one.
    pub(crate) fn greek(
        &self,
        greek: Greek,
        (contract, model): (Contract, Model),
        at: Moment,
    ) -> Result<Option<Sourced<f64>>, Error> {
        let option_type = if contract.option_type == OptionType::Call { OptionType::Put } else { OptionType::Call };
        let other = Contract { option_type, ..contract };
        let found = match self.volatility(contract, model, at)? {
            None if self.today.quote(other, self.within_session(at))?.is_some() => self.volatility(other, model, at)?,
            own => own,
        };
        Ok(found.map(|found| found.with(|inputs| greek.of(contract, inputs))))
    }

    fn volatility(&self, contract: Contract, model: Model, at: Moment) -> Result<Option<Sourced<(Terms, f64)>>, Error> {
        let at = self.within_session(at);
        if model == Model::Quotes {
            self.quoted_volatility(contract, at)
        } else {
            self.modelled(contract, model, at).map(Some)
        }
    }
}
