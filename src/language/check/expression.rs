//! The walk over an expression. It is all here, as it is recursive: an expression may name a `let`, or hold a constant
//! such as a time, and each of those is an expression.

use std::{ops::RangeInclusive, sync::Arc};

use rust_decimal::Decimal;

use super::{
    checker::Checker,
    constant::Constant,
    names::Meaning,
    operation,
    reading::Named,
    typed::{Context, Typed, Written},
};
use crate::{
    calendar::{Date, Moment},
    diagnostic::{Code, Span},
    language::syntax::{
        limits,
        tree::{self, Name, Term},
    },
    math::Statistic,
    rules::{Expression, Gauge, Operation, Reading, Unit, Window},
};

/// Ten years of trading days.
const MOST_DAYS_AGO: i32 = 2520;
/// Of an implied volatility: three years, about as far as options are listed.
const LONGEST_TERM_DAYS: i32 = 1096;

impl<'a> Checker<'a> {
    /// The whole expression of a rule.
    pub(super) fn rule_value(&mut self, tree: &'a tree::Expression, context: Context) -> Option<Typed> {
        if self.total_terms > limits::TOTAL_TERMS {
            return None;
        }
        let typed = self.expression(tree, context);
        self.total_terms += typed.as_ref().map_or(0, |typed| typed.terms);
        if self.total_terms > limits::TOTAL_TERMS {
            let message = format!("the rules come to more than {} terms", limits::TOTAL_TERMS);
            self.report.error(Code::TooLarge, tree.span, message).help("use fewer legs, dated blocks or conditions");
        }
        typed
    }

    /// The whole expression of a rule, which must have this unit. `what` names the rule's value in a message.
    pub(super) fn rule_of(
        &mut self,
        tree: &'a tree::Expression,
        unit: Unit,
        what: &str,
        context: Context,
    ) -> Option<Expression> {
        let typed = self.rule_value(tree, context)?;
        Some(self.units().require(typed, unit, what)?.expression)
    }

    pub(super) fn condition(&mut self, tree: &'a tree::Expression, context: Context) -> Option<Expression> {
        self.rule_of(tree, Unit::Truth, "what follows `when`", Context { is_condition: true, ..context })
    }

    /// The outer none is a fault.
    pub(super) fn optional_condition(
        &mut self,
        when: &'a Option<tree::Expression>,
        context: Context,
    ) -> Option<Option<Expression>> {
        when.as_ref().map_or(Some(None), |when| self.condition(when, context).map(Some))
    }

    /// Checks the groups and the `let`s of the strategy's own file that no rule reads.
    pub(super) fn check_unread_definitions(&mut self) {
        for index in 0..self.names.symbols.len() {
            let symbol = &self.names.symbols[index];
            let Some(span) = symbol.definition.filter(|span| span.file == 0 && symbol.uses.is_empty()) else {
                continue;
            };
            match self.names.meanings[index] {
                Meaning::Group(members) => drop(self.names.members(members, &mut self.report)),
                Meaning::Let(body) => drop(self.expand(index, body, span, Context::ANYWHERE)),
                _ => {}
            }
        }
    }

    /// A value of this unit that does not depend on the market. `what` names it in a message.
    pub(super) fn constant(&mut self, tree: &'a tree::Expression, unit: Unit, what: &str) -> Option<Constant> {
        let typed = match &tree.term {
            Term::Name(name) if unit == Unit::Time => self.named_value(name, Context::ANYWHERE, &["close"])?,
            _ => self.expression(tree, Context::ANYWHERE)?,
        };
        Constant::of(&mut self.units(), typed, tree.span, unit, what)
    }

    /// A constant that passes `test`, which `must` puts in words. `example` is one that does.
    pub(super) fn constant_where(
        &mut self,
        tree: &'a tree::Expression,
        unit: Unit,
        (what, must, example): (&str, &str, &str),
        test: impl Fn(Decimal) -> bool,
    ) -> Option<Decimal> {
        self.constant(tree, unit, what)?.passing(test, &format!("{what} must be {must}"), example, &mut self.report)
    }

    /// A whole number before the word `days`, for which a parameter in days will do.
    pub(super) fn count_of_days(
        &mut self,
        tree: &'a tree::Expression,
        what: &str,
        range: RangeInclusive<i32>,
    ) -> Option<i32> {
        let in_days = self.expression(tree, Context::ANYWHERE)?.unit == Unit::Days;
        self.whole(tree, if in_days { Unit::Days } else { Unit::Number }, what, range)
    }

    pub(super) fn whole(
        &mut self,
        tree: &'a tree::Expression,
        unit: Unit,
        what: &str,
        range: RangeInclusive<i32>,
    ) -> Option<i32> {
        self.constant(tree, unit, what)?.whole(what, range, &mut self.report)
    }

    pub(super) fn date(&mut self, tree: &'a tree::Expression) -> Option<Date> {
        Some(self.constant(tree, Unit::Date, "the day")?.literal().date())
    }

    /// A moment within the trading day.
    pub(super) fn moment(&mut self, tree: &'a tree::Expression) -> Option<Moment> {
        self.constant(tree, Unit::Time, "the moment")?.moment(self.calendar.hours(), &mut self.report)
    }

    pub(super) fn expression(&mut self, tree: &'a tree::Expression, context: Context) -> Option<Typed> {
        // Work on faulty rules counts too, so that they cannot take unbounded time.
        self.total_terms += usize::from(self.total_terms < limits::TOTAL_TERMS);
        self.depth += 1;
        let typed = if self.depth > limits::EXPRESSION_DEPTH { Err(()) } else { Ok(self.term(tree, context)) };
        self.depth -= 1;
        let message = match typed {
            Ok(Some(typed)) if typed.terms > limits::EXPRESSION_TERMS => format!("{} terms", limits::EXPRESSION_TERMS),
            Ok(typed) if typed.as_ref().is_none_or(|typed| typed.depth <= limits::EXPRESSION_DEPTH) => return typed,
            _ => format!("{} levels", limits::EXPRESSION_DEPTH),
        };
        if self.report.faults.iter().all(|fault| fault.code != Code::TooLarge) {
            let message = format!("with every `let` written out, this is part of an expression of more than {message}");
            self.report
                .error(Code::TooLarge, tree.span, message)
                .help("simplify it, or use fewer `let`s inside each other");
        }
        None
    }

    fn term(&mut self, tree: &'a tree::Expression, context: Context) -> Option<Typed> {
        let span = tree.span;
        match &tree.term {
            Term::Literal(literal) => Some(Typed::literal(*literal, span, Some(Written { span, is_parameter: false }))),
            Term::Name(name) => self.named_value(name, context, &[]),
            Term::At(parts) => {
                let reading = self.moment(&parts[1]).map(Reading::At);
                self.market_reading(&parts[0], reading, span)
            }
            Term::Ago(subject, count) => {
                let days = match count {
                    Some(count) => self.count_of_days(count, "a count of trading days", 1..=MOST_DAYS_AGO),
                    None => Some(1),
                };
                self.market_reading(subject, days.map(|days| Reading::DaysAgo(days.unsigned_abs())), span)
            }
            Term::Implied(term) => {
                let days = self.count_of_days(term, "the term in days", 1..=LONGEST_TERM_DAYS)?.unsigned_abs();
                Some(Typed::leaf(Operation::Market(Gauge::ImpliedVolatility(days), Reading::Now), Unit::Ratio, span))
            }
            Term::Window(statistic, parts) => self.window(*statistic, parts, span),
            Term::Property { prefix, leg, property } => self.property(*prefix, leg.as_ref(), property, span, context),
            Term::Negate(inner) => {
                let inner = self.expression(inner, context)?;
                operation::negate(&mut self.units(), inner, span)
            }
            Term::Not(inner) => {
                let inner = self.expression(inner, context)?;
                operation::not(&mut self.units(), inner, span)
            }
            Term::Binary(operator, sides) => {
                let (left, right) = (self.expression(&sides[0], context), self.expression(&sides[1], context));
                operation::binary(&mut self.units(), *operator, left?, right?, span, context)
            }
            Term::Call(name, arguments) => {
                let arguments = arguments.iter().map(|argument| self.expression(argument, context)).collect();
                operation::call(&mut self.units(), name, arguments, span, context)
            }
            Term::If(parts) => self.choice(parts, span, context),
        }
    }

    /// `keywords` are the other words that could stand there.
    fn named_value(&mut self, name: &'a Name, context: Context, keywords: &[&'static str]) -> Option<Typed> {
        match self.named(name, context, keywords)? {
            Named::Value(typed) => Some(typed),
            Named::Let(symbol, body) => self.expand(symbol, body, name.span, context),
        }
    }

    /// `reading` is none if its moment has a fault.
    fn market_reading(&mut self, subject: &'a tree::Expression, reading: Option<Reading>, span: Span) -> Option<Typed> {
        let now = self.expression(subject, Context::ANYWHERE)?;
        if let (Operation::Window(window @ Window { days_ago: 0, .. }), Some(Reading::DaysAgo(days_ago))) =
            (&now.expression.without_name().operation, reading)
        {
            return Some(Typed::leaf(Operation::Window(Window { days_ago, ..*window }), now.unit, span));
        }
        let gauge = self.gauge(&now, "be read at another moment", span)?;
        Some(Typed::leaf(Operation::Market(gauge, reading?), now.unit, span))
    }

    fn window(
        &mut self,
        statistic: Statistic,
        [subject, count]: &'a [tree::Expression; 2],
        span: Span,
    ) -> Option<Typed> {
        let closes = self.count_of_days(count, "a window's closes", 2..=MOST_DAYS_AGO);
        let now = self.expression(subject, Context::ANYWHERE)?;
        let gauge = self.gauge(&now, "fill a window", span)?;
        let unit = if matches!(statistic, Statistic::Volatility | Statistic::Rank) { Unit::Ratio } else { now.unit };
        Some(Typed::leaf(
            Operation::Window(Window { statistic, gauge, closes: closes?.unsigned_abs(), days_ago: 0 }),
            unit,
            span,
        ))
    }

    /// A `let`, as read at `span`.
    fn expand(&mut self, symbol: usize, body: &'a tree::Expression, span: Span, context: Context) -> Option<Typed> {
        if !self.expansions.contains_key(&(symbol, context)) {
            self.names.enter(symbol, span, &mut self.report)?;
            let shared = self.expression(body, context).map(|typed| match typed.constant() {
                Some(_) => typed,
                None => Typed {
                    expression: Expression { span, operation: Operation::Named(Arc::new(typed.expression)) },
                    terms: typed.terms + 1,
                    depth: typed.depth + 1,
                    ..typed
                },
            });
            self.names.leave();
            self.names.symbols[symbol].unit =
                self.names.symbols[symbol].unit.or(shared.as_ref().map(|typed| typed.unit));
            self.expansions.insert((symbol, context), shared);
        }
        let mut typed = self.expansions.get(&(symbol, context))?.clone()?;
        typed.expression.span = span;
        Some(typed)
    }

    fn choice(
        &mut self,
        [condition, then, otherwise]: &'a [tree::Expression; 3],
        span: Span,
        context: Context,
    ) -> Option<Typed> {
        let condition = self
            .expression(condition, context)
            .and_then(|it| self.units().require(it, Unit::Truth, "what follows `if`"));
        let holds = condition.as_ref().and_then(Typed::constant).map(|value| !value.is_zero());
        let branch = |taken: bool| Context { is_reached: context.is_reached && holds != Some(!taken), ..context };
        let (then, otherwise) = (self.expression(then, branch(true)), self.expression(otherwise, branch(false)));
        operation::choice(&mut self.units(), condition, [then?, otherwise?], span)
    }
}
