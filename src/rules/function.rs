//! The built-in functions. The checker, the engine and the editor know of them only what this table says.

use rust_decimal::{Decimal, RoundingStrategy};

use super::unit::Unit;
use crate::math::{arithmetic::to_decimal, to_f64};

#[derive(Debug)]
pub(crate) struct Function {
    /// In lower case. Fingerprints hold it, so it can never change.
    pub(crate) name: &'static str,
    pub(crate) arity: Arity,
    /// The unit of the result, from the one unit of the arguments. None if it takes no such arguments.
    pub(crate) unit: fn(Unit) -> Option<Unit>,
    /// None if it has no value for these arguments.
    pub(crate) evaluate: fn(&[Decimal]) -> Option<Decimal>,
    /// Whether the result is always one of the arguments, so that a doubt about one is a doubt about the result.
    pub(crate) picks_an_argument: bool,
    /// Arguments to show to someone who gave too few or too many.
    pub(crate) example: &'static str,
    /// One line of Markdown. It is also the help when the function refuses a unit or a value.
    pub(crate) doc: &'static str,
}

/// How many arguments a function takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Arity {
    One,
    TwoOrMore,
}

pub(crate) static FUNCTIONS: &[Function] = &[
    Function {
        name: "max",
        arity: Arity::TwoOrMore,
        unit: amount_or_date,
        evaluate: |values| values.iter().copied().max(),
        picks_an_argument: true,
        example: "0, spot - strike",
        doc: "The greatest of its values, which all have one unit: `max(a, b)`.",
    },
    Function {
        name: "min",
        arity: Arity::TwoOrMore,
        unit: amount_or_date,
        evaluate: |values| values.iter().copied().min(),
        picks_an_argument: true,
        example: "0, spot - strike",
        doc: "The least of its values, which all have one unit: `min(a, b)`.",
    },
    Function {
        name: "abs",
        arity: Arity::One,
        unit: amount,
        evaluate: |values| values.first().map(Decimal::abs),
        picks_an_argument: false,
        example: "spot - strike",
        doc: "A value without its sign, in the same unit: `abs(profit)`.",
    },
    Function {
        name: "sqrt",
        arity: Arity::One,
        unit: scalar,
        evaluate: |values| to_decimal(to_f64(*values.first()?).sqrt()).ok(),
        picks_an_argument: false,
        example: "days_left / 365 days",
        doc: "The square root of a number or a ratio that is not negative: `sqrt(days_left / 365 days)`.",
    },
    Function {
        name: "ln",
        arity: Arity::One,
        unit: scalar,
        evaluate: |values| to_decimal(to_f64(*values.first()?).ln()).ok(),
        picks_an_argument: false,
        example: "strike / spot",
        doc: "The natural logarithm of a number or a ratio that is above 0: `ln(strike / spot)`.",
    },
    Function {
        name: "round",
        arity: Arity::One,
        unit: whole,
        evaluate: |values| Some(values.first()?.round_dp_with_strategy(0, RoundingStrategy::MidpointAwayFromZero)),
        picks_an_argument: false,
        example: "spot / 25 points",
        doc: "The nearest whole amount, with a half going away from 0. A ratio becomes a number: `round(spot / 25 points) * 25 points`.",
    },
    Function {
        name: "floor",
        arity: Arity::One,
        unit: whole,
        evaluate: |values| values.first().map(Decimal::floor),
        picks_an_argument: false,
        example: "portfolio / strike",
        doc: "The whole amount at or below a value. A ratio becomes a number: `floor(portfolio / strike)`.",
    },
];

fn scalar(unit: Unit) -> Option<Unit> {
    unit.is_scalar().then_some(unit)
}

/// Not a ratio, or `round(vix)` would pass for whole percentage points.
fn whole(unit: Unit) -> Option<Unit> {
    if unit == Unit::Ratio { Some(Unit::Number) } else { amount(unit) }
}

fn amount(unit: Unit) -> Option<Unit> {
    unit.is_amount().then_some(unit)
}

fn amount_or_date(unit: Unit) -> Option<Unit> {
    (unit.is_amount() || unit == Unit::Date).then_some(unit)
}

impl Arity {
    pub(crate) fn allows(self, count: usize) -> bool {
        match self {
            Arity::One => count == 1,
            Arity::TwoOrMore => count >= 2,
        }
    }

    /// The arity in a sentence: "`abs` takes ...".
    pub(crate) fn phrase(self) -> &'static str {
        match self {
            Arity::One => "one value",
            Arity::TwoOrMore => "two values or more",
        }
    }
}

#[cfg(test)]
mod tests {
    use super::FUNCTIONS;

    #[test]
    fn the_manual_and_the_editors_name_every_function() {
        let places = [
            ("docs/language.md", "The functions are"),
            ("editors/vscode/syntaxes/roll.tmLanguage.json", "max|"),
            ("editors/neovim/syntax/roll.vim", "rollMarket"),
        ];
        for (path, marker) in places {
            let text = std::fs::read_to_string(format!("{}/{path}", env!("CARGO_MANIFEST_DIR"))).unwrap();
            let lines = text.lines().filter(|line| line.contains(marker));
            let words: Vec<&str> = lines.flat_map(|line| line.split(['`', '|', '(', ')', ' '])).collect();
            for function in FUNCTIONS {
                assert!(words.contains(&function.name), "{path} lacks `{}` beside `{marker}`", function.name);
            }
        }
    }
}
