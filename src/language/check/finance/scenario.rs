//! Rough strikes and quantities in a few scenarios of the market. A check speaks only of what holds in all of them.

use rust_decimal::prelude::ToPrimitive;

use super::stretch::Stretch;
use crate::{
    instrument::OptionType,
    rules::{Bound, Expression, Gauge, Operation, Operator, Property, Quantity, StrikeRule, StrikeTarget, Version},
};

/// Spot, and the standard deviation of its return to expiry: low and high of each.
const MARKETS: [(f64, f64); 4] = [(250.0, 0.01), (250.0, 0.3), (8000.0, 0.01), (8000.0, 0.3)];
/// The logistic curve with this slope is within 0.01 of the normal distribution (Haley, 1952).
const LOGISTIC_SLOPE: f64 = 1.702;

/// Each leg's new strike and quantity in one market, where its rules alone tell them.
pub(super) struct Scenario {
    pub(super) spot: f64,
    deviation: f64,
    /// Before any solve.
    pub(super) strikes: Vec<Option<f64>>,
    pub(super) quantities: Vec<Option<f64>>,
}

impl Scenario {
    pub(super) fn all(stretch: &Stretch<'_>) -> [Scenario; 4] {
        MARKETS.map(|(spot, deviation)| {
            let unknown = vec![None; stretch.rules.legs.len()];
            let mut scenario = Scenario { spot, deviation, strikes: unknown.clone(), quantities: unknown };
            while scenario.learn(stretch) {}
            scenario
        })
    }

    /// Works out what the values so far allow, and says whether that was anything.
    fn learn(&mut self, stretch: &Stretch<'_>) -> bool {
        let known = |scenario: &Scenario| scenario.strikes.iter().chain(&scenario.quantities).flatten().count();
        let before = known(self);
        for leg in stretch.legs() {
            let is_always_solved = stretch.solves_of(leg.index).any(|solve| solve.when.is_none());
            if let (None, Some(rule), false) = (self.strikes[leg.index], leg.rules.strikes.first(), is_always_solved) {
                self.strikes[leg.index] = self.target(rule, leg.leg.option_type);
            }
            if let (None, Quantity::Stated(amount)) = (self.quantities[leg.index], &leg.rules.quantity.value) {
                self.quantities[leg.index] = self.value(amount);
            }
        }
        known(self) > before
    }

    /// The level that a rule aims at, before its filters.
    pub(super) fn target(&self, rule: &StrikeRule, option_type: OptionType) -> Option<f64> {
        let level = match &rule.target {
            StrikeTarget::Level(_, level) => self.value(level)?,
            StrikeTarget::Price { .. } => return None,
            StrikeTarget::Delta { delta, .. } => {
                let delta = self.value(delta)?;
                let outwards = ((1.0 - delta) / delta).ln() / LOGISTIC_SLOPE * self.deviation;
                self.spot * if option_type == OptionType::Call { outwards } else { -outwards }.exp()
            }
        };
        let bounded = rule.bounds.iter().try_fold(level, |level, bound| match &bound.value {
            Bound::AtLeast(least) => Some(level.max(self.value(least)?)),
            Bound::AtMost(most) => Some(level.min(self.value(most)?)),
        });
        bounded.filter(|level| level.is_finite())
    }

    pub(super) fn value(&self, expression: &Expression) -> Option<f64> {
        let value = match &expression.operation {
            Operation::Constant(value) => value.to_f64()?,
            Operation::Market(Gauge::Spot, _) | Operation::Portfolio => self.spot,
            Operation::Legs { legs, version: Version::New, property: Property::Strike } => {
                (*self.strikes.get(*legs.first()?)?)?
            }
            Operation::Legs { legs, version: Version::New, property: Property::Quantity } => {
                (*self.quantities.get(*legs.first()?)?)?
            }
            Operation::Named(inner) => self.value(inner)?,
            Operation::Negate(inner) => -self.value(inner)?,
            Operation::Binary(operator, left, right) => match (operator, self.value(left)?, self.value(right)?) {
                (Operator::Add, left, right) => left + right,
                (Operator::Subtract, left, right) => left - right,
                (Operator::Multiply, left, right) => left * right,
                (Operator::Divide, left, right) => left / right,
                _ => return None,
            },
            Operation::Call(function, arguments) => {
                // By way of their shortest digits, floats come back as they were, so equal strikes stay equal.
                let values = arguments.iter().map(|argument| self.value(argument)?.to_string().parse().ok());
                (function.evaluate)(&values.collect::<Option<Vec<_>>>()?)?.to_string().parse().ok()?
            }
            _ => return None,
        };
        value.is_finite().then_some(value)
    }
}

/// Whether something is known to hold in every market.
pub(super) fn always(markets: &[Scenario], holds: impl Fn(&Scenario) -> Option<bool>) -> bool {
    markets.iter().all(|market| holds(market) == Some(true))
}
