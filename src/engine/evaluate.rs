//! The value of an expression today.

use rust_decimal::Decimal;

use super::{book::Held, plan::Plan};
use crate::{
    calendar::Moment,
    diagnostic::{Code, Error, Span},
    instrument::Contract,
    math::{
        arithmetic::{Checked, brief},
        to_f64,
    },
    record::{Comparison, EventKind},
    rules::{Expression, Operation, Operator, Property, Reading, Valuation, Version},
    valuation::Model,
};

/// Where an expression stands.
#[derive(Clone, Copy)]
pub(super) struct Scope {
    /// The moment of its rule.
    pub(super) now: Moment,
}

/// None where an expression reads a leg that holds nothing.
type Evaluated = Result<Option<Decimal>, Error>;

/// The comparisons made so far, when a condition is being recorded.
type Trace<'t> = Option<&'t mut Vec<Comparison>>;

impl Plan<'_> {
    pub(super) fn value_if_held(&mut self, expression: &Expression, scope: Scope) -> Evaluated {
        self.evaluate(expression, scope, None)
    }

    /// The value of an expression that must have one.
    pub(super) fn value(&mut self, expression: &Expression, scope: Scope) -> Result<Decimal, Error> {
        self.value_if_held(expression, scope)?.ok_or_else(|| {
            let message = format!("`{}` reads a leg that holds nothing", self.desk.rules.text(expression.span));
            let help = "roll the legs together, or guard the rule, as in `if LEG.quantity > 0 then ... else ...`";
            self.desk.fault(Code::NothingHeld, expression.span, message, help)
        })
    }

    /// Whether a condition that decides for this leg is true. One that is not yet due is false.
    pub(super) fn holds(&mut self, condition: &Expression, leg: usize, scope: Scope) -> Result<bool, Error> {
        let desk = self.desk;
        if desk.when(scope.now) > desk.horizon {
            return Ok(false);
        }
        let mut comparisons = Vec::new();
        let value = self.evaluate(condition, scope, desk.is_recording().then_some(&mut comparisons))?;
        let holds = value.is_some_and(|value| !value.is_zero());
        desk.record(condition.span, || {
            let (leg, text) = (desk.rules.legs[leg].name.clone(), desk.rules.text(condition.span).to_owned());
            EventKind::Condition { leg, text, holds, comparisons }
        });
        Ok(holds)
    }

    fn evaluate(&mut self, expression: &Expression, scope: Scope, mut trace: Trace<'_>) -> Evaluated {
        let (desk, span) = (self.desk, expression.span);
        let moment = |reading: Reading| if let Reading::At(at) = reading { at } else { scope.now };
        Ok(match &expression.operation {
            Operation::Constant(value) => Some(*value),
            Operation::Today => Some(desk.date.day_number().into()),
            Operation::Spot(Reading::DaysAgo(days)) => Some(desk.days_ago(None, *days, span)?),
            Operation::Spot(reading) => Some(desk.spot(moment(*reading), span)?),
            Operation::Series(index, Reading::DaysAgo(days)) => Some(desk.days_ago(Some(*index), *days, span)?),
            Operation::Series(index, reading) => Some(desk.series(*index, moment(*reading), scope.now, span)?),
            Operation::Portfolio => Some(self.nested(span, |plan| plan.portfolio(scope.now, span))?),
            Operation::Legs { legs, version, property } => {
                let mut sum = None;
                for leg in legs {
                    if let Some(value) = self.property(*leg, *version, *property, scope.now, span)? {
                        sum = Some(value.plus(sum.unwrap_or_default())?);
                    }
                }
                sum
            }
            Operation::Negate(inner) => self.evaluate(inner, scope, trace)?.map(|value| -value),
            Operation::Not(inner) => self.evaluate(inner, scope, trace)?.map(|value| u8::from(value.is_zero()).into()),
            Operation::Named(inner) => self.evaluate(inner, scope, trace)?,
            Operation::Binary(operator, left, right) => self.binary(*operator, [left, right], span, scope, trace)?,
            Operation::If { condition, then, otherwise } => {
                let holds =
                    self.evaluate(condition, scope, trace.as_deref_mut())?.is_some_and(|value| !value.is_zero());
                self.evaluate(if holds { then } else { otherwise }, scope, trace)?
            }
            Operation::Call(function, arguments) => {
                let values = arguments.iter().map(|argument| self.evaluate(argument, scope, trace.as_deref_mut()));
                let Some(values) = values.collect::<Result<Option<Vec<Decimal>>, Error>>()? else { return Ok(None) };
                Some((function.evaluate)(&values).ok_or_else(|| {
                    let message = format!("`{}` has no value", desk.rules.text(span));
                    desk.fault(Code::OutOfRange, span, message, function.doc)
                })?)
            }
        })
    }

    fn binary(
        &mut self,
        operator: Operator,
        [left, right]: [&Expression; 2],
        span: Span,
        scope: Scope,
        mut trace: Trace<'_>,
    ) -> Evaluated {
        use Operator::*;
        // One true side settles an `or`, and one false side an `and`, even if the other side has no value.
        let settles = |side: Option<Decimal>| {
            side.is_some_and(|value| if value.is_zero() { operator == And } else { operator == Or })
        };
        let left = self.evaluate(left, scope, trace.as_deref_mut())?;
        if settles(left) {
            return Ok(left);
        }
        let right = self.evaluate(right, scope, trace.as_deref_mut())?;
        if settles(right) {
            return Ok(right);
        }
        let (Some(left), Some(right)) = (left, right) else { return Ok(None) };
        if let (Some(trace), Less | LessOrEqual | Greater | GreaterOrEqual | Equal | NotEqual) = (trace, operator) {
            trace.push(Comparison { text: self.desk.rules.text(span).to_owned(), left, right });
        }
        operator.apply(left, right).map(Some).ok_or_else(|| {
            let text = self.desk.rules.text(span);
            if operator == Divide && right.is_zero() {
                let help = "guard it, as in `if DIVISOR = 0 then ... else ...`";
                self.desk.fault(Code::DivisionByZero, span, format!("`{text}` divides by zero"), help)
            } else {
                let help =
                    format!("its sides are {} and {}, and a result can have 28 digits", brief(left), brief(right));
                self.desk.fault(Code::Overflow, span, format!("`{text}` is too large"), help)
            }
        })
    }

    /// A leg's option, with its position unless that is yet to be opened today.
    pub(super) fn position(
        &mut self,
        leg: usize,
        version: Version,
        now: Moment,
    ) -> Result<Option<(Contract, Option<Held>)>, Error> {
        let held = match version {
            Version::New if self.opens(leg)? => return Ok(Some((self.contract(leg)?, None))),
            Version::New => self.standing(leg, now)?,
            Version::Held => self.carried.positions[leg],
        };
        Ok(held.map(|held| (held.contract, Some(held))))
    }

    fn property(&mut self, leg: usize, version: Version, property: Property, now: Moment, rule: Span) -> Evaluated {
        let desk = self.desk;
        let Some((contract, held)) = self.position(leg, version, now)? else {
            return Ok((property == Property::Quantity).then_some(Decimal::ZERO));
        };
        Ok(match (property, held) {
            (Property::Strike, _) => Some(contract.strike),
            (Property::Expiry, _) => Some(contract.expiry.date.day_number().into()),
            (Property::DaysLeft, _) => Some(contract.expiry.date.days_since(desk.date).into()),
            (Property::Price, _) => Some(self.mark(leg, contract, now, rule)?),
            (Property::Delta, _) => Some(self.delta(leg, contract, now, rule)?),
            (Property::Quantity, Some(held)) => Some(held.quantity.abs()),
            (Property::Quantity, None) => self.quantity(leg)?,
            (Property::Premium, Some(held)) => Some(-held.quantity.times(held.fill)?),
            (Property::Premium, None) => match self.quantity(leg)? {
                Some(count) => {
                    Some(-desk.rules.legs[leg].side.signed(count).times(self.mark(leg, contract, now, rule)?)?)
                }
                None => None,
            },
            (Property::Profit, Some(Held { quantity, fill, .. })) => {
                Some(quantity.times(self.mark(leg, contract, now, rule)?.minus(fill)?)?)
            }
            (Property::Profit, None) => Some(Decimal::ZERO),
        })
    }

    /// How a leg is valued at this moment.
    pub(super) fn model(&mut self, leg: usize, at: Moment) -> Result<Model, Error> {
        let valuation = &self.desk.leg(leg).valuation;
        Ok(match &valuation.value {
            Valuation::Quotes => Model::Quotes,
            Valuation::BlackOnSmile => Model::BlackOnSmile,
            Valuation::Sabr { beta } => Model::Sabr { beta: *beta },
            Valuation::BlackAt(volatility) => {
                // A price that moves to the close takes its volatility there too, or it would be marked up at once.
                let at = self.desk.when(at);
                Model::BlackAt(to_f64(self.nested(valuation.span, |plan| plan.value(volatility, Scope { now: at }))?))
            }
        })
    }

    /// What one of a leg's options is worth at this moment: what it settles for, once that is known.
    pub(super) fn mark(&mut self, leg: usize, contract: Contract, at: Moment, rule: Span) -> Result<Decimal, Error> {
        if self.desk.has_settled(contract, at) {
            let payoff = self.desk.settlement(contract, rule)?;
            self.desk.wanted_by(rule, self.desk.pricer.admit_at(payoff.origin, self.desk.when(at)))?;
            return Ok(payoff.value);
        }
        let model = self.model(leg, at)?;
        self.desk.price(contract, model, at, rule)
    }

    /// An option with no time value left has the delta of its payoff.
    pub(super) fn delta(&mut self, leg: usize, contract: Contract, at: Moment, rule: Span) -> Result<Decimal, Error> {
        let desk = self.desk;
        if !desk.has_settled(contract, at) {
            let model = self.model(leg, at)?;
            if let Some(delta) = desk.delta(contract, model, at, rule)? {
                return Ok(delta);
            }
        }
        Ok(u8::from(contract.intrinsic(desk.spot(at, rule)?) > Decimal::ZERO).into())
    }
}
