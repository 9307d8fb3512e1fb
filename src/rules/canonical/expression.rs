//! Expressions, with every `let` written out.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::text::{digest, list, moment, number};
use crate::{
    calendar::Moment,
    market::series::{SeriesDefinition, SeriesTiming, SeriesUnit},
    rules::expression::{Expression, Operation, Operator, Property, Reading, Version},
};

pub(super) struct Expressions<'a> {
    series: &'a [SeriesDefinition],
    /// Each `let` that has been written, by its address and its rule's moment.
    shared: FxHashMap<(*const Expression, Option<Moment>), String>,
}

impl<'a> Expressions<'a> {
    pub(super) fn new(series: &'a [SeriesDefinition]) -> Expressions<'a> {
        Expressions { series, shared: FxHashMap::default() }
    }

    /// A digest, so that a `let` is as short wherever it is read. `now` is the rule's moment, if it has only one.
    pub(super) fn text(&mut self, Expression { operation, span: _ }: &Expression, now: Option<Moment>) -> String {
        let text = match operation {
            Operation::Constant(value) => number(*value),
            Operation::Today => "today".to_owned(),
            Operation::Spot(when) => list("spot", [reading(*when, now)]),
            Operation::Series(index, when) => list("read", [self.series(*index), reading(*when, now)]),
            Operation::Portfolio => "portfolio".to_owned(),
            Operation::Legs { legs, version, property } => {
                list(property_word(*property), [list(version_word(*version), legs.iter().map(usize::to_string))])
            }
            Operation::Negate(inner) => list("negate", [self.text(inner, now)]),
            Operation::Not(inner) => list("not", [self.text(inner, now)]),
            Operation::Binary(operator, left, right) => {
                list(operator_word(*operator), [left, right].map(|side| self.text(side, now)))
            }
            Operation::Call(function, arguments) => {
                list("call", [list(function.name, arguments.iter().map(|argument| self.text(argument, now)))])
            }
            Operation::If { condition, then, otherwise } => {
                list("if", [condition, then, otherwise].map(|part| self.text(part, now)))
            }
            Operation::Named(inner) => return self.named(inner, now),
        };
        digest(&text)
    }

    fn named(&mut self, inner: &Arc<Expression>, now: Option<Moment>) -> String {
        let key = (Arc::as_ptr(inner), now);
        if let Some(known) = self.shared.get(&key) {
            return known.clone();
        }
        let text = self.text(inner, now);
        self.shared.insert(key, text.clone());
        text
    }

    /// By its definition, since its index depends on which rule names it first.
    pub(super) fn series(&self, index: usize) -> String {
        let SeriesDefinition { name, unit, timing } = &self.series[index];
        let unit = match unit {
            SeriesUnit::Points => "points",
            SeriesUnit::Percent => "percent",
            SeriesUnit::Number => "number",
        };
        let timing = match timing {
            SeriesTiming::FromClose => "from-close",
            SeriesTiming::FromOpen => "from-open",
            SeriesTiming::Rate => "rate",
        };
        list("series", [name, unit, timing].map(str::to_owned))
    }
}

fn reading(reading: Reading, now: Option<Moment>) -> String {
    match reading {
        Reading::At(at) if Some(at) != now => list("at", [moment(at)]),
        Reading::At(_) | Reading::Now => String::new(),
        Reading::DaysAgo(days) => list("days-ago", [days.to_string()]),
    }
}

fn version_word(version: Version) -> &'static str {
    match version {
        Version::Held => "held",
        Version::New => "new",
    }
}

fn property_word(property: Property) -> &'static str {
    match property {
        Property::Strike => "strike",
        Property::Expiry => "expiry",
        Property::DaysLeft => "days-left",
        Property::Quantity => "quantity",
        Property::Price => "price",
        Property::Delta => "delta",
        Property::Premium => "premium",
        Property::Profit => "profit",
    }
}

fn operator_word(operator: Operator) -> &'static str {
    match operator {
        Operator::Add => "add",
        Operator::Subtract => "subtract",
        Operator::Multiply => "multiply",
        Operator::Divide => "divide",
        Operator::Less => "less",
        Operator::LessOrEqual => "less-or-equal",
        Operator::Greater => "greater",
        Operator::GreaterOrEqual => "greater-or-equal",
        Operator::Equal => "equal",
        Operator::NotEqual => "not-equal",
        Operator::And => "and",
        Operator::Or => "or",
    }
}
