//! A strategy's parameters, and setting them from outside.

use std::sync::Arc;

use super::Strategy;
use crate::{
    diagnostic::{
        Code, Diagnostic, Error, ErrorKind, Source,
        wording::{self, excerpt},
    },
    language::{
        check::{Symbol, SymbolKind},
        syntax::{Literal, Report, limits, parse_literal, tree::Declared},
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
    literal: Literal,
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

    fn parse(&self, text: &str) -> Result<Literal, Diagnostic> {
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

impl Strategy {
    /// Its parameters with their values, the inherited ones first.
    pub fn parameters(&self) -> &[Parameter] {
        &self.0.parameters
    }

    /// The same strategy with another value for a parameter, written as in a strategy file.
    ///
    /// ```
    /// let strategy = rollbook::Strategy::shipped("PUT")?;
    /// assert_eq!(strategy.with_parameter("moneyness", "97.5%")?.parameters()[0].value(), "97.5%");
    /// let error = strategy.with_parameter("moneyness", "0.9").unwrap_err();
    /// assert_eq!(error.diagnostic().help(), Some("write `90%`"));
    /// # Ok::<(), rollbook::Error>(())
    /// ```
    pub fn with_parameter(&self, name: &str, value: &str) -> Result<Strategy, Error> {
        self.with_parameters(&[(name, value)])
    }

    /// The same strategy with other values for several parameters. It is checked again, with all of them at once.
    ///
    /// ```
    /// let collar = rollbook::Strategy::shipped("CLL")?.with_parameters(&[("floor_strike", "90%"), ("cap_strike", "105%")])?;
    /// assert_eq!(collar.parameters()[1].value(), "105%");
    /// # Ok::<(), rollbook::Error>(())
    /// ```
    pub fn with_parameters(&self, values: &[(&str, &str)]) -> Result<Strategy, Error> {
        let (mut set, mut faults): (Vec<(String, Literal)>, _) = (Vec::new(), Vec::new());
        for (name, text) in values {
            let key = name.trim().to_lowercase();
            let parameter = self.parameters().iter().find(|parameter| parameter.name.to_lowercase() == key);
            match parameter.ok_or_else(|| self.unknown_parameter(&key)).and_then(|parameter| parameter.parse(text)) {
                Ok(literal) if set.iter().any(|(other, value)| *other == key && *value != literal) => {
                    let fault = Diagnostic::error(Code::Duplicate, format!("`{key}` is given two values"));
                    faults.push(fault.with_help("give it one"));
                }
                Ok(literal) => set.push((key, literal)),
                Err(fault) => faults.push(fault),
            }
        }
        Error::from_diagnostics(ErrorKind::Strategy, faults)?;
        let kept = self.0.values.iter().filter(|(key, _)| set.iter().all(|(other, _)| other != key));
        let values = kept.chain(&set).cloned().collect();
        Strategy::checked(Arc::clone(&self.0.files), values, self.0.almanac.clone(), None)
    }

    fn unknown_parameter(&self, key: &str) -> Diagnostic {
        let names = || self.parameters().iter().map(Parameter::name);
        let mut declarations = self.0.files.trees.iter().flat_map(|tree| &tree.contents.declarations);
        let help =
            match (declarations.find(|it| *it.name.key == *key).map(|it| &it.value), wording::nearest(key, names())) {
                (Some(Declared::Parameter(_)), _) => {
                    "it is inherited, but the rules that read it have been replaced".to_owned()
                }
                (Some(Declared::Let(_)), _) => "it is a `let`: only a `param` can be set".to_owned(),
                (_, Some(name)) => format!("did you mean `{name}`?"),
                _ if self.parameters().is_empty() => {
                    "it has none: declare one, as in `param moneyness = 95%`".to_owned()
                }
                _ => format!("it has {}", wording::quoted(names(), "and")),
            };
        Diagnostic::error(Code::UnknownParameter, format!("{} has no parameter `{}`", self.name(), excerpt(key)))
            .with_help(help)
    }
}
