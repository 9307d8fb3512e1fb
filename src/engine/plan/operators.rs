//! The operators and functions of an expression. Its other parts are read by the caller.

use rust_decimal::Decimal;

use crate::{
    diagnostic::{Code, Error, Span},
    engine::today::Today,
    math::arithmetic::brief,
    record::Comparison,
    rules::{Expression, Operation, Operator},
};

/// None where an expression reads a leg that holds nothing.
pub(super) type Evaluated = Result<Option<Decimal>, Error>;

pub(super) struct Calculation<'a, Read> {
    pub(super) today: &'a Today<'a>,
    /// Gives the value of a part that reads the market or the portfolio.
    pub(super) read: Read,
    /// The comparisons made so far, where a condition is being recorded.
    pub(super) comparisons: Option<&'a mut Vec<Comparison>>,
}

impl<Read: FnMut(&Expression) -> Evaluated> Calculation<'_, Read> {
    pub(super) fn of(&mut self, expression: &Expression) -> Evaluated {
        Ok(match &expression.operation {
            Operation::Constant(value) => Some(*value),
            Operation::Today => Some(self.today.date.day_number().into()),
            Operation::Market(..)
            | Operation::Window(_)
            | Operation::Portfolio
            | Operation::Shares
            | Operation::Options(_)
            | Operation::Legs { .. }
            | Operation::Position { .. } => (self.read)(expression)?,
            Operation::Negate(inner) => self.of(inner)?.map(|value| -value),
            Operation::Not(inner) => self.of(inner)?.map(|value| u8::from(value.is_zero()).into()),
            Operation::Named(inner) => self.of(inner)?,
            Operation::Binary(operator, left, right) => self.binary(*operator, [left, right], expression.span)?,
            Operation::If { condition, then, otherwise } => {
                let holds = self.of(condition)?.is_some_and(|value| !value.is_zero());
                self.of(if holds { then } else { otherwise })?
            }
            Operation::Call(function, arguments) => {
                let values = arguments.iter().map(|argument| self.of(argument));
                let Some(values) = values.collect::<Result<Option<Vec<Decimal>>, Error>>()? else { return Ok(None) };
                Some((function.evaluate)(&values).ok_or_else(|| {
                    let message = format!("`{}` has no value", self.today.rules.text(expression.span));
                    self.today.fault(Code::OutOfRange, expression.span, message, function.doc)
                })?)
            }
        })
    }

    fn binary(&mut self, operator: Operator, [left, right]: [&Expression; 2], span: Span) -> Evaluated {
        use Operator::*;
        // One true side settles an `or`, and one false side an `and`, even if the other side has no value.
        let settles = |side: Option<Decimal>| {
            side.is_some_and(|value| if value.is_zero() { operator == And } else { operator == Or })
        };
        let left = self.of(left)?;
        if settles(left) {
            return Ok(left);
        }
        let right = self.of(right)?;
        if settles(right) {
            return Ok(right);
        }
        let (Some(left), Some(right), today) = (left, right, self.today) else { return Ok(None) };
        if let Some(comparisons) = &mut self.comparisons
            && matches!(operator, Less | LessOrEqual | Greater | GreaterOrEqual | Equal | NotEqual)
        {
            comparisons.push(Comparison { text: today.rules.text(span).to_owned(), left, right });
        }
        operator.apply(left, right).map(Some).ok_or_else(|| {
            let text = today.rules.text(span);
            if operator == Divide && right.is_zero() {
                let help = "guard it, as in `if DIVISOR = 0 then ... else ...`";
                today.fault(Code::DivisionByZero, span, format!("`{text}` divides by zero"), help)
            } else {
                let help =
                    format!("its sides are {} and {}, and a result can have 28 digits", brief(left), brief(right));
                today.fault(Code::Overflow, span, format!("`{text}` is too large"), help)
            }
        })
    }
}
