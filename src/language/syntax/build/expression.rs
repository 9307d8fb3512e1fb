//! Names, literals and expressions.

use std::{iter::Peekable, slice::Iter};

use rust_decimal::Decimal;

use crate::{
    calendar::{Date, Moment},
    language::syntax::{
        grammar::Rule,
        literal::Literal,
        node::Node,
        tree::{Expression, Name, Prefix, Term},
    },
    math::Statistic,
    rules::{Operator, Unit, Version},
};

/// The operators with how tightly each binds. All group to the left.
const INFIX: [(Rule, Operator, u8); 12] = [
    (Rule::k_or, Operator::Or, 1),
    (Rule::k_and, Operator::And, 2),
    (Rule::less, Operator::Less, 4),
    (Rule::less_or_equal, Operator::LessOrEqual, 4),
    (Rule::greater, Operator::Greater, 4),
    (Rule::greater_or_equal, Operator::GreaterOrEqual, 4),
    (Rule::equal, Operator::Equal, 4),
    (Rule::not_equal, Operator::NotEqual, 4),
    (Rule::plus, Operator::Add, 5),
    (Rule::minus, Operator::Subtract, 5),
    (Rule::times, Operator::Multiply, 6),
    (Rule::divide, Operator::Divide, 6),
];
const STATISTICS: [(Rule, Statistic); 5] = [
    (Rule::k_average, Statistic::Average),
    (Rule::k_highest, Statistic::Highest),
    (Rule::k_lowest, Statistic::Lowest),
    (Rule::k_volatility, Statistic::Volatility),
    (Rule::k_rank, Statistic::Rank),
];
const NOT_BINDS: u8 = 3;
const NEGATE_BINDS: u8 = 7;

fn as_name(node: &Node) -> Name {
    Name { text: node.text.as_str().into(), key: node.text.to_lowercase().into(), span: node.span }
}

pub(super) fn names(node: &Node) -> impl Iterator<Item = Name> {
    node.all(Rule::name).map(as_name)
}

/// The first name in a node.
pub(super) fn name(node: &Node) -> Option<Name> {
    names(node).next()
}

/// The expression that is the node's first child of this rule.
pub(super) fn part(node: &Node, rule: Rule) -> Option<Expression> {
    expression(node.find(rule)?)
}

/// The expression that comes straight after a keyword among the node's children.
pub(super) fn part_after(node: &Node, keyword: Rule) -> Option<Expression> {
    expression(node.children.iter().skip_while(|child| child.rule != keyword).nth(1)?)
}

pub(super) fn literal(node: &Node) -> Option<Literal> {
    let truth = |holds: bool| Literal { unit: Unit::Truth, value: u8::from(holds).into() };
    Some(match node.rule {
        Rule::k_close => Literal::of_moment(Moment::Close),
        Rule::k_true => truth(true),
        Rule::k_false => truth(false),
        Rule::time => Literal::of_moment(node.text.parse().ok()?),
        Rule::date => Literal { unit: Unit::Date, value: node.text.parse::<Date>().ok()?.day_number().into() },
        Rule::number => Literal { unit: Unit::Number, value: Decimal::from_str_exact(&node.text).ok()? },
        _ if !node.has(Rule::number) => literal(node.children.first()?)?,
        _ => {
            let size = literal(node.find(Rule::number)?)?.value;
            let value = if node.has(Rule::minus) && !size.is_zero() { -size } else { size };
            match node.children.last()?.rule {
                Rule::percent => Literal { unit: Unit::Ratio, value: value / Decimal::ONE_HUNDRED },
                Rule::k_points | Rule::k_point => Literal { unit: Unit::Points, value },
                Rule::k_days | Rule::k_day => Literal { unit: Unit::Days, value },
                _ => Literal { unit: Unit::Number, value },
            }
        }
    })
}

pub(super) fn expression(node: &Node) -> Option<Expression> {
    let inner = || node.all(Rule::expression).map(expression).collect::<Option<Vec<_>>>();
    let term = match node.rule {
        Rule::expression | Rule::sum => return operation(&mut node.children.iter().peekable(), 0),
        Rule::constant | Rule::count | Rule::day | Rule::moment => return expression(node.children.first()?),
        Rule::name => Term::Name(as_name(node)),
        Rule::conditional => Term::If(inner()?.try_into().ok()?),
        Rule::call => Term::Call(name(node)?, inner()?),
        Rule::property => {
            let version = node.choice(&[(Rule::k_held, Version::Held), (Rule::k_new, Version::New)]);
            let prefix = version.map(Prefix::Version).or(node.has(Rule::k_total).then_some(Prefix::Total));
            Term::Property { prefix, leg: name(node), property: as_name(node.children.last()?) }
        }
        Rule::reading => {
            let subject = expression(node.children.first()?)?;
            match part(node, Rule::moment) {
                Some(moment) => Term::At(Box::new([subject, moment])),
                None if node.children.len() > 1 => Term::Ago(Box::new(subject), part(node, Rule::count).map(Box::new)),
                None => subject.term,
            }
        }
        Rule::implied => Term::Implied(Box::new(part(node, Rule::constant)?)),
        Rule::window => Term::Window(
            node.choice(&STATISTICS)?,
            Box::new([expression(node.children.get(2)?)?, part(node, Rule::count)?]),
        ),
        _ => Term::Literal(literal(node)?),
    };
    Some(Expression { term, span: node.span })
}

/// Precedence climbing: reads an operand and every operator after it that binds tighter than `loosest`.
fn operation(nodes: &mut Peekable<Iter<'_, Node>>, loosest: u8) -> Option<Expression> {
    let first = nodes.next()?;
    let mut left = match first.rule {
        Rule::k_not => {
            let inner = operation(nodes, NOT_BINDS)?;
            Expression { span: first.span.to(inner.span), term: Term::Not(Box::new(inner)) }
        }
        Rule::negate => {
            let inner = operation(nodes, NEGATE_BINDS)?;
            let span = first.span.to(inner.span);
            match inner.term {
                Term::Literal(Literal { unit, value }) if unit.is_amount() => {
                    Expression { term: Term::Literal(Literal { unit, value: Decimal::ZERO - value }), span }
                }
                _ => Expression { term: Term::Negate(Box::new(inner)), span },
            }
        }
        Rule::open => Expression { term: expression(nodes.next()?)?.term, span: first.span.to(nodes.next()?.span) },
        _ => expression(first)?,
    };
    let infix = |node: &&Node| INFIX.into_iter().find(|(rule, _, binds)| *rule == node.rule && *binds > loosest);
    while let Some((_, operator, binds)) = nodes.peek().and_then(infix) {
        nodes.next();
        let right = operation(nodes, binds)?;
        left = Expression { span: left.span.to(right.span), term: Term::Binary(operator, Box::new([left, right])) };
    }
    Some(left)
}
