//! Expressions: their operations, their units, and the folding of constants.

use std::sync::Arc;

use rust_decimal::Decimal;

use super::Checker;
use crate::{
    diagnostic::{Code, Span, wording},
    language::syntax::{
        Literal, limits,
        tree::{self, Name, Term},
    },
    rules::{Expression, FUNCTIONS, Operation, Operator, Unit, Version},
};

/// What an expression's meaning depends on, besides its text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Context {
    /// The leg whose properties can be named bare.
    pub(super) leg: Option<usize>,
    /// Whether a property with neither `held` nor `new` is the held position's.
    pub(super) reads_held: bool,
    /// In a condition, a bare name that is both a parameter and a property is doubtful.
    pub(super) is_condition: bool,
    /// False in the branch that a constant condition never takes, where dividing by zero does no harm.
    pub(super) is_reached: bool,
}

impl Context {
    pub(super) const OUTSIDE_LEGS: Context =
        Context { leg: None, reads_held: false, is_condition: false, is_reached: true };
    /// For a `let` that no rule reads: whatever some rule could make of it.
    pub(super) const ANYWHERE: Context = Context { leg: Some(0), reads_held: true, ..Context::OUTSIDE_LEGS };

    pub(super) fn in_leg(leg: usize) -> Context {
        Context { leg: Some(leg), ..Context::OUTSIDE_LEGS }
    }
}

/// A checked expression.
#[derive(Clone, Debug)]
pub(super) struct Typed {
    pub(super) expression: Expression,
    pub(super) unit: Unit,
    /// The literal that it is, directly or through a name.
    pub(super) written: Option<Written>,
    /// A plain number that scales spot or a strike in it, where a strike rule wants a percentage.
    pub(super) scale: Option<Box<Typed>>,
    /// Its size and its depth with every `let` written out.
    terms: usize,
    depth: usize,
}

/// Where a literal is written, for a fix.
#[derive(Clone, Copy, Debug)]
pub(super) struct Written {
    pub(super) span: Span,
    pub(super) is_parameter: bool,
}

impl Typed {
    pub(super) fn leaf(operation: Operation, unit: Unit, span: Span) -> Typed {
        Typed { expression: Expression { operation, span }, unit, written: None, scale: None, terms: 1, depth: 1 }
    }

    pub(super) fn literal(literal: Literal, span: Span, written: Option<Written>) -> Typed {
        Typed { written, ..Typed::leaf(Operation::Constant(literal.value), literal.unit, span) }
    }

    pub(super) fn span(&self) -> Span {
        self.expression.span
    }

    pub(super) fn constant(&self) -> Option<Decimal> {
        if let Operation::Constant(value) = self.expression.operation { Some(value) } else { None }
    }

    /// Whether it has this unit. A plain `0` has that of any amount.
    pub(super) fn fits(&self, unit: Unit) -> bool {
        let is_zero = self.unit == Unit::Number && self.constant().is_some_and(|value| value.is_zero());
        self.unit == unit || (is_zero && unit.is_amount() && self.written.is_some_and(|written| !written.is_parameter))
    }

    /// An operation on `parts`, which `build` is given as expressions.
    fn compound(
        mut parts: Vec<Typed>,
        unit: Unit,
        span: Span,
        build: impl FnOnce(Vec<Expression>) -> Option<Operation>,
    ) -> Option<Typed> {
        let terms = 1 + parts.iter().map(|part| part.terms).sum::<usize>();
        let depth = 1 + parts.iter().map(|part| part.depth).max().unwrap_or(0);
        let scale = parts.iter_mut().find_map(|part| part.scale.take());
        let operation = build(parts.into_iter().map(|part| part.expression).collect())?;
        Some(Typed { terms, depth, scale, ..Typed::leaf(operation, unit, span) })
    }

    fn is_level(&self) -> bool {
        use crate::rules::Property::Strike;
        let operation = match &self.expression.operation {
            Operation::Named(inner) => &inner.operation,
            operation => operation,
        };
        matches!(operation, Operation::Spot(_) | Operation::Legs { property: Strike, .. })
    }
}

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
        Some(self.require(typed, unit, what)?.expression)
    }

    pub(super) fn condition(&mut self, tree: &'a tree::Expression, context: Context) -> Option<Expression> {
        self.rule_of(tree, Unit::Truth, "what follows `when`", Context { is_condition: true, ..context })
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
            Term::At(name, moment) => self.reading_at(name, moment, span),
            Term::Ago(name, count) => self.reading_ago(name, count.as_deref(), span),
            Term::Property { version, leg, property } => self.property(*version, leg.as_ref(), property, span, context),
            Term::Negate(inner) => self.negate(inner, span, context),
            Term::Not(inner) => self.not(inner, span, context),
            Term::Binary(operator, sides) => {
                let (left, right) = (self.expression(&sides[0], context), self.expression(&sides[1], context));
                self.binary(*operator, left?, right?, span, context)
            }
            Term::Call(name, arguments) => self.call(name, arguments, span, context),
            Term::If(parts) => self.choice(parts, span, context),
        }
    }

    /// A `let`, as read at `span`.
    pub(super) fn expand(
        &mut self,
        symbol: usize,
        body: &'a tree::Expression,
        span: Span,
        context: Context,
    ) -> Option<Typed> {
        if !self.expansions.contains_key(&(symbol, context)) {
            self.enter(symbol, span)?;
            let shared = self.expression(body, context).map(|typed| match typed.constant() {
                Some(_) => typed,
                None => Typed {
                    expression: Expression { span, operation: Operation::Named(Arc::new(typed.expression)) },
                    terms: typed.terms + 1,
                    depth: typed.depth + 1,
                    ..typed
                },
            });
            self.in_progress.pop();
            self.symbols[symbol].unit = self.symbols[symbol].unit.or(shared.as_ref().map(|typed| typed.unit));
            self.expansions.insert((symbol, context), shared);
        }
        let mut typed = self.expansions.get(&(symbol, context))?.clone()?;
        typed.expression.span = span;
        Some(typed)
    }

    fn negate(&mut self, inner: &'a tree::Expression, span: Span, context: Context) -> Option<Typed> {
        let inner = self.expression(inner, context)?;
        let unit = self.require_amount(&inner, "negated")?;
        match inner.constant() {
            Some(value) => Some(Typed::leaf(Operation::Constant(Decimal::ZERO - value), unit, span)),
            None => Typed::compound(vec![inner], unit, span, |mut it| Some(Operation::Negate(Box::new(it.pop()?)))),
        }
    }

    fn not(&mut self, inner: &'a tree::Expression, span: Span, context: Context) -> Option<Typed> {
        let inner = self.expression(inner, context)?;
        let inner = self.require(inner, Unit::Truth, "what follows `not`")?;
        match inner.constant() {
            Some(value) => Some(Typed::leaf(Operation::Constant(Decimal::ONE - value), Unit::Truth, span)),
            None => Typed::compound(vec![inner], Unit::Truth, span, |mut it| Some(Operation::Not(Box::new(it.pop()?)))),
        }
    }

    fn binary(&mut self, operator: Operator, left: Typed, right: Typed, span: Span, context: Context) -> Option<Typed> {
        let unit = self.unit_of_operation(operator, &left, &right, span)?;
        let by_zero = operator == Operator::Divide && right.constant().is_some_and(|value| value.is_zero());
        if by_zero && context.is_reached {
            let message = format!("this divides by `{}`, which is zero", self.text(right.span()));
            self.report.error(Code::DivisionByZero, span, message).help("divide by something that is not zero");
            return None;
        }
        match left.constant().zip(right.constant()).map(|(left, right)| operator.apply(left, right)) {
            Some(Some(value)) => return Some(Typed::leaf(Operation::Constant(value), unit, span)),
            Some(None) if context.is_reached => {
                let fault = self.report.error(Code::Overflow, span, "the result of this is too large to hold");
                fault.help("a number holds up to 28 digits");
                return None;
            }
            _ => {}
        }
        let scale = scale_of(operator, &left, &right);
        let typed = Typed::compound(vec![left, right], unit, span, |sides| {
            let [left, right] = sides.try_into().ok()?;
            Some(Operation::Binary(operator, Box::new(left), Box::new(right)))
        })?;
        Some(Typed { scale, ..typed })
    }

    fn call(&mut self, name: &Name, arguments: &'a [tree::Expression], span: Span, context: Context) -> Option<Typed> {
        let arguments: Vec<_> = arguments.iter().map(|argument| self.expression(argument, context)).collect();
        let Some(function) = FUNCTIONS.iter().find(|function| *function.name == *name.key) else {
            let message = format!("there is no function named `{}`", self.text(name.span));
            let fault = self.report.error(Code::UnknownName, name.span, message);
            let words = || FUNCTIONS.iter().map(|function| function.name);
            match wording::nearest(&name.key, words()).or(words().find(|word| name.key.starts_with(word))) {
                Some(word) => fault.help(format!("did you mean `{word}`?")).fix(name.span, word),
                None => fault.help(format!("the functions are {}", wording::quoted(words(), "and"))),
            };
            return None;
        };
        if !function.arity.allows(arguments.len()) {
            let message = format!("`{}` takes {}", function.name, function.arity.phrase());
            let fault = self.report.error(Code::ArgumentCount, span, message);
            fault.help(format!("write it as in `{}({})`", function.name, function.example));
            return None;
        }
        let arguments: Vec<Typed> = arguments.into_iter().collect::<Option<_>>()?;
        let unit = self.unit_of_call(function, &arguments, span)?;
        let values: Option<Vec<Decimal>> = arguments.iter().map(Typed::constant).collect();
        match values.map(|values| (function.evaluate)(&values)) {
            Some(Some(value)) => Some(Typed::leaf(Operation::Constant(value), unit, span)),
            Some(None) if context.is_reached => {
                let message = format!("`{}` has no value", self.text(span));
                self.report.error(Code::OutOfRange, span, message).help(function.doc);
                None
            }
            _ => Typed::compound(arguments, unit, span, |arguments| Some(Operation::Call(function, arguments))),
        }
    }

    fn choice(
        &mut self,
        [condition, then, otherwise]: &'a [tree::Expression; 3],
        span: Span,
        context: Context,
    ) -> Option<Typed> {
        let condition =
            self.expression(condition, context).and_then(|it| self.require(it, Unit::Truth, "what follows `if`"));
        let holds = condition.as_ref().and_then(Typed::constant).map(|value| !value.is_zero());
        let branch = |taken: bool| Context { is_reached: context.is_reached && holds != Some(!taken), ..context };
        let (then, otherwise) = (self.expression(then, branch(true)), self.expression(otherwise, branch(false)));
        let (then, otherwise) = (then?, otherwise?);
        let unit = self.common_unit(&[&then, &otherwise], "choose between", span)?;
        if let Some(value) = holds.and_then(|holds| if holds { then.constant() } else { otherwise.constant() }) {
            return Some(Typed::leaf(Operation::Constant(value), unit, span));
        }
        Typed::compound(vec![condition?, then, otherwise], unit, span, |parts| {
            let [condition, then, otherwise] = <[Expression; 3]>::try_from(parts).ok()?.map(Box::new);
            Some(Operation::If { condition, then, otherwise })
        })
    }
}

/// The plain number that scales a level in the result of an operation.
fn scale_of(operator: Operator, left: &Typed, right: &Typed) -> Option<Box<Typed>> {
    [(left, right), (right, left)].into_iter().find_map(|(one, other)| match operator {
        Operator::Multiply if one.unit == Unit::Number && other.is_level() => Some(Box::new(one.clone())),
        Operator::Add | Operator::Subtract => {
            // `2 * spot - put.strike` mirrors a strike about spot.
            let mirrors = |scale: &Typed| scale.constant() == Some(Decimal::TWO) && other.constant().is_none();
            one.scale.clone().filter(|scale| !mirrors(scale))
        }
        _ => None,
    })
}

/// The position that a property means when it does not say.
pub(super) fn default_version(context: Context) -> Version {
    if context.reads_held { Version::Held } else { Version::New }
}
