//! Operations on checked values: their units, and the folding of constants.

use rust_decimal::Decimal;

use super::{
    typed::{Context, Typed},
    units::UnitCheck,
};
use crate::{
    diagnostic::{Code, Span, wording},
    language::syntax::tree::Name,
    rules::{Expression, FUNCTIONS, Operation, Operator, Unit},
};

pub(super) fn negate(units: &mut UnitCheck<'_>, inner: Typed, span: Span) -> Option<Typed> {
    let unit = units.require_amount(&inner, "negated")?;
    match inner.constant() {
        Some(value) => Some(Typed::leaf(Operation::Constant(Decimal::ZERO - value), unit, span)),
        None => Typed::compound(vec![inner], unit, span, |mut it| Some(Operation::Negate(Box::new(it.pop()?)))),
    }
}

pub(super) fn not(units: &mut UnitCheck<'_>, inner: Typed, span: Span) -> Option<Typed> {
    let inner = units.require(inner, Unit::Truth, "what follows `not`")?;
    match inner.constant() {
        Some(value) => Some(Typed::leaf(Operation::Constant(Decimal::ONE - value), Unit::Truth, span)),
        None => Typed::compound(vec![inner], Unit::Truth, span, |mut it| Some(Operation::Not(Box::new(it.pop()?)))),
    }
}

pub(super) fn binary(
    units: &mut UnitCheck<'_>,
    operator: Operator,
    left: Typed,
    right: Typed,
    span: Span,
    context: Context,
) -> Option<Typed> {
    let unit = units.unit_of_operation(operator, &left, &right, span)?;
    let by_zero = operator == Operator::Divide && right.constant().is_some_and(|value| value.is_zero());
    if by_zero && context.is_reached {
        let message = format!("this divides by `{}`, which is zero", units.files.text(right.span()));
        units.report.error(Code::DivisionByZero, span, message).help("divide by something that is not zero");
        return None;
    }
    match left.constant().zip(right.constant()).map(|(left, right)| operator.apply(left, right)) {
        Some(Some(value)) => return Some(Typed::leaf(Operation::Constant(value), unit, span)),
        Some(None) if context.is_reached => {
            let fault = units.report.error(Code::Overflow, span, "the result of this is too large to hold");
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

pub(super) fn call(
    units: &mut UnitCheck<'_>,
    name: &Name,
    arguments: Vec<Option<Typed>>,
    span: Span,
    context: Context,
) -> Option<Typed> {
    let Some(function) = FUNCTIONS.iter().find(|function| *function.name == *name.key) else {
        let message = format!("there is no function named `{}`", units.files.text(name.span));
        let fault = units.report.error(Code::UnknownName, name.span, message);
        let words = || FUNCTIONS.iter().map(|function| function.name);
        match wording::nearest(&name.key, words()).or(words().find(|word| name.key.starts_with(word))) {
            Some(word) => fault.help(format!("did you mean `{word}`?")).fix(name.span, word),
            None if ["sma", "ma", "avg", "mean", "average", "highest", "lowest", "rank", "stdev"]
                .contains(&&*name.key) =>
            {
                fault.help("a window is written as in `average of spot over 200 closes`")
            }
            None => fault.help(format!("the functions are {}", wording::quoted(words(), "and"))),
        };
        return None;
    };
    if !function.arity.allows(arguments.len()) {
        let message = format!("`{}` takes {}", function.name, function.arity.phrase());
        let fault = units.report.error(Code::ArgumentCount, span, message);
        fault.help(format!("write it as in `{}({})`", function.name, function.example));
        return None;
    }
    let arguments: Vec<Typed> = arguments.into_iter().collect::<Option<_>>()?;
    let unit = units.unit_of_call(function, &arguments, span)?;
    let values: Option<Vec<Decimal>> = arguments.iter().map(Typed::constant).collect();
    match values.map(|values| (function.evaluate)(&values)) {
        Some(Some(value)) => Some(Typed::leaf(Operation::Constant(value), unit, span)),
        Some(None) if context.is_reached => {
            let message = format!("`{}` has no value", units.files.text(span));
            units.report.error(Code::OutOfRange, span, message).help(function.doc);
            None
        }
        _ => Typed::compound(arguments, unit, span, |arguments| Some(Operation::Call(function, arguments))),
    }
}

/// `condition` is none if it has a fault, which does not stop the check of the two values.
pub(super) fn choice(
    units: &mut UnitCheck<'_>,
    condition: Option<Typed>,
    [then, otherwise]: [Typed; 2],
    span: Span,
) -> Option<Typed> {
    let holds = condition.as_ref().and_then(Typed::constant).map(|value| !value.is_zero());
    let unit = units.common_unit(&[&then, &otherwise], "choose between", span)?;
    if let Some(value) = holds.and_then(|holds| if holds { then.constant() } else { otherwise.constant() }) {
        return Some(Typed::leaf(Operation::Constant(value), unit, span));
    }
    Typed::compound(vec![condition?, then, otherwise], unit, span, |parts| {
        let [condition, then, otherwise] = <[Expression; 3]>::try_from(parts).ok()?.map(Box::new);
        Some(Operation::If { condition, then, otherwise })
    })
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
