//! Checked expressions. Every value is a `Decimal`: a ratio is a fraction, a date its day number, a truth 1 or 0.

use std::sync::Arc;

use rust_decimal::Decimal;

use super::function::Function;
use crate::{calendar::Moment, diagnostic::Span, math::Statistic, math::arithmetic::Checked, valuation::Greek};

#[derive(Clone, Debug)]
pub(crate) struct Expression {
    pub(crate) operation: Operation,
    pub(crate) span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum Operation {
    Constant(Decimal),
    Today,
    Market(Gauge, Reading),
    Window(Window),
    /// What the holdings carried into the day are worth at the rule's moment.
    Portfolio,
    /// The units of the underlying held at the rule's stage.
    Shares,
    /// The signed sum over every option that is held, for a holding's rule.
    Options(Greek),
    /// A property of one leg, or its sum over a group.
    Legs {
        legs: Vec<usize>,
        version: Version,
        property: Property,
    },
    /// A property of a position, by its index among the strategy's.
    Position {
        position: usize,
        which: Which,
        property: Property,
    },
    Negate(Box<Expression>),
    Not(Box<Expression>),
    Binary(Operator, Box<Expression>, Box<Expression>),
    Call(&'static Function, Vec<Expression>),
    If {
        condition: Box<Expression>,
        then: Box<Expression>,
        otherwise: Box<Expression>,
    },
    /// A `let`, shared between its uses.
    Named(Arc<Expression>),
}

/// Something of the market that has a value at each close.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Gauge {
    Spot,
    /// An index into the strategy's series.
    Series(usize),
    /// At the money, for a term of so many calendar days.
    ImpliedVolatility(u32),
}

/// `average of spot over 200 closes`
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Window {
    pub(crate) statistic: Statistic,
    pub(crate) gauge: Gauge,
    pub(crate) closes: u32,
    /// It ends at the close so many trading days ago, or if 0 at the last one known.
    pub(crate) days_ago: u32,
}

impl Window {
    /// A volatility is of as many returns as the window has closes, so it reads the close before them too.
    pub(crate) fn closes_read(self) -> u32 {
        self.closes + u32::from(self.statistic == Statistic::Volatility)
    }
}

/// When the market is read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reading {
    /// At the moment of the rule that holds the expression.
    Now,
    At(Moment),
    /// At the close this many trading days ago: 1 for `at previous close`.
    DaysAgo(u32),
}

/// Which of a leg's positions is meant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Version {
    /// The one carried into the day.
    Held,
    /// The one held after the day's trades.
    New,
}

/// Which of the positions that one `position` block opens.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Which {
    /// The one whose exit is being decided, or the one about to open.
    This(Version),
    /// All that are open at the rule's stage.
    Standing,
    /// All that were carried into the day.
    Carried,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Property {
    Strike,
    Expiry,
    DaysLeft,
    /// Unsigned, and 0 for a leg that holds nothing.
    Quantity,
    /// Of one option, at the rule's moment.
    Price,
    Bid,
    Ask,
    /// Of a leg, that of one option that is bought. Of a position, the signed sum over its options.
    Greek(Greek),
    /// Quantity times price, positive for a sale. A held position's price is its fill, a new one's is `Price`.
    Premium,
    /// What a held position has gained since its fill, at the rule's moment.
    Profit,
    DaysHeld,
    /// A position's highest profit at any check or close so far, and at least 0.
    BestProfit,
    /// How many positions are open.
    Count,
    /// Of legs, for one option of each. Of a position, at its quantities.
    Margin,
}

impl Property {
    pub(crate) const DELTA: Property = Property::Greek(Greek::Delta);

    /// Whether it changes with the market during the day.
    pub(crate) fn is_priced(self) -> bool {
        use Property::*;
        matches!(self, Price | Bid | Ask | Greek(_) | Profit | BestProfit | Margin)
    }
}

impl Operation {
    /// What it reads of earlier closes, and at most how many trading days back.
    pub(crate) fn look_back(&self) -> Option<(Gauge, u32)> {
        match *self {
            Operation::Market(gauge, Reading::DaysAgo(days)) => Some((gauge, days)),
            Operation::Market(gauge @ Gauge::ImpliedVolatility(_), _) => Some((gauge, 1)),
            Operation::Window(window) => Some((window.gauge, window.closes_read() + window.days_ago)),
            _ => None,
        }
    }

    /// The property that it reads, of legs or of a position.
    pub(crate) fn property(&self) -> Option<Property> {
        match *self {
            Operation::Legs { property, .. } | Operation::Position { property, .. } => Some(property),
            _ => None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Equal,
    NotEqual,
    And,
    Or,
}

impl Operator {
    /// The result, or none on overflow or division by zero.
    pub(crate) fn apply(self, left: Decimal, right: Decimal) -> Option<Decimal> {
        let truth = |holds: bool| Some(Decimal::from(u8::from(holds)));
        match self {
            Operator::Add => left.plus(right).ok(),
            Operator::Subtract => left.minus(right).ok(),
            Operator::Multiply => left.times(right).ok(),
            Operator::Divide => left.checked_div(right),
            Operator::Less => truth(left < right),
            Operator::LessOrEqual => truth(left <= right),
            Operator::Greater => truth(left > right),
            Operator::GreaterOrEqual => truth(left >= right),
            Operator::Equal => truth(left == right),
            Operator::NotEqual => truth(left != right),
            Operator::And => truth(!left.is_zero() && !right.is_zero()),
            Operator::Or => truth(!left.is_zero() || !right.is_zero()),
        }
    }
}

impl Expression {
    /// What a `let` stands for; any other expression is itself.
    pub(crate) fn without_name(&self) -> &Expression {
        if let Operation::Named(inner) = &self.operation { inner.without_name() } else { self }
    }

    pub(crate) fn constant(&self) -> Option<Decimal> {
        if let Operation::Constant(value) = self.operation { Some(value) } else { None }
    }

    pub(crate) fn is_zero(&self) -> bool {
        self.constant().is_some_and(|value| value.is_zero())
    }

    /// Whether this expression, or anything inside it, passes a test.
    pub(crate) fn any(&self, test: impl Fn(&Expression) -> bool) -> bool {
        let mut found = false;
        self.walk(&mut |part| found |= test(part));
        found
    }

    /// Calls `visit` on this expression and on everything inside it.
    pub(crate) fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Expression)) {
        visit(self);
        match &self.operation {
            Operation::Negate(inner) | Operation::Not(inner) => inner.walk(visit),
            Operation::Named(inner) => inner.walk(visit),
            Operation::Binary(_, left, right) => [left, right].iter().for_each(|inner| inner.walk(visit)),
            Operation::Call(_, arguments) => arguments.iter().for_each(|inner| inner.walk(visit)),
            Operation::If { condition, then, otherwise } => {
                [condition, then, otherwise].iter().for_each(|inner| inner.walk(visit));
            }
            _ => {}
        }
    }
}
