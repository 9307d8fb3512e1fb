//! A checked expression with its unit, and the context that it is read in.

use rust_decimal::Decimal;

use crate::{
    diagnostic::Span,
    language::syntax::Literal,
    rules::{Expression, Gauge, Operation, Property, Unit, Version, Window},
};

/// What an expression's meaning depends on, besides its text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Context {
    /// The leg whose properties can be named bare.
    pub(super) leg: Option<usize>,
    /// The position that the rule belongs to. Outside its legs, its own properties can be named bare.
    pub(super) position: Option<usize>,
    /// The rule is a holding's, which comes after its moment's entries and reads the portfolio as they leave it.
    pub(super) is_of_holding: bool,
    /// The rule is not known, so whatever some rule could read is allowed.
    pub(super) is_anywhere: bool,
    /// Whether a property with neither `held` nor `new` is of what is held, as in a rule that closes.
    pub(super) reads_held: bool,
    /// In a condition, a bare name that is both a parameter and a property is doubtful.
    pub(super) is_condition: bool,
    /// False in the branch that a constant condition never takes, where dividing by zero does no harm.
    pub(super) is_reached: bool,
}

impl Context {
    pub(super) const OUTSIDE_LEGS: Context = Context {
        leg: None,
        position: None,
        is_of_holding: false,
        is_anywhere: false,
        reads_held: false,
        is_condition: false,
        is_reached: true,
    };
    /// Where no rule is known, as for a constant or a `let` that none reads.
    pub(super) const ANYWHERE: Context =
        Context { leg: Some(0), is_anywhere: true, reads_held: true, ..Context::OUTSIDE_LEGS };

    pub(super) fn in_position(position: Option<usize>) -> Context {
        Context { position, ..Context::OUTSIDE_LEGS }
    }

    pub(super) fn held(self) -> Context {
        Context { reads_held: true, ..self }
    }

    /// The option that a property means when it does not say.
    pub(super) fn default_version(self) -> Version {
        if self.reads_held { Version::Held } else { Version::New }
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
    pub(super) terms: usize,
    pub(super) depth: usize,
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
        self.expression.constant()
    }

    /// Whether it has this unit. A plain `0` has that of any amount.
    pub(super) fn fits(&self, unit: Unit) -> bool {
        let is_zero = self.unit == Unit::Number && self.constant().is_some_and(|value| value.is_zero());
        self.unit == unit || (is_zero && unit.is_amount() && self.written.is_some_and(|written| !written.is_parameter))
    }

    /// An operation on `parts`, which `build` is given as expressions.
    pub(super) fn compound(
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

    pub(super) fn is_level(&self) -> bool {
        let operation = match &self.expression.operation {
            Operation::Named(inner) => &inner.operation,
            operation => operation,
        };
        matches!(
            operation,
            Operation::Market(Gauge::Spot, _)
                | Operation::Window(Window { gauge: Gauge::Spot, .. })
                | Operation::Legs { property: Property::Strike, .. }
        ) && self.unit == Unit::Points
    }
}
