//! The properties of legs and of positions.

use rust_decimal::{Decimal, RoundingStrategy};

use super::{
    evaluator::{Evaluator, Scope, Strikes, Subject},
    operators::Evaluated,
};
use crate::{
    calendar::Moment,
    diagnostic::{Error, Span},
    engine::portfolio::{Lot, OpenPosition, Portfolio},
    instrument::Contract,
    math::{
        arithmetic::{Checked, to_decimal},
        to_f64,
    },
    rules::{Property, QuoteSide, Version, Which},
    valuation::margin::Options,
};

/// Of several values, a date or a count of days is the least, and an amount is the sum.
fn combine(property: Property, so_far: Option<Decimal>, next: Option<Decimal>) -> Evaluated {
    let (Some(so_far), Some(next)) = (so_far, next) else { return Ok(so_far.or(next)) };
    Ok(Some(if is_time(property) { so_far.min(next) } else { next.plus(so_far)? }))
}

fn is_time(property: Property) -> bool {
    matches!(property, Property::Expiry | Property::DaysLeft | Property::DaysHeld)
}

impl Evaluator<'_> {
    /// A leg's option, with its lot unless that is yet to be opened today.
    pub(super) fn option(
        &mut self,
        leg: usize,
        version: Version,
        now: Moment,
    ) -> Result<Option<(Contract, Option<Lot>)>, Error> {
        let (today, is_new) = (self.today, version == Version::New);
        if is_new && let Some(Scope { standing, subject: Subject::Holding }) = self.scope {
            return Ok(standing.of_leg(leg).map(|(lot, contract)| (contract, Some(lot))));
        }
        if is_new && let Some(mut contract) = self.decisions.opening(leg, self.recorder)? {
            if self.strikes == Strikes::Traded && today.rules.legs[leg].flex {
                contract.strike = contract.strike.round_dp_with_strategy(2, RoundingStrategy::MidpointAwayFromZero);
            }
            return Ok(Some((contract, None)));
        }
        if today.rules.legs[leg].position.is_some() {
            let held =
                self.scope.zip(self.closing()).and_then(|(scope, position)| scope.standing.lot(leg, position.id));
            return Ok(held.map(|(lot, contract)| (contract, Some(*lot))));
        }
        let Some((lot, contract)) = self.carried.of_leg(leg) else { return Ok(None) };
        let exit_has_begun = || today.when(today.leg(leg).exit.start()) <= today.when(now);
        let is_gone = is_new
            && (today.has_settled(contract, now)
                || (exit_has_begun() && self.decisions.closes(&lot, self.recorder)?));
        Ok((!is_gone).then_some((contract, Some(lot))))
    }

    /// Over those of the legs that hold something.
    pub(super) fn of_legs(&mut self, legs: &[usize], what: (Version, Property), now: Moment, rule: Span) -> Evaluated {
        if what.1 == Property::Margin {
            return self.margin_of_legs(legs, (what.0, false), now, rule);
        }
        legs.iter().try_fold(None, |so_far, leg| combine(what.1, so_far, self.of_leg(*leg, what, now, rule)?))
    }

    /// For one option of each leg, unless they are `sized`.
    fn margin_of_legs(
        &mut self,
        legs: &[usize],
        (version, sized): (Version, bool),
        now: Moment,
        rule: Span,
    ) -> Evaluated {
        let mut options = Vec::new();
        for &leg in legs {
            let Some((contract, _)) = self.option(leg, version, now)? else { continue };
            let count = if sized { self.quantity(leg)?.unwrap_or_default() } else { Decimal::ONE };
            options.push((leg, contract, self.today.rules.legs[leg].side.signed(count)));
        }
        (!options.is_empty()).then(|| self.margin(options, now, rule)).transpose()
    }

    fn margin(&mut self, options: Vec<(usize, Contract, Decimal)>, now: Moment, rule: Span) -> Result<Decimal, Error> {
        let spot = to_f64(self.market.spot(now, rule, self.recorder)?.value);
        let priced = options.into_iter().map(|(leg, contract, quantity)| {
            Ok(Options::new(contract, to_f64(quantity), to_f64(self.mark(leg, contract, now, rule)?)))
        });
        let priced = priced.collect::<Result<_, Error>>()?;
        // Without the last digits of a float, a spread needs exactly its width.
        Ok(to_decimal(self.today.margin.requirement(priced, 0.0, spot))?.round_dp(10))
    }

    fn of_leg(&mut self, leg: usize, (version, property): (Version, Property), now: Moment, rule: Span) -> Evaluated {
        let today = self.today;
        let Some((contract, lot)) = self.option(leg, version, now)? else {
            return Ok((property == Property::Quantity).then_some(Decimal::ZERO));
        };
        Ok(match (property, lot) {
            (Property::Strike, _) => Some(contract.strike),
            (Property::Expiry, _) => Some(contract.expiry.date.day_number().into()),
            (Property::DaysLeft, _) => Some(contract.expiry.date.days_since(today.date).into()),
            (Property::DaysHeld, _) => Some(lot.map_or(0, |lot| today.date.days_since(lot.opened)).into()),
            (Property::Bid | Property::Ask, _) if !today.has_settled(contract, now) => {
                let side = if property == Property::Bid { QuoteSide::Bid } else { QuoteSide::Ask };
                Some(self.market.quote((contract, side), now, rule, self.recorder)?.value)
            }
            (Property::Price | Property::Bid | Property::Ask, _) => Some(self.mark(leg, contract, now, rule)?),
            (Property::Greek(greek), _) => self.greek(greek, (leg, contract), now, rule)?,
            (Property::Quantity, Some(lot)) => Some(lot.quantity.abs()),
            (Property::Quantity, None) => self.quantity(leg)?,
            (Property::Premium, Some(lot)) => Some(-lot.quantity.times(lot.fill)?),
            (Property::Premium, None) => match self.quantity(leg)? {
                Some(count) => {
                    Some(-today.rules.legs[leg].side.signed(count).times(self.mark(leg, contract, now, rule)?)?)
                }
                None => None,
            },
            (Property::Profit, Some(lot)) => Some(lot.profit_at(self.mark(leg, contract, now, rule)?)?),
            (Property::Profit, None) => Some(Decimal::ZERO),
            // No leg has these by itself.
            (Property::BestProfit | Property::Count | Property::Margin, _) => None,
        })
    }

    /// `kind` is an index into the rules' positions.
    pub(super) fn of_positions(
        &mut self,
        kind: usize,
        (which, property): (Which, Property),
        now: Moment,
        rule: Span,
    ) -> Evaluated {
        let standing = self.scope.map_or(self.carried, |scope| scope.standing);
        let portfolio = match which {
            Which::This(Version::New) => return self.of_new_position(kind, property, now, rule),
            Which::This(Version::Held) => {
                return self
                    .closing()
                    .map(|position| self.of_position(standing, &position, property, now, rule))
                    .transpose();
            }
            Which::Standing => standing,
            Which::Carried => self.carried,
        };
        let mut open = portfolio.positions().iter().filter(|position| position.kind == kind);
        open.try_fold((!is_time(property)).then_some(Decimal::ZERO), |so_far, position| {
            combine(property, so_far, Some(self.of_position(portfolio, position, property, now, rule)?))
        })
    }

    fn of_new_position(&mut self, kind: usize, property: Property, now: Moment, rule: Span) -> Evaluated {
        let rules = self.today.rules;
        let legs = &rules.positions[kind].legs;
        if property == Property::Margin {
            return self.margin_of_legs(legs, (Version::New, true), now, rule);
        }
        let Property::Greek(greek) = property else { return self.of_legs(legs, (Version::New, property), now, rule) };
        legs.iter().try_fold(None, |so_far, &leg| {
            let Some((contract, _)) = self.option(leg, Version::New, now)? else { return Ok(so_far) };
            let quantity = rules.legs[leg].side.signed(self.quantity(leg)?.unwrap_or_default());
            combine(property, so_far, Some(self.signed_greek(greek, (leg, contract, quantity), now, rule)?))
        })
    }

    /// Of one position that `portfolio` holds.
    pub(crate) fn of_position(
        &mut self,
        portfolio: &Portfolio,
        position: &OpenPosition,
        property: Property,
        now: Moment,
        rule: Span,
    ) -> Result<Decimal, Error> {
        let today = self.today;
        let mut lots = portfolio.lots_of(position, today.rules);
        Ok(match property {
            Property::Premium => position.premium,
            Property::Expiry => position.expiry.day_number().into(),
            Property::DaysLeft => position.expiry.days_since(today.date).max(0).into(),
            Property::DaysHeld => today.date.days_since(position.opened).into(),
            Property::Profit => lots.try_fold(position.realised, |sum, (lot, leg, contract)| {
                sum.plus(lot.profit_at(self.mark(leg, contract, now, rule)?)?)
            })?,
            Property::BestProfit => {
                position.best_profit.max(self.of_position(portfolio, position, Property::Profit, now, rule)?)
            }
            Property::Greek(greek) => lots.try_fold(Decimal::ZERO, |sum, (lot, leg, contract)| {
                sum.plus(self.signed_greek(greek, (leg, contract, lot.quantity), now, rule)?)
            })?,
            Property::Margin => {
                self.margin(lots.map(|(lot, leg, contract)| (leg, contract, lot.quantity)).collect(), now, rule)?
            }
            Property::Count => Decimal::ONE,
            // Only a leg has these.
            Property::Strike | Property::Quantity | Property::Price | Property::Bid | Property::Ask => Decimal::ZERO,
        })
    }
}
