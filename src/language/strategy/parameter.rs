//! A parameter, and reading a new value for it.

use std::sync::Arc;

use crate::{
    diagnostic::{Code, Diagnostic, Source, wording::excerpt},
    language::{
        check::{Symbol, SymbolKind},
        syntax::{Literal, Report, limits, parse_literal},
    },
    rules::Unit,
};

/// A value that a strategy declares with `param`.
///
/// ```
/// let strategy = rollbook::Strategy::shipped("CLL")?;
/// let floor = &strategy.parameters()[0];
/// assert_eq!((floor.name(), floor.value()), ("floor_strike", "95%"));
/// # Ok::<(), rollbook::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize)]
pub struct Parameter {
    name: Arc<str>,
    value: String,
    unit: Unit,
    #[serde(skip)]
    pub(super) literal: Literal,
}

impl Parameter {
    /// None for an inherited parameter that no rule reads any more, since setting it would do nothing.
    pub(super) fn of(symbol: &Symbol) -> Option<Parameter> {
        let SymbolKind::Parameter(literal) = symbol.kind else { return None };
        let is_live = !symbol.uses.is_empty() || symbol.definition?.file == 0;
        is_live.then(|| Parameter {
            name: Arc::clone(&symbol.name),
            value: literal.to_string(),
            unit: literal.unit,
            literal,
        })
    }

    /// Its name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its value as a strategy would write it, such as `95%` or `50 points`. Equal values have equal text.
    pub fn value(&self) -> &str {
        &self.value
    }

    /// Its unit, which a new value must have too.
    pub fn unit(&self) -> Unit {
        self.unit
    }

    pub(super) fn parse(&self, text: &str) -> Result<Literal, Diagnostic> {
        let mut report = Report::default();
        let literal = (text.len() <= limits::STATEMENT_TOKENS).then(|| parse_literal(text, &mut report)).flatten();
        let (name, wanted, written) = (&self.name, self.unit.phrase(), excerpt(text));
        let general = format!("write it as in `{name}={}`", self.value);
        match literal {
            Some(literal) if literal.unit == self.unit => Ok(literal),
            Some(Literal { unit: Unit::Number, value }) if value.is_zero() && self.unit.is_amount() => {
                Ok(Literal { unit: self.unit, value })
            }
            Some(literal) => {
                let meant = literal.meant_as(self.unit, Some(self.literal.value));
                let message = format!("`{name}` is {wanted}, but `{written}` is {}", literal.unit.phrase());
                let help = meant.first().map_or(general, |meant| format!("write `{meant}`"));
                Err(Diagnostic::error(Code::WrongUnit, message).with_help(help))
            }
            None => {
                let cause = report.faults.first().map(|fault| fault.to_diagnostic(&[Source::new("", text)]));
                let help = cause.as_ref().and_then(Diagnostic::help).map_or(general, str::to_owned);
                Err(Diagnostic::error(Code::WrongUnit, format!("`{name}` is {wanted}, and `{written}` is not one"))
                    .with_help(help))
            }
        }
    }
}
